"""Parents and children in one set of arrays, ranked by Deb's rule."""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.search.jit import inline, kernel
from mlrun.search.rng import Rng, below, shuffle


class Population(NamedTuple):
    """Each route has a slot, and never moves. Only `ranking` is sorted."""

    orders: Ints  # [slot, position]: the customers in order
    predecessors: Ints  # [slot, stop]: the edge table; the depot's entry is the last stop
    shares: Floats  # [slot, stop]: the edge table; what the leg into the stop costs
    cost: Floats
    violation: Floats
    ranking: Ints  # the parents' slots, best first, and then the children's
    spare: Ints  # room for sorting


def empty_population(size: int, customers: int) -> Population:
    slots = 2 * size
    return Population(
        orders=np.tile(np.arange(1, customers + 1, dtype=np.uint16), (slots, 1)),
        predecessors=np.zeros((slots, customers + 1), np.uint16),
        shares=np.zeros((slots, customers + 1)),
        cost=np.full(slots, np.inf),
        violation=np.full(slots, np.inf),
        ranking=np.arange(slots, dtype=np.uint32),
        spare=np.zeros(slots, np.uint32),
    )


@inline
def size_of(population: Population) -> int:
    return len(population.ranking) // 2


@inline
def worst_parent(population: Population) -> int:
    return population.ranking[size_of(population) - 1]


@kernel
def randomise_children(population: Population, rng: Rng) -> None:
    for slot in population.ranking[size_of(population) :]:
        shuffle(rng, population.orders[slot])


@inline
def tournament(population: Population, rng: Rng) -> int:
    size = size_of(population)
    return population.ranking[min(below(rng, size), below(rng, size))]


@inline
def beats(population: Population, slot: int, other: int) -> bool:
    """Deb's rule: feasible routes compare by cost, and all others by violation."""
    violation, other_violation = population.violation[slot], population.violation[other]
    if violation == 0 and other_violation == 0:
        return population.cost[slot] < population.cost[other]
    return violation < other_violation


@kernel
def survive(population: Population) -> bool:
    """Makes the better half the parents. A child wins a tie. Returns whether the best route improved."""
    ranking, spare = population.ranking, population.spare
    size = size_of(population)
    champion, worst = ranking[0], worst_parent(population)
    contenders = size
    for index in range(size, 2 * size):
        if not beats(population, worst, ranking[index]):
            ranking[contenders], ranking[index] = ranking[index], ranking[contenders]
            contenders += 1
    _sort(population, ranking[size:contenders])
    _merge(population, ranking[size:contenders], ranking[:size], spare)
    for index in range(contenders):
        ranking[index] = spare[index]
    return beats(population, ranking[0], champion)


@kernel
def _sort(population: Population, slots: Ints) -> None:
    width = 1
    while width < len(slots):
        for start in range(0, len(slots), 2 * width):
            middle, end = start + width, start + 2 * width
            _merge(population, slots[start:middle], slots[middle:end], population.spare[start:])
        for index in range(len(slots)):
            slots[index] = population.spare[index]
        width *= 2


@inline
def _merge(population: Population, first: Ints, second: Ints, merged: Ints) -> None:
    i = j = 0
    while i + j < len(first) + len(second):
        if i == len(first) or (j < len(second) and beats(population, second[j], first[i])):
            merged[i + j] = second[j]
            j += 1
        else:
            merged[i + j] = first[i]
            i += 1
