"""A population of whole plans, for instances that fit into one burst of kicks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.model.errors import require
from mlrun.problems.fleet.crossing import crossed
from mlrun.problems.fleet.partition import cheapest_partition
from mlrun.search.multi.plan import routes_of, row_of
from mlrun.search.population import Outcome, Pool, Standing
from mlrun.search.rng import Rng, uniform
from mlrun.search.run import Run
from mlrun.search.strings.annealing import Burst, anneal
from mlrun.search.strings.tours import Ground

_GROWTH = 3.5  # of the kicks, from one plan from nothing to the next
_LONGEST = (4.0, 30.0)  # their limit, times algo.kicks: a tenth of the stops, within these bounds
_CHILD_KICKS = 2.0  # times algo.kicks
_HEAT = 0.55  # times algo.heat
_PARTITION_PERIOD = 6  # jobs
_GLIMPSES = 6
_BANK_VISITS = 12_000
_HEAT_RANGE = 1.5  # instances differ in the heat that suits them, so each job draws its own


@dataclass(frozen=True)
class FleetParams:
    population: int = 4
    kicks: float = 30.0
    heat: float = 0.7

    def __post_init__(self) -> None:
        require(2 <= self.population <= 1000, "algo.population", self.population, "2 to 1000")
        require(0 <= self.kicks <= 1000, "algo.kicks", self.kicks, "0 to 1000")
        require(0 <= self.heat <= 100, "algo.heat", self.heat, "0 to 100")


def burst_for(ground: Ground, vehicles: int, kicks: float, heat: float, centres: Ints | None = None) -> Burst:
    """So many kicks for each centre. Heat and penalty are in units of a short leg that holds up half a route."""
    stops = len(ground.legs)
    centres = np.arange(1, stops) if centres is None else centres
    near = ground.neighbours[1:, : min(4, ground.neighbours.shape[1])]
    leg = float(np.median(ground.legs[np.arange(1, stops)[:, None], near])) or float(ground.legs.mean())
    unit = leg * float(ground.weight[1:].sum()) / (2 * vehicles)
    depth = min(2.0, stops / vehicles / 10)  # longer routes have deeper local optima
    penalty = 2 * (unit or 1.0) / ground.least_fined
    return Burst(math.ceil(kicks * (len(centres) + 1)), heat * unit * depth, penalty, centres)


class FleetPool(Pool):
    def __init__(self, ground: Ground, vehicles: int, params: FleetParams, run: Run, start: Ints | None) -> None:
        super().__init__(params.population, len(ground.legs), start)
        self._ground, self._vehicles, self._params, self._run = ground, vehicles, params, run
        self._bank: dict[frozenset[int], tuple[float, list[int]]] = {}  # the best order of each set, oldest first
        self._news = 0
        self._founding = 1.0  # a plan from nothing gets so many times algo.kicks

    def propose(self, rng: Rng) -> Callable[[], Outcome]:
        """Plans from nothing are annealed ever longer: the first is there at once, and later ones are good."""
        founding = self._founding
        if self._news >= _PARTITION_PERIOD and not self.violation:
            self._news = 0
            self._deposit(self.order[None])
            return partial(self._assemble, self._population, list(self._bank.values()), self.cost, founding, rng)
        if parents := self._next_parents(rng):
            return partial(self._job, self._population, parents, rng)
        self._founding = min(_GROWTH * founding, float(np.clip(self._nodes / 10, *_LONGEST)))
        return partial(self._found, self._population, founding, rng)

    def absorb(self, outcome: Outcome) -> None:
        population, standing, rows = outcome
        super().absorb((population, standing, rows[0]))
        self._deposit(rows)
        self._news += 1

    def _deposit(self, rows: Ints) -> None:
        ground = self._ground
        met = dict.fromkeys(tuple(route) for row in rows[::-1] for route in routes_of(row, self._vehicles) if route)
        for route in map(list, met):
            if ground.demand[route].sum() <= ground.capacity:
                entry = (float(ground.legs[[0, *route[:-1]], route].cumsum() @ ground.weight[route]), route)
                self._bank[frozenset(route)] = min(entry, self._bank.pop(frozenset(route), entry))
        while len(self._bank) > max(self._vehicles, _BANK_VISITS * self._vehicles // self._nodes):
            del self._bank[next(iter(self._bank))]

    def _assemble(
        self, population: int, bank: list[tuple[float, list[int]]], best: float, founding: float, rng: Rng
    ) -> Outcome:
        """A better plan from the routes met so far; failing that, a new one from nothing."""
        costs, routes = map(list, zip(*bank))
        if plan := cheapest_partition(routes, costs, self._nodes, self._vehicles, best * (1 - 1e-9)):
            return self._job(population, [row_of(plan, self._nodes, self._vehicles)], rng)
        return self._found(population, founding, rng)

    def _found(self, population: int, founding: float, rng: Rng) -> Outcome:
        return population, *self._improved(row_of([], self._nodes, self._vehicles), founding, None, rng)

    def breed(self, parents: list[Ints], rng: Rng) -> tuple[Standing, Ints]:
        if len(parents) == 1:
            return self._improved(parents[0], _CHILD_KICKS, None, rng)
        row, centres = crossed(self._ground, parents[0], parents[1], np.random.default_rng(rng))
        return self._improved(row, _CHILD_KICKS, centres, rng)

    def _improved(self, row: Ints, effort: float, centres: Ints | None, rng: Rng) -> tuple[Standing, Ints]:
        """The plan comes with some that the annealing passed on its way."""
        heat = _HEAT * self._params.heat * _HEAT_RANGE ** (2 * uniform(rng) - 1)
        burst = burst_for(self._ground, self._vehicles, effort * self._params.kicks, heat, centres)
        rows = np.zeros((1 + _GLIMPSES, len(row)), np.uint32)
        rows[0] = row
        return anneal(self._ground, rows, burst._replace(goal=self._run.goal), rng, self._run.cut_short), rows

    def legs_apart(self, orders: Ints, order: Ints) -> Ints:
        onward = np.zeros(self._nodes, order.dtype)
        onward[order[:-1]] = order[1:]
        return np.count_nonzero((onward[orders[:, :-1]] != orders[:, 1:]) & (orders[:, :-1] != 0), axis=1)
