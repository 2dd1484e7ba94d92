"""Circuits of 318 to 1,379 stops, three seeds: the gap under termination=auto, and the time to the best known value."""

from statistics import mean

from benchmarks.common import circuit, mlp_settings, outcome, outcomes, print_table, saved, to_target
from benchmarks.kept import keep_best

SEEDS = 3
STOPS = {
    **{"lin318": 318, "rd400": 400, "pr439": 439, "att532": 532, "pa561": 561, "u574": 574, "rat783": 783},
    **{"pr1002": 1002, "pcb1173": 1173, "d1291": 1291, "rl1304": 1304, "nrw1379": 1379},
}


def measure(name):
    """With n/10 seconds, a run stops at the best known value, and no further seed is tried."""
    row = circuit(name)
    settings, best = mlp_settings(row), float(row["best_known"])
    runs, longer = outcomes("medium", name, settings, SEEDS), []
    while len(longer) < SEEDS and not any(found["reached"] for found in longer):
        keys = settings | to_target(best, STOPS[name] / 10) | {"seed": len(longer)}
        longer.append(saved("medium", (name, "longer", len(longer)), outcome, keys))
    keep_best(settings, runs + longer, row["best_known"], row["source"])
    return runs, longer, best


def rows():
    every = []
    for name in STOPS:
        runs, longer, best = measure(name)
        every += (gaps := [found["latency"] / best - 1 for found in runs])
        last, nearest = longer[-1], min(found["latency"] for found in longer) / best - 1
        reached = f"{last['seconds']:.1f} s, seed {len(longer) - 1}" if last["reached"] else f"no: {nearest:+.3%}"
        seconds = mean(found["seconds"] for found in runs)
        yield [name, f"{best:.0f}", f"{seconds:.1f}", f"{mean(gaps):+.2%}", f"{max(gaps):+.2%}", reached]
    yield ["all", "", "", f"{mean(every):+.2%}", f"{max(every):+.2%}", ""]


def main():
    print_table(["instance", "best known", "auto, s", "mean gap", "worst gap", "reached within n/10 s"], rows())
