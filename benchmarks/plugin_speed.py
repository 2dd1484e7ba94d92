"""Children a second: each crossover as a plug-in that numba has compiled, beside the same one built in."""

import statistics

from benchmarks.common import data_file, load, print_table, run

COPIES = "benchmarks.plugins.copies"
CASES = (("mlpdp", "pickups30"), ("mlp", "stops50"), ("mlpdp", "pdtsp/n60mosA.tsp"), ("mlp", "tsplib/kroA200.tsp"))
POPULATION, GENERATIONS, SEEDS = 500, 1_000, 9


def rate(overrides, instance):
    result = run(overrides, instance)
    return POPULATION * result.iterations / result.seconds["search"]


def row(problem, name, crossover):
    settings = {"problem": problem, "algo": "ga", "instance": data_file(name) if "/" in name else name}
    instance, settings = load(settings), settings | {"termination.iterations": GENERATIONS}
    kinds = ({"crossover": crossover}, {"crossover._target_": f"{COPIES}.{crossover}"})
    rates = [[rate(settings | kind | {"seed": seed}, instance) for kind in kinds] for seed in range(SEEDS)]
    ours, theirs = map(statistics.median, zip(*rates))
    # The two runs of a seed follow each other, so a busy moment of the machine slows both.
    ratio = statistics.median(plugged / built_in for built_in, plugged in rates)
    return [problem, instance.name, crossover, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ratio:.2f}"]


def main():
    print_table(
        ["problem", "instance", "crossover", "built in", "plug-in", "ratio"],
        (row(*case, crossover) for case in CASES for crossover in ("ox", "pmx", "cx")),
    )
