"""At each size where the method changes, both methods on the same generated instance, under termination=auto."""

from statistics import mean
from unittest.mock import patch

from benchmarks.common import generated, outcome, print_table, saved
from mlrun.problems.fleet import ils as fleet
from mlrun.problems.mlp import ils as mlp

SWITCHES = (
    ("mlp", mlp, "POOL_STOPS", {}, 3),
    ("mlp", mlp, "MATRIX_STOPS", {}, 1),
    ("fleet", fleet, "WHOLE_STOPS", {"vehicles": 30}, 1),
    ("fleet", fleet, "WHOLE_STOPS", {"vehicles": 120}, 1),
)


def measure(problem, module, name, rules, seeds):
    stops, latencies = getattr(module, name), []
    instance = generated(problem, stops - 1, 0, **rules)
    for switch in (stops, stops - 1):
        with patch.object(module, name, switch):
            key = (problem, *rules.values(), stops, switch)
            runs = [
                saved("switches", (*key, s), outcome, {"problem": problem, "seed": s}, instance) for s in range(seeds)
            ]
        latencies.append(mean(found["latency"] for found in runs))
    return [problem, f"{stops:,}", rules.get("vehicles", 1), seeds, f"{latencies[1] / latencies[0] - 1:+.2%}"]


def main():
    header = ["problem", "stops", "vehicles", "seeds", "the method above, against the one below"]
    print_table(header, (measure(*switch) for switch in SWITCHES))
