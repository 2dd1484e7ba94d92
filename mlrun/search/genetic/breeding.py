"""Fills the children's slots: two tournaments, a crossover and a mutation for each."""

from typing import NamedTuple

from mlrun.model.arrays import Ints
from mlrun.search.genetic.crossovers import (
    cycle_crossover,
    linear_order_crossover,
    one_cycle_crossover,
    order_crossover,
    partially_mapped_crossover,
)
from mlrun.search.genetic.eac import EacGuide, edge_aggregate_crossover
from mlrun.search.genetic.mutations import insert, invert, swap
from mlrun.search.genetic.population import Population, size_of, tournament
from mlrun.search.jit import inline, kernel, signed
from mlrun.search.rng import Rng, below, uniform

CROSSOVERS = ("eac", "ox", "cx", "pmx")
EAC, OX, CX, PMX = range(len(CROSSOVERS))
FORMS = {"ox": ("cyclic", "linear"), "cx": ("alternating", "single")}
MUTATIONS = ("swap", "insert", "invert")
SWAP, INSERT, INVERT = range(len(MUTATIONS))


class Operators(NamedTuple):
    crossover: int
    crossover_probability: float
    mutation: int
    mutation_probability: float
    guide: EacGuide
    marks: Ints  # scratch, with an entry for each stop
    twins: bool = False  # whether a pair also has a child with the parents' parts exchanged
    variant: bool = False  # whether the crossover takes the second of its FORMS


@kernel
def breed(population: Population, operators: Operators, rng: Rng) -> None:
    size, customers = size_of(population), population.orders.shape[1]
    first = second = start = end = 0
    crossed = False
    for index in range(size):
        child = population.orders[population.ranking[size + index]]
        if operators.twins and index % 2:
            first, second = second, first
        else:
            first, second = signed(tournament(population, rng)), signed(tournament(population, rng))
            crossed = uniform(rng) < operators.crossover_probability
            if crossed and operators.crossover != EAC and operators.crossover != CX:
                one, other = below(rng, customers), below(rng, customers)
                start, end = min(one, other), max(one, other) + 1
        if crossed:
            _cross(population, first, second, start, end, child, operators, rng)
        else:
            for position in range(customers):
                child[position] = population.orders[first, position]
        if customers > 1 and uniform(rng) < operators.mutation_probability:
            _mutate(child, operators.mutation, rng)


@kernel
def pick_parents(population: Population, operators: Operators, parents: Ints, rng: Rng) -> None:
    """For a crossover of the user's own. A child that is not crossed is filled here, and has -1 for a second parent."""
    size = size_of(population)
    first = second = 0
    crossed = False
    for index in range(size):
        if operators.twins and index % 2:
            first, second = second, first
        else:
            first, second = signed(tournament(population, rng)), signed(tournament(population, rng))
            crossed = uniform(rng) < operators.crossover_probability
        parents[index, 0], parents[index, 1] = first, second if crossed else -1
        if not crossed:
            for position in range(population.orders.shape[1]):
                population.orders[population.ranking[size + index], position] = population.orders[first, position]


@kernel
def mutate_children(population: Population, operators: Operators, rng: Rng) -> None:
    for slot in population.ranking[size_of(population) :]:
        if population.orders.shape[1] > 1 and uniform(rng) < operators.mutation_probability:
            _mutate(population.orders[slot], operators.mutation, rng)


@inline
def _cross(
    population: Population, first: int, second: int, start: int, end: int, child: Ints, operators: Operators, rng: Rng
) -> None:
    one, other, marks = population.orders[first], population.orders[second], operators.marks
    if operators.crossover == EAC:
        edge_aggregate_crossover(population, first, second, child, operators.guide, marks, rng)
    elif operators.crossover == CX and operators.variant:
        one_cycle_crossover(one, other, child, marks)
    elif operators.crossover == CX:
        cycle_crossover(one, other, child, marks)
    elif operators.crossover == OX and operators.variant:
        linear_order_crossover(one, other, start, end, child, marks)
    elif operators.crossover == OX:
        order_crossover(one, other, start, end, child, marks)
    elif operators.crossover == PMX:
        partially_mapped_crossover(one, other, start, end, child, marks)


@inline
def _mutate(order: Ints, mutation: int, rng: Rng) -> None:
    one, other = below(rng, len(order)), below(rng, len(order) - 1)
    other += other >= one
    if mutation == SWAP:
        swap(order, one, other)
    elif mutation == INSERT:
        insert(order, one, other)
    elif mutation == INVERT:
        invert(order, one, other)
