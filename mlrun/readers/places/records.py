"""Records, each with its own keys, as the rows of a table."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.labels import first_of
from mlrun.readers.cells.titles import words_of
from mlrun.readers.cells.words import Exact, Row
from mlrun.readers.grid import Grid
from mlrun.readers.limits import MOST_SHEET_CELLS
from mlrun.readers.source import Source, without_invisible
from mlrun.readers.tables.columns import rank_as

Record = dict[str, Any]

# These only hold a record's own fields: location.lat is its lat.
_HOLDERS = {
    "location",
    "loc",
    "position",
    "pos",
    "coordinates",
    "coords",
    "coord",
    "geo",
    "geometry",
    "point",
    "latlng",
}
_HOLDERS |= {"geolocation", "gps", "properties", "attributes", "address", "place", "waypoint"}
_OF_TIMES = re.compile(r"window|slot|shift|hours|^tw$", re.I)
_AXES = ("lat", "lon", "x", "y")
_DEEPEST = 6


def records_grid(source: Source, records: Iterable[tuple[int, Record]], item: str) -> Grid:
    """Each record comes with its number in the file, where it is called `item`. A key without a value is no column."""
    flat = [(number, dict(flattened(record))) for number, record in records]
    titles = list(dict.fromkeys(title for _, record in flat for title, cell in record.items() if cell))
    if not flat or not titles:
        raise InputError(f"{source.path} has no {item}s. Check that it was saved whole.")
    if len(flat) * len(titles) > 4 * MOST_SHEET_CELLS:
        raise InputError(f"{source.path} has {len(titles):,} different keys. Remove those that you do not need.")
    rows = [Row(0, titles), *(Row(number, [record.get(title, "") for title in titles]) for number, record in flat)]
    notes = list(source.notes)
    return Grid(source.path, rows.__iter__, len(rows).__gt__, decimal=source.spelling.decimal, notes=notes, item=item)


def beside_place(fields: Record, lat: Any, lon: Any) -> Record:
    """A file's own point counts, and fields that say the same are set aside."""
    aside = {key for key in fields if any(rank_as(key, axis) is not None for axis in _AXES)}
    return {f"{key} field" if key in aside else key: value for key, value in fields.items()} | {"lat": lat, "lon": lon}


def flattened(record: Record, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if not isinstance(value, dict) or depth > _DEEPEST:
            yield prefix + key, _cell(value, key)
            continue
        words = words_of(key)
        is_holder = "".join(words) in _HOLDERS or (words[1:] and words[-1] in _HOLDERS)
        own = prefix + "".join(word + "_" for word in words[: 0 if "".join(words) in _HOLDERS else -1])
        is_shape = isinstance(value.get("coordinates"), list) and value.get("type") == "Point"
        inner = dict(zip(("lon", "lat"), value["coordinates"])) if is_shape else value
        for title, cell in flattened(inner, "", depth + 1):
            is_place = title == "coordinates" or any(rank_as(title, axis) is not None for axis in _AXES)
            is_own = is_holder and (is_place or key in ("properties", "attributes")) and own + title not in record
            yield (own if is_own else f"{prefix}{key}_") + title, cell


def unnamed(keys: Iterable[str], source: Source) -> list[str]:
    """A warning that names what is not read."""
    names = list(keys)
    listed = first_of(names, 30)
    return [warning(f"{listed} in {source.path.name} {'are' if names[1:] else 'is'} not modelled.")] if names else []


def _cell(value: Any, key: str) -> str:
    if isinstance(value, str):
        return value if type(value) is Exact else without_invisible(value).strip()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return "" if value != value else Exact(int(value) if abs(value) < 1e15 and value == int(value) else value)
    if not isinstance(value, list) or not value:
        return "" if value is None or value == [] else json.dumps(value, ensure_ascii=False)
    if _OF_TIMES.search(key):
        spans = value if isinstance(value[0], list | dict) or len(value) != 2 or "-" in str(value[0])[-6:] else [value]
        return "; ".join(map(_span, spans))
    return _cell(value[0], key) if len(value) == 1 else json.dumps(value, ensure_ascii=False)


def _span(span: Any) -> str:
    if isinstance(span, dict):  # the keys may come in any order
        span = [span[key] for key in sorted(span, key=lambda key: bool(re.match("end|to|clos|lat|until", key, re.I)))]
    return " - ".join(map(str, span)) if isinstance(span, list) else str(span)
