"""profits under CVaR: pls in 5 s beside ten pooled moils runs, and beside the fronts that milp proves."""

import statistics

import numpy as np

from benchmarks.common import data_file, front, load, pooled, print_table, saved
from mlrun.search.pareto.measures import POOLED_REFERENCE, coverage, hypervolume, non_dominated

ALPHAS = (0.1, 0.5, 0.9)
SAMPLE = ["P-n16-k8", "P-n19-k2", "E-n22-k4", "E-n33-k4", "P-n40-k5"]
SAMPLE += ["E-n51-k5", "P-n60-k15", "P-n70-k10", "E-n76-k14", "P-n76-k4"]


def solved(name, alpha, algo, seed=0, seconds=None):
    settings = {"problem": "profits", "instance": data_file(f"cvrp/{name}.vrp"), "risk.alpha": alpha, "algo": algo}
    settings |= {"seed": seed, "termination.seconds": seconds}
    return saved("risks", (name, alpha, algo, seed), front, settings, load(settings))


def against_moils(name):
    cells, seconds = [], []
    for alpha in ALPHAS:
        theirs = [solved(name, alpha, "moils", seed) for seed in range(10)]
        (ours, *fronts), _ = pooled([solved(name, alpha, "pls", seconds=5), *theirs])
        together = non_dominated(np.concatenate(fronts))
        cells.append(f"{coverage(ours, together):.1%} of {len(together)} ({len(ours)})")
        seconds += [found["seconds"] for found in theirs]
    return [name, *cells, f"{statistics.median(seconds):.2f}"]


def against_milp(name, alpha):
    proof = solved(name, alpha, "milp", seconds=900)
    (ours, whole), _ = pooled([solved(name, alpha, "pls", seconds=5), proof])
    lost = 1 - hypervolume(ours, POOLED_REFERENCE) / hypervolume(whole, POOLED_REFERENCE)
    return [
        name,
        alpha,
        proof["status"],
        f"{proof['seconds']:.0f}",
        len(whole),
        f"{coverage(ours, whole):.1%}",
        f"{lost:.4%}",
    ]


def main():
    print("Each cell is the share of the pooled moils front that pls covers, that front's size, and the size of pls's.")
    print_table(["instance", *(f"alpha {alpha}" for alpha in ALPHAS), "a moils run, s"], map(against_moils, SAMPLE))
    header = ["instance", "alpha", "milp", "s", "points", "pls covers", "hypervolume that pls lacks"]
    print_table(header, (against_milp(name, 0.9) for name in SAMPLE[:2]))
