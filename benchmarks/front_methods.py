"""The five methods for mldp on the paper's measures: means over five generated instances of each size."""

import statistics

from benchmarks.common import pooled, print_table
from benchmarks.front_proofs import SEEDS, solved
from mlrun.search.pareto.measures import coverage, pooled_measures

SECONDS = {"dp": None, "pls": 1, "eils": None, "smsa": None, "augmecon2": 120}


def rows(customers):
    figures = {algo: [] for algo in SECONDS}
    for seed in SEEDS:
        runs = [solved(algo, customers, seed, seconds) for algo, seconds in SECONDS.items()]
        fronts, whole = pooled(runs)
        for algo, found, points in zip(SECONDS, runs, fronts):
            shares = {"covers": coverage(points, fronts[0]), "efficient": coverage(points, whole) * len(whole)}
            figures[algo].append(found | pooled_measures(points, whole) | shares)
    for algo, runs in figures.items():

        def mean(name, runs=runs):
            return statistics.mean([found[name] for found in runs if found[name] is not None] or [float("nan")])

        timed_out = sum(found["stopped_by"] == "time" for found in runs) if algo != "pls" else 0
        yield [
            customers,
            algo,
            *(f"{mean(name):.1f}" for name in ("points", "efficient")),
            *(f"{mean(name):.4f}" for name in ("hypervolume", "k_distance", "m1")),
            f"{mean('covers'):.0%}",
            f"{mean('seconds'):.2f}" + (f" ({timed_out} capped)" if timed_out else ""),
        ]


def main():
    header = ["customers", "algo", "points", "on dp's front", "hypervolume", "k-distance", "M1*", "coverage of dp", "s"]
    print_table(header, (row for customers in (10, 16, 20) for row in rows(customers)))
