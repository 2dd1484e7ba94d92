"""Fills the children's slots: two tournaments, a crossover and a mutation for each."""

from typing import NamedTuple

from mlrun.model.arrays import Ints
from mlrun.search.genetic.crossovers import cycle_crossover, order_crossover, partially_mapped_crossover
from mlrun.search.genetic.eac import EacGuide, edge_aggregate_crossover
from mlrun.search.genetic.mutations import insert, invert, swap
from mlrun.search.genetic.population import Population, size_of, tournament
from mlrun.search.jit import inline, kernel
from mlrun.search.rng import Rng, below, uniform

CROSSOVERS = ("eac", "ox", "cx", "pmx")
EAC, OX, CX, PMX = range(len(CROSSOVERS))
MUTATIONS = ("swap", "insert", "invert")
SWAP, INSERT, INVERT = range(len(MUTATIONS))


class Operators(NamedTuple):
    crossover: int
    crossover_probability: float
    mutation: int
    mutation_probability: float
    guide: EacGuide
    marks: Ints  # scratch, with an entry for each stop


@kernel
def breed(population: Population, operators: Operators, rng: Rng) -> None:
    for slot in population.ranking[size_of(population) :]:
        child = population.orders[slot]
        first, second = tournament(population, rng), tournament(population, rng)
        if uniform(rng) < operators.crossover_probability:
            _cross(population, first, second, child, operators, rng)
        else:
            for position in range(len(child)):
                child[position] = population.orders[first, position]
        if len(child) > 1 and uniform(rng) < operators.mutation_probability:
            _mutate(child, operators.mutation, rng)


@inline
def _cross(population: Population, first: int, second: int, child: Ints, operators: Operators, rng: Rng) -> None:
    one, other, marks = population.orders[first], population.orders[second], operators.marks
    if operators.crossover == EAC:
        edge_aggregate_crossover(population, first, second, child, operators.guide, marks, rng)
    elif operators.crossover == CX:
        cycle_crossover(one, other, child, marks)
    else:
        a, b = below(rng, len(child)), below(rng, len(child))
        if operators.crossover == OX:
            order_crossover(one, other, min(a, b), max(a, b) + 1, child, marks)
        elif operators.crossover == PMX:
            partially_mapped_crossover(one, other, min(a, b), max(a, b) + 1, child, marks)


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
