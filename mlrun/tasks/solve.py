"""task=solve"""

from dataclasses import replace

from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.result import Observer, Progress, Result, Routes
from mlrun.model.settings import Limits, Settings
from mlrun.problems import PROBLEMS
from mlrun.problems.base import Algorithm
from mlrun.readers import read_instance
from mlrun.readers.routes import read_solutions
from mlrun.report.progress import progress_display
from mlrun.search.run import Run
from mlrun.tasks.checking import checked, result_of
from mlrun.tasks.interrupts import stopping_gently
from mlrun.tasks.publishing import publishing, show


def main(settings: Settings) -> int:
    instance = prepared(read_instance(settings.general.instance, settings.input), settings)
    source = settings.general.initial
    initial = read_solutions(source, instance, "initial") if source else []
    with progress_display(instance.notes) as display, publishing(instance, settings, display) as publisher:
        result = search(instance, settings, display, initial)
        display.finish()
        publisher.publish(result)
    return show(instance, settings, result)


def prepared(instance: Instance, settings: Settings) -> Instance:
    """The instance under the problem's rules. Whatever is refused is refused here, before the search."""
    instance = PROBLEMS[settings.problem].prepare(instance, settings.rules)
    limit = _algorithm(settings).max_stops
    if instance.stops > limit:
        algorithms = PROBLEMS[settings.problem].algorithms
        able = [f"Choose algo={name}." for name, other in algorithms.items() if other.max_stops >= instance.stops]
        raise InputError(
            f"{instance.name} has {instance.stops:,} stops, and algo={settings.algo} takes at most {limit:,}. "
            + (able[0] if able else "Split it into smaller instances.")
        )
    return instance


def search(instance: Instance, settings: Settings, observer: Observer, initial: list[Routes] | None = None) -> Result:
    if reason := PROBLEMS[settings.problem].obstacle(instance):
        return replace(result_of(instance, settings, [], "infeasible"), reason=reason)
    run = Run(_limits(instance, settings), settings.general.seed, observer, settings.general.threads, initial)
    with stopping_gently(run), run.clock.running():
        candidates = _algorithm(settings).solve(instance, settings.rules, settings.params, run)
        seconds = run.clock.seconds()
    result = result_of(instance, settings, [checked(instance, settings, one) for one in candidates], "unknown")
    result.stopped_by = run.stopped_by or "finished"
    result.iterations = run.iterations
    result.seconds = {
        "search": seconds,
        "to_best": run.improvements[-1].seconds if run.improvements else None,
    }
    result.progress = [*run.improvements, Progress(seconds, run.iterations, run.best)]
    if not result.solutions:
        result.reason = "The search found no feasible route. Give it longer, or raise problem.capacity."
    return result


def _algorithm(settings: Settings) -> Algorithm:
    assert settings.algo is not None
    return PROBLEMS[settings.problem].algorithms[settings.algo]


def _limits(instance: Instance, settings: Settings) -> Limits:
    if settings.tree["termination"]["name"] != "auto" or settings.limits.bounded:
        return settings.limits
    return replace(_algorithm(settings).auto_limits(instance.customers), target=settings.limits.target)
