"""Where each routing engine puts the times and places of its reply. All of them count in seconds."""

from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from mlrun.model.lengths import length_named
from mlrun.model.notes import warning
from mlrun.readers.times.complaints import complaint_in
from mlrun.readers.times.fields import Fields, plain
from mlrun.readers.times.legs import Reply, degrees_under, flattened, rows_by_index, whole

ROUTES_LIST = "routematrixelements"  # the key that stands for Google's bare list
_HERE_VIOLATION = 3  # such a leg has a route and a time


class Engine(NamedTuple):
    fits: Callable[[Fields], bool]
    read: Callable[[Fields], Reply]  # what is malformed may raise Python's own errors
    for_times: str  # what a request needs


def _osrm(fields: Fields) -> Reply:
    fields.take("code")
    reply = Reply(fields.take("durations"))
    reply.sources, reply.targets = (
        degrees_under(fields, key, lambda waypoint: waypoint["location"][1::-1]) for key in ("sources", "destinations")
    )
    if reply.sources is not None:
        metres = [waypoint.get("distance", waypoint.get("snapped_distance")) for waypoint in fields.peek("sources")]
        if any(type(one) in (int, float) for one in metres):
            reply.snapped = (
                np.array([one if type(one) in (int, float) and 0 < one < 1e8 else 0 for one in metres]) / 1e3
            )
    if "durations" in fields:
        reply.distances = fields.take("distances")
    if fields.take("fallbackspeedcells"):
        reply.notes.append(warning("the engine found no road for some pairs, and gave straight-line estimates."))
    return reply


def _openrouteservice(fields: Fields) -> Reply:
    """Only its copy of the request tells the unit of the distances."""
    reply, about = _osrm(fields), fields.peek("metadata")
    asked = about.get("query") if isinstance(about, dict) else None
    reply.distance_unit = length_named(str(asked.get("units", "m"))) if isinstance(asked, dict) else None
    return reply


def _valhalla(fields: Fields) -> Reply:
    fields.unwrap("sourcestotargets")
    if (rows := fields.take("sourcestotargets")) is None:
        rows, distances = fields.take("durations"), fields.take("distances")
    else:
        legs = flattened(rows)
        fields.pass_over(key for key in legs[0] if key not in ("time", "distance", "from_index", "to_index"))
        if "to_index" in legs[0]:
            rows = rows_by_index([(leg["from_index"], leg["to_index"], leg["time"]) for leg in legs])
            distances = rows_by_index([(leg["from_index"], leg["to_index"], leg.get("distance")) for leg in legs])
        else:
            distances = [[leg.get("distance") for leg in row] for row in rows]
            rows = [[leg["time"] for leg in row] for row in rows]
    sources, targets = (degrees_under(fields, key, itemgetter("lat", "lon")) for key in ("sources", "targets"))
    unit = length_named(str(fields.take("units") or "km"))
    return Reply(rows, sources, targets, distances=distances, distance_unit=unit)


def _is_graphhopper(fields: Fields) -> bool:
    if "times" in fields:
        return "info" in fields or fields.peek("status") == "finished"
    return isinstance(info := fields.peek("info"), dict) and "copyrights" in info and "durations" not in fields


def _graphhopper(fields: Fields) -> Reply:
    fields.take("status")
    return Reply(fields.take("times"), distances=fields.take("distances"))


def _here(fields: Fields) -> Reply:
    height, width = whole(fields.take("numorigins")), whole(fields.take("numdestinations"))
    if (times := fields.take("traveltimes")) is None:
        return Reply(None)
    codes = list(map(whole, fields.take("errorcodes") or []))
    if len(times) != height * width or len(codes) not in (0, len(times)):
        raise ValueError
    reply = Reply([times[start : start + width] for start in range(0, len(times), width)])
    reply.distances = fields.take("distances")
    failed = [at for at, code in enumerate(codes) if code and code != _HERE_VIOLATION]
    reply.faults = {divmod(at, width): f"error code {codes[at]}" for at in failed}
    if count := codes.count(_HERE_VIOLATION):
        reply.notes.append(warning(f"for {count:,} of the legs, the engine's route breaks an option of the request."))
    return reply


def _google_distance_matrix(fields: Fields) -> Reply:
    fields.take("status")
    rows = [row["elements"] for row in fields.take("rows")]
    fields.pass_over(key for key in rows[0][0] if key not in ("status", "distance", "duration", "duration_in_traffic"))
    reply = Reply(
        [[leg.get("duration_in_traffic", leg.get("duration", {})).get("value") for leg in row] for row in rows]
    )
    with suppress(AttributeError):
        reply.distances = [[leg.get("distance", {}).get("value") for leg in row] for row in rows]
    for origin, row in enumerate(rows):
        reply.faults |= {(origin, to): leg["status"] for to, leg in enumerate(row) if leg.get("status", "OK") != "OK"}
    return reply


def _google_routes(fields: Fields) -> Reply:
    """Its elements come in any order, and leave out what is 0."""
    elements = fields.take(ROUTES_LIST)
    titles = {plain(key): key for key in dict.fromkeys(chain.from_iterable(elements))}
    time = titles.pop("duration", None) or titles.pop("staticduration", None)
    if not {"originindex", "destinationindex"} <= set(titles) or (time is None and "distancemeters" in titles):
        return Reply(None)
    origin, to, status, condition = (
        titles.pop(name, name) for name in ("originindex", "destinationindex", "status", "condition")
    )
    metres = titles.pop("distancemeters", None)
    fields.pass_over(titles.values())
    legs, faults = [], {}
    for element in elements:
        leg, seconds = (whole(element.get(origin, 0)), whole(element.get(to, 0))), element.get(time)
        legs.append((*leg, seconds.removesuffix("s") if isinstance(seconds, str) else seconds))
        if fault := element.get(status) and complaint_in(element[status]):
            faults[leg] = fault
        elif element.get(condition) == "ROUTE_NOT_FOUND":
            faults[leg] = element[condition]
    distances = metres and rows_by_index([(*leg[:2], one.get(metres, 0)) for leg, one in zip(legs, elements)])
    return Reply(rows_by_index(legs) if time or faults else None, faults=faults, distances=distances)


def _has(name: str, *one_of: str) -> Callable[[Fields], bool]:
    return lambda fields: name in fields and (not one_of or any(other in fields for other in one_of))


ENGINES = {  # the first that fits reads the reply
    "Google Routes": Engine(
        _has(ROUTES_LIST), _google_routes, "the field mask originIndex,destinationIndex,duration,status,condition"
    ),
    "Google Distance Matrix": Engine(_has("originaddresses", "rows"), _google_distance_matrix, "durations"),
    "Valhalla": Engine(_has("sourcestotargets"), _valhalla, "verbose=true"),
    "HERE": Engine(_has("numorigins", "numdestinations"), _here, 'matrixAttributes ["travelTimes"]'),
    "OSRM or Mapbox": Engine(_has("code", "durations", "distances"), _osrm, "annotations=duration"),
    "openrouteservice": Engine(_has("sources", "durations", "distances"), _openrouteservice, 'metrics ["duration"]'),
    "GraphHopper": Engine(_is_graphhopper, _graphhopper, 'out_arrays ["times"]'),
}
