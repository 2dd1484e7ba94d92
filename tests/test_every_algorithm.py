"""What must hold for each problem with each algorithm that it offers."""

import dataclasses
import itertools
import json
import os
import signal
from pathlib import Path

import numpy as np
import pytest

from mlrun.config import load_settings
from mlrun.model.result import Observer
from mlrun.problems import PROBLEMS
from mlrun.search import run as run_module
from mlrun.tasks.fitting import given_routes, load_instance, prepared
from mlrun.tasks.solve import search
from tests import naive
from tests.helpers import instance_of, points_of

pytestmark = pytest.mark.parametrize(
    ("problem", "algo"), [(name, algo) for name, problem in PROBLEMS.items() for algo in problem.algorithms]
)
SMALL = {"mldp": "towns12", "profits": "offers12"}
MAY_MISS = ()  # methods that may miss a point of even a tiny front; they must still find one of its ends


def example(problem, algo):
    return {"problem": problem, "algo": algo} | ({"instance": SMALL[problem]} if problem in SMALL else {})


def tiny(problem, customers, scale):
    times = np.random.default_rng(customers).uniform(1, 9, (customers + 1,) * 2) * scale
    np.fill_diagonal(times, 0)
    instance = instance_of(times, demand=[0, customers - 1, *[-1] * (customers - 1)] if problem == "mlpdp" else None)
    return dataclasses.replace(instance, vehicles=2 if problem == "fleet" else None)


def all_plans(problem, instance):
    customers = range(1, instance.stops)
    for size in customers if problem == "profits" else [instance.customers]:
        for order in map(list, itertools.permutations(customers, size)):
            yield [order]
            yield from ([order[:cut], order[cut:]] for cut in range(1, size) if problem == "fleet")


@pytest.mark.lowest
def test_the_bundled_example_runs(command, problem, algo):
    words = [f"{key}={value}" for key, value in example(problem, algo).items()]
    run = command(*words, "termination.iterations=2", "output=run", "print=summary")
    assert (run.code, "Average wait" in run.out) == (0, True)
    assert json.loads(Path("run/result.json").read_text())["solutions"]


@pytest.mark.parametrize(("customers", "scale"), [(1, 1), (2, 1), (3, 1), (4, 0), (4, 1e-6), (4, 1e9)])
def test_tiny_and_extreme_instances_match_brute_force(problem, algo, customers, scale):
    """A scale of 0 puts all stops in one place. Pickup and delivery needs two customers."""
    # The paper's moils stops at its seeds where nobody is mandatory.
    spread = {"algo.quota": True, "algo.ties": "cheapest"} if algo == "moils" else {}
    settings = load_settings({"problem": problem, "algo": algo, "termination.iterations": 60} | spread)
    instance = prepared(tiny(problem, max(customers, 1 + (problem == "mlpdp")), scale), settings)
    result, front = search(instance, settings, Observer()), PROBLEMS[problem].front
    names, signs = (front.objectives, np.array(front.signs)) if front else (("latency",), np.ones(1))
    priced = (PROBLEMS[problem].evaluate(instance, settings.rules, plan) for plan in all_plans(problem, instance))
    every = np.array([[one.objectives[name] for name in names] for one in priced if not one.violation]) * signs
    found = points_of(result, names) * signs
    if algo in MAY_MISS:
        assert np.isclose(found.min(axis=0), every.min(axis=0), rtol=1e-9, atol=0).any()
    else:
        best = naive.pareto_front(every.tolist()) if front else [[every.min()]]
        np.testing.assert_allclose(sorted(map(tuple, found)), sorted(best), rtol=1e-9)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_best_and_a_checkpoint_can_start_a_run(monkeypatch, problem, algo, number):
    monkeypatch.setattr(run_module, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(run_module, "_LOOK_SECONDS", 0)
    settings = load_settings(example(problem, algo) | {"termination.seconds": 60})
    instance, sent = load_instance(settings), []

    class Interrupter(Observer):
        def wants_stop(self):
            if Path("checkpoint.json").exists() and not sent:
                sent.append(os.kill(os.getpid(), number))
            return False

    result = search(instance, settings, Interrupter(), folder=Path())
    assert (result.stopped_by, result.status) == ("interrupt", "feasible")
    again = load_settings(example(problem, algo) | {"initial": ".", "termination.iterations": 1})
    assert search(instance, again, Observer(), given_routes(instance, again)).solutions
