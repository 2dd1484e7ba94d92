"""A solver's claims to a Result, by way of the problem's plain evaluator."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mlrun.model.box import Box
from mlrun.model.errors import CheckError
from mlrun.model.instance import Instance
from mlrun.model.result import Candidate, Result, Solution
from mlrun.model.settings import Settings
from mlrun.problems import problem_of
from mlrun.problems.base import Front
from mlrun.search.pareto.measures import own_measures
from mlrun.tasks.provenance import provenance


def checked(instance: Instance, settings: Settings, candidate: Candidate) -> Solution:
    if flaw := instance.flaw_in(candidate.routes, whole=candidate.feasible):
        raise CheckError(f"algo={settings.algo} broke a rule: {flaw}")
    solution = problem_of(settings, instance).evaluate(instance, settings.rules, candidate.routes)
    if candidate.feasible != (solution.violation == 0):
        raise CheckError(f"algo={settings.algo} misjudged a route whose violation is {solution.violation}.")
    if instance.day and solution.violation and not solution.details.get("incomplete"):
        raise CheckError(f"algo={settings.algo} broke a rule: {solution.fault}")
    # Sums in another order differ by rounding, in proportion to their largest terms.
    noise = (
        1e-12 * max((abs(times[-1]) for times in solution.arrivals if times), default=0) * float(instance.weight.sum())
    )
    for name, claimed in candidate.objectives.items():
        actual = solution.objectives[name]
        if candidate.feasible and not math.isclose(claimed, actual, rel_tol=1e-8, abs_tol=noise):
            raise CheckError(f"algo={settings.algo} claimed {name} {claimed}, but it is {actual}.")
    return solution


def result_of(
    instance: Instance,
    settings: Settings,
    solutions: list[Solution],
    status: str,
    stopped_by: str = "finished",
    notes: Sequence[str] = (),
    conventions: dict[str, Any] | None = None,
    **facts: Any,
) -> Result:
    """`notes` and `conventions` follow those of the instance. `facts` are further fields."""
    feasible = [solution for solution in solutions if solution.violation == 0]
    return Result(
        problem=settings.problem,
        algo=settings.method,
        instance=instance.name,
        seed=settings.general.seed,
        status=status,
        stopped_by=stopped_by,
        solutions=feasible,
        least_violating=least_violating(solutions),
        notes=[*instance.notes, *notes],
        conventions=conventions_of(instance, settings) | (conventions or {}),
        instance_hash=instance.fingerprint(),
        customers=instance.customers,
        id_column=instance.id_column,
        **provenance(settings),
        **facts,
    )


def least_violating(solutions: list[Solution]) -> Solution | None:
    """None if any is feasible."""
    least = min(solutions, key=lambda one: one.violation, default=None)
    return least if least and least.violation else None


def undominated(solutions: list[Solution], front: Front) -> list[Solution]:
    """For a front that was found under other weights. If none is feasible, all stay."""
    if not (feasible := [solution for solution in solutions if solution.violation == 0]):
        return solutions
    points = front.points(feasible) * front.signs
    order = np.lexsort(points.T[::-1])
    least_before = np.minimum.accumulate(np.append(np.inf, points[order[:-1], 1]))
    return [feasible[at] for at in order[points[order, 1] < least_before]]


def checked_front(solutions: list[Solution], front: Front, algo: str | None) -> list[Solution]:
    """In the order of the first objective."""
    solutions = sorted(solutions, key=lambda solution: solution.objectives[front.objectives[0]])
    if not (np.diff(front.points(solutions) * front.signs, axis=0).prod(axis=1) < 0).all():
        raise CheckError(f"algo={algo} returned a point that another dominates or equals.")
    return solutions


def measured_front(solutions: list[Solution], front: Front | None, box: Box | None) -> dict[str, Any]:
    """Arguments of `result_of`."""
    if not (front and box):
        return {}
    return {
        "measures": own_measures(box.scaled(front.measured([one.objectives for one in solutions]))),
        "conventions": {"box": {name: list(span) for name, span in zip(front.objectives, zip(*box))}},
    }


def conventions_of(instance: Instance, settings: Settings) -> dict[str, Any]:
    return problem_of(settings, instance).conventions(instance, settings.rules) | {
        "rounding": instance.travel.rounding.name.lower(),
        "metric": instance.travel.metric.name.lower(),
        "time_unit": instance.time_unit,
        "depot": instance.ids[0],
    }
