"""A request in the layout of Nextmv's nextroute."""

from typing import Any

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.asked import AsDay
from mlrun.readers.formats import Request
from mlrun.readers.places.bases import Bases, Point, request_of
from mlrun.readers.places.foreign import refusal
from mlrun.readers.places.records import Record
from mlrun.readers.places.shapes import (
    AMOUNT,
    DEGREES,
    MOMENT,
    NAME,
    OBJECT,
    SECONDS,
    Entry,
    Shape,
    first_under,
    list_of,
)
from mlrun.readers.source import Source

# A table's own stops may have id, location and duration too, so any key beyond these speaks against the layout.
_OF_STOPS = {"id", "location", "duration", "quantity", "custom_data"}
_ONLY_OF_ITS_STOPS = {
    *("start_time_window", "unplanned_penalty", "precedes", "succeeds", "compatibility_attributes", "max_wait"),
    *("target_arrival_time", "early_arrival_time_penalty", "late_arrival_time_penalty", "mixing_items"),
}
# Each of these changes what the other keys mean, so a warning would not do.
_NOT_READ = ("duration_matrix", "distance_matrix", "precedes", "succeeds", "start_level", "stop_duration_multiplier")


def _is_window(value: Any) -> bool:
    return list_of(MOMENT.fits)(value) and len(value) == 2


_WINDOWS = Shape(lambda value: _is_window(value) or list_of(_is_window)(value), "[start, end] as dates and times")


def is_nextmv(source: Source) -> bool:
    stop, vehicle = first_under(source.json, "stops"), first_under(source.json, "vehicles")
    if not vehicle or not isinstance(place := stop.get("location"), dict) or not {"lat", "lon"} <= set(place):
        return False
    defaults = source.json.get("defaults")
    has_defaults = isinstance(defaults, dict) and bool({"vehicles", "stops"} & set(defaults))
    is_its_vehicle = "start_location" in vehicle and (MOMENT.fits(vehicle.get("start_time")) or "speed" in vehicle)
    is_its_vehicle = is_its_vehicle or set(vehicle) == {"id", "speed"} or _has_rows_for_vehicles(source.json)
    keys = {key for one in source.json["stops"] if isinstance(one, dict) for key in one}
    if "depot" in source.json:
        return False
    return keys <= _OF_STOPS | _ONLY_OF_ITS_STOPS and (has_defaults or is_its_vehicle or not keys <= _OF_STOPS)


def _has_rows_for_vehicles(content: Record) -> bool:
    """Its matrix has a row for each stop, and for each vehicle's start and end."""
    rows = content.get("duration_matrix")
    return isinstance(rows, list) and len(rows) == len(content["stops"]) + 2 * len(content["vehicles"])


def read_nextmv(source: Source, as_day: AsDay = False) -> Request:
    whole, bases = Entry.of(source, "Nextmv"), Bases[Point]()
    defaults = whole.part("defaults") if "defaults" in whole.fields else Entry(whole.place, "Nextmv", {})
    vans = whole.parts("vehicles", "vehicle", defaults.take("vehicles", OBJECT))
    tasks = whole.parts("stops", "stop", defaults.take("stops", OBJECT))
    for key in [key for key in _NOT_READ if any(entry.fields.get(key) for entry in (whole, *vans, *tasks))][:1]:
        raise refusal(source, f"a Nextmv request with {key}")
    if not all("start_location" in van.fields for van in vans):
        raise refusal(source, "a Nextmv request with a vehicle that has no start_location")
    speeds = {van.take("speed", AMOUNT) for van in vans} - {None}
    vehicles, stops = [_vehicle(van, bases) for van in vans], list(map(_stop, tasks))
    # A capacity that no stop uses would be refused, and an amount that is left out is 0.
    goods = {key.removeprefix("demand") for stop in stops for key in stop if key.startswith("demand")}
    for vehicle in vehicles:
        capacity = vehicle.pop("capacity")
        vehicle |= {"capacity" + suffix: capacity.get(suffix, 0) for suffix in sorted(goods)}
    whole.drop("custom_data")
    note = "Read as a Nextmv request: duration is in seconds. If it is in minutes, call the key duration_min."
    request = request_of(source, whole, bases, stops, vehicles, as_day)
    request.stops.notes.insert(0, note)
    if speeds:
        cure = f"input.speed={3.6 * min(speeds):g} gives all vehicles the slowest one's, in km/h"
        request.stops.notes.append(warning(f"the vehicles' speed is not read. {cure}."))
    return request


def _vehicle(entry: Entry, bases: Bases[Point]) -> Record:
    name = entry.need("id", NAME)
    start = bases.name(_point(entry.part("start_location")), "start", name)
    end = bases.name(_point(entry.part("end_location")), "end", name) if "end_location" in entry.fields else "none"
    entry.drop("custom_data")
    return {
        "id": name,
        "start": start,
        "end": end,
        "shift_start": entry.take("start_time", MOMENT),
        "shift_end": entry.take("end_time", MOMENT),
        "max_stops": entry.take("max_stops", AMOUNT),
        "fixed_cost": entry.take("activation_penalty", SECONDS, 0) / 60 or None,
        "capacity": _by_goods(entry, "capacity"),
    }


def _stop(entry: Entry) -> Record:
    """A negative quantity takes up room. With no others, it is all one whether the goods are brought or fetched."""
    lat, lon = _point(entry.part("location"))
    windows = entry.take("start_time_window", _WINDOWS, [])
    penalty, quantities = entry.take("unplanned_penalty", SECONDS), _by_goods(entry, "quantity")
    if any(amount > 0 for amount in quantities.values()):
        raise InputError(
            f"{entry.place}: quantity is positive, which in a Nextmv request frees room, and is not read. "
            "Write what takes up room as a negative number."
        )
    entry.drop("custom_data")
    return {
        "id": entry.need("id", NAME),
        "lat": lat,
        "lon": lon,
        "service (s)": entry.take("duration", SECONDS, 0),
        "window": "; ".join(map(" - ".join, [windows] if _is_window(windows) else windows)),
        "penalty": None if penalty is None else penalty / 60,
    } | {"demand" + suffix: -amount for suffix, amount in quantities.items() if amount}


def _by_goods(entry: Entry, key: str) -> dict[str, float]:
    """By the suffixes of our columns."""

    def fits(value: Any) -> bool:
        return all(type(one) in (int, float) for one in (value.values() if isinstance(value, dict) else [value]))

    given = entry.take(key, Shape(fits, "a number, or an object of numbers"), {})
    return {f"_{name}": amount for name, amount in given.items()} if isinstance(given, dict) else {"": given}


def _point(location: Entry) -> Point:
    return location.need("lat", DEGREES), location.need("lon", DEGREES)
