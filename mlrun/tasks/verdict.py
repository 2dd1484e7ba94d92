"""How a search ended, and what the user is told of that."""

import math

from mlrun.model.barred import has_bars
from mlrun.model.instance import Instance
from mlrun.model.listing import some_of
from mlrun.model.notes import warning
from mlrun.model.plugin import Plugin
from mlrun.model.result import Answer, Solution
from mlrun.model.stranded import stranded
from mlrun.search.run import Run

_NOTHING_FEASIBLE = "The search found no feasible solution. Give it longer, or raise problem.capacity."
_NO_WHOLE_PLAN = "The search found no plan that serves every mandatory stop. Give it longer, or ease the rules."
_NO_OPEN_ROUTE = "The search found no solution without a barred leg."
_NO_PACKING = "The demands cannot be shared out among the vehicles. Raise problem.capacity or problem.vehicles."
_NO_OPEN_PACKING = "Every solution drives a barred leg or overloads a vehicle. Correct the times, or add room."
_ALL_BARRED = "Every solution drives a barred leg. Correct the times, or remove some stops."


def without_a_solution(
    searched: Instance, answer: Answer, closest: Solution | None, obstacle: str | None, plugin: Plugin | None
) -> tuple[str, str]:
    """The status and its reason. `closest` breaks the rules least."""
    knows_bars = has_bars(searched.travel)  # or else a bar is a long leg to the solver
    if answer.proven and not any(one.feasible for one in answer.candidates):
        is_loaded = searched.capacity < math.inf
        return "infeasible", (_NO_OPEN_PACKING if is_loaded else _ALL_BARRED) if knows_bars else _NO_PACKING
    if answer.proven and searched.weight[1:].all():  # or else a barred leg may have cost nothing
        return "infeasible", _ALL_BARRED
    if obstacle:
        return "infeasible", obstacle
    if closest and closest.details.get("incomplete"):
        return "unknown", _NO_WHOLE_PLAN
    if closest and plugin:
        return "unknown", f"All routes of {plugin.target} break a rule. In the nearest miss: {closest.fault}"
    if closest and (knows_bars or all(one.feasible for one in answer.candidates)):
        return "unknown", f"{_NO_OPEN_ROUTE} {closest.fault} Give it longer, or correct the times."
    return "unknown", _NOTHING_FEASIBLE


def notes_on(instance: Instance, answer: Answer, run: Run, seconds: float) -> list[str]:
    failure = [run.failure] if run.failure and not answer.proven else []
    return [*failure, *answer.notes, *_cut_off(instance), *([] if answer.proven else _cut_short(run, seconds))]


def _cut_off(instance: Instance) -> list[str]:
    """A day's plan gives its own reasons."""
    if instance.mandatory is None or not (stops := stranded(instance)):
        return []
    return [
        warning(f"left out, as unreachable without a barred leg: {some_of([instance.ids[stop] for stop in stops])}.")
    ]


def _cut_short(run: Run, seconds: float) -> list[str]:
    if run.stopped_by != "time" or run.iterations or run.limits.seconds is None:
        return []
    longer = math.ceil(10 * max(run.limits.seconds, seconds, 1.0))
    return [
        warning(
            "time ran out before the first iteration, so this is only a first plan, which may be far from the "
            f"best. Give it longer, such as termination.seconds={longer}."
        )
    ]
