"""A population of whole plans, for instances that fit into one burst of kicks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.model.errors import require
from mlrun.problems.fleet.partition import cheapest_partition
from mlrun.search.multi.annealing import Burst, anneal, empty_desk
from mlrun.search.multi.plan import Roads, routes_of, row_of
from mlrun.search.population import Outcome, Pool, Standing
from mlrun.search.rng import Rng, below, uniform
from mlrun.search.run import Run

_FOUNDING = 6  # a plan from nothing gets up to this many times the kicks of a child
_PARTITION_PERIOD = 6  # jobs
_GLIMPSES = 6
_BANK_VISITS = 12_000
_HEAT_RANGE = 2.0  # instances differ in the heat that suits them, so each job draws its own


@dataclass(frozen=True)
class FleetParams:
    population: int = 4
    kicks: float = 30.0
    heat: float = 0.7

    def __post_init__(self) -> None:
        require(2 <= self.population <= 1000, "algo.population", self.population, "2 to 1000")
        require(0 <= self.kicks <= 1000, "algo.kicks", self.kicks, "0 to 1000")
        require(0 <= self.heat <= 100, "algo.heat", self.heat, "0 to 100")


def burst_for(roads: Roads, vehicles: int, params: FleetParams) -> Burst:
    """Heat and penalty are in units of what a short leg costs when it holds up half a route."""
    stops = len(roads.legs)
    near = roads.neighbours[1:, : min(4, roads.neighbours.shape[1])]
    leg = float(np.median(roads.legs[np.arange(1, stops)[:, None], near])) or float(roads.legs.mean())
    unit = leg * float(roads.weight[1:].sum()) / (2 * vehicles)
    amount = float(np.median(roads.demand[roads.demand > 0])) if roads.demand.any() else 1.0
    depth = min(2.0, stops / vehicles / 10)  # longer routes have deeper local optima
    return Burst(math.ceil(params.kicks * stops), params.heat * unit * depth, 4 * (unit or 1.0) / amount)


def improved(roads: Roads, vehicles: int, row: Ints, burst: Burst, rng: Rng, run: Run) -> tuple[Standing, Ints]:
    """Completes and improves the plan in `row`. Also returns it with some plans that it passed on the way."""
    desk = empty_desk(len(roads.legs), vehicles, _GLIMPSES)
    missing = np.flatnonzero(np.bincount(row, minlength=len(roads.legs)) == 0)
    return anneal(roads, desk, row, missing, burst, rng, run.cut_short), np.vstack((row, desk.glimpses))


class FleetPool(Pool):
    def __init__(self, roads: Roads, vehicles: int, params: FleetParams, run: Run, start: Ints | None) -> None:
        super().__init__(params.population, len(roads.legs), start)
        self._roads, self._vehicles, self._run = roads, vehicles, run
        self._burst = burst_for(roads, vehicles, params)._replace(goal=run.goal)
        self._bank: dict[frozenset[int], tuple[float, list[int]]] = {}  # the best order of each set, oldest first
        self._news = 0

    def propose(self, rng: Rng) -> Callable[[], Outcome]:
        if self._news < _PARTITION_PERIOD or self.violation:
            return super().propose(rng)
        self._news = 0
        self._deposit(self.order[None])
        return partial(self._assemble, self._population, list(self._bank.values()), self.cost, rng)

    def absorb(self, outcome: Outcome) -> None:
        population, standing, rows = outcome
        super().absorb((population, standing, rows[0]))
        self._deposit(rows)
        self._news += 1

    def _deposit(self, rows: Ints) -> None:
        roads = self._roads
        met = dict.fromkeys(tuple(route) for row in rows[::-1] for route in routes_of(row, self._vehicles) if route)
        for route in map(list, met):
            if roads.demand[route].sum() <= roads.capacity:
                entry = (float(roads.legs[[0, *route[:-1]], route].cumsum() @ roads.weight[route]), route)
                self._bank[frozenset(route)] = min(entry, self._bank.pop(frozenset(route), entry))
        while len(self._bank) > max(self._vehicles, _BANK_VISITS * self._vehicles // self._nodes):
            del self._bank[next(iter(self._bank))]

    def _assemble(self, population: int, bank: list[tuple[float, list[int]]], best: float, rng: Rng) -> Outcome:
        """A better plan from the routes met so far; failing that, a new one from nothing."""
        costs, routes = map(list, zip(*bank))
        plan = cheapest_partition(routes, costs, self._nodes, self._vehicles, best * (1 - 1e-9))
        return self._job(population, [row_of(plan, self._nodes, self._vehicles)] if plan else [], rng)

    def breed(self, parents: list[Ints], rng: Rng) -> tuple[Standing, Ints]:
        if len(parents) == 2:
            row = self._crossed(parents[0], parents[1], np.random.default_rng(rng))
        else:
            row = parents[0].copy() if parents else row_of([], self._nodes, self._vehicles)
        burst = self._burst._replace(temperature=self._burst.temperature * _HEAT_RANGE ** (2 * uniform(rng) - 1))
        if not parents:
            burst = burst._replace(kicks=burst.kicks * (1 + below(rng, _FOUNDING)))
        return improved(self._roads, self._vehicles, row, burst, rng, self._run)

    def legs_apart(self, orders: Ints, order: Ints) -> Ints:
        onward = np.zeros(self._nodes, order.dtype)
        onward[order[:-1]] = order[1:]
        return np.count_nonzero((onward[orders[:, :-1]] != orders[:, 1:]) & (orders[:, :-1] != 0), axis=1)

    def _crossed(self, first: Ints, second: Ints, random: np.random.Generator) -> Ints:
        """The routes of `first` around a customer replace those of `second` that are most like them."""
        ones, others = routes_of(first, self._vehicles), routes_of(second, self._vehicles)
        nearness = self._roads.legs[random.integers(1, self._nodes)]
        ones.sort(key=lambda route: nearness[route].min(initial=np.inf))
        ones = ones[: random.integers(1, self._vehicles // 2 + 2)]
        taken = {stop for route in ones for stop in route}
        others.sort(key=lambda route: -sum(stop in taken for stop in route) / max(1, len(route)))
        others = [[stop for stop in route if stop not in taken] for route in others[len(ones) :]]
        return row_of(ones + others, self._nodes, self._vehicles)
