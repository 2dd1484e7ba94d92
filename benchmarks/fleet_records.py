"""Plain fleets beside the records of 2018: three seeds under termination=auto, and one with n/5 seconds."""

from pathlib import Path
from statistics import mean

from benchmarks.common import data_file, load, outcomes, print_table, reference, to_target
from benchmarks.kept import keep_best

SEEDS, LONG_SEEDS = 3, 1
SOURCE = "helsgaun2018"


def cases(prefixes):
    """Each with its name, record and settings."""
    for row in reference("ccvrp"):
        if (name := Path(row["file"]).stem).startswith(prefixes):
            settings = {"problem": "fleet", "instance": data_file(row["file"]), "input.rounding": row["rounding"]}
            yield name, row["record_2018"], settings


def under_auto(name, settings):
    return outcomes("fleet_records", name, settings, SEEDS)


def at_length(name, settings):
    limit = {"termination.seconds": load(settings).customers / 5}
    return outcomes("fleet_records", f"{name}_long", settings | limit, LONG_SEEDS)


def large():
    quick, slow = [], []
    for name, record, settings in cases(("G", "L")):
        runs, longer = under_auto(name, settings), at_length(name, settings)
        keep_best(settings, runs + longer, record, SOURCE)
        gaps, long_gaps = ([found["latency"] / float(record) - 1 for found in some] for some in (runs, longer))
        quick, slow = quick + gaps, slow + long_gaps
        figures = (f"{gap:+.2%}" for gap in (mean(gaps), max(gaps), mean(long_gaps)))
        yield [name, load(settings).customers, record, *figures]
    yield ["all", "", "", f"{mean(quick):+.2%}", f"{max(quick):+.2%}", f"{mean(slow):+.2%}"]


def christofides():
    for name, record, settings in cases("CMT"):
        runs = outcomes("fleet_records", name, settings | to_target(record, 10), SEEDS)
        keep_best(settings, runs, record, SOURCE)
        worst = max(0, *(found["latency"] / float(record) - 1 for found in runs))
        reached, slowest = sum(found["reached"] for found in runs), max(found["seconds"] for found in runs)
        yield [name, record, reached, f"{slowest:.1f}", f"{worst:.2%}"]


def main():
    print_table(["instance", "record", "reached, of three", "longest, s", "worst gap"], christofides())
    print_table(["instance", "customers", "record", "auto's mean gap", "auto's worst", "gap after n/5 s"], large())
