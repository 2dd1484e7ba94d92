"""The keys by which smsa, eils and moils depart from their papers. A method's rows have the same limits."""

import statistics

from benchmarks.common import data_file, front, generated, load, pooled, print_table, run, saved
from benchmarks.risks import SAMPLE
from mlrun.search.pareto.measures import POOLED_REFERENCE, coverage, hypervolume

INSTANCES = 10
ITERATIONS = {"smsa": 200, "eils": 10, "moils": 50}
_BY_ROUNDS = {"warm_up": False, "successes": "rounds", "calls": "rounds"}
MLDP = [
    ("eils", {}),
    ("eils", {"calls": "rounds"}),
    ("eils", _BY_ROUNDS),
    ("eils", {"elite": "down", "rotation": "either", "dearest": "duration"}),
    ("smsa", {}),
    ("smsa", {"mutated": "children"}),
    ("smsa", {"insertion": "random"}),
    ("smsa", {"offspring": "eights"}),
    ("smsa", {"second_descent": "pass"}),
    ("smsa", {"descents": 0.1}),
]
PROFITS = [
    ("moils", keys) for keys in ({}, {"quota": True}, {"loops": "restart"}, {"ties": "cheapest"}, {"interleaved": True})
]


def label(algo, keys):
    return " ".join([algo, *(f"{key}={value}".lower() for key, value in keys.items())])


def solved(settings, algo, keys, name, instance):
    settings = {"algo": algo, "termination.iterations": ITERATIONS[algo]} | settings
    settings |= {f"algo.{key}": value for key, value in keys.items()}
    return saved("departures", (name, label(algo, keys)), front, settings, instance)


def rows(title, variants, cases):
    """A case is a problem's settings, a name and an instance. Its scale is the pooled front of all variants."""
    figures = [[] for _ in variants]
    for settings, name, instance in cases:
        runs = [solved(settings, algo, keys, name, instance) for algo, keys in variants]
        fronts, whole = pooled(runs)
        for column, found, points in zip(figures, runs, fronts):
            area = hypervolume(points, POOLED_REFERENCE)
            column.append((len(points), area, coverage(points, whole), found["seconds"]))
    for variant, column in zip(variants, figures):
        points, area, covered, seconds = map(statistics.mean, zip(*column))
        changes = [ours[1] - usual[1] for ours, usual in zip(column, figures[variants.index((variant[0], {}))])]
        error = statistics.stdev(changes) / len(changes) ** 0.5
        change = f"{statistics.mean(changes):+.4f} ± {error:.4f}" if variant[1] else ""
        yield [title, label(*variant), f"{points:.1f}", f"{area:.4f}", change, f"{covered:.0%}", f"{seconds:.2f}"]


def all_rows():
    for size in (20, 40):
        cases = [({"problem": "mldp"}, f"{size}-{k}", generated("mldp", size, k)) for k in range(INSTANCES)]
        yield from rows(f"{size} customers", MLDP, cases)
    stalling = {"problem": "mldp", "termination.iterations": None, "termination.stall": 20}  # as auto, less its clock
    cases = [(stalling, f"{name}-stall", instance) for _, name, instance in cases]
    yield from rows("40, to a stall of 20", [("eils", {}), ("eils", _BY_ROUNDS)], cases)
    timed = {"problem": "mldp", "termination.iterations": None, "termination.seconds": 30}
    for size in (80, 160):
        cases = [(timed, f"{size}-{k}", generated("mldp", size, k)) for k in range(2)]
        yield from rows(f"{size}, in 30 s", [("eils", {}), ("eils", _BY_ROUNDS)], cases)
    files = {name: {"problem": "profits", "instance": data_file(f"cvrp/{name}.vrp")} for name in SAMPLE}
    cases = [(one | {"seed": seed}, f"{name}-{seed}", load(one)) for name, one in files.items() for seed in range(5)]
    yield from rows("E and P", PROFITS, cases)


def main():
    for problem, algo in (("mldp", "smsa"), ("mldp", "eils"), ("profits", "moils")):
        run({"problem": problem, "algo": algo, "termination.iterations": 1})  # loads the kernels
    header = ["instances", "method", "points", "hypervolume", "less the default's", "coverage of the pool", "s"]
    print_table(header, all_rows())
