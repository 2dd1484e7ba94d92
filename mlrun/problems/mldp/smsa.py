"""SMSA of Arellano-Arriaga et al.: NSGA-II with local search as its mutation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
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
from mlrun.problems.mldp.rules import Rules
from mlrun.problems.mldp.tours import Tours, candidates_of, changes, noise_of, objectives_of, starting_archive, tours_of
from mlrun.search.genetic.crossovers import order_crossover
from mlrun.search.genetic.mutations import invert
from mlrun.search.jit import inline, kernel
from mlrun.search.latency import insertion_latency
from mlrun.search.pareto.ranking import best_first, non_dominated_ranks
from mlrun.search.rng import Rng, below, shuffle, uniform
from mlrun.search.route.moves import TURN_FIRST, copy_range
from mlrun.search.route.sums import Route, empty_route, load, refresh
from mlrun.search.run import Run

MAX_STOPS = 501
DISTANCE, LATENCY = 0, 1
_CHILDREN_PER_PAIR = 8


@dataclass(frozen=True)
class SmsaParams:
    population: int = 100
    descents: float = 1.0  # the chance that a route is mutated
    second_descent: str = "whole"  # or one pass, which leaves more of the first
    mutated: str = "survivors"  # those of the fronts that survive whole, or the children before they compete
    insertion: str = "cheapest"  # which customer a constructed route takes next: the cheapest, or a random one
    offspring: str = "exact"  # as many children as members, or all eight of the last pair too
    archive: bool = True  # whether the result holds all that was met, or the last population's front

    def __post_init__(self) -> None:
        require(2 <= self.population <= 20_000, "algo.population", self.population, "2 to 20000")
        require(0 <= self.descents <= 1, "algo.descents", self.descents, "0 to 1")
        require_choice("algo.second_descent", self.second_descent, ("whole", "pass"))
        require_choice("algo.mutated", self.mutated, ("survivors", "children"))
        require_choice("algo.insertion", self.insertion, ("cheapest", "random"))
        require_choice("algo.offspring", self.offspring, ("exact", "eights"))


class _Scratch(NamedTuple):
    route: Route
    parents: Ints  # the customers of both parents, each forwards and backwards
    marks: Ints
    arrivals: Floats


def auto_limits(customers: int) -> Limits:
    return Limits(seconds=30.0, stall=200)


def solve(instance: Instance, rules: Rules, params: SmsaParams, run: Run) -> list[Candidate]:
    tours, size, nodes = tours_of(instance), params.population, instance.stops + 1
    archive, pairs = starting_archive(tours, run), -(-size // _CHILDREN_PER_PAIR)
    population = empty_generation(size + pairs * _CHILDREN_PER_PAIR, nodes)
    scratch = _Scratch(
        empty_route(nodes), np.zeros((4, nodes - 2), np.uint32), np.zeros(nodes, np.uint32), np.zeros((1, nodes))
    )

    rivals = 2 * size if params.offspring == "exact" else len(population.orders)
    mutates_children, due = params.mutated == "children", 0

    def initialise(member: int) -> None:
        _initialise(tours, population, scratch, member, size, params.insertion == "cheapest", run.rng)
        keep_all(archive, population, member, member + 1)

    def mutate(start: int, end: int, chance: float) -> None:
        stop = min(end, start + _CHILDREN_PER_PAIR)
        _mutate(tours, population, scratch.route, start, stop, chance, params.second_descent == "whole", run.rng)
        keep_all(archive, population, start, stop)

    def breed(pair: int) -> None:
        start = size + pair * _CHILDREN_PER_PAIR
        _cross(population, scratch, size, start, run.rng)
        mutate(start, rivals, params.descents if mutates_children else 0.0)

    def breed_and_mutate_survivors(step: int) -> None:
        nonlocal due
        if step < pairs:
            return breed(step)
        if step == pairs:
            population.reorder(best_first(population.points[:rivals]))
            due = in_whole_fronts(population.points[:size])
        if (start := (step - pairs) * _CHILDREN_PER_PAIR) < due:
            mutate(start, due, params.descents)

    later = Stage(breed, pairs, rivals) if mutates_children else Stage(breed_and_mutate_survivors, 2 * pairs, size)
    is_whole = run_generations(population, Stage(initialise, size, size), later, archive, run)
    return candidates_of(front_of(population, size, tours, run) if is_whole and not params.archive else archive)


def in_whole_fronts(survivors: Floats) -> int:
    """How many came in before the last front, which is the one that fills the population by crowding distance."""
    ranks = non_dominated_ranks(survivors)
    return int(np.count_nonzero(ranks < ranks.max()))


@kernel
def _initialise(
    tours: Tours, population: Generation, scratch: _Scratch, member: int, size: int, chooses: bool, rng: Rng
) -> None:
    """A fifth each by cheapest insertion for either objective, and the rest at random."""
    order = population.orders[member]
    shuffle(rng, order[1:-1])
    if 5 * member < 2 * size:
        insert_cheapest(tours, order, scratch.arrivals, DISTANCE if 5 * member < size else LATENCY, chooses)
    population.points[member, 0], population.points[member, 1] = objectives_of(tours, order)


@kernel
def insert_cheapest(tours: Tours, order: Ints, columns: Floats, objective: int, chooses: bool) -> None:
    """Begins with the first customer, and puts each other one where it adds least. `columns[0]` is scratch.

    If it `chooses`, the one that adds least goes next. Otherwise they come in their present order.
    """
    legs, weight, home = tours.network.legs, tours.network.weight, len(order) - 1
    for placed in range(1, home - 1):
        arrival = columns[0]
        for index in range(placed):
            arrival[index + 1] = arrival[index] + legs[order[index], order[index + 1]]
        least, best, chosen = np.inf, 0, placed + 1
        for waiting in range(placed + 1, home if chooses else placed + 2):
            node, weight_left = order[waiting], 0.0
            # A network's legs hold the service, which is no distance and would favour customers with a short one.
            service = tours.service[node] if chooses and objective == DISTANCE else 0.0
            for cut in range(placed, -1, -1):
                before, behind = order[cut], order[cut + 1] if cut < placed else order[home]
                added = legs[before, node] + legs[node, behind] - legs[before, behind] - service
                if objective == LATENCY:
                    # Likewise, a network lets each customer wait through half of their own service.
                    early = tours.network.half_service[node] if chooses else 0.0
                    arrives = arrival[cut] + legs[before, node] - early
                    added = insertion_latency(weight[node], arrives, weight_left, added)
                if added < least:
                    least, best, chosen = added, cut, waiting
                weight_left += weight[before]
        node = order[chosen]
        for index in range(chosen, best + 1, -1):
            order[index] = order[index - 1]
        order[best + 1] = node


@kernel
def _cross(population: Generation, scratch: _Scratch, size: int, start: int, rng: Rng) -> None:
    parents, customers = scratch.parents, scratch.parents.shape[1]
    for side in range(2):
        parent = population.orders[tournament(size, rng)]
        for index in range(customers):
            parents[2 * side, index] = parents[2 * side + 1, customers - 1 - index] = parent[index + 1]
    one, other = below(rng, customers), below(rng, customers)
    for child in range(_CHILDREN_PER_PAIR):
        # Each of the four rows leads twice, with the other parent forwards and backwards.
        first, second = child // 2, (2 if child < 4 else 0) + child % 2
        genes = population.orders[start + child, 1:-1]
        order_crossover(parents[first], parents[second], min(one, other), max(one, other) + 1, genes, scratch.marks)


@kernel
def _mutate(
    tours: Tours, population: Generation, route: Route, start: int, stop: int, chance: float, whole: bool, rng: Rng
) -> None:
    for member in range(start, stop):
        order = population.orders[member]
        if uniform(rng) < chance:
            load(tours.network, route, order)
            objective = below(rng, 2)
            while two_opt_pass(tours, route, objective):
                pass
            while two_opt_pass(tours, route, 1 - objective) and whole:
                pass
            copy_range(route.order, order, 0, len(order) - 1)
        population.points[member, 0], population.points[member, 1] = objectives_of(tours, order)


@kernel
def two_opt_pass(tours: Tours, route: Route, objective: int) -> bool:
    """Tries every reversal once, and makes those that improve the objective. Returns whether it got better."""
    final, noise = len(route.order) - 2, noise_of(route)[objective]
    before = objectives_of(tours, route.order)[objective]
    for left in range(final - 1):
        for right in range(left + 2, final + 1):
            if _gain(tours, route, left, right, objective) > noise:
                invert(route.order, left + 1, right)
                refresh(tours.network, route, left + 1, right)
    return objectives_of(tours, route.order)[objective] < before


@inline
def _gain(tours: Tours, route: Route, left: int, right: int, objective: int) -> float:
    longer, later = changes(tours.network, route, left, right, right, TURN_FIRST)
    return -later if objective == LATENCY else -longer
