"""Kilometres and shapes for a result's routes. If the roads fail now, the plan is kept."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.model.barred import is_barred
from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.result import Result, Solution, Way
from mlrun.model.travel import EARTH_RADIUS_KM, Metric, Travel
from mlrun.report.days import path_of
from mlrun.report.fronts import front_of, highlights
from mlrun.report.headline import goes_home

Measure = Callable[[Ints, bool], Way]  # of a path, with or without its shapes


def add_ways(instance: Instance, result: Result) -> None:
    if instance.roads is not None:
        try:
            return _add(instance, result, partial(_on_roads, instance), "roads")
        except InputError as error:
            why = str(error)
        except KeyboardInterrupt:
            why, result.stopped_by = "The run was interrupted.", "interrupt"
        result.notes.append(
            f"Warning: the times are by road, but the routes are drawn and measured as straight lines. {why}"
        )
    if (lengths := instance.lengths) is not None:
        kind = "matrix" if lengths.metric is Metric.MATRIX else "straight_lines"
        _add(instance, result, partial(_along, lengths), kind)
    elif instance.degrees is not None:
        circles = Travel(Metric.SPHERE, np.radians(instance.degrees), scale=EARTH_RADIUS_KM)
        _add(instance, result, partial(_along, circles), "great_circles")
        if instance.travel.metric is Metric.MATRIX and instance.roads is None and result.plans:
            result.notes.append("Kilometres are along great circles, since the travel times came without distances.")


def _add(instance: Instance, result: Result, measure: Measure, kind: str) -> None:
    """All or nothing, so that no result mixes two kinds of kilometres."""

    def measured(solution: Solution, with_shapes: bool = True) -> Solution:
        home = [0] * goes_home(instance, result, solution)
        paths = [np.array(path_of(instance, solution, route) + home) for route in range(len(solution.routes))]
        if any(is_barred(instance.travel, path[:-1], path[1:]).any() for path in paths):
            return solution
        return _with_ways(solution, [measure(path, with_shapes) for path in paths])

    front = front_of(result) if kind == "roads" else None
    wanted = highlights(result, front).values() if front else range(len(result.solutions))
    solutions = [measured(one) if number in wanted else one for number, one in enumerate(result.solutions)]
    broken = result.least_violating and measured(result.least_violating)
    result.input_order = result.input_order and measured(result.input_order, with_shapes=False)  # it is not drawn
    result.solutions, result.least_violating = solutions, broken
    result.conventions["kilometres"] = kind


def _with_ways(solution: Solution, ways: list[Way]) -> Solution:
    lengths = [math.fsum(way.kilometres) for way in ways]
    details: dict[str, Any] = solution.details | {"kilometres": round(math.fsum(lengths), 6)}
    if "vehicles" in details:
        details["vehicles"] = [one | {"kilometres": round(its, 6)} for one, its in zip(details["vehicles"], lengths)]
    return replace(solution, ways=ways, details=details)


def _on_roads(instance: Instance, path: Ints, with_shapes: bool) -> Way:
    assert instance.roads is not None and instance.degrees is not None
    return instance.roads.way(instance.degrees[path], with_shapes)


def _along(lengths: Travel, path: Ints, with_shapes: bool) -> Way:
    return Way(lengths.times(path[:-1], path[1:]).tolist())
