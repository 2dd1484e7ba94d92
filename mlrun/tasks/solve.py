"""The work of task=solve: a search, and the check of its answer."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from mlrun.model.barred import has_bars
from mlrun.model.errors import PluginError
from mlrun.model.gc_pauses import without_garbage_collection
from mlrun.model.instance import Instance
from mlrun.model.notes import warning
from mlrun.model.plugin import TARGET
from mlrun.model.result import Answer, Candidate, Observer, Progress, Result, Routes, Solution
from mlrun.model.settings import Limits, Settings
from mlrun.problems import problem_of
from mlrun.problems.base import Algorithm
from mlrun.readers.plans.mending import Plans
from mlrun.report.checkpoint import write_checkpoint
from mlrun.search.compiling.aside import compiling_ahead
from mlrun.search.run import Run
from mlrun.tasks.checking import checked, checked_front, least_violating, measured_front, result_of, undominated
from mlrun.tasks.detours import with_detours
from mlrun.tasks.input_order import input_order
from mlrun.tasks.interrupts import stopping_gently
from mlrun.tasks.standin import StandInRun, weight_ratio, with_dear_bars, with_level_bars, with_nudged_weights
from mlrun.tasks.targets import target_of
from mlrun.tasks.verdict import notes_on, without_a_solution
from mlrun.tasks.ways import with_ways


def search_alone(
    instance: Instance, settings: Settings, observer: Observer, initial: list[Routes], folder: Path | None = None
) -> Result:
    """For a run that has the machine to itself, unlike a sweep's job."""
    with compiling_ahead(_algorithm(instance, settings).ahead):
        return search(instance, settings, observer, initial, folder)


def search(
    instance: Instance,
    settings: Settings,
    observer: Observer,
    initial: list[Routes] | None = None,
    folder: Path | None = None,
) -> Result:
    """`folder` gets a checkpoint now and then. If a plug-in fails, its PluginError has the result so far."""
    problem, general = problem_of(settings, instance), settings.general
    obstacle, price = problem.obstacle(instance, settings.rules), partial(problem.evaluate, instance, settings.rules)
    notes = list(initial.notes) if isinstance(initial, Plans) else []
    if obstacle and not problem.leaves_out:
        return result_of(instance, settings, [], "infeasible", reason=obstacle, notes=notes)
    if initial and len(initial) > 1 and not problem.front:  # a solver of one objective starts from the first
        initial = [min(initial, key=lambda routes: ((priced := price(routes)).violation, priced.value, routes))]
    box = problem.front.box(with_level_bars(instance), settings.rules) if problem.front else None
    is_day = bool(instance.day or obstacle)  # a fleet that must leave stops out is searched as one
    searched, algorithm = _stand_in(instance, settings, is_day), _algorithm(instance, settings)
    is_true = searched is instance or is_day or problem.front or settings.plugin
    kind = Run if is_true else partial(StandInRun, price)
    warn_once = cache(observer.warn)
    keep = partial(write_checkpoint, folder, instance, settings, warn_once) if folder else None
    run = kind(_limits(instance, settings), general.seed, observer, general.threads, initial, box, keep)
    if any(isinstance(section, dict) and TARGET in section for section in settings.tree.values()):
        run.on_compiling = "Compiling. Later runs reuse mlrun's own code, and compile only what calls yours."
    listed = input_order(instance, price)  # now, so that Ctrl-C need not wait for it

    def own_search(its_run: Run) -> Answer:
        found = algorithm.solve(searched, settings.rules, settings.params, its_run)
        return found if isinstance(found, Answer) else Answer(found)

    with stopping_gently(run):
        with run.clock.running():
            answer, failure = _answer(instance, settings, run, own_search)
            end = run.progress()
        if answer is None:
            answer, solutions = _as_offered(instance, settings, run)
        else:
            solutions = _true_solutions(instance, searched, settings, answer.candidates, isinstance(run, StandInRun))
        end = run.closed_with(solutions[0], end) if isinstance(run, StandInRun) else end
        facts: dict[str, Any] = {
            "stopped_by": "finished" if answer.proven else run.stopped_by or "finished",
            "iterations": run.iterations,
            "seconds": {"search": end.seconds, "to_best": run.to_best},
            "figures": answer.figures,
            "limits": asdict(run.limits),
            "progress": [*run.improvements, end],
            "notes": notes + notes_on(instance, answer, run, end.seconds),
        }
        if feasible := [solution for solution in solutions if not solution.violation]:
            status = "optimal" if answer.proven else "feasible"
            solutions = checked_front(feasible, problem.front, settings.algo) if problem.front else feasible
            facts |= measured_front(solutions, problem.front, box) | _bound(solutions[0], end, answer.proven)
            facts["input_order"] = listed
        else:
            status, facts["reason"] = without_a_solution(
                searched, answer, least_violating(solutions), obstacle, settings.plugin
            )
        result = result_of(instance, settings, solutions, status, **facts)
    result = with_ways(instance, result)
    if failure:
        failure.result = result.noting(warning(f"the search ended early: {failure}"))
        raise failure
    return result


def _answer(
    instance: Instance, settings: Settings, run: Run, own_search: Callable[[Run], Answer]
) -> tuple[Answer | None, PluginError | None]:
    """No answer stands for the run's best so far, which is all that a plug-in leaves."""
    try:
        if not settings.plugin:
            return own_search(run), None
        from mlrun.plugins.search import Search, run_plugin

        run_plugin(Search(instance, settings, run, lambda step: [one.routes for one in own_search(step).candidates]))
    except PluginError as error:
        if not (run.answer and run.has_solution):
            raise
        run.stopped_by = "error"
        return None, error
    return None, None


def _as_offered(instance: Instance, settings: Settings, run: Run) -> tuple[Answer, list[Solution]]:
    from mlrun.plugins.search import priced

    assert run.answer is not None
    problem, found = problem_of(settings, instance), run.answer()
    solutions = [priced(problem, instance, settings.rules, routes) for routes in found]
    answer = Answer([Candidate(routes, {}, not one.violation) for routes, one in zip(found, solutions)])
    return answer, undominated(solutions, problem.front) if problem.front else solutions


@without_garbage_collection()
def _true_solutions(
    instance: Instance, searched: Instance, settings: Settings, candidates: list[Candidate], may_detour: bool
) -> list[Solution]:
    """Checked on what the solver searched, and priced on the instance itself."""
    problem, solutions = problem_of(settings, instance), [checked(searched, settings, one) for one in candidates]
    if searched is instance:
        return solutions
    price = partial(problem.evaluate, instance, settings.rules)
    solutions = [price(one.routes) for one in candidates]
    if may_detour and solutions[0].violation and candidates[0].feasible and len(candidates[0].routes) == 1:
        return [with_detours(instance, candidates[0].routes[0], price)]
    is_reweighted = searched.weight is not instance.weight
    return undominated(solutions, problem.front) if problem.front and is_reweighted else solutions


def _bound(best: Solution, end: Progress, proven: bool) -> dict[str, Any]:
    """The evaluator may round the same sum another way than the solver."""
    if end.lower_bound is None:
        return {}
    return {"lower_bound": best.value if proven else min(end.lower_bound, best.value)}


def _stand_in(instance: Instance, settings: Settings, is_day: bool) -> Instance:
    """What the solver searches. Mostly that is the instance itself."""
    problem, algorithm = problem_of(settings, instance), _algorithm(instance, settings)
    returns = problem.returns(instance, settings.rules)
    # A front breaks no ties. But where no objective is the whole drive, only waiting puts a price on a barred leg.
    needs_weights = not problem.front or (has_bars(instance.travel) and not returns)
    if needs_weights and not (is_day or algorithm.even_weights or algorithm.gives_bounds):
        instance = with_nudged_weights(instance, home_weight=float(returns))
    dearness = 1.0 if is_day else 1 + weight_ratio(instance, home_weight=float(returns))
    return with_dear_bars(instance, dearness, as_bars=is_day or algorithm.gives_bounds)


def _algorithm(instance: Instance, settings: Settings) -> Algorithm:
    assert settings.algo is not None
    return problem_of(settings, instance).algorithms[settings.algo]


def _limits(instance: Instance, settings: Settings) -> Limits:
    target = target_of(instance, settings)
    if settings.tree["termination"]["name"] != "auto" or settings.limits.bounded:
        return replace(settings.limits, target=target)
    usual = _algorithm(instance, settings).auto_limits(instance.customers)
    # A plug-in's iterations may be of any size, so it gets only the seconds.
    return replace(Limits(usual.seconds) if settings.plugin else usual, target=target)
