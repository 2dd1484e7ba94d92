"""EiLS of Arellano-Arriaga et al.: an evolutionary algorithm whose local search learns which moves pay."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.model.errors import require
from mlrun.model.instance import Instance
from mlrun.model.result import Candidate
from mlrun.model.settings import Limits
from mlrun.problems.mldp.generations import Population, adopt, empty_population, in_slices, keep_all, tournament
from mlrun.problems.mldp.rules import Rules
from mlrun.problems.mldp.shuffles import (
    NEIGHBOURHOODS,
    SWAP_DEAREST,
    apply,
    dearest_stop,
    draw,
    effect,
    exchange_blocks,
)
from mlrun.problems.mldp.tours import Tours, Values, candidates_of, noise_of, price, starting_archive, tours_of
from mlrun.search.jit import kernel
from mlrun.search.pareto.archive import Archive, offer
from mlrun.search.pareto.ranking import best_first
from mlrun.search.rng import Rng, below, shuffle, uniform
from mlrun.search.route.moves import copy_range
from mlrun.search.route.sums import Route, empty_route, load, refresh
from mlrun.search.run import Run

MAX_STOPS = 257  # the population holds n^3 numbers
_FAILURES_PER_CUSTOMER = 10  # in a row, to end a round
_BATCH = 4  # members for each call of a kernel
CALLS, SUCCESSES = 0, 1


@dataclass(frozen=True)
class EilsParams:
    population: int | None = None  # None is the square of the number of customers
    rounds: int = 7

    def __post_init__(self) -> None:
        if self.population is not None:
            require(2 <= self.population <= 65_536, "algo.population", self.population, "2 to 65536")
        require(1 <= self.rounds <= 50, "algo.rounds", self.rounds, "1 to 50")


class _Search(NamedTuple):
    tours: Tours
    archive: Archive
    route: Route
    spare: Ints
    record: Ints  # each neighbourhood's calls, and those of them that improved
    rounds: int


def auto_limits(customers: int) -> Limits:
    return Limits(seconds=30.0, stall=20)


def solve(instance: Instance, rules: Rules, params: EilsParams, run: Run) -> list[Candidate]:
    tours, nodes = tours_of(instance), instance.stops + 1
    size = params.population or max(2, instance.customers**2)
    archive, population, elite = starting_archive(tours, run), empty_population(size, nodes), size // 2
    record = np.zeros((2, NEIGHBOURHOODS), np.int64)
    search = _Search(tours, archive, empty_route(nodes), np.zeros(nodes, np.uint32), record, params.rounds)

    def initialise(batch: int) -> None:
        start, stop = batch * _BATCH, min(size, (batch + 1) * _BATCH)
        _randomise(tours, population, start, stop, run.rng)
        keep_all(archive, population, start, stop)

    def improve(batch: int) -> None:
        # From the back, so that children are copied from parents that this generation has not improved yet.
        stop = size - batch * _BATCH
        _renew(search, population, elite, max(0, stop - _BATCH), stop, run.rng)

    batches = -(-size // _BATCH)
    if in_slices(initialise, batches, archive, run):
        if run.initial:
            adopt(population, archive, size)
        population.reorder(best_first(population.points))
        while in_slices(improve, batches, archive, run):
            population.reorder(best_first(population.points))
            run.record_front(1, archive.points())
    return candidates_of(archive)


@kernel
def _randomise(tours: Tours, population: Population, start: int, stop: int, rng: Rng) -> None:
    for member in range(start, stop):
        shuffle(rng, population.orders[member, 1:-1])
        population.points[member, 0], population.points[member, 1] = price(tours, population.orders[member])


@kernel
def _renew(search: _Search, population: Population, elite: int, start: int, stop: int, rng: Rng) -> None:
    """Replaces members behind the elite by children, and gives all of them the local search."""
    end = len(search.spare) - 1
    for member in range(stop - 1, start - 1, -1):
        order = population.orders[member]
        if member >= elite:
            copy_range(population.orders[tournament(elite, rng)], order, 0, end)
            apply(order, search.spare, exchange_blocks(end - 1, rng))
        load(search.tours.network, search.route, order)
        now = price(search.tours, order)
        offer(search.archive, now[0], now[1], order)
        latency_share = float(below(rng, 2)) if below(rng, 2) else uniform(rng)
        prices = ((1 - latency_share) / (now[0] or 1.0), latency_share / (now[1] or 1.0))
        for _ in range(search.rounds if end > 2 else 0):
            kind = pick(search.record, rng)
            search.record[CALLS, kind] += 1
            search.record[SUCCESSES, kind] += _sample(search, kind, prices, rng)
        copy_range(search.route.order, order, 0, end)
        population.points[member, 0], population.points[member, 1] = price(search.tours, order)


@kernel
def pick(record: Ints, rng: Rng) -> int:
    """Drawing by success rate is the same as drawing evenly and accepting by it, but cannot hang."""
    total = 0.0
    for kind in range(NEIGHBOURHOODS):
        if record[CALLS, kind] == 0:
            return kind
        total += record[SUCCESSES, kind] / record[CALLS, kind]
    total *= uniform(rng)
    for kind in range(NEIGHBOURHOODS):
        total -= record[SUCCESSES, kind] / record[CALLS, kind]
        if total < 0:
            return kind
    return below(rng, NEIGHBOURHOODS)


@kernel
def _sample(search: _Search, kind: int, prices: Values, rng: Rng) -> bool:
    """Makes every improving move that it draws. Returns whether there was one."""
    network, route, customers = search.tours.network, search.route, len(search.spare) - 2
    noise = prices[0] * noise_of(route)[0] + prices[1] * noise_of(route)[1]
    failures, improved, cost = 0, False, np.inf
    dearest = dearest_stop(network, route)
    while failures < _FAILURES_PER_CUSTOMER * customers:
        move = draw(kind, customers, dearest, rng)
        longer, later = effect(network, route, move)
        failures += 1
        if prices[0] * longer + prices[1] * later < -noise:
            apply(route.order, search.spare, move)
            refresh(network, route, move[0] + 1, move[1])
            distance, latency = price(search.tours, route.order)
            offer(search.archive, distance, latency, route.order)
            if prices[0] * distance + prices[1] * latency < cost:  # noise alone must not keep the round going
                failures, improved, cost = 0, True, prices[0] * distance + prices[1] * latency
            if kind == SWAP_DEAREST:
                dearest = dearest_stop(network, route)
    return improved
