"""mldp on five generated instances of each size: dp's proofs, and how much of them pls finds in a second."""

import statistics

from benchmarks.common import front, generated, pooled, print_table, saved
from mlrun.search.pareto.measures import coverage

SEEDS = range(5)


def solved(algo, customers, seed, seconds=None):
    """Without a number of seconds, by termination=auto."""
    settings = {"problem": "mldp", "algo": algo, "termination.seconds": seconds}
    return saved("mldp", (algo, customers, seed, seconds), front, settings, generated("mldp", customers, seed))


def measure(customers):
    proofs = [solved("dp", customers, seed) for seed in SEEDS]
    found = 0
    for seed, proof in zip(SEEDS, proofs):
        (quick, whole), _ = pooled([solved("pls", customers, seed, 1), proof])
        found += round(coverage(quick, whole) * len(whole))
    points, seconds = sum(len(proof["points"]) for proof in proofs), [proof["seconds"] for proof in proofs]
    return [
        customers,
        sum(proof["status"] == "optimal" for proof in proofs),
        f"{statistics.median(seconds):.1f}",
        f"{max(seconds):.1f}",
        f"{max(proof['megabytes'] for proof in proofs):.0f}",
        f"{found} of {points} ({found / points:.1%})",
    ]


def main():
    header = ["customers", "proven, of five", "median, s", "longest, s", "peak MB", "points that pls finds in 1 s"]
    print_table(header, map(measure, (10, 16, 20, 32, 40)))
