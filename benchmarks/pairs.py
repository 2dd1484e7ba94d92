"""Li and Lim's pickups and deliveries, three seeds of 30 s: the best known distances, and latency beside OR-Tools."""

from pathlib import Path

from benchmarks.common import data_file, load, outcomes, print_table, reference, saved, to_target
from benchmarks.solvers import or_tools_pairs
from mlrun.problems.fleet.rules import Rules, evaluate

SEEDS, SECONDS = 3, 30


def settings(case):
    return {"problem": "fleet", "instance": data_file(case["file"]), "problem.vehicles": int(case["vehicles"])}


def distance(case):
    keys = settings(case) | {"problem.waiting": 0, "problem.driving": 1}
    runs = outcomes("pairs", f"{case['file']}-distance", keys | to_target(case["best_known_distance"], SECONDS), SEEDS)
    reached = f"{sum(found['reached'] for found in runs)} of {SEEDS}"
    return [Path(case["file"]).stem, case["best_known_distance"], reached, f"{max(one['seconds'] for one in runs):.2f}"]


def latency(case):
    """Our runs end once they match OR-Tools', which has no seed. If it leaves pairs out, any whole plan is ahead."""
    instance = load(settings(case))
    theirs = evaluate(instance, Rules(), saved("pairs", ("or_tools", case["file"]), or_tools_pairs, instance, SECONDS))
    assert not theirs.violation or theirs.details["incomplete"]
    target = 1e12 if theirs.violation else theirs.objectives["latency"]
    runs = outcomes("pairs", f"{case['file']}-latency", settings(case) | to_target(target, SECONDS), SEEDS)
    peer = f"leaves out {len(theirs.details['left_out'])} stops" if theirs.violation else f"{target:.2f}"
    reached = f"{sum(found['reached'] for found in runs)} of {SEEDS}"
    return [Path(case["file"]).stem, peer, reached, f"{max(found['seconds'] for found in runs):.2f}"]


def main():
    print_table(["instance", "best known distance", "reached", "slowest, s"], map(distance, reference("pairs")))
    print_table(["instance", "OR-Tools' latency", "matched or beaten", "slowest, s"], map(latency, reference("pairs")))
