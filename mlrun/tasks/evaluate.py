"""The work of task=evaluate: what given routes cost."""

from dataclasses import replace
from typing import Any

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.result import Result, Routes, Solution
from mlrun.model.settings import Settings
from mlrun.problems import problem_of
from mlrun.readers.plans.mending import Plans
from mlrun.tasks.checking import checked_front, least_violating, measured_front, result_of, undominated
from mlrun.tasks.standin import with_level_bars
from mlrun.tasks.ways import with_ways

_FAULTS_SHOWN = 30


def evaluate(instance: Instance, settings: Settings, given: list[Routes]) -> Result:
    solutions = [_solution(instance, settings, routes) for routes in given]
    broken = least_violating(solutions)
    status, reason = "infeasible" if broken or not solutions else "feasible", _faults(broken) if broken else None
    facts: dict[str, Any] = {"reason": reason, "notes": given.notes if isinstance(given, Plans) else []}
    if settings.general.label:
        solutions, facts = _as_a_run(instance, settings, solutions, facts)
    return with_ways(instance, result_of(instance, settings, solutions, status, **facts))


def _as_a_run(
    instance: Instance, settings: Settings, given: list[Solution], facts: dict[str, Any]
) -> tuple[list[Solution], dict[str, Any]]:
    """An outside solver's answer in the form of a search's: its best solution, or its front with the measures."""
    front, feasible = problem_of(settings, instance).front, [one for one in given if not one.violation]
    facts = facts | {"seconds": {"search": settings.task.seconds or 0.0, "to_best": None}}
    if not feasible:
        return given, facts
    if front:
        kept = checked_front(undominated(feasible, front), front, settings.method)
        facts |= measured_front(kept, front, front.box(with_level_bars(instance), settings.rules))
    else:
        kept = [min(feasible, key=lambda one: one.value)]
    if len(kept) < len(given):
        left = f"Left out, as infeasible or no better than another: {len(given) - len(kept):,} of the solutions."
        facts["notes"] = [*facts["notes"], left]
    return kept, facts


def _solution(instance: Instance, settings: Settings, routes: Routes) -> Solution:
    problem, task = problem_of(settings, instance), settings.task
    solution = problem.evaluate(instance, settings.rules, routes)
    if not (problem.simulate and task.simulations):
        return solution
    chance = (task.simulations, task.distribution, np.random.default_rng(settings.general.seed))
    simulated = problem.simulate(instance, settings.rules, routes, *chance)
    return replace(solution, details=solution.details | {"simulated": simulated})


def _faults(broken: Solution) -> str:
    faults = broken.details.get("broken", [broken.fault])
    more = f" result.json has {len(faults) - _FAULTS_SHOWN:,} more." * (len(faults) > _FAULTS_SHOWN)
    return " ".join(faults[:_FAULTS_SHOWN]) + more
