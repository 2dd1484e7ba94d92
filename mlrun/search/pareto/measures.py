"""How good a front is. Points are scaled by a Box first, so both objectives are minimised."""

from collections.abc import Sequence

import moocore
import numpy as np

from mlrun.model.arrays import Flags, Floats
from mlrun.model.box import Box

POOLED_REFERENCE = 1.1
_NEIGHBOUR = 3
_SAME = 1e-9  # on the scale of the box


def hypervolume(points: Floats, reference: float = 1.0) -> float:
    return float(moocore.hypervolume(points, ref=[reference, reference]))


def non_dominated(points: Floats) -> Floats:
    """Distinct points, sorted by the first objective."""
    front = moocore.filter_dominated(points)
    front = front[front[:, 0].argsort()]
    front = front[np.diff(front[:, 0], append=np.inf) > _SAME]
    return front[np.diff(front[:, 1], prepend=np.inf) < -_SAME]


def k_distance(points: Floats) -> float | None:
    """Along a sorted front, a point's third nearest is at most three places away."""
    if len(points) <= _NEIGHBOUR:
        return None
    along = points[points[:, 0].argsort()]
    padded = np.pad(along, ((_NEIGHBOUR, _NEIGHBOUR), (0, 0)), constant_values=np.inf)
    gaps = [np.hypot(*(padded[shift : shift + len(along)] - along).T) for shift in range(2 * _NEIGHBOUR + 1)]
    return float(np.sort(gaps, axis=0)[_NEIGHBOUR].mean())


def mean_distance(points: Floats, reference: Floats) -> float:
    """M1*. It is IGD with the two sets exchanged."""
    return float(moocore.igd(reference, ref=points))


def coverage(one: Floats, other: Floats) -> float:
    """The share of `other` that a point of `one` dominates or equals."""
    return float(covered(one, other).mean())


def covered(one: Floats, other: Floats) -> Flags:
    along = one[one[:, 0].argsort()]
    lowest = np.concatenate(([np.inf], np.minimum.accumulate(along[:, 1])))
    return lowest[np.searchsorted(along[:, 0], other[:, 0] + _SAME, "right")] <= other[:, 1] + _SAME


def knee(points: Floats) -> int:
    """Of a sorted front, the point that lies furthest below the line between the ends."""
    return int(Box(points.min(axis=0), points.max(axis=0)).scaled(points).sum(axis=1).argmin())


def own_measures(points: Floats, reference: float = 1.0) -> dict[str, float | None]:
    return {"points": len(points), "hypervolume": hypervolume(points, reference), "k_distance": k_distance(points)}


def on_pooled_scale(fronts: Sequence[Floats]) -> tuple[list[Floats], Floats]:
    """The fronts, and their pooled front, scaled so that the pooled front spans [0, 1]."""
    everything = np.concatenate(fronts)
    size = np.abs(everything).max(axis=0)
    size[size == 0] = 1.0
    pooled = non_dominated(everything / size)
    best, span = pooled.min(axis=0), np.ptp(pooled, axis=0)
    span[span == 0] = 1.0  # a lone point has no range, so others are measured against the values' size
    return [(front / size - best) / span for front in fronts], (pooled - best) / span


def pooled_measures(points: Floats, pooled: Floats) -> dict[str, float | None]:
    distances = {"m1": mean_distance(points, pooled), "igd_plus": float(moocore.igd_plus(points, ref=pooled))}
    return own_measures(points, POOLED_REFERENCE) | distances
