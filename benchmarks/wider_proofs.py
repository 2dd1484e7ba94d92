"""algo=bp with weights from 1 to 5, capped at a minute, and on the E and P fleets, capped at 5 minutes."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import data_file, generated, print_table, reference, saved
from benchmarks.proofs import HEADER, proven, table_row

SEEDS = 10


def weighted(customers, is_whole, seed):
    rng = np.random.default_rng([seed, 1])
    weight = rng.integers(1, 6, customers + 1).astype(float) if is_whole else rng.uniform(1, 5, customers + 1)
    instance = replace(generated("mlp", customers, seed), weight=weight)
    return proven({"problem": "mlp", "termination.seconds": 60}, instance)


def weights_row(customers, is_whole):
    runs = [saved("weights", (customers, is_whole, seed), weighted, customers, is_whole, seed) for seed in range(SEEDS)]
    seconds = [one["seconds"] for one in runs]
    count = sum(one["status"] == "optimal" for one in runs)
    kind = "whole" if is_whole else "any"
    return [customers, kind, f"{count} of {SEEDS}", f"{np.median(seconds):.1f}", f"{max(seconds):.1f}"]


def fleet_row(row):
    name, settings = Path(row["file"]).stem, {"problem": "fleet", "instance": data_file(row["file"])}
    found = saved("fleet_proofs", [name], proven, settings | {"termination.seconds": 300})
    return table_row(name, found, float(row["record_2018"]))


def main():
    cases = [(40, True), (40, False), (60, True)]
    print_table(["customers", "weights", "proven", "median s", "most s"], (weights_row(*case) for case in cases))
    print_table(HEADER, (fleet_row(row) for row in reference("ccvrp") if Path(row["file"]).name[:2] in ("E-", "P-")))
