"""algo=ils for fleet: the targets (ten seeds, capped at 5 s), OR-Tools at ten times that, and a large case."""

import statistics
from pathlib import Path

import numpy as np

from benchmarks.common import data_file, load, outcomes, print_table, reference, saved, to_target
from benchmarks.large import measure
from benchmarks.solvers import or_tools_fleet
from mlrun.problems.fleet.rules import Rules, evaluate

SECONDS = 5


def settings(row):
    return {"problem": "fleet", "instance": data_file(row["file"]), "input.rounding": "none"}


def peer(row):
    """OR-Tools takes whole numbers, so it gets thousandths. Our evaluator prices its routes."""
    instance = load(settings(row))
    times, demand = np.round(1000 * instance.travel.dense()).astype(int), instance.demand.astype(int)
    routes = or_tools_fleet(times, demand, int(instance.capacity), instance.vehicles, 10 * SECONDS)
    if routes is None:
        return None
    solution = evaluate(instance, Rules(), routes)
    assert instance.flaw_in(routes) is None and solution.violation == 0
    return solution.objectives["latency"]


def race(row):
    runs = outcomes("fleets", row["file"], settings(row) | to_target(row["target"], SECONDS), 10)
    target, theirs = float(row["target"]), ""
    if reference("fleet").index(row) % 2 == 0:  # every second instance
        latency = saved("fleets", ("or_tools", row["file"]), peer, row)
        theirs = "none found" if latency is None else f"{round(latency, 2) / target - 1:.2%}"
    return [
        Path(row["file"]).stem,
        row["target"],
        sum(found["reached"] for found in runs),
        f"{statistics.median(found['seconds'] for found in runs):.2f}",
        f"{max(0, max(found['latency'] for found in runs) / target - 1):.2%}",
        theirs,
    ]


def main():
    header = ["instance", "target", "reached, of ten", "median, s", "our worst gap", "OR-Tools' gap"]
    print_table(header, map(race, reference("fleet")))
    header = ["problem", "stops", "search, s", "in all, s", "below nearest neighbour", "ms an iteration", "peak MB"]
    print_table(header, [saved("fleets", ["large"], measure, "fleet", 5000, 55)])
