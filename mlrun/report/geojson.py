"""routes.geojson, as RFC 7946 has it: longitude first, and lines cut at the date line."""

from itertools import chain, groupby, pairwise
from typing import Any

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.result import Result
from mlrun.model.roads import CREDIT
from mlrun.report.days import path_of
from mlrun.report.fronts import featured, figures
from mlrun.report.headline import goes_home

Point = list[float]


def feature_collection(instance: Instance, result: Result) -> dict[str, Any]:
    """Of the solution that the summary shows: a line for each vehicle, and a point for each stop that it visits."""
    assert instance.degrees is not None
    lat, lon = instance.degrees.T
    points = np.column_stack((np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon), lat)).tolist()
    number = featured(result)
    solution = result.plans[number]
    home = [0] * goes_home(instance, result, solution)
    lines, stops = (
        [],
        [_feature("Point", points[at], {"id": instance.ids[at], "depot": True}) for at in range(instance.bases)],
    )
    for vehicle, (route, arrivals) in enumerate(zip(solution.routes, solution.arrivals)):
        path = [points[stop] for stop in path_of(instance, solution, vehicle) + home]
        named = {"vehicle_id": solution.details["vehicles"][vehicle]["id"]} if solution.visits else {}
        if route:
            way = solution.ways[vehicle] if solution.ways else None
            parts = _cut_at_date_line(_joined(way.shapes) if way and way.shapes else path)
            about = {"solution": number, "vehicle": vehicle} | named
            about |= {"kilometres": round(sum(way.kilometres), 6)} if way else {}
            about |= figures(solution) | ({"incomplete": True} if result.incomplete else {})
            is_cut = len(parts) > 1
            lines.append(_feature("Multi" * is_cut + "LineString", parts if is_cut else parts[0], about))
        for position, (stop, arrival) in enumerate(zip(route, arrivals), 1):
            visit = {"id": stop, "vehicle": vehicle, "position": position, "arrival": arrival}
            if instance.index_of[stop] < instance.bases:
                visit["reload"] = True
            if instance.start is not None:
                visit["clock"] = instance.clock(arrival)
            if solution.visits:
                times = solution.visits[vehicle][position - 1]
                visit |= (
                    named | times._asdict() | ({"begin_clock": instance.clock(times.begin)} if "clock" in visit else {})
                )
            stops.append(_feature("Point", path[position], visit))
    for stop, reason in solution.details.get("why_left_out", {}).items():
        stops.append(_feature("Point", points[instance.index_of[stop]], {"id": stop, "left_out": True, "why": reason}))
    return {"type": "FeatureCollection", "features": lines + stops} | (
        {"attribution": CREDIT} if instance.roads else {}
    )


def _joined(shapes: list[list[tuple[float, float]]]) -> list[Point]:
    """A line needs two points, even where it goes nowhere."""
    line = [[lon, lat] for (lat, lon), _ in groupby(chain(*shapes))]
    return line if len(line) > 1 else line * 2


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def _cut_at_date_line(path: list[Point]) -> list[list[Point]]:
    parts = [[path[0]]]
    for (lon, lat), onward in pairwise(path):
        if abs(onward[0] - lon) > 180:
            edge = 180.0 if lon > 0 else -180.0
            span = onward[0] + 2 * edge - lon
            crossing = lat + (onward[1] - lat) * ((edge - lon) / span if span else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append(onward)
    return parts
