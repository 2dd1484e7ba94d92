"""A request to GraphHopper's route optimisation. It counts time as VROOM does, and is read by way of that layout."""

from typing import Any

from mlrun.model.errors import InputError
from mlrun.readers.asked import AsDay
from mlrun.readers.formats import Request
from mlrun.readers.places.foreign import refusal
from mlrun.readers.places.records import Record, unnamed
from mlrun.readers.places.shapes import (
    AMOUNT,
    AMOUNTS,
    DEGREES,
    FLAG,
    INSTANT,
    NAME,
    NAMES,
    SECONDS,
    Entry,
    Shape,
    first_under,
)
from mlrun.readers.places.vroom import read_as_vroom
from mlrun.readers.places.vroom_clock import ALWAYS, Span
from mlrun.readers.source import Source

_LAYOUT = "GraphHopper"
_KIND = Shape(lambda value: value in ("service", "pickup", "delivery"), "service, pickup or delivery")


def is_graphhopper(source: Source) -> bool:
    has_tasks = first_under(source.json, "services") or first_under(source.json, "shipments")
    return bool(has_tasks) and isinstance(first_under(source.json, "vehicles").get("start_address"), dict)


def read_graphhopper(source: Source, as_day: AsDay = False) -> Request:
    if source.json.get("cost_matrices"):
        raise refusal(source, f"a {_LAYOUT} request with cost_matrices")
    whole = Entry.of(source, _LAYOUT)
    types = {kind.need("type_id", NAME): _type(kind) for kind in whole.parts("vehicle_types", "vehicle type")}
    jobs = list(map(_service, whole.parts("services", "service")))
    shipments = list(map(_shipment, whole.parts("shipments", "shipment")))
    vehicles = [_vehicle(one, types, bool(shipments)) for one in whole.parts("vehicles", "vehicle")]
    _pad_amounts(vehicles, jobs + shipments)
    request = read_as_vroom(source, _LAYOUT, {"vehicles": vehicles, "jobs": jobs, "shipments": shipments}, as_day)
    request.stops.notes += unnamed(dict.fromkeys(whole.left()), source)
    return request


def _type(entry: Entry) -> Record:
    """VROOM's reader knows the usual profile and speed, and warns of others."""
    usual = {key: entry.fields.pop(key) for key in ("profile", "speed_factor") if key in entry.fields}
    return usual | {"capacity": entry.take("capacity", AMOUNTS, [])}


def _vehicle(entry: Entry, types: dict[Any, Record], has_shipments: bool) -> Record:
    kind = entry.take("type_id", NAME)
    if kind is not None and kind not in types:
        raise InputError(f"{entry.place}: type_id is {str(kind)[:40]}, which vehicle_types lacks. Add it there.")
    start = _point(entry.part("start_address"))
    end = _point(entry.part("end_address")) if "end_address" in entry.fields else start
    limits = [entry.take("max_activities", AMOUNT)]
    if not has_shipments:  # a shipment is one job and two stops, so this limit would be another
        limits.append(entry.take("max_jobs", AMOUNT))
    vehicle = types.get(kind, {"capacity": []}) | {
        "id": entry.need("vehicle_id", NAME),
        "start": start,
        "end": end if entry.take("return_to_depot", FLAG, True) else None,
        "skills": entry.take("skills", NAMES, []),
        "max_tasks": min((limit for limit in limits if limit is not None), default=None),
        "max_travel_time": entry.take("max_driving_time", SECONDS),
    }
    if (shift := _span(entry, "earliest_start", "latest_end")) != ALWAYS:
        vehicle["time_window"] = shift
    # A break after so much driving has no window. It stays in the entry, and so is warned of.
    if isinstance(given := entry.fields.get("break"), dict) and "max_driving_time" not in given:
        rest = entry.part("break")
        vehicle["breaks"] = [{"service": rest.need("duration", SECONDS), "time_windows": [_span(rest)]}]
    return vehicle


def _service(entry: Entry) -> Record:
    """Only a delivery is loaded at the start. The size of any other service is taken aboard."""
    side = "delivery" if entry.take("type", _KIND) == "delivery" else "pickup"
    return _task(entry) | _stop(entry) | {side: entry.take("size", AMOUNTS, [])}


def _shipment(entry: Entry) -> Record:
    task = _task(entry)
    shared = {key: task.pop(key) for key in ("id", "description", "allowed_vehicles")}
    ends = {end: _stop(entry.part(end)) | shared for end in ("pickup", "delivery")}
    return task | ends | {"amount": entry.take("size", AMOUNTS, [])}


def _task(entry: Entry) -> Record:
    return {
        "id": entry.need("id", NAME),
        "description": entry.take("name", NAME),
        "skills": entry.take("required_skills", NAMES, []),
        "allowed_vehicles": entry.take("allowed_vehicles", NAMES, []),
    }


def _stop(entry: Entry) -> Record:
    return {
        "location": _point(entry.part("address")),
        "service": entry.take("duration", SECONDS, 0),
        "setup": entry.take("preparation_time", SECONDS, 0),
        "time_windows": [_span(window) for window in entry.parts("time_windows", "time window")],
    }


def _point(address: Entry) -> list[float]:
    address.drop("location_id", "name", "street_hint")
    return [address.need("lon", DEGREES), address.need("lat", DEGREES)]


def _span(entry: Entry, start: str = "earliest", end: str = "latest") -> Span:
    span = [entry.take(start, INSTANT, ALWAYS[0]), entry.take(end, INSTANT)]
    if span[1] is not None and span[1] < span[0]:
        raise InputError(f"{entry.place}: {end} is {span[1]}, which is before {start}. Correct one of the two.")
    return [span[0], ALWAYS[1] if span[1] is None else span[1]]


def _pad_amounts(vehicles: list[Record], tasks: list[Record]) -> None:
    """GraphHopper takes a size or a capacity that is left out for 0, and VROOM wants lists of one length."""
    sizes = [(task, key) for task in tasks for key in ("pickup", "delivery", "amount")]
    sizes = [(task, key) for task, key in sizes if isinstance(task.get(key), list)]
    goods = max((len(task[key]) for task, key in sizes if any(task[key])), default=0)
    for holder, key in sizes + [(vehicle, "capacity") for vehicle in vehicles]:
        holder[key] = (holder[key] + [0] * goods)[:goods]
