"""Generated days with every kind of rule, three seeds: gaps to the targets, in each row's time and under auto."""

from pathlib import Path
from statistics import mean

from benchmarks.common import data_file, outcomes, print_table, reference

SEEDS = 3


def gaps(row, label, limits):
    tables = {"instance": f"{row['folder']}/stops.csv", "input.vehicles": f"{row['folder']}/vehicles.csv"}
    settings = {key: data_file(name) for key, name in tables.items()} | {"problem": "fleet", "problem.driving": 0.5}
    runs = outcomes("days", f"{row['folder']}-{label}", settings | limits, SEEDS)
    return [found["cost"] / float(row["target"]) - 1 for found in runs], mean(found["seconds"] for found in runs)


def rows():
    timed, auto = [], []
    for row in reference("days"):
        own, _ = gaps(row, "timed", {"termination.seconds": float(row["seconds"])})
        quick, seconds = gaps(row, "auto", {})
        timed, auto = timed + own, auto + quick
        figures = [f"{mean(own):.2%}", f"{max(own):.2%}", f"{seconds:.1f}", f"{mean(quick):.2%}"]
        yield [Path(row["folder"]).name, row["target"], row["seconds"], *figures]
    yield ["all", "", "", f"{mean(timed):.2%}", f"{max(timed):.2%}", "", f"{mean(auto):.2%}"]


def main():
    print_table(["day", "target", "s", "mean gap", "worst gap", "auto, s", "auto's mean gap"], rows())
