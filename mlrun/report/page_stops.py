"""What the page knows of the stops and the roads between them, whichever plan it shows."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.day import ALWAYS
from mlrun.model.instance import Instance
from mlrun.model.result import Solution
from mlrun.report.days import path_of
from mlrun.report.sheets import NAVIGATION, window_text

_PIVOTS = 30
_HIGHEST_LATITUDE = 85  # that a web map shows


def stops_data(instance: Instance) -> dict[str, Any]:
    degrees = None if instance.degrees is None else instance.degrees.T[::-1].copy()
    if degrees is not None:
        degrees[0] = (degrees[0] + 180) % 360 - 180
    is_earth = degrees is not None and np.abs(degrees[1]).max() < _HIGHEST_LATITUDE
    positions = _sketch(instance) if instance.positions is None else instance.positions
    return {
        "ids": instance.ids,
        "bases": instance.bases,
        "layout": "earth" if is_earth else "sketch" if instance.positions is None else "plane",
        "points": None if is_earth else rounded((positions - positions.min(axis=0)).T),
        "degrees": None if degrees is None else degrees.round(6).tolist(),
        "navigation": NAVIGATION,
        "service": rounded(instance.service) if instance.service.any() else None,
        "remarks": list(instance.remarks.items()),
    } | _windows(instance)


def _windows(instance: Instance) -> dict[str, Any]:
    texts = [window_text(instance, stop) for stop in range(instance.stops)] if instance.day else []
    if not instance.day or not any(texts):
        return {"windows": None, "windowTexts": None}
    windows = [
        [(opens, closes if closes < math.inf else None) for opens, closes in its if its != ALWAYS]
        for its in instance.day.windows
    ]
    return {"windows": windows, "windowTexts": texts}


def road_shapes(instance: Instance, solutions: list[Solution]) -> dict[str, list[int]]:
    """Each leg once, as steps of latitude and longitude in 100,000ths of a degree, which are short to write."""
    shapes = {
        f"{origin} {target}": shape
        for solution in solutions
        for route, way in enumerate(solution.ways or ())
        if way.shapes
        for (origin, target), shape in zip(pairwise([*path_of(instance, solution, route), 0]), way.shapes)
    }
    return {
        leg: np.diff((np.array(shape) * 1e5).round().astype(int), axis=0, prepend=0).ravel().tolist()
        for leg, shape in shapes.items()
        if len(shape)
    }


def rounded(values: Floats) -> Any:
    """Seven digits of the largest value, and two decimals at least."""
    largest = np.abs(values).max(initial=0.0) or 1.0
    if largest < 2**53 and not (values % 1).any():  # whole numbers are shorter, and quicker to write
        return values.astype(int).tolist()
    return values.round(min(300, max(2, 6 - math.floor(math.log10(largest))))).tolist()


def _sketch(instance: Instance) -> Floats:
    """Places whose distances suggest the travel times, by pivot scaling (Brandes and Pich)."""
    stops = np.arange(instance.stops)[:, None]
    pivots = np.unique(np.linspace(0, instance.stops - 1, _PIVOTS).astype(int))[None, :]
    squares = (instance.travel.times(stops, pivots) + instance.travel.times(pivots, stops)) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    return directions[:, :2] * np.sqrt(sizes[:2])
