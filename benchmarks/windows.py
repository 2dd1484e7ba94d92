"""Latency with time windows, three seeds, beside OR-Tools for as long: 2 s with one vehicle, and 10 s with a fleet."""

from pathlib import Path
from statistics import mean

from benchmarks.common import data_file, load, outcomes, print_table, reference, saved
from benchmarks.kept import keep_best
from benchmarks.solvers import or_tools_windows
from mlrun.problems.fleet.rules import Rules, evaluate

SEEDS = 3
NOISE = 0.005


def race(row, seconds):
    """Our latencies, and that of OR-Tools, which has no seed; None if it leaves customers out."""
    settings = {"problem": "fleet", "instance": data_file(row["file"]), "input.rounding": "none"}
    instance = load(settings := settings | {"problem.vehicles": int(row["vehicles"])})
    ours = outcomes("windows", row["file"], settings | {"termination.seconds": seconds}, SEEDS)
    keep_best(settings, ours, row["published"] or row["target"], "bangbh" if row["published"] else "target")
    routes = saved("windows", ("or_tools", row["file"]), or_tools_windows, instance, seconds)
    theirs = evaluate(instance, Rules(), routes or [])
    assert not theirs.violation or theirs.details["incomplete"]
    return [found["latency"] or float("inf") for found in ours], None if theirs.violation else theirs.objectives[
        "latency"
    ]


def one_vehicle():
    races = [(row, *race(row, 2)) for row in reference("windows") if row["published"]]
    runs = [(row, value, theirs) for row, ours, theirs in races for value in ours]
    return [
        len(runs),
        sum(value > float(row["published"]) + NOISE for row, value, _ in runs),
        sum(value <= float(row["target"]) + NOISE for row, value, _ in runs),
        f"{mean(value / float(row['published']) - 1 for row, value, _ in runs):.1%}",
        sum(theirs is not None and theirs < value - NOISE for _, value, theirs in runs),
        f"{sum(theirs is None for *_, theirs in races)} of {len(races)}",
    ]


def fleets():
    every = []
    for row in [row for row in reference("windows") if not row["published"]]:
        (ours, theirs), target = race(row, 10), float(row["target"])
        every += (gaps := [value / target - 1 for value in ours])
        peer = "leaves customers out" if theirs is None else f"{theirs / target - 1:.2%}"
        name = Path(row["file"]).stem.replace("-VRPTW-ASYM", "")
        yield [name, row["vehicles"], row["target"], f"{mean(gaps):.2%}", f"{max(gaps):.2%}", peer]
    yield ["all", "", "", f"{mean(every):.2%}", f"{max(every):.2%}", ""]


def main():
    header = ["runs", "above the published value", "at the target", "mean gap to the published values"]
    print_table([*header, "behind OR-Tools", "OR-Tools leaves customers out on"], [one_vehicle()])
    print_table(["instance", "vehicles", "target", "our mean gap", "our worst gap", "OR-Tools' gap"], fleets())
