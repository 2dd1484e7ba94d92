"""task=solve"""

from dataclasses import replace
from functools import partial
from pathlib import Path

from mlrun.model.instance import Instance
from mlrun.model.result import Observer, Result, Routes, minimised
from mlrun.model.settings import Limits, Settings
from mlrun.problems import PROBLEMS
from mlrun.problems.base import Algorithm
from mlrun.report.files import write_checkpoint
from mlrun.report.progress import progress_display
from mlrun.search.run import Run
from mlrun.tasks.checking import add_measures, checked, result_of
from mlrun.tasks.fitting import given_routes, load_instance
from mlrun.tasks.interrupts import stopping_gently
from mlrun.tasks.publishing import publishing, show

_NOTHING_FEASIBLE = "The search found no feasible solution. Give it longer, or raise problem.capacity."
_NO_WHOLE_PLAN = "The search found no plan that serves every mandatory stop. Give it longer, or ease the rules."


def main(settings: Settings, read: Instance | None = None) -> int:
    instance = load_instance(settings, read)
    initial = given_routes(instance, settings)
    with progress_display() as display, publishing(instance, settings, display) as publisher:
        result = search(instance, settings, display, initial, publisher.folder)
        display.finish()
        publisher.publish(result)
    return show(instance, settings, result)


def search(
    instance: Instance,
    settings: Settings,
    observer: Observer,
    initial: list[Routes] | None = None,
    folder: Path | None = None,
) -> Result:
    """`folder` gets a checkpoint now and then."""
    problem, general = PROBLEMS[settings.problem], settings.general
    proof = problem.obstacle(instance, settings.rules)
    if proof and not problem.leaves_out:
        return replace(result_of(instance, settings, [], "infeasible"), reason=proof)
    if initial and len(initial) > 1 and not problem.front:  # a solver of one objective starts from the first
        values = [problem.evaluate(instance, settings.rules, routes) for routes in initial]
        initial = [min(zip(((one.violation, one.objectives[minimised(one.objectives)]) for one in values), initial))[1]]
    box = problem.front.box(instance, settings.rules) if problem.front else None
    run = Run(_limits(instance, settings), general.seed, observer, general.threads, initial, box)
    run.keep = partial(write_checkpoint, folder, instance) if folder else None
    with stopping_gently(run):
        with run.clock.running():
            candidates = _algorithm(settings).solve(instance, settings.rules, settings.params, run)
            end = run.standing()
        solutions = [checked(instance, settings, one) for one in candidates]
        result = result_of(instance, settings, solutions, "infeasible" if proof else "unknown")
    if run.proven:
        result.status = "optimal"
    result.stopped_by = run.stopped_by or "finished"
    result.iterations = run.iterations
    result.seconds = {"search": end.seconds, "to_best": run.to_best}
    result.figures = run.figures
    if end.lower_bound is not None:  # the evaluator may round the same sum another way
        latency = result.solutions[0].objectives["latency"]
        result.lower_bound = latency if run.proven else min(end.lower_bound, latency)
    result.progress = [*run.improvements, end]
    result.notes += run.notes
    if problem.front and box:
        add_measures(result, problem.front, box)
    if not result.solutions:
        result.reason = proof or (_NO_WHOLE_PLAN if result.incomplete else _NOTHING_FEASIBLE)
    return result


def _algorithm(settings: Settings) -> Algorithm:
    assert settings.algo is not None
    return PROBLEMS[settings.problem].algorithms[settings.algo]


def _limits(instance: Instance, settings: Settings) -> Limits:
    if settings.tree["termination"]["name"] != "auto" or settings.limits.bounded:
        return settings.limits
    return replace(_algorithm(settings).auto_limits(instance.customers), target=settings.limits.target)
