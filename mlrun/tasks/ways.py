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
from mlrun.model.notes import warning
from mlrun.model.result import Result, Solution, Way
from mlrun.model.travel import EARTH_RADIUS_KM, Metric, Travel
from mlrun.report.days import path_of
from mlrun.report.fronts import front_of, highlights
from mlrun.report.headline import goes_home

Measure = Callable[[Ints, bool], Way]  # of a path, with or without its shapes


def with_ways(instance: Instance, result: Result) -> Result:
    if instance.roads is None:
        return _off_the_roads(instance, result)
    try:
        return _measured(instance, result, partial(_on_roads, instance), "roads")
    except InputError as error:
        why, stopped_by = str(error), result.stopped_by
    except KeyboardInterrupt:
        why, stopped_by = "The run was interrupted.", "interrupt"
    note = warning(f"the times are by road, but the routes are drawn and measured as straight lines. {why}")
    return _off_the_roads(instance, replace(result.noting(note), stopped_by=stopped_by))


def _off_the_roads(instance: Instance, result: Result) -> Result:
    if (lengths := instance.lengths) is not None:
        kind = "matrix" if lengths.metric is Metric.MATRIX else "straight_lines"
        return _measured(instance, result, partial(_along, lengths), kind)
    if instance.degrees is None:
        return result
    if instance.travel.metric is Metric.MATRIX and instance.roads is None and result.plans:
        result = result.noting("Kilometres are along great circles, since the travel times came without distances.")
    circles = Travel(Metric.SPHERE, np.radians(instance.degrees), scale=EARTH_RADIUS_KM)
    return _measured(instance, result, partial(_along, circles), "great_circles")


def _measured(instance: Instance, result: Result, measure: Measure, kind: str) -> Result:
    """All or nothing, so that no result mixes two kinds of kilometres."""

    def measured(solution: Solution, with_shapes: bool = True) -> Solution:
        home = [0] * goes_home(instance, result, solution)
        paths = [np.array(path_of(instance, solution, route) + home) for route in range(len(solution.routes))]
        if any(is_barred(instance.travel, path[:-1], path[1:]).any() for path in paths):
            return solution
        return _driven(solution, [measure(path, with_shapes) for path in paths])

    front = front_of(result) if kind == "roads" else None
    wanted = highlights(result, front).values() if front else range(len(result.solutions))
    return replace(
        result,
        solutions=[measured(one) if number in wanted else one for number, one in enumerate(result.solutions)],
        least_violating=result.least_violating and measured(result.least_violating),
        input_order=result.input_order and measured(result.input_order, with_shapes=False),  # it is not drawn
        conventions=result.conventions | {"kilometres": kind},
    )


def _driven(solution: Solution, ways: list[Way]) -> Solution:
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
