"""Plain fleets on their own kernel and on the day's, three seeds capped at 5 s: the time to the targets."""

from dataclasses import replace

from benchmarks.common import geometric_mean, load, outcome, print_table, reference, saved, to_target
from benchmarks.fleets import SECONDS, settings
from mlrun.problems.fleet.preparation import day_of


def row(kernel):
    runs = []
    for case in reference("fleet"):
        keys = settings(case) | to_target(case["target"], SECONDS)
        instance = load(keys)
        instance = replace(instance, day=day_of(instance)) if kernel == "day" else instance
        runs += [saved("kernels", (kernel, case["file"], s), outcome, keys | {"seed": s}, instance) for s in range(3)]
    reached = f"{sum(found['reached'] for found in runs)} of {len(runs)}"
    return [kernel, reached, f"{geometric_mean(found['seconds'] for found in runs):.3f}"]


def main():
    print_table(["kernel", "reached", "geometric mean, s"], map(row, ("plain", "day")))
