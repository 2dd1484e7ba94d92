"""A population of whole plans, for instances that fit into one burst of kicks."""

import math
from dataclasses import dataclass

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.model.errors import require
from mlrun.search.multi.annealing import Burst, anneal, empty_desk
from mlrun.search.multi.plan import Roads, routes_of, row_of
from mlrun.search.population import Pool, Standing
from mlrun.search.rng import Rng, uniform

_WORK = 600_000  # kicks x stops in one job at most, so that a time limit holds
_HEAT_RANGE = 3.0  # instances differ in the heat that suits them, so each job draws its own


@dataclass(frozen=True)
class FleetParams:
    population: int = 4
    kicks: float = 20.0
    heat: float = 0.5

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
    kicks = min(math.ceil(params.kicks * stops), _WORK // (stops + 100))
    return Burst(kicks, params.heat * unit, 4 * (unit or 1.0) / amount)


def improved(roads: Roads, vehicles: int, row: Ints, burst: Burst, rng: Rng) -> Standing:
    """Completes and improves the plan in `row`."""
    missing = np.flatnonzero(np.bincount(row, minlength=len(roads.legs)) == 0)
    return anneal(roads, empty_desk(len(roads.legs), vehicles), row, missing, burst, rng)


class FleetPool(Pool):
    def __init__(self, roads: Roads, vehicles: int, params: FleetParams, goal: float, start: Ints | None) -> None:
        super().__init__(params.population, len(roads.legs), start)
        self._roads, self._vehicles = roads, vehicles
        self._burst = burst_for(roads, vehicles, params)._replace(goal=goal)

    def breed(self, parents: list[Ints], rng: Rng) -> tuple[Standing, Ints]:
        if len(parents) == 2:
            row = self._crossed(parents[0], parents[1], np.random.default_rng(rng))
        else:
            row = parents[0].copy() if parents else row_of([], self._nodes, self._vehicles)
        burst = self._burst._replace(temperature=self._burst.temperature * _HEAT_RANGE ** (2 * uniform(rng) - 1))
        return improved(self._roads, self._vehicles, row, burst, rng), row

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
