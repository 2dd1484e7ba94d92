"""Every best known value up to 201 stops: ten seeds each, capped at 5 s."""

import statistics
from collections import defaultdict
from pathlib import Path

from benchmarks.common import load, mlp_settings, outcomes, print_table, reference, to_target


def main():
    families, beaten = defaultdict(list), []
    for row in reference("mlp"):
        if load(mlp_settings(row)).stops <= 201:
            name, best = Path(row["file"]).stem, float(row["best_known"])
            runs = outcomes("records", f"{name}-{row['objective']}", mlp_settings(row) | to_target(best, 5), 10)
            families[name.rpartition("-")[0] if "TRP" in name else f"TSPLIB, {row['objective']}"].append((name, runs))
            if (least := min(found["latency"] for found in runs)) < best:
                beaten.append(f"{name} ({row['objective']}): {least:.0f} against {best:.0f}")

    def summary(family, members):
        hits = [sum(found["reached"] for found in runs) for _, runs in members]
        seconds = [found["seconds"] for _, runs in members for found in runs]
        times = (f"{statistics.median(seconds):.2g}", f"{max(seconds):.2g}")
        return [family, len(members), f"{sum(hits)} of {len(seconds)}", min(hits), *times]

    header = ["set", "instances", "runs that reached it", "fewest of ten", "median, s", "longest, s"]
    print_table(header, (summary(*item) for item in families.items()))
    print("\nBelow the reference:", "; ".join(beaten) or "none")
