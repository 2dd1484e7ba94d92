"""mldp beyond proofs: hypervolume on the pooled scale, and the ends of large fronts."""

import numpy as np

from benchmarks.common import data_file, front, generated, load, outcome, pooled, print_table, saved
from benchmarks.front_proofs import solved
from mlrun.search.pareto.measures import POOLED_REFERENCE, hypervolume, knee

SECONDS = 30


def nsga2(instance):
    """pymoo's own permutation operators, with a vectorised objective."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    times = instance.travel.dense()

    class Tours(Problem):
        def _evaluate(self, orders, out):
            stops = np.pad(orders + 1, ((0, 0), (1, 1)))
            legs = times[stops[:, :-1], stops[:, 1:]]
            arrivals = (legs + instance.service[stops[:, :-1]]).cumsum(axis=1)[:, :-1]
            out["F"] = np.column_stack((legs.sum(axis=1), arrivals.sum(axis=1)))

    operators = {
        "sampling": PermutationRandomSampling(),
        "crossover": OrderCrossover(),
        "mutation": InversionMutation(),
    }
    problem = Tours(n_var=instance.customers, n_obj=2, xl=0, xu=instance.customers - 1, vtype=int)
    return {"points": minimize(problem, NSGA2(**operators), TimeBasedTermination(SECONDS), seed=0).F.tolist()}


def race(customers, seed):
    runs = [solved("pls", customers, seed, 1), *(solved(algo, customers, seed, SECONDS) for algo in ("eils", "smsa"))]
    runs.append(saved("mldp", ("nsga2", customers, seed), nsga2, generated("mldp", customers, seed)))
    best = np.min(runs[0]["points"], axis=0)
    cells = [
        f"{hypervolume(scaled, POOLED_REFERENCE):.3f} ({(np.min(found['points'], axis=0) / best - 1).mean():+.1%})"
        for scaled, found in zip(pooled(runs)[0], runs)
    ]
    return [customers, seed, *cells]


def ends(name, instance, seconds):
    settings = {"problem": "mldp", "termination.seconds": seconds}
    points = np.array(saved("mldp", ("ends", name), front, settings, instance)["points"])
    alone = saved("mldp", ("mlp", name), outcome, settings | {"problem": "mlp"}, instance)["latency"]
    shown = (", ".join(f"{value:.2f}".removesuffix(".00") for value in points[at]) for at in (0, knee(points), -1))
    return [name, seconds or "auto", len(points), *shown, f"{alone:.2f}".removesuffix(".00")]


def main():
    print("Brackets hold how far the front's two ends are above those of pls, on average.")
    header = [
        "customers",
        "seed",
        "pls, 1 s",
        *(f"{name}, {SECONDS} s" for name in ("eils", "smsa", "pymoo's NSGA-II")),
    ]
    print_table(header, (race(customers, seed) for customers in (80, 160) for seed in range(2)))
    cases = [("kroA100", load({"instance": data_file("tsplib/kroA100.tsp")}), None)]
    cases.append(("1,000 generated", generated("mldp", 1000, 0), 60))
    header = ["instance", "seconds", "points", "least driving", "knee", "least waiting", "problem=mlp"]
    print_table(header, (ends(*case) for case in cases))
