"""JSON that lists stops, alone or beside a depot, vehicles and a matrix."""

from typing import Any

from mlrun.model.errors import InputError
from mlrun.readers.cells.labels import numbering
from mlrun.readers.formats import Request
from mlrun.readers.grid import Grid
from mlrun.readers.places.records import Record, flattened, records_grid, unnamed
from mlrun.readers.places.shapes import is_pair
from mlrun.readers.source import Source
from mlrun.readers.tables.columns import recognised
from mlrun.readers.tables.spellings import STOP_TITLES
from mlrun.readers.times.replies import is_reply_list, read_reply

_STOPS = ("stops", "customers", "orders", "deliveries", "jobs", "visits", "clients", "locations", "places", "points")
_DEPOTS = ("depot", "depots", "warehouse", "origin", "start")
_VEHICLES = ("vehicles", "vans", "fleet", "trucks", "drivers", "technicians")
_TIMES = ("durations", "times", "matrix", "time_matrix", "duration_matrix", "travel_times", "travelTimes")
_WHOLE_PLACES = {"latlon", "lonlat", "pickup_lat", "pickup_x"}
_OF_REPLIES = {"sources", "destinations", "targets", "sources_to_targets", "rows", "matrices", "hints"}


def is_list_of_stops(source: Source) -> bool:
    content = _unwrapped(source.json)
    if isinstance(content, dict):
        return not _OF_REPLIES & set(content) and (_key_of_stops(content) is not None or bool(_by_key(content)))
    return _are_records(content) and not is_reply_list(content)


def _unwrapped(content: Any) -> Any:
    """An envelope's content, and bare pairs or pandas' split form as records."""
    if isinstance(content, list) and len(content) > 2 and all(map(is_pair, content)):
        return [{"coordinates": pair} for pair in content]
    if not isinstance(content, dict):
        return content
    titles, rows = content.get("columns"), content.get("data")
    if isinstance(titles, list) and isinstance(rows, list) and _are_places(titles := list(map(str, titles))):
        is_matrix = content.get("index") == titles
        return content if is_matrix else [dict(zip(titles, row)) if isinstance(row, list) else row for row in rows]
    if len(content) > 2 and all(map(is_pair, content.values())) and not _are_places(list(content)):
        return [{"id": key, "coordinates": pair} for key, pair in content.items()]
    inner = next(iter(content.values())) if len(content) == 1 else None
    is_list = _are_records(inner) and not is_reply_list(inner) and _has_place(inner[0])  # type: ignore[index]
    return inner if is_list or (isinstance(inner, dict) and _key_of_stops(inner)) else content


def read_list_of_stops(source: Source) -> Grid | Request:
    content = _unwrapped(source.json)
    if not isinstance(content, dict) or (key := _key_of_stops(content)) is None:
        return _grid(source, _by_key(content) if isinstance(content, dict) else content, "entry")
    depot, vehicles, times = (
        next((one for one in content if (one in keys or one.lower() in keys) and content[one]), "")
        for keys in (_DEPOTS, _VEHICLES, _TIMES)
    )
    stops = _numbered(source, content[key], "entry")
    if depot and (marked := _with_depots(stops, content[depot])):
        stops = marked
    else:
        depot = ""
    listed = _listed_vehicles(source, vehicles, content[vehicles]) if vehicles else []
    grid = records_grid(source, stops, "entry")
    grid.notes += unnamed((other for other in content if other not in (key, depot, vehicles, times)), source)
    fleet = _grid(source, listed, "vehicle") if listed else None
    return Request(grid, fleet, read_reply(source.path, {"durations": content[times]}) if times else None)


def _listed_vehicles(source: Source, key: str, given: Any) -> list[Any]:
    """They may be a number, names, objects, objects by their ids, or one object."""
    if type(given) is int:
        return [{"id": "vehicle", "count": given}]
    if isinstance(given, dict):
        are_by_id = all(isinstance(one, dict) and not {"lat", "latitude", "x"} & set(one) for one in given.values())
        return [{"id": name} | one for name, one in given.items()] if are_by_id else [given]
    if isinstance(given, list):
        return [{"id": one} if isinstance(one, str) else one for one in given]
    raise InputError(f"{source.path}: {key} is {str(given)[:40]}. Give a list with an object for each vehicle.")


def _grid(source: Source, entries: list[Any], item: str) -> Grid:
    return records_grid(source, _numbered(source, entries, item), item)


def _numbered(source: Source, entries: list[Any], item: str) -> list[tuple[int, Record]]:
    for number in [number for number, entry in enumerate(entries, 1) if not isinstance(entry, dict)][:1]:
        raise InputError(f"{source.path}, {item} {number}: it is no object like the first. Remove it, or complete it.")
    return list(enumerate(entries, 1))


def _with_depots(stops: list[tuple[int, Record]], depot: Any) -> list[tuple[int, Record]] | None:
    """None if it is neither an object, nor a list of them, nor a stop's id."""
    if isinstance(depot, dict) and set(depot) <= {"id", "name"}:
        depot = next(iter(depot.values()))
    holders = [key for key, value in stops[0][1].items() if is_pair(value) and _has_place({key: value})]
    if is_pair(depot) and holders:  # written as the stops' places are
        depot = {holders[0]: depot}
    if isinstance(depot, dict) or _are_records(depot):
        titles = {meaning: title for title, _ in list(flattened(stops[0][1]))[::-1] for meaning in _meanings(title)}
        depots = [depot] if isinstance(depot, dict) else [one for one in depot if isinstance(one, dict)]
        labels = ["depot"] if len(depots) == 1 else [f"depot {number}" for number in range(1, len(depots) + 1)]
        return [(0, _titled(one, label, titles)) for label, one in zip(labels, depots)] + stops
    found = [number for number, stop in stops if depot in (stop.get("id"), stop.get("name"))]
    return [(number, stop | {"is_depot": int(number in found)}) for number, stop in stops] if found else None


def _titled(depot: Record, label: str, titles: dict[str, str]) -> Record:
    """Under the stops' own titles, by their meanings."""
    cells = {
        next((titles.get(one, title) for one in _meanings(title)), title): cell for title, cell in flattened(depot)
    }
    return ({titles["id"]: label} if "id" in titles else {}) | cells | {"is_depot": 1}


def _meanings(title: str) -> set[str]:
    return set() if title == "location" else recognised([title], STOP_TITLES, {})


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _has_place(record: Any) -> bool:
    titles = [title for title, _ in flattened(record)] if isinstance(record, dict) else []
    return _are_places(titles) or "location" in titles


def _are_places(titles: list[str]) -> bool:
    meanings = recognised(titles, STOP_TITLES, {})
    return {"lat", "lon"} <= meanings or {"x", "y"} <= meanings or bool(_WHOLE_PLACES & meanings)


def _key_of_stops(content: Record) -> str | None:
    lists = [key for key, value in content.items() if _are_records(value) and key not in _DEPOTS + _VEHICLES]
    usual = [key for name in _STOPS for key in lists if key.lower() == name]
    return next(iter([key for key in usual + lists if _has_place(content[key][0])] + usual), None)


def _by_key(content: Record) -> list[Record]:
    """Stops under their ids, or columns under their titles as pandas writes them."""
    values = list(content.values())
    if not values or any(isinstance(value, dict) and value.keys() & content.keys() for value in values[:2]):
        return []  # a matrix, whose stops may be called x and y
    if all(map(_has_place, values[:20])):
        return [{"id": key} | value if isinstance(value, dict) else value for key, value in content.items()]
    if _are_places(list(content)) and all(isinstance(value, list | dict) for value in values):
        columns = {title: dict(enumerate(its)) if isinstance(its, list) else its for title, its in content.items()}
        rows = dict.fromkeys(row for column in columns.values() for row in column)
        labels = {} if list(map(str, rows)) == numbering(len(rows), 0) else {"label": {row: row for row in rows}}
        return [{title: column.get(row) for title, column in (labels | columns).items()} for row in rows]
    return []
