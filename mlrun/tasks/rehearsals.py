"""Short searches of random instances, which between them call every kernel. A process of task=compile runs some."""

import os
import pickle
import sys
import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mlrun.model.day import Break
from mlrun.model.instance import Instance
from mlrun.model.result import Observer
from mlrun.model.settings import Limits, Settings
from mlrun.problems import PROBLEMS
from mlrun.search.day.legs import MATRIX_PLACES
from mlrun.tasks.fitting import prepared
from mlrun.tasks.solve import search

_SIZES = (12, 30, 400, 2000)  # customers; on both sides of each size at which a method changes
_SMALL_DAYS, _LARGE_DAYS = (30, 400), (MATRIX_PLACES + 100,)
_LIMITS = Limits(seconds=2.0, iterations=200)


class Rehearsal(NamedTuple):
    problem: str
    algo: str
    customers: int
    is_day: bool = False
    has_extras: bool = False  # a break stands for pairs, returns, reloads and a past too, which share its kernel


def rehearsals(problems: list[str], algo: str | None) -> dict[str, list[Rehearsal]]:
    """In named groups that share code, the slowest groups first. `algo` None is all."""
    groups: dict[str, list[Rehearsal]] = {}
    for has_extras in (True, False):
        for name, sizes in (("days", _SMALL_DAYS), ("large days", _LARGE_DAYS)):
            groups[name + " with pairs, breaks or reloads" * has_extras] = [
                Rehearsal(problem, one, customers, True, has_extras)
                for problem in problems
                for one in _algorithms_for_days(problem)
                for customers in sizes
            ]
    for problem in problems:
        groups[problem] = [
            Rehearsal(problem, name, customers)
            for name, algorithm in PROBLEMS[problem].algorithms.items()
            for customers in _SIZES
            if customers < algorithm.max_stops and (customers <= _SIZES[1] or algorithm.parallel)
        ]
    chosen = {name: [one for one in group if algo in (None, one.algo)] for name, group in groups.items()}
    return {name: group for name, group in chosen.items() if group}


def _algorithms_for_days(name: str) -> list[str]:
    problem = PROBLEMS[name].with_vehicles or PROBLEMS[name]
    return list(problem.algorithms) if "day" in problem.uses else []


def rehearse(rehearsal: Rehearsal, settings: Settings) -> None:
    """Once from nothing, and once from the answer, since `initial=` has kernels of its own."""
    problem = PROBLEMS[rehearsal.problem]
    algorithm = ((rehearsal.is_day and problem.with_vehicles) or problem).algorithms[rehearsal.algo]
    settings = replace(
        settings,
        problem=rehearsal.problem,
        rules=problem.rules(),
        algo=rehearsal.algo,
        params=algorithm.params(),
        limits=_LIMITS,
        tree={"termination": {"name": "iterations"}},
    )
    instance = prepared(_instance(rehearsal), settings)
    found = search(instance, settings, Observer()).solutions[:1]
    initial = [[[instance.index_of[stop] for stop in route] for route in one.routes] for one in found]
    search(instance, replace(settings, limits=replace(_LIMITS, iterations=2)), Observer(), initial)


def _instance(rehearsal: Rehearsal) -> Instance:
    problem, rng = PROBLEMS["fleet" if rehearsal.is_day else rehearsal.problem], np.random.default_rng(0)
    generate = (rehearsal.is_day and problem.generate_day) or problem.generate
    instance = generate(rehearsal.customers, rng, problem.rules())
    if instance.day is None or not rehearsal.has_extras:
        return instance
    vehicles = tuple(replace(one, rest=Break(10.0, 120.0, 360.0)) for one in instance.day.vehicles)
    return replace(instance, day=replace(instance.day, vehicles=vehicles))


def _end_with_the_input() -> None:
    """It ends when the task does, even by kill -9."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    try:
        group, base = pickle.load(sys.stdin.buffer)
    except EOFError:  # the task was killed
        sys.exit(1)
    threading.Thread(target=_end_with_the_input, daemon=True).start()
    for one in group:
        rehearse(one, base)
