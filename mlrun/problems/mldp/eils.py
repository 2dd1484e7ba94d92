"""EiLS of Arellano-Arriaga et al.: an evolutionary algorithm whose local search learns which moves pay."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.model.errors import require, require_choice
from mlrun.model.instance import Instance
from mlrun.model.result import Candidate
from mlrun.model.settings import Limits
from mlrun.problems.mldp.generations import (
    Generation,
    Stage,
    empty_generation,
    front_of,
    keep_all,
    run_generations,
    tournament,
)
from mlrun.problems.mldp.neighbourhoods import (
    NEIGHBOURHOODS,
    SWAP_DEAREST,
    apply,
    dearest_stop,
    draw,
    effect,
    exchange_blocks,
)
from mlrun.problems.mldp.rules import Rules
from mlrun.problems.mldp.tours import Tours, Values, candidates_of, noise_of, objectives_of, starting_archive, tours_of
from mlrun.search.jit import kernel
from mlrun.search.pareto.archive import Archive, offer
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
    warm_up: bool = True  # without it, a neighbourhood whose first round fails is never picked again
    successes: str = "moves"  # what counts as a neighbourhood's success: each move that improves, or each such round
    calls: str = "moves"  # and as its call: each move tried, or each round
    elite: str = "up"  # how half of the population is rounded. With "up", children come in pairs
    rotation: str = "onwards"  # each of three stops takes the next one's place, or a coin picks the direction
    dearest: str = "travel"  # what a leg costs in the eighth neighbourhood; a duration has the service before it
    archive: bool = True  # whether the result holds all that was met, or the last population's front

    def __post_init__(self) -> None:
        if self.population is not None:
            require(2 <= self.population <= 65_536, "algo.population", self.population, "2 to 65536")
        require(1 <= self.rounds <= 50, "algo.rounds", self.rounds, "1 to 50")
        require_choice("algo.successes", self.successes, ("moves", "rounds"))
        require_choice("algo.calls", self.calls, ("moves", "rounds"))
        require_choice("algo.elite", self.elite, ("up", "down"))
        require_choice("algo.rotation", self.rotation, ("onwards", "either"))
        require_choice("algo.dearest", self.dearest, ("travel", "duration"))


class _EilsState(NamedTuple):
    tours: Tours
    archive: Archive
    route: Route
    spare: Ints
    record: Ints  # each neighbourhood's calls and successes
    rounds: int
    counts_gains: bool
    counts_tries: bool
    rotates_either_way: bool
    dearest_has_service: bool
    warm_up: int  # rounds in which the neighbourhoods take turns
    played: Ints  # [0]: the rounds so far


def auto_limits(customers: int) -> Limits:
    return Limits(seconds=30.0, stall=20)


def elite_and_children(size: int, rounding: str) -> tuple[int, int]:
    """Rounded up, they can be two more than the first population."""
    if rounding == "down":
        return size // 2, size - size // 2
    elite = -(-size // 2)
    return elite, elite + elite % 2


def solve(instance: Instance, rules: Rules, params: EilsParams, run: Run) -> list[Candidate]:
    tours, nodes = tours_of(instance), instance.stops + 1
    size = params.population or max(2, instance.customers**2)
    elite, children = elite_and_children(size, params.elite)
    members = elite + children
    archive, population = starting_archive(tours, run), empty_generation(members, nodes)
    search = _EilsState(
        tours=tours,
        archive=archive,
        route=empty_route(nodes),
        spare=np.zeros(nodes, np.uint32),
        record=np.full((2, NEIGHBOURHOODS), params.warm_up, np.int64),  # from 1, no rate can fall to 0
        rounds=params.rounds,
        counts_gains=params.successes == "moves",
        counts_tries=params.calls == "moves",
        rotates_either_way=params.rotation == "either",
        dearest_has_service=params.dearest == "duration",
        warm_up=max(NEIGHBOURHOODS, members * params.rounds) if params.warm_up else 0,
        played=np.zeros(1, np.int64),
    )

    def initialise(batch: int) -> None:
        start, stop = batch * _BATCH, min(size, (batch + 1) * _BATCH)
        _randomise(tours, population, start, stop, run.rng)
        keep_all(archive, population, start, stop)

    def improve(batch: int) -> None:
        # From the back, so that children are copied from parents that this generation has not improved yet.
        stop = members - batch * _BATCH
        _renew(search, population, elite, max(0, stop - _BATCH), stop, run.rng)

    first, later = Stage(initialise, -(-size // _BATCH), size), Stage(improve, -(-members // _BATCH), members)
    is_whole = run_generations(population, first, later, archive, run)
    return candidates_of(front_of(population, size, tours, run) if is_whole and not params.archive else archive)


@kernel
def _randomise(tours: Tours, population: Generation, start: int, stop: int, rng: Rng) -> None:
    for member in range(start, stop):
        shuffle(rng, population.orders[member, 1:-1])
        population.points[member, 0], population.points[member, 1] = objectives_of(tours, population.orders[member])


@kernel
def _renew(search: _EilsState, population: Generation, elite: int, start: int, stop: int, rng: Rng) -> None:
    """Replaces members behind the elite by children, and gives all of them the local search."""
    end = len(search.spare) - 1
    for member in range(stop - 1, start - 1, -1):
        order = population.orders[member]
        if member >= elite:
            copy_range(population.orders[tournament(elite, rng)], order, 0, end)
            apply(order, search.spare, exchange_blocks(end - 1, rng))
        load(search.tours.network, search.route, order)
        now = objectives_of(search.tours, order)
        offer(search.archive, now[0], now[1], order)
        latency_share = float(below(rng, 2)) if below(rng, 2) else uniform(rng)
        prices = ((1 - latency_share) / (now[0] or 1.0), latency_share / (now[1] or 1.0))
        for _ in range(search.rounds if end > 2 else 0):
            played = search.played[0]
            kind = played % NEIGHBOURHOODS if played < search.warm_up else pick(search.record, rng)
            tries, gains = _sample(search, kind, prices, rng)
            search.record[CALLS, kind] += tries if search.counts_tries else 1
            search.record[SUCCESSES, kind] += gains if search.counts_gains else min(gains, 1)
            search.played[0] += 1
        copy_range(search.route.order, order, 0, end)
        population.points[member, 0], population.points[member, 1] = objectives_of(search.tours, order)


@kernel
def pick(record: Ints, rng: Rng) -> int:
    """Drawing by success rate is the same as drawing evenly and accepting by it, but cannot hang."""
    total = 0.0
    for kind in range(NEIGHBOURHOODS):
        if record[CALLS, kind] == 0:
            return kind
        total += min(1.0, record[SUCCESSES, kind] / record[CALLS, kind])
    total *= uniform(rng)
    for kind in range(NEIGHBOURHOODS):
        total -= min(1.0, record[SUCCESSES, kind] / record[CALLS, kind])
        if total < 0:
            return kind
    return below(rng, NEIGHBOURHOODS)


@kernel
def _sample(search: _EilsState, kind: int, prices: Values, rng: Rng) -> tuple[int, int]:
    """Makes every improving move that it draws. Returns how many it drew, and how many of them improved."""
    network, route, customers = search.tours.network, search.route, len(search.spare) - 2
    noise = prices[0] * noise_of(route)[0] + prices[1] * noise_of(route)[1]
    tries, gains, failures, cost = 0, 0, 0, np.inf
    dearest = dearest_stop(network, route, search.dearest_has_service)
    while failures < _FAILURES_PER_CUSTOMER * customers:
        move = draw(kind, customers, dearest, search.rotates_either_way, rng)
        longer, later = effect(network, route, move)
        tries, failures = tries + 1, failures + 1
        if prices[0] * longer + prices[1] * later < -noise:
            apply(route.order, search.spare, move)
            refresh(network, route, move[0] + 1, move[1])
            distance, latency = objectives_of(search.tours, route.order)
            offer(search.archive, distance, latency, route.order)
            if prices[0] * distance + prices[1] * latency < cost:  # noise alone must not keep the round going
                failures, gains, cost = 0, gains + 1, prices[0] * distance + prices[1] * latency
            if kind == SWAP_DEAREST:
                dearest = dearest_stop(network, route, search.dearest_has_service)
    return tries, gains
