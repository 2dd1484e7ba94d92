"""The four crossovers beside the means that Liao, Chien and Ting report."""

from pathlib import Path

import numpy as np

from benchmarks.common import data_file, print_table, reference, run, saved

CROSSOVERS = ("eac", "ox", "cx", "pmx")
SEEDS, PAPERS_SEEDS = 10, 30


def latency(file, crossover, seed):
    settings = {"problem": "mlpdp", "algo": "ga", "crossover": crossover, "termination.iterations": 20_000}
    result = run(settings | {"instance": data_file(file), "seed": seed})
    return {"latency": result.solutions[0].objectives["latency"], "seconds": result.seconds["search"]}


def compare(paper):
    values = {
        crossover: np.array(
            [
                saved("crossovers", key, latency, *key)["latency"]
                for key in ((paper["file"], crossover, seed) for seed in range(SEEDS))
            ]
        )
        for crossover in CROSSOVERS
    }
    error = np.sqrt(values["eac"].var(ddof=1) / SEEDS + float(paper["eac_sd"]) ** 2 / PAPERS_SEEDS)
    difference = values["eac"].mean() - float(paper["eac_mean"])
    return [
        Path(paper["file"]).stem,
        *(f"{values[name].mean():.0f} ({float(paper[f'{name}_mean']):.0f})" for name in CROSSOVERS),
        f"{difference / error:+.1f}" if abs(difference) > 0.005 else "0",
    ]


def main():
    small = [row for row in reference("mlpdp") if row["generations"] == "20000"]
    print_table(["instance", *CROSSOVERS, "eac less the paper's, in standard errors"], map(compare, small))
