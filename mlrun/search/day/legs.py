"""Travel times for the kernel: from a matrix, or worked out from coordinates where a matrix would be too large."""

import math
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.travel import TENTH_GUARD, Metric, Rounding, Travel
from mlrun.search.jit import at, inline, kernel

MATRIX_PLACES = 1500  # the most for which coordinates become a matrix

_EUCLIDEAN, _MANHATTAN, _ATT, _SPHERE, _XRAY = map(
    int, (Metric.EUCLIDEAN, Metric.MANHATTAN, Metric.ATT, Metric.SPHERE, Metric.XRAY)
)
_NEAREST, _FLOOR, _CEILING, _FLOOR_PLUS_ONE, _TENTH = map(
    int, (Rounding.NEAREST, Rounding.FLOOR, Rounding.CEILING, Rounding.FLOOR_PLUS_ONE, Rounding.TENTH)
)


class Points(NamedTuple):
    values: Floats  # three for each place; on a sphere, the third is the latitude's cosine
    metric: int
    rounding: int
    scale: float
    wrap: float


class Legs(NamedTuple):
    """One place more than those given is nowhere, and takes no time to reach."""

    onward: Floats | None  # [from, to]
    backward: Floats | None  # [to, from], so that the legs into a stop lie side by side too
    points: Points | None


def legs_between(travel: Travel, places: Ints) -> Legs:
    size = len(places)
    if travel.metric is not Metric.MATRIX and size > MATRIX_PLACES:
        values = np.pad(travel.values[places], ((0, 0), (0, 3 - travel.values.shape[1]))).astype(float)
        if travel.metric is Metric.SPHERE:
            values[:, 2] = np.cos(values[:, 0])
        rule = (int(travel.metric), int(travel.rounding), float(travel.scale), float(travel.wrap))
        return Legs(None, None, Points(np.ascontiguousarray(values), *rule))
    onward = np.zeros((size + 1, size + 1))
    onward[:size, :size] = travel.times(places[:, None], places[None, :])
    is_symmetric = travel.metric is not Metric.MATRIX or np.array_equal(onward, onward.T)
    return Legs(onward, onward if is_symmetric else onward.T.copy(), None)


@inline
def leg(legs: Legs, origin: int, destination: int) -> float:
    return _time(legs.onward, legs.points, origin, destination)


@inline
def leg_into(legs: Legs, destination: int, origin: int) -> float:
    return _time(legs.backward, legs.points, destination, origin)


@inline
def _time(matrix: Floats | None, points: Points | None, row: int, column: int) -> float:
    """numba compiles only the branch that the types allow."""
    time = 0.0
    if matrix is not None:
        time = matrix[at(row), at(column)]
    if points is not None:
        time = _worked_out(points, row, column)
    return time


@kernel
def _worked_out(points: Points, one: int, other: int) -> float:
    if one == other or max(one, other) == len(points.values):
        return 0.0
    here, there = points.values[one], points.values[other]
    x, y, z = abs(here[0] - there[0]), abs(here[1] - there[1]), abs(here[2] - there[2])
    if points.metric in (_EUCLIDEAN, _ATT):
        length = math.sqrt((x * x + y * y + z * z) / (10.0 if points.metric == _ATT else 1.0))
    elif points.metric == _SPHERE:
        length = 2 * math.asin(math.sqrt(min(1.0, math.sin(x / 2) ** 2 + here[2] * there[2] * math.sin(y / 2) ** 2)))
    elif points.metric == _MANHATTAN:
        length = x + y + z
    else:
        length = max(min(x, abs(x - points.wrap)) if points.metric == _XRAY else x, y, z)
    time = length * points.scale
    if points.rounding == _TENTH:
        return np.floor(time * 10 + TENTH_GUARD) / 10
    if points.rounding == _CEILING:
        return np.ceil(time)
    if points.rounding == _NEAREST:
        return np.floor(time + 0.5)
    if points.rounding in (_FLOOR, _FLOOR_PLUS_ONE):
        return np.floor(time + (points.rounding == _FLOOR_PLUS_ONE))
    return time
