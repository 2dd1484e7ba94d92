"""The level model in HiGHS beside bp. It starts from the route of ils, as bp does, and is capped at 10 minutes."""

from contextlib import suppress

import numpy as np

from benchmarks.common import circuit, load, mlp_settings, print_table, run, saved
from benchmarks.proofs import proof
from mlrun.exact.levels import LevelModel
from mlrun.exact.program import CutShort, solver_for
from mlrun.model.settings import Limits
from mlrun.search.run import Run

CAP = 600


def level_model(name):
    settings = mlp_settings(circuit(name))
    instance = load(settings)
    model, times = LevelModel(np.ones(instance.stops, bool), 1), instance.durations()
    costs = model.per_leg(times) * (model.level + 1) + model.per_last_stop(times[:, 0])
    start = model.values_of([[instance.index_of[stop] for stop in run(settings).solutions[0].routes[0]]])
    limit = Run(Limits(seconds=CAP))
    with suppress(CutShort), solver_for(limit) as solver:
        assert round(solver.minimise(model.program._replace(costs=costs), start).bound) == round(costs @ start)
    return min(CAP, limit.clock.seconds())


def compare(name):
    ours, theirs = proof(name, CAP)["seconds"], saved("baseline", [name], level_model, name)
    return [name, f"{ours:.2f}", f"{theirs:.0f}" + " (no proof)" * (theirs == CAP), f"{theirs / ours:.0f}"]


def main():
    print_table(["instance", "bp, s", "HiGHS, s", "ratio"], map(compare, ("dantzig42", "att48", "berlin52")))
