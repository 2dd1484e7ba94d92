"""A small population of good routes. Each job builds or crosses one, and improves it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.model.errors import require
from mlrun.search.rng import Rng, below
from mlrun.search.route.improve import Effort, improve
from mlrun.search.route.network import Network
from mlrun.search.route.recombine import crossed_order, greedy_order, legs_apart
from mlrun.search.route.workspace import empty_workspace, wake_all

MOST_KICKS = 1000  # in one job, which must be short for a time limit to hold
_BLUR = 4.0
_ALIKE = 0.02  # routes that differ in no more than this share of their legs compete for one place
_PATIENCE = 5  # children for each member, without a new best, before a population is given up
_LARGEST = 48

Outcome = tuple[int, float, Ints]  # the population's number, the cost, the order


@dataclass(frozen=True)
class RouteParams:
    population: int = 3
    kicks: float = 0.7
    heat: float = 0.4

    def __post_init__(self) -> None:
        require(2 <= self.population <= 1000, "algo.population", self.population, "2 to 1000")
        require(0 <= self.kicks <= 100, "algo.kicks", self.kicks, "0 to 100")
        require(0 <= self.heat <= 100, "algo.heat", self.heat, "0 to 100")


class RoutePool:
    """When a population stalls, one of twice the size begins afresh. Small ones are quick, and large ones sure."""

    def __init__(self, network: Network, params: RouteParams, offset: float, goal: float, start: Ints | None) -> None:
        """Reported costs, and `goal`, are the network's less `offset`."""
        self._network, self._params, self._offset, self._goal = network, params, offset, goal + offset
        self._nodes = len(network.weight)
        self._start = start
        self._population, self._size = 0, params.population
        self._orders: list[Ints] = []
        self._costs: list[float] = []
        self._proposed = self._stalled = 0
        self.order = np.arange(self._nodes, dtype=np.uint32) if start is None else start
        self.cost = math.inf
        # Heat is a share of the mean cost of a leg, for which a plain greedy route gives the scale.
        greedy = self.order.copy()
        greedy_order(network, greedy, 0.0, np.zeros(1, np.uint64))
        self._temperature = params.heat * min(self._price(greedy), self._price(self.order)) / self._nodes
        if start is not None:
            self.cost = self._price(start) - offset

    def propose(self, rng: Rng) -> Callable[[], Outcome]:
        self._proposed += 1
        members = len(self._orders)
        if self._proposed <= self._size or members < 2:
            parents = [] if self._start is None else [self._start]
            self._start = None
        else:
            first = below(rng, members)
            parents = [self._orders[first], self._orders[(first + 1 + below(rng, members - 1)) % members]]
        return partial(self._breed, self._population, parents, rng)

    def absorb(self, outcome: Outcome) -> None:
        population, cost, order = outcome
        if cost - self._offset < self.cost:
            self.cost, self.order = cost - self._offset, order
        if population != self._population:
            return
        if len(self._orders) < self._size:
            self._orders.append(order)
            self._costs.append(cost)
            return
        self._stalled = 0 if cost < min(self._costs) * (1 - 1e-12) else self._stalled + 1
        if cost < max(self._costs):
            apart = legs_apart(np.array(self._orders), order)
            rival = int(apart.argmin() if apart.min() <= _ALIKE * self._nodes else np.argmax(self._costs))
            if cost < self._costs[rival]:
                self._orders[rival], self._costs[rival] = order, cost
        if self._stalled >= self._size * _PATIENCE * max(1, self._nodes / 200):
            self._population += 1
            self._size = max(self._params.population, min(2 * self._size, _LARGEST))
            self._orders, self._costs, self._proposed, self._stalled = [], [], 0, 0

    def _breed(self, population: int, parents: list[Ints], rng: Rng) -> Outcome:
        work, order = empty_workspace(self._nodes), np.arange(self._nodes, dtype=np.uint32)
        if len(parents) == 2:
            crossed_order(parents[0], parents[1], work, order, rng)
        else:
            if parents:
                order = parents[0].copy()
            else:
                greedy_order(self._network, order, _BLUR, rng)
            wake_all(work, rng)
        kicks = min(MOST_KICKS, math.ceil(self._params.kicks * self._nodes))
        return population, improve(self._network, work, order, Effort(kicks, self._temperature, self._goal), rng), order

    def _price(self, order: Ints) -> float:
        return float((self._network.weight[order[1:]] * self._network.legs[order[:-1], order[1:]].cumsum()).sum())
