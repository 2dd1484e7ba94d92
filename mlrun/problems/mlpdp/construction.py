"""A first feasible route. Under a tight capacity, that is a hard problem by itself."""

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.problems.mlpdp.weighting import Cargo, violation
from mlrun.search.jit import kernel
from mlrun.search.rng import below, shuffle
from mlrun.search.run import Run

_LOOK_AHEAD = 12
_WORK_PER_SLICE = 2_000_000  # stops looked at


def feasible_order(order: Ints, cargo: Cargo, run: Run) -> tuple[Ints, float]:
    """Mends the customers' order, and returns it with its violation: 0, unless the run ended first.

    Each failure costs an iteration. The next attempt then orders an end of the route by amounts alone.
    """
    best, least = order, violation(order, cargo)
    attempt, start, look_ahead = order.copy(), 0, _LOOK_AHEAD
    while least:
        while start < len(attempt):
            start = _mend(attempt, cargo, start, look_ahead)
            if run.cut_short(grace=0.1):
                break
        if (found := violation(attempt, cargo)) <= least:
            best, least = attempt, found
        if least:
            run.record(1, np.inf, least)
            if run.done():
                break
            attempt = best.copy()
            start = max(0, len(order) - (2 << below(run.rng, len(order).bit_length() + 1)))
            shuffle(run.rng, attempt[start:])
            look_ahead = 1 << below(run.rng, 8)
    return best, least


@kernel
def _mend(order: Ints, cargo: Cargo, start: int, look_ahead: int) -> int:
    """Fills each place with the best of the next few stops that fit. Returns the place that it got to.

    Best is one that empties the vehicle. Next is the largest, since small amounts are easy to place late,
    and deliveries go before pickups.
    """
    load = 0.0
    for place in range(start):
        load += cargo.demand[order[place]]
    work = 0
    for place in range(start, len(order)):
        chosen, highest, fitting = place, -np.inf, 0
        for other in range(place, len(order)):
            work += 1
            amount = cargo.demand[order[other]]
            excess = max(-load - amount, load + amount - cargo.capacity)
            score = -excess
            if excess <= cargo.tolerance:
                fitting += 1
                score = np.inf if load + amount <= cargo.tolerance else max(amount, -2 * amount)
            if score > highest:
                chosen, highest = other, score
            if fitting == look_ahead:
                break
        stop = order[chosen]
        for other in range(chosen, place, -1):
            order[other] = order[other - 1]
        order[place] = stop
        load += cargo.demand[stop]
        if work > _WORK_PER_SLICE:
            return place + 1
    return len(order)
