"""The shapes of a VROOM request's values, so that a fault is reported by its key."""

from mlrun.readers.places.shapes import (
    AMOUNT,
    AMOUNTS,
    INSTANT,
    NAMES,
    OBJECT,
    SECONDS,
    Entry,
    Shape,
    is_pair,
    list_of,
)

_POINT = Shape(lambda value: isinstance(value, list) and is_pair(value[:2]), "[longitude, latitude]")
_INDEX = Shape(lambda value: type(value) is int and value >= 0, "a row of the matrix, counted from 0")
_SPAN = Shape(
    lambda value: is_pair(value) and all(map(INSTANT.fits, value)) and value[0] <= value[1],
    "[start, end] in seconds, like [28800, 61200]",
)
_SPANS = Shape(list_of(_SPAN.fits), "a list of [start, end] in seconds, like [[28800, 32400]]")

_OF_STOPS = {"location": _POINT, "location_index": _INDEX, "service": SECONDS, "setup": SECONDS, "time_windows": _SPANS}
_OF_JOBS = _OF_STOPS | dict.fromkeys(("delivery", "pickup", "amount"), AMOUNTS) | {"skills": NAMES}
_OF_VEHICLES = {"start": _POINT, "end": _POINT, "start_index": _INDEX, "end_index": _INDEX, "time_window": _SPAN}
_OF_VEHICLES |= {"capacity": AMOUNTS, "skills": NAMES, "costs": OBJECT, "max_tasks": AMOUNT}


def require_shapes(request: Entry) -> None:
    for vehicle in request.parts("vehicles", "vehicle"):
        _require(vehicle, _OF_VEHICLES)
        for rest in vehicle.parts("breaks", "break"):
            _require(rest, {"service": SECONDS, "time_windows": _SPANS})
    for job in request.parts("jobs", "job"):
        _require(job, _OF_JOBS)
    for shipment in request.parts("shipments", "shipment"):
        _require(shipment, {"amount": AMOUNTS, "skills": NAMES})
        for end in ("pickup", "delivery"):
            _require(shipment.part(end), _OF_STOPS)


def _require(entry: Entry, shapes: dict[str, Shape]) -> None:
    for key, shape in shapes.items():
        entry.take(key, shape)
