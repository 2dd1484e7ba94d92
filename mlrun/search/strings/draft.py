"""A plan under a kick, beside the last one accepted. Only the routes that a kick touched are copied between them."""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Flags, Ints
from mlrun.search.jit import at, inline, kernel
from mlrun.search.population import Standing
from mlrun.search.strings.tours import Ground, Tours, copy_route, empty_tours, refresh


class Draft(NamedTuple):
    tours: Tours
    accepted: Tours
    removed: Ints
    touched: Ints  # routes; the last entry counts the others
    is_touched: Flags


def empty_draft(stops: int, vehicles: int) -> Draft:
    lists = np.zeros(stops, np.int64), np.zeros(vehicles + 1, np.int64), np.zeros(vehicles, np.bool_)
    return Draft(empty_tours(stops, vehicles), empty_tours(stops, vehicles), *lists)


@inline
def touch(draft: Draft, route: int) -> None:
    if not draft.is_touched[at(route)]:
        draft.is_touched[at(route)], draft.touched[draft.touched[-1]] = True, route
        draft.touched[-1] += 1


@kernel
def accept(ground: Ground, draft: Draft) -> Standing:
    """Sums the touched routes afresh, so that no rounding error builds up. Returns the excess and the cost."""
    tours = draft.tours
    for route in draft.touched[: draft.touched[-1]]:
        refresh(ground, tours, route)
        copy_route(tours, draft.accepted, route)
        draft.is_touched[route] = False
    draft.touched[-1] = 0
    excess = cost = 0.0
    for route in range(len(tours.size)):
        excess, cost = excess + max(0.0, tours.load[route] - ground.capacity), cost + tours.cost[route]
    return excess, cost


@inline
def reject(draft: Draft) -> None:
    for route in draft.touched[: draft.touched[-1]]:
        copy_route(draft.accepted, draft.tours, route)
        draft.is_touched[route] = False
    draft.touched[-1] = 0
