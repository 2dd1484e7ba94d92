"""The classic problem with time windows, three seeds, beside PyVRP for as long: gaps to the best known distances."""

from pathlib import Path
from statistics import mean

from benchmarks.common import data_file, load, outcomes, print_table, saved
from benchmarks.solvers import pyvrp_routes
from mlrun.problems.fleet.rules import Rules, evaluate

SEEDS = 3


def cases():
    """Each row's name, files and seconds."""
    files = sorted(Path(data_file("vrptw")).glob("*.vrp"))
    larger = sorted((path for path in files if "_" in path.stem), key=lambda path: int(path.stem.split("_")[1]))
    roads = sorted(Path(data_file("ortec")).glob("*.txt"))
    solomon = ("Solomon's 56", [path for path in files if "_" not in path.stem], 10)
    return [solomon, *((path.stem.replace("-VRPTW-ASYM", ""), [path], 60) for path in larger + roads)]


def race(path, seconds):
    """Our mean distance, PyVRP's, and the best known."""
    settings = {"problem": "fleet", "instance": str(path), "input.rounding": "tenth"}
    instance = load(settings := settings | {"problem.waiting": 0, "problem.driving": 1})
    ours = outcomes("distances", path.stem, settings | {"termination.seconds": seconds}, SEEDS)
    theirs, rounding = [], "dimacs" if path.suffix == ".vrp" else "none"
    for seed in range(SEEDS):
        routes = saved("distances", ("pyvrp", path.stem, seed), pyvrp_routes, str(path), rounding, seed, seconds)
        theirs.append(evaluate(instance, Rules(), routes))
        assert not theirs[-1].violation
    known = float(path.with_suffix(".sol").read_text().split()[-1])
    return mean(found["distance"] for found in ours), mean(one.objectives["distance"] for one in theirs), known


def row(name, paths, seconds):
    races = [race(path, seconds) for path in paths]
    gaps = (mean(values[one] / values[other] - 1 for values in races) for one, other in ((0, 2), (1, 2), (0, 1)))
    return [name, seconds, *(f"{gap:.2%}" for gap in gaps)]


def main():
    print_table(["instances", "s", "our gap", "PyVRP's gap", "ours against PyVRP's"], (row(*case) for case in cases()))
