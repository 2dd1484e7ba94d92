"""TSPLIB circuits of 100 to 200 stops: seconds to the best known value, and the gaps of general routing solvers."""

import statistics
from pathlib import Path

from benchmarks import solvers
from benchmarks.common import geometric_mean, load, mlp_settings, outcomes, print_table, reference, saved, to_target
from mlrun.problems.mlp.rules import Rules, evaluate

CAP = 20
SAMPLE = 8


def attempt(peer, row, seed, cap):
    """Priced by our evaluator. The times are symmetric, so a peer gets the better direction of its tour."""
    instance, target = load(mlp_settings(row)), int(row["best_known"])
    route, seconds = peer(instance.travel.dense().astype(int), seed, target, cap)
    assert sorted(route) == list(range(1, instance.stops))
    latency = min(evaluate(instance, Rules("circuit"), [way]).objectives["latency"] for way in (route, route[::-1]))
    return {"gap": latency / target - 1, "reached": latency <= target, "seconds": seconds}


def attempts(peer, row, seeds, cap=CAP):
    return [saved("peers", (peer.__name__, row["file"], seed), attempt, peer, row, seed, cap) for seed in range(seeds)]


def seconds_to_target(runs):
    return geometric_mean(found["seconds"] if found["reached"] else CAP for found in runs)


def ours(row):
    return outcomes("peers", row["file"], mlp_settings(row) | to_target(row["best_known"], CAP), 10)


def cell(runs):
    misses = sum(not found["reached"] for found in runs)
    return f"{seconds_to_target(runs):.3g}" + (f" ({misses} of {len(runs)} missed)" if misses else "")


def gap(runs):
    return f"{statistics.mean(found['gap'] for found in runs):.1%}"


def main():
    rows = [row for row in reference("mlp") if row["objective"] == "circuit"]
    rows = [row for row in rows if 100 <= load(mlp_settings(row)).stops <= 200]
    sample = [rows[round(step * (len(rows) - 1) / (SAMPLE - 1))] for step in range(SAMPLE)]  # evenly spaced by size
    racers = {"mlrun": ours, "LKH-3": lambda row: attempts(solvers.lkh, row, 2)}
    if solvers.GILS:
        racers["GILS-RVND"] = lambda row: attempts(solvers.gils_rvnd, row, 5)
    else:
        print("\nGILS-RVND is left out: MLRUN_GILS is not set.")
    print_table(
        ["instance", *racers, "OR-Tools' gap after 10 s", "gap of PyVRP's shortest tour"],
        (
            [
                Path(row["file"]).stem,
                *(cell(race(row)) for race in racers.values()),
                gap(attempts(solvers.or_tools, row, 1, cap=10)),
                gap(attempts(solvers.shortest_tour, row, 1, cap=2)),
            ]
            for row in sample
        ),
    )

    def compare(name, chosen):
        own, peer = (seconds_to_target([run for row in chosen for run in racers[who](row)]) for who in ("mlrun", name))
        return [name, len(chosen), f"{own:.3g}", f"{peer:.3g}", f"{peer / own:.0f}"]

    pairs = [("LKH-3", sample), *([("GILS-RVND", sample), ("GILS-RVND", rows)] if solvers.GILS else [])]
    print_table(["peer", "instances", "mlrun, s", "peer, s", "ratio"], (compare(*pair) for pair in pairs))
