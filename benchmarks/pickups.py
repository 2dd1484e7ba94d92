"""algo=ils for mlpdp, beside the reference targets and the paper's genetic algorithm."""

import statistics
from pathlib import Path

from benchmarks.common import data_file, outcomes, print_table, reference, to_target


def settings(row):
    return {"problem": "mlpdp", "instance": data_file(row["file"])}


def race(row):
    runs = outcomes("pickups", row["file"], settings(row) | to_target(row["target"], 5), 10)
    seconds = [found["to_best"] for found in runs]
    hits = sum(found["reached"] for found in runs)
    return [Path(row["file"]).stem, row["target"], hits, f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}"]


def long_runs(row):
    runs = outcomes("pickups", row["file"], settings(row) | {"termination.seconds": 30}, 3)
    mean = statistics.mean(found["latency"] for found in runs)
    gaps = (f"{mean / float(row[column]) - 1:+.2%}" for column in ("target", "eac_mean"))
    return [Path(row["file"]).stem, f"{mean:.2f}", *gaps, f"{statistics.mean(found['distance'] for found in runs):.0f}"]


def tight(name):
    runs = outcomes("pickups", name, settings({"file": f"pdtsp/{name}.tsp"}), 5)
    latencies = [found["latency"] for found in runs if found["latency"] is not None]
    return [name, len(latencies), f"{statistics.mean(latencies):.0f}" if latencies else ""]


def main():
    rows = reference("mlpdp")
    small = [row for row in rows if row["generations"] == "20000"]
    print_table(["instance", "target", "reached, of ten", "median, s", "longest, s"], map(race, small))
    header = ["instance", "mean of 30 s runs", "against the target", "against the paper's EAC", "distance"]
    print_table(header, (long_runs(row) for row in rows if row not in small))
    print_table(["instance, capacity 10", "feasible, of five", "mean latency"], map(tight, ("n200q10A", "n200q10B")))
