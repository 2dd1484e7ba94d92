"""JSON in the shape of the data models of OR-Tools' routing guide."""

from dataclasses import replace
from typing import Any

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.asked import AsDay
from mlrun.readers.cells.labels import numbering
from mlrun.readers.formats import Request
from mlrun.readers.limits import MOST_VEHICLES
from mlrun.readers.places.records import Record, records_grid, unnamed
from mlrun.readers.places.shapes import is_amount, is_pair
from mlrun.readers.source import Source
from mlrun.readers.times import Times
from mlrun.readers.times.replies import read_reply

_TIMES = ("time_matrix", "duration_matrix", "durations", "times", "matrix", "distance_matrix")
_ABOUT_TIMES = ("ids", "labels", "names", "unit")
_OF_STOPS = {
    **dict.fromkeys(("service_times", "service_time", "service"), "service"),
    **dict.fromkeys(("demands", "demand"), "demand"),
    "time_windows": "window",
    "penalties": "penalty",
    "weights": "weight",
}
_OF_VEHICLES = {
    **dict.fromkeys(("vehicle_capacities", "vehicle_capacity"), "capacity"),
    "starts": "start",
    "ends": "end",
}
_RULES = (*_OF_STOPS, *_OF_VEHICLES, "depot", "num_vehicles", "pickups_deliveries")


def is_data_model(source: Source) -> bool:
    content = source.json
    if not isinstance(content, dict) or not any(key in content for key in (*_RULES, "distance_matrix")):
        return False
    return not any(_begins_with(value, dict) for value in content.values()) and any(
        _begins_with(content.get(key), list) for key in (*_TIMES, "locations")
    )


def read_data_model(source: Source, as_day: AsDay = False) -> Request:
    content = source.json
    key = next((key for key in _TIMES if key in content), None)
    times = _times(source, key) if key else None
    count = len(times.values) if times else len(content["locations"])
    ids = (times and times.labels) or numbering(count, 0)
    columns = {"id": ids} | {
        title: _listed(source, name, count, "stop") for name, title in _OF_STOPS.items() if name in content
    }
    if not times:
        columns["xy"] = content["locations"]
    depot = _stop(source, "depot", content.get("depot", _listed_first(content.get("starts"))), ids)
    vehicles = _vehicles(source, ids)
    starts = vehicles.get("start", [ids[depot]] * len(vehicles["id"]))
    notes = _free_returns(columns, set(starts), times) if "window" in columns else []
    if content.get("pickups_deliveries"):
        ends = dict(zip(vehicles["id"], vehicles.get("end", starts)))
        columns["pickup_id"], to_ends = _pickups(source, ids, set(ends.values()))
        columns |= _unpaired(columns) if as_day else {}
        notes += _carry_to_ends(columns, to_ends, ends, as_day)
    stops = records_grid(source, enumerate(_rows(columns)), "stop")
    known = (*_RULES, *_ABOUT_TIMES * bool(times), key or "locations")
    stops.notes += notes + unnamed((name for name in content if name not in known), source)
    has_no_rules = vehicles == {"id": [1]}
    fleet = None if has_no_rules else records_grid(source, enumerate(_rows(vehicles)), "vehicle")
    return Request(stops, fleet, times, depot)


def _free_returns(columns: dict[str, list[Any]], starts: set[str], times: Times | None) -> list[str]:
    """The guide puts a start's window on the departure alone, while a base's window would bound the return too."""
    windows, notes = list(columns["window"]), list[str]()
    columns |= {"window": windows, "earliest": [None] * len(windows)}
    spans = {row: one for row, one in enumerate(windows) if is_pair(one) and all(map(is_amount, one))}
    others = {row: one for row, one in spans.items() if columns["id"][row] not in starts}
    for row, (stop, window) in enumerate(zip(columns["id"], windows)):
        is_span = isinstance(window, list) and len(window) == 2 and all(map(_is_one_time, window))
        if stop not in starts or not is_span or (is_pair(window) and window[1] < window[0]):
            continue
        windows[row], columns["earliest"][row] = None, window[0] or None
        meant = f"the window of {stop} bounds the departure, as in OR-Tools' guide, and not the return."
        cure = "For a latest return, give input.vehicles a table with shift_end."
        # A window that outlasts all others may well be meant as the depot's opening hours.
        if row not in spans or all(closes <= window[1] for _, closes in others.values()):
            notes.append(warning(f"{meant} {cure}"))
            continue
        notes.append(f"At the start, {meant}")
        if any(opens - (times.values[row, to] if times else 0) > window[1] for to, (opens, _) in others.items()):
            notes.append(
                warning(
                    f"a vehicle that would idle at its first stop is shown to leave {stop} later, perhaps after "
                    f"{window[1]}. Let it leave by then and wait at the stop, which changes no service."
                )
            )
    return notes


def _is_one_time(value: Any) -> bool:
    return type(value) in (int, float) or (isinstance(value, str) and "-" not in value[-6:])


def _times(source: Source, key: str) -> Times:
    about = {name: source.json[name] for name in _ABOUT_TIMES if name in source.json}
    times = read_reply(source.path, {"matrix": source.json[key]} | about)
    if key == "distance_matrix":
        doubt = warning(
            "the numbers of distance_matrix count as times. To turn them into minutes, "
            "give input.speed=30 input.length_unit=m (or km, ft, mi)."
        )
        return replace(times, warning_without_speed=doubt)
    return times


def _pickups(source: Source, ids: list[str], ends: set[str]) -> tuple[list[str | None], dict[int, str]]:
    """Each stop's pickup. The pairs that go to a vehicle's end come apart, as that end by their pickup."""
    pairs, found, to_ends = source.json["pickups_deliveries"], dict[int, str](), dict[int, str]()
    if not isinstance(pairs, list) or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise InputError(f"{source.path}: pickups_deliveries is no list of pairs. Write it like [[1, 6], [2, 10]].")
    for pair in pairs:
        pickup, delivery = (_stop(source, "pickups_deliveries", stop, ids) for stop in pair)
        if ids[delivery] in ends and ids[pickup] not in ends:
            to_ends[pickup] = ids[delivery]
        elif found.setdefault(delivery, ids[pickup]) != ids[pickup]:
            raise InputError(
                f"{source.path}: pickups_deliveries gives {ids[delivery]} two pickups. Give that place a node for each."
            )
    for stop in [ids[pickup] for pickup in to_ends if ids[pickup] in found.values() or pickup in found][:1]:
        raise InputError(f"{source.path}: pickups_deliveries has {stop} in two pairs. Give that place a node for each.")
    return [found.get(stop) for stop in range(len(ids))], to_ends


def _carry_to_ends(
    columns: dict[str, list[Any]], to_ends: dict[int, str], ends: dict[int, str], as_day: AsDay
) -> list[str]:
    """What is picked up for a vehicle's end is a return, and only a vehicle that ends there may take it."""
    count, are_alike = len(columns["id"]), len(set(ends.values())) == 1
    for pickup, end in to_ends.items():
        if not are_alike:
            allowed = "; ".join(str(vehicle) for vehicle, its_end in ends.items() if its_end == end)
            columns.setdefault("vehicle", [None] * count)[pickup] = allowed
    if to_ends and as_day and "demand" in columns:
        demands, returns = list(columns["demand"]), columns.get("returns", [None] * count)
        for pickup in to_ends:
            returns[pickup], demands[pickup] = returns[pickup] or demands[pickup], 0
        for base in map(columns["id"].index, set(to_ends.values())):
            returns[base], demands[base] = None, 0
        columns |= {"demand": demands, "returns": returns}
    return [
        f"A pickup for a vehicle's end is carried there as a return (first {columns['id'][pickup]}, for {end})."
        for pickup, end in list(to_ends.items())[:1]
    ]


def _unpaired(columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Where demands have signs, a stop in no pair hands over a positive one, and takes a negative one."""
    demands, pickups = columns.get("demand", []), set(columns["pickup_id"])
    if not all(type(amount) in (int, float) for amount in demands) or min(demands, default=0) >= 0:
        return {}
    alone = [not pickup and stop not in pickups for stop, pickup in zip(columns["id"], columns["pickup_id"])]
    return {
        "demand": [max(-amount, 0) if is_alone else amount for amount, is_alone in zip(demands, alone)],
        "returns": [amount if is_alone and amount > 0 else None for amount, is_alone in zip(demands, alone)],
    }


def _vehicles(source: Source, ids: list[str]) -> dict[str, list[Any]]:
    content = source.json
    lengths = [len(content[key]) for key in _OF_VEHICLES if isinstance(content.get(key), list)]
    count = content.get("num_vehicles", max(lengths, default=1))
    if type(count) is not int or not 0 < count <= MOST_VEHICLES:
        raise InputError(f"{source.path}: num_vehicles is {str(count)[:40]}. Give 1 to {MOST_VEHICLES:,}.")
    columns = {title: _listed(source, key, count, "vehicle") for key, title in _OF_VEHICLES.items() if key in content}
    for side in {"start", "end"} & set(columns):
        columns[side] = [ids[_stop(source, side + "s", stop, ids)] for stop in columns[side]]
    return {"id": list(range(1, count + 1))} | columns


def _listed(source: Source, key: str, count: int, kind: str) -> list[Any]:
    """One number stands for all."""
    values = source.json[key]
    if isinstance(values, list) and len(values) != count:
        raise InputError(f"{source.path}: {key} has {len(values)} entries. Give one for each {kind}, {count} in all.")
    return values if isinstance(values, list) else [values] * count


def _listed_first(values: Any) -> Any:
    return values[0] if isinstance(values, list) and values else 0


def _stop(source: Source, key: str, value: Any, ids: list[str]) -> int:
    if type(value) is int and 0 <= value < len(ids):
        return value
    if value not in ids:
        raise InputError(f"{source.path}: {key} has {str(value)[:40]}, which is no stop. Give 0 to {len(ids) - 1}.")
    return ids.index(value)


def _rows(columns: dict[str, list[Any]]) -> list[Record]:
    return [dict(zip(columns, values)) for values in zip(*columns.values())]


def _begins_with(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], kind)
