"""Circuits of 318 to 1,002 stops: the gap to the best known value. The saved figures hold the routes."""

import statistics

from benchmarks.common import circuit, mlp_settings, outcomes, print_table

SEEDS = 3


def measure(name, seconds):
    best = float(circuit(name)["best_known"])
    runs = outcomes("medium", name, mlp_settings(circuit(name)) | {"termination.seconds": seconds}, SEEDS)
    latencies = [found["latency"] for found in runs]
    gap, to_best = statistics.mean(latencies) / best - 1, statistics.median(found["to_best"] for found in runs)
    return [name, seconds, f"{best:.0f}", f"{min(latencies):.0f}", f"{gap:+.3%}", f"{to_best:.1f}"]


def main():
    cases = (("lin318", 30), ("pr439", 30), ("att532", 30), ("pr1002", 60))
    header = ["instance", "seconds", "best known", "our best", "mean gap", "median time to best, s"]
    print_table(header, (measure(*case) for case in cases))
