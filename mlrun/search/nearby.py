"""Nearness in large instances: from a k-d tree where there are coordinates, else from the matrix's rows."""

from typing import Any, NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.travel import Metric, Travel
from mlrun.search.jit import at, inline, kernel
from mlrun.search.run import Run

_BOX = 256  # stops
_STEPS_PER_SLICE = 4000


class Nearby:
    def __init__(self, travel: Travel, run: Run) -> None:
        self._travel, self._run = travel, run
        self._tree: Any = None
        if travel.metric is not Metric.MATRIX and len(travel.values) <= _BOX:
            self._tree = _OneLeaf(_points(travel))
        elif travel.metric is not Metric.MATRIX:
            with run.clock.paused():
                from scipy.spatial import KDTree

            self._tree = KDTree(_points(travel), balanced_tree=False)

    def around(self, stop: int, count: int) -> Ints:
        """The nearest customers, nearest first, with the stop itself among them."""
        count = min(count + 1, len(self._travel.values))
        if self._tree is None:
            found = np.argsort(self._travel.values[stop], kind="stable")[:count]
        else:
            found = self._tree.query(self._tree.data[stop], count)[1]
        found = np.concatenate(([stop], found[found != stop]))
        return found[found != 0]

    def greedy_route(self, grace: float = 0.0) -> Ints:
        """The depot, and then always the nearest customer. `grace` seconds late, the rest follow in tree order."""
        tree = self._tree
        return self._walk_matrix() if tree is None else self._walk_points(tree.data, tree.indices, grace)

    def _walk_matrix(self) -> Ints:
        order = np.arange(len(self._travel.values))
        for step in range(1, len(order)):
            if self._run.cut_short(np.inf):  # a matrix has no order to fall back on, and is soon walked
                break
            nearest = step + self._travel.values[order[step - 1], order[step:]].argmin()
            order[[step, nearest]] = order[[nearest, step]]
        return order

    def _walk_points(self, points: Floats, tree_order: Ints, grace: float) -> Ints:
        stops = tree_order[tree_order != 0].astype(np.int64)
        starts = np.arange(0, len(stops), _BOX)
        inside = points[stops]
        sizes = np.minimum(_BOX, len(stops) - starts)
        boxes = _Boxes(stops, inside, sizes, np.minimum.reduceat(inside, starts), np.maximum.reduceat(inside, starts))
        order, done = np.zeros(len(points), np.int64), 1
        while done < len(order) and not self._run.cut_short(grace):
            until = min(len(order), done + _STEPS_PER_SLICE)
            _walk(boxes, points, order, done, until)
            done = until
        order[done:] = stops[np.arange(len(stops)) % _BOX < np.repeat(sizes, _BOX)[: len(stops)]]
        return order


def nearest_among(travel: Travel, stops: Ints, count: int) -> Ints:
    """For each of some stops with coordinates, the indices of the nearest among them."""
    from scipy.spatial import KDTree

    points = _points(travel)[stops]
    return KDTree(points, balanced_tree=False).query(points, range(2, min(len(stops), count) + 2))[1] % len(stops)


def _points(travel: Travel) -> Floats:
    """Three coordinates for each stop. Their straight-line distances rank stops about as travel does."""
    if travel.metric is Metric.SPHERE:
        lat, lon = travel.values.T
        return np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))
    return np.ascontiguousarray(np.pad(travel.values, ((0, 0), (0, 3 - travel.values.shape[1]))))


class _OneLeaf:
    """Stands in for the tree where stops are few. SciPy's import would take longer than their search."""

    def __init__(self, points: Floats) -> None:
        self.data, self.indices = points, np.arange(len(points))

    def query(self, point: Floats, count: int) -> tuple[Floats, Ints]:
        gaps = np.linalg.norm(self.data - point, axis=1)
        nearest = gaps.argsort(kind="stable")[:count]
        return gaps[nearest], nearest


class _Boxes(NamedTuple):
    """The tree's leaves in groups. SciPy's tree cannot forget a visited stop, and these can."""

    stops: Ints
    points: Floats
    sizes: Ints  # how many at the front of each box are still unvisited
    lows: Floats
    highs: Floats


@kernel
def _walk(boxes: _Boxes, points: Floats, order: Ints, done: int, until: int) -> None:
    box = 0
    for step in range(done, until):
        here = points[order[step - 1]]
        least, slot = _search_box(boxes, box, here, np.inf, 0)
        for other in range(len(boxes.sizes)):
            if boxes.sizes[other] and other != box and _gap_to_box(boxes, other, here) < least:
                least, slot = _search_box(boxes, other, here, least, slot)
        order[step], box = boxes.stops[slot], slot // _BOX
        boxes.sizes[box] -= 1
        last = box * _BOX + boxes.sizes[box]
        boxes.stops[slot] = boxes.stops[last]
        for axis in range(3):
            boxes.points[slot, axis] = boxes.points[last, axis]


@inline
def _search_box(boxes: _Boxes, box: int, here: Floats, least: float, nearest: int) -> tuple[float, int]:
    for slot in range(box * _BOX, box * _BOX + boxes.sizes[box]):
        gap = 0.0
        for axis in range(3):
            gap += (boxes.points[at(slot), axis] - here[axis]) ** 2
        if gap < least:
            least, nearest = gap, slot
    return least, nearest


@inline
def _gap_to_box(boxes: _Boxes, box: int, here: Floats) -> float:
    gap = 0.0
    for axis in range(3):
        gap += max(boxes.lows[box, axis] - here[axis], here[axis] - boxes.highs[box, axis], 0.0) ** 2
    return gap
