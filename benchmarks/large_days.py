"""Generated days through the command itself, three seeds: the first plan, the time of an iteration, and memory."""

import csv
import tempfile
from pathlib import Path
from statistics import mean

from benchmarks.common import print_table, saved
from benchmarks.large import command

SEEDS = 3


def measure(customers, seconds, seed):
    with tempfile.TemporaryDirectory() as folder:
        command(
            folder, "task=generate", "problem=fleet", f"task.customers={customers}", f"seed={seed}", "output=day.xlsx"
        )
        settings = ("instance=day.xlsx", "problem.driving=0.5", f"seed={seed}")
        command(folder, *settings, "termination.iterations=1")  # compiles
        result = command(folder, *settings, f"termination.seconds={seconds}", "output=run")
        with Path(folder, "run", "progress.csv").open() as file:
            first = next(csv.DictReader(file))
    return {
        "first": float(first["seconds"]),
        "gain": 1 - result["solutions"][0]["objectives"]["cost"] / float(first["best"]),
        "iteration": 1000 * result["seconds"]["search"] / result["iterations"],
        "wall": result["wall"],
        "megabytes": result["megabytes"],
    }


def row(customers, seconds):
    runs = [saved("large_days", (customers, seed), measure, customers, seconds, seed) for seed in range(SEEDS)]
    first, wall, megabytes = (max(found[name] for found in runs) for name in ("first", "wall", "megabytes"))
    gain, iteration = (mean(found[name] for found in runs) for name in ("gain", "iteration"))
    return [
        f"{customers:,}",
        seconds,
        f"{wall:.0f}",
        f"{first:.2f}",
        f"{gain:.0%}",
        f"{iteration:.0f}",
        f"{megabytes:.0f}",
    ]


def main():
    """Both sizes get the same time for each stop, and so the same mix of iterations."""
    header = ["stops", "search, s", "in all, s", "first whole plan, s", "gain on it", "ms an iteration", "peak MB"]
    print_table(header, (row(*case) for case in ((1000, 5), (10_000, 50))))
