"""Which place of a matrix each stop is, by their coordinates."""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.errors import InputError
from mlrun.model.globe import kilometres, projected
from mlrun.model.notes import warning
from mlrun.readers.draft import Draft

SNAPPED_KM = 0.5  # a routing engine moves a stop to its nearest road
_SAME_KM = 0.02  # coordinates are rounded
_NEXT_DOOR_KM = 0.15  # to mistake such places for each other does little harm
_ELSEWHERE_KM = 5.0
_CLEARLY = 4  # times nearer
_NEARER_THAN_SAID = 0.01  # counts little, and only settles ties
_CURE = "Ask the engine again for these stops in their order, and check whether it takes longitude first"


class Waypoints(NamedTuple):
    degrees: Floats
    snapped: Floats | None = None  # kilometres, if the engine says

    def explained(self) -> Floats:
        """How far each may be from its stop. Engines measure a little differently."""
        return np.zeros(len(self.degrees)) if self.snapped is None else 1.05 * self.snapped

    def gaps(self, stops: Floats, order: Ints | list[int]) -> Floats:
        """Kilometres from each stop to its waypoint, beyond those."""
        return np.maximum(kilometres(stops, self.degrees[order]) - self.explained()[order], 0)


def order_of_targets(sources: Floats, targets: Floats) -> list[int] | None:
    """The target that each source is, or None if they are other places."""
    waypoints = Waypoints(targets)
    order = _best_order(sources, waypoints)
    return order.tolist() if waypoints.gaps(sources, order).max() <= _NEXT_DOOR_KM else None


def order_by_places(place: str, waypoints: Waypoints, draft: Draft) -> list[int]:
    assert draft.degrees is not None
    order = _best_order(draft.degrees, waypoints)
    gaps = waypoints.gaps(draft.degrees, order)
    is_given = np.array_equal(order, np.arange(len(waypoints.degrees)))
    # A far stop may have been moved to a road, if the engine is silent about that and most others fit.
    allowed = _ELSEWHERE_KM if is_given and waypoints.snapped is None and np.median(gaps) <= SNAPPED_KM else SNAPPED_KM
    if gaps.max() > allowed:
        nearest = _gaps_to_all(draft.degrees, waypoints).min(axis=1)
        stop = int((nearest if nearest.max() > SNAPPED_KM else gaps).argmax())
        raise InputError(f"{place} has no place of its own for {draft.ids[stop]}, so it is for other stops. {_CURE}.")
    if is_given:
        draft.notes.append(f"{place} has its places in the stops' order.")
        draft.notes += about_far_stops(waypoints, order.tolist(), draft)
        return list(order.tolist())
    if (unsure := _in_doubt(draft.degrees, waypoints, order, gaps)) is not None:
        raise InputError(
            f"{place} is not in the stops' order, and two of its places may be {draft.ids[unsure]}. {_CURE}."
        )
    draft.notes.append(f"{place} is not in the stops' order, so its places are matched to them by their coordinates.")
    return list(order.tolist())


def _in_doubt(stops: Floats, waypoints: Waypoints, order: Ints, gaps: Floats) -> int | None:
    """A stop that a waypoint elsewhere fits nearly as well as its own."""
    rough = np.flatnonzero(gaps > _SAME_KM)
    for stop, to_all in zip(rough, _gaps_to_all(stops[rough], waypoints) if len(rough) else ()):
        rivals = waypoints.degrees[to_all < 2 * gaps[stop]]
        if (kilometres(rivals, waypoints.degrees[[order[stop]] * len(rivals)]) > _NEXT_DOOR_KM).any():
            return int(stop)
    return None


def about_far_stops(waypoints: Waypoints, order: list[int], draft: Draft) -> list[str]:
    assert draft.degrees is not None
    apart = kilometres(draft.degrees, waypoints.degrees[order])
    return [
        warning(
            f"the matrix places {draft.ids[stop]} {apart[stop]:,.1f} km from where the table does. "
            "Check that both have the same stops."
        )
        for stop in np.flatnonzero(apart > SNAPPED_KM)[:1]
    ]


def _best_order(stops: Floats, waypoints: Waypoints) -> Ints:
    """The given one, unless another is clearly better: neighbours that were moved to a road may seem swapped."""
    given, is_square = np.arange(len(stops)), len(stops) == len(waypoints.degrees)
    as_given = waypoints.gaps(stops, given)
    if is_square and as_given.max() <= _SAME_KM:
        return given
    from scipy.optimize import linear_sum_assignment

    costs = _gaps_to_all(stops, waypoints)
    np.minimum(costs, SNAPPED_KM * 2, out=costs)  # far places are all alike, which keeps a misfit quick
    costs[given, given] -= 1e-6  # stops at one place stay as they are
    best: Ints = linear_sum_assignment(costs)[1]
    moved, as_best = best != given, waypoints.gaps(stops, best)
    one_gains = ((as_given > _NEXT_DOOR_KM) & (as_given > _CLEARLY * as_best)).any()
    all_gain = as_given[moved].sum() > _CLEARLY * as_best[moved].sum()
    return best if one_gains or all_gain or not is_square else given


def _gaps_to_all(stops: Floats, waypoints: Waypoints) -> Floats:
    from scipy.spatial.distance import cdist

    points = projected(np.vstack((stops, waypoints.degrees)))
    gaps: Floats = cdist(points[: len(stops)], points[len(stops) :])
    gaps -= waypoints.explained()
    return np.multiply(gaps, -_NEARER_THAN_SAID, out=gaps, where=gaps < 0)
