"""Cordeau's p01 with 11 vehicles that may each start at any depot, three seeds: the published latency is 1055.35."""

import tempfile
from pathlib import Path

from benchmarks.common import data_file, outcomes, print_table


def main():
    with tempfile.TemporaryDirectory() as folder:
        vehicles = Path(folder, "vehicles.csv")
        vehicles.write_text("count,start,capacity\n11,51;52;53;54,80\n")
        settings = {"problem": "fleet", "instance": data_file("depots/p01"), "input.vehicles": str(vehicles)}
        runs = outcomes("depots", "p01", settings, 3)
    rows = ([seed, f"{found['latency']:.2f}", f"{found['to_best']:.2f}"] for seed, found in enumerate(runs))
    print_table(["seed", "latency", "found after, s"], rows)
