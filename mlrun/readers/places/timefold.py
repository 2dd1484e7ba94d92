"""A route plan in the layout of Timefold's vehicle routing quickstart."""

import re
from datetime import datetime, timedelta
from typing import Any

from mlrun.model.errors import InputError
from mlrun.readers.asked import AsDay
from mlrun.readers.formats import Request
from mlrun.readers.places.bases import Bases, Point, request_of
from mlrun.readers.places.records import Record
from mlrun.readers.places.shapes import AMOUNT, DEGREES, MOMENT, NAME, Entry, Shape, first_under, is_amount, is_pair
from mlrun.readers.source import Source

_ISO_DURATION = re.compile(r"PT(?=.)(?:([0-9]{1,6})H)?(?:([0-9]{1,6})M)?(?:([0-9]{1,9}(?:\.[0-9]+)?)S)?")
_DURATION = Shape(
    lambda value: is_amount(value) or bool(isinstance(value, str) and _ISO_DURATION.fullmatch(value)),
    "a number of seconds, or a duration like PT10M",
)
_POINT = Shape(lambda value: is_pair(value) and all(map(DEGREES.fits, value)), "[latitude, longitude]")

# These frame Timefold's own page, or hold its last solution.
_OF_THE_PAGE = ("name", "southWestCorner", "northEastCorner", "startDateTime", "endDateTime")
_OF_A_SOLUTION = (
    *("score", "scoreExplanation", "solverStatus", "totalDrivingTimeSeconds", "totalDemand", "arrivalTime"),
    *("vehicle", "previousVisit", "nextVisit", "departureTime", "startServiceTime", "visits"),
    "drivingTimeSecondsFromPreviousStandstill",
)


def is_timefold(source: Source) -> bool:
    return bool(first_under(source.json, "visits")) and "homeLocation" in first_under(source.json, "vehicles")


def read_timefold(source: Source, as_day: AsDay = False) -> Request:
    whole, bases = Entry.of(source, "Timefold"), Bases[Point]()
    vehicles = [_vehicle(entry, bases) for entry in whole.parts("vehicles", "vehicle")]
    stops = list(map(_visit, whole.parts("visits", "visit")))
    whole.drop(*_OF_THE_PAGE, *_OF_A_SOLUTION)
    note = "Read as a Timefold request: serviceDuration is in seconds, and a service must end by its maxEndTime."
    request = request_of(source, whole, bases, stops, vehicles, as_day)
    request.stops.notes.insert(0, note)
    return request


def _vehicle(entry: Entry, bases: Bases[Point]) -> Record:
    name = entry.need("id", NAME)
    record = {
        "id": name,
        "start": bases.name(tuple(entry.need("homeLocation", _POINT)), "home", name),
        "shift_start": entry.take("departureTime", MOMENT),
        "capacity": entry.take("capacity", AMOUNT),
    }
    entry.drop("name", *_OF_A_SOLUTION)
    return record


def _visit(entry: Entry) -> Record:
    lat, lon = entry.need("location", _POINT)
    service = _seconds(entry.take("serviceDuration", _DURATION, 0))
    earliest, end = entry.take("minStartTime", MOMENT), entry.take("maxEndTime", MOMENT)
    try:
        latest = end and datetime.fromisoformat(end) - timedelta(seconds=service)
        is_too_short = earliest and latest and latest < datetime.fromisoformat(earliest)
    except OverflowError:
        is_too_short = True
    except TypeError:
        raise InputError(f"{entry.place}: give both minStartTime and maxEndTime a time zone, or neither.") from None
    if is_too_short:
        raise InputError(
            f"{entry.place}: a serviceDuration of {service:g} seconds cannot end by maxEndTime. "
            "Widen the window, or remove the visit."
        )
    record = {"id": entry.need("id", NAME), "lat": lat, "lon": lon, "service (s)": service}
    record |= {"demand": entry.take("demand", AMOUNT, 0), "earliest": earliest, "latest": latest and latest.isoformat()}
    entry.drop(*_OF_A_SOLUTION)
    return record | {"description": entry.take("name", NAME)}


def _seconds(duration: Any) -> float:
    if not (match := isinstance(duration, str) and _ISO_DURATION.fullmatch(duration)):
        return float(duration)
    return sum(float(part or 0) * size for part, size in zip(match.groups(), (3600, 60, 1)))
