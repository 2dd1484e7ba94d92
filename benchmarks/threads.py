"""Seconds to a given latency on one thread and on two: the mean over seeds. It needs two idle cores."""

import statistics

from benchmarks.common import (
    circuit,
    data_file,
    geometric_mean,
    mlp_settings,
    outcomes,
    print_table,
    reference,
    to_target,
)


def cases():
    for name, gap, seeds in (
        ("rat195", 0, 100),
        ("kroA200", 0, 100),
        ("pr439", 0.1, 30),
        ("att532", 0.2, 20),
        ("pr1002", 1, 8),
    ):
        target = float(circuit(name)["best_known"]) * (1 + gap / 100)
        yield name, f"best known + {gap}%", mlp_settings(circuit(name)), target, seeds
    yield "usa13509", "9.9e10", {"problem": "mlp", "instance": data_file("tsplib/usa13509.tsp")}, 9.9e10, 4
    row = next(row for row in reference("mlpdp") if "n200mosB" in row["file"])
    yield (
        "n200mosB (mlpdp)",
        "reference + 1%",
        {"problem": "mlpdp", "instance": data_file(row["file"])},
        float(row["target"]) * 1.01,
        100,
    )


def main():
    ratios = []

    def compare(name, quality, settings, target, seeds):
        one, two = (
            statistics.mean(
                found["seconds"]
                for found in outcomes(
                    "threads", f"{name}-{threads}", settings | to_target(target, 30) | {"threads": threads}, seeds
                )
            )
            for threads in (1, 2)
        )
        ratios.append(one / two)
        return [name, quality, seeds, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}"]

    print_table(["instance", "latency", "seeds", "one", "two", "ratio"], (compare(*case) for case in cases()))
    print(f"\nGeometric mean of the ratios: {geometric_mean(ratios):.2f}")
