"""The genetic algorithm of Liao, Chien and Ting, with the repairman's edge table."""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.instance import Instance
from mlrun.model.result import Candidate
from mlrun.problems.mlp.rules import Rules
from mlrun.search.genetic.breeding import Operators, breed
from mlrun.search.genetic.eac import eac_guide
from mlrun.search.genetic.evolution import GaParams, Pricing, run_ga
from mlrun.search.genetic.population import Population, size_of, survive
from mlrun.search.jit import kernel
from mlrun.search.rng import Rng
from mlrun.search.run import Run


class Arrays(NamedTuple):
    into: Floats
    weight: Floats
    home_weight: float


def solve(instance: Instance, rules: Rules, params: GaParams, run: Run) -> list[Candidate]:
    guide = eac_guide(instance.durations(), last_stops=np.arange(1, instance.stops))
    pricing = Pricing(Arrays(guide.into, instance.weight, rules.home_weight), price_children, evolve)
    return [run_ga(pricing, guide, params, run)]


@kernel
def price_children(population: Population, arrays: Arrays) -> None:
    """A leg's share is its time by the weight still waiting."""
    for slot in population.ranking[size_of(population) :]:
        order = population.orders[slot]
        stop, waiting, latency = np.uint16(0), 0.0, 0.0
        for position in range(len(order), -1, -1):
            before = order[position - 1] if position else np.uint16(0)
            waiting += arrays.weight[stop] if stop else arrays.home_weight
            population.predecessors[slot, stop] = before
            population.shares[slot, stop] = waiting * arrays.into[stop, before]
            latency += population.shares[slot, stop]
            stop = before
        population.cost[slot], population.violation[slot] = latency, 0.0


@kernel
def evolve(population: Population, arrays: Arrays, operators: Operators, generations: int, rng: Rng) -> int:
    for generation in range(generations):
        breed(population, operators, rng)
        price_children(population, arrays)
        if survive(population):
            return generation + 1
    return generations
