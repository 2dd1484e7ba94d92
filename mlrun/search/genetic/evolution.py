"""The genetic algorithm's settings and main loop."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mlrun.model.errors import require, require_choice
from mlrun.model.plugin import Plugin
from mlrun.model.result import Candidate
from mlrun.model.settings import Limits
from mlrun.search.genetic.breeding import CROSSOVERS, FORMS, MUTATIONS, Operators, breed
from mlrun.search.genetic.eac import EacGuide
from mlrun.search.genetic.population import DISTINCT, Population, empty_population, randomise_children, survive
from mlrun.search.jit import kernel
from mlrun.search.rng import Rng
from mlrun.search.run import Run

MAX_STOPS = 2_000


@dataclass(frozen=True)
class Operator:
    name: str = ""
    probability: float = 1.0
    form: str | None = None  # of a crossover that has several; None is the first
    plugin: Plugin | None = None  # the user's own function


@dataclass(frozen=True)
class GaParams:
    population: int = 500
    crossover: Operator = field(default_factory=lambda: Operator("eac"))
    mutation: Operator = field(default_factory=lambda: Operator("swap"))
    children: int = 1  # of each pair of parents
    distinct: str = "order"  # what survivors must differ in
    ties: str = "child"  # who survives, of a parent and a child that are equally good
    tolerance: float = 0.0  # latencies that differ by less than this share are equally good

    def __post_init__(self) -> None:
        require(2 <= self.population <= 20_000, "algo.population", self.population, "2 to 20000")
        require(self.children in (1, 2), "algo.children", self.children, "1 or 2")
        require_choice("algo.distinct", self.distinct, DISTINCT)
        require_choice("algo.ties", self.ties, ("child", "parent"))
        require(0 <= self.tolerance <= 1e-9, "algo.tolerance", self.tolerance, "0 to 1e-9")
        if self.crossover.form is not None:
            require_choice("crossover.form", self.crossover.form, FORMS.get(self.crossover.name, ()))
        for group, operator, ours in (
            ("crossover", self.crossover, CROSSOVERS),
            ("mutation", self.mutation, MUTATIONS),
        ):
            if operator.plugin is None:
                require_choice(group, operator.name, ours)
            require(0 <= operator.probability <= 1, f"{group}.probability", operator.probability, "0 to 1")


class GaKernels:
    """A problem's evaluation of the children, and the loop of generations compiled round it."""

    def __init__(self, evaluate_children: Callable[[Population, Any], None]) -> None:
        def evolve(population: Population, arrays: Any, operators: Operators, generations: int, rng: Rng) -> int:
            """Stops at an improvement, and returns how many generations it ran."""
            for generation in range(generations):
                breed(population, operators, rng)
                evaluate_children(population, arrays)
                if survive(population):
                    return generation + 1
            return generations

        # A kernel as an argument would defeat the cache. Under the problem's name, an edit there renews this one too.
        evolve.__module__, evolve.__qualname__ = evaluate_children.__module__, evolve.__name__
        self.evaluate_children, self.evolve = evaluate_children, kernel(evolve)


def auto_limits(customers: int) -> Limits:
    """The paper's 20,000 generations, unless they take long."""
    return Limits(iterations=20_000, seconds=30.0)


def run_ga(kernels: GaKernels, arrays: Any, guide: EacGuide, params: GaParams, run: Run) -> Candidate:
    stops = len(guide.into)
    operators = Operators(
        0 if params.crossover.plugin else CROSSOVERS.index(params.crossover.name),
        float(params.crossover.probability),
        0 if params.mutation.plugin else MUTATIONS.index(params.mutation.name),
        float(params.mutation.probability),
        guide,
        np.zeros(stops, np.uint16),
        params.children == 2,
        params.crossover.form in FORMS.get(params.crossover.name, ())[1:],
    )
    population = empty_population(
        params.population, stops - 1, params.ties == "child", params.tolerance, DISTINCT.index(params.distinct)
    )
    randomise_children(population, run.rng)
    if run.initial:
        population.orders[-1] = run.initial[0][0]
    kernels.evaluate_children(population, arrays)
    survive(population)
    run.answer = lambda: [[population.orders[population.ranking[0]].tolist()]]

    def record(generations: int) -> Candidate:
        best = population.ranking[0]
        cost, violation = float(population.cost[best]), float(population.violation[best])
        run.record(generations, cost, violation)
        return Candidate([population.orders[best].tolist()], {"latency": cost}, violation == 0)

    best = record(0)
    evolve: Callable[..., int] = kernels.evolve
    if any(plugins := (params.crossover.plugin, params.mutation.plugin)):
        with run.clock.paused():
            from mlrun.search.genetic.own_operators import OwnEvolution  # it loads numba's compiler

            evolve = OwnEvolution(kernels.evaluate_children, plugins, population, run.seed)
    while not run.done():
        best = record(evolve(population, arrays, operators, run.next_slice(), run.rng))
    return best
