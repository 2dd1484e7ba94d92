"""String removal (Christiaens and Vanden Berghe), with acceptance as in annealing and overloading at a price."""

import math
from typing import NamedTuple, Self

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.search.jit import inline, kernel
from mlrun.search.population import Standing
from mlrun.search.rng import Rng, below, uniform
from mlrun.search.strings.draft import Draft, accept, empty_draft, reject, touch
from mlrun.search.strings.kicks import reconnect, ruin
from mlrun.search.strings.recreate import recreate
from mlrun.search.strings.tours import Ground, fined, read_row, refresh, write_row

_RECONNECT_SHARE = 0.33
_COOLING = 12.0  # the first temperature over the last
_QUENCH_SHARE = 0.15  # of the kicks, in which it then falls to 0
_PENALTY_PERIOD = 100  # kicks
_PENALTY_RANGE = 1e4  # either way from the first
_SLACK = 0.04  # the excess that is put up with at first, in typical demands for each route
_LENIENT_SHARE = 0.7  # of the kicks, over which that falls to 0
_STEP_WORK, _KICK_WORK = 1_500_000, 90  # a kick costs that, and one more for each stop of a route


class Burst(NamedTuple):
    kicks: int
    temperature: float  # at the start
    penalty: float  # for each unit of excess, at the start
    centres: Ints  # the customers to kick at
    goal: float = -math.inf  # a cost at which to stop at once


class Annealing:
    """Completes a plan and kicks it, in short steps."""

    def __init__(self, ground: Ground, row: Ints, burst: Burst, rng: Rng, glimpses: int = 0) -> None:
        stops, vehicles = len(ground.legs), len(row) - len(ground.legs) + 1
        self.rows = np.zeros((1 + glimpses, len(row)), np.uint32)  # the best plan, and some of the burst's second half
        self.rows[0] = row
        self.best: Standing = (math.inf, math.inf)
        self.is_done = False
        self._ground, self._burst, self._rng, self._draft = ground, burst, rng, empty_draft(stops, vehicles)
        self._missing = np.flatnonzero(np.bincount(row, minlength=stops) == 0)
        self._kicks, self._penalty = 0, burst.penalty
        self._stride = _PENALTY_PERIOD * math.ceil(_STEP_WORK / (_KICK_WORK + stops / vehicles) / _PENALTY_PERIOD)

    def step(self) -> Self:
        burst = self._burst
        start, self._kicks = self._kicks, min(burst.kicks, self._kicks + self._stride)
        self.best, self._penalty = _anneal(
            self._ground,
            self._draft,
            self.rows,
            self._missing,
            burst,
            (start, self._kicks),
            self.best,
            self._penalty,
            self._rng,
        )
        self.is_done = self._kicks == burst.kicks or self.best <= (0, burst.goal)
        return self


@kernel
def _anneal(
    ground: Ground,
    draft: Draft,
    rows: Ints,
    missing: Ints,
    burst: Burst,
    span: tuple[int, int],
    best: Standing,
    penalty: float,
    rng: Rng,
) -> tuple[Standing, float]:
    """A span of a burst's kicks. Returns the best standing, and the penalty to go on with."""
    tours, feasible, (start, end) = draft.tours, 0, span
    if not start:
        read_row(ground, tours, rows[0])
        is_first_plan = len(missing) == len(ground.legs) - 1  # which should be feasible, in case time ends
        recreate(ground, draft, missing, penalty * (_PENALTY_RANGE if is_first_plan else 1.0), math.inf, rng)
        write_row(tours, rows[0])
        for route in range(len(tours.size)):
            touch(draft, route)
    current = accept(ground, draft)
    best = best if start else current
    slack = _SLACK * 2 * ground.least_fined * len(tours.size) * len(burst.centres) / len(ground.legs)
    for kick in range(start, end):
        if best[0] == 0 and best[1] <= burst.goal:
            break
        done = kick / burst.kicks
        temperature = burst.temperature * _COOLING**-done * min(1.0, (1 - done) / _QUENCH_SHARE)
        allowance = -temperature * math.log(1 - uniform(rng))
        if _kick(ground, draft, burst.centres[below(rng, len(burst.centres))], penalty, allowance, rng):
            current = accept(ground, draft)
            if current[0] < best[0] or (current[0] == best[0] and current[1] < best[1] * (1 - 1e-12)):
                best = current
                write_row(tours, rows[0])
        else:
            reject(draft)
        glimpse, wait = divmod(burst.kicks - 1 - kick, 1 + burst.kicks // (2 * len(rows)))
        if wait == 0 and glimpse + 1 < len(rows):
            write_row(tours, rows[glimpse + 1])
        feasible += current[0] == 0
        if (kick + 1) % _PENALTY_PERIOD == 0:
            borne = slack * (1 - done / _LENIENT_SHARE)
            too_cheap = current[0] > borne if borne > 0 else 2 * feasible < _PENALTY_PERIOD
            penalty, feasible = penalty * (1.1 if too_cheap else 0.93), 0
            penalty = min(max(penalty, burst.penalty / _PENALTY_RANGE), burst.penalty * _PENALTY_RANGE)
    return best, penalty


@inline
def _kick(ground: Ground, draft: Draft, centre: int, penalty: float, allowance: float, rng: Rng) -> bool:
    """Whether it made the plan dearer by no more than `allowance`."""
    tours, old = draft.tours, draft.accepted
    if uniform(rng) < _RECONNECT_SHARE:
        reconnect(ground, draft, centre, rng)
    count = ruin(ground, draft, centre, rng)
    for route in draft.touched[: draft.touched[-1]]:
        refresh(ground, tours, route)
        allowance += old.cost[route] - tours.cost[route]
        allowance += penalty * (fined(ground, old.load[route]) - fined(ground, tours.load[route]))
    return recreate(ground, draft, draft.removed[:count], penalty, allowance, rng)
