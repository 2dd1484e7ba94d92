"""What MLflow is told about a run, as plain data."""

from typing import Any

from mlrun.model.result import Result
from mlrun.model.settings import Settings, flattened

_CURVE_POINTS = 500
_LONGEST_PARAM = 6000
# The address may hold a password, and the others do not bear on the result.
_NOT_LOGGED = ("tracking", "output", "print", "report")


def params_of(settings: Settings, instance: str) -> dict[str, str]:
    """The settings under the keys that a user types. One that is off is left out."""
    params = {key.removesuffix(".name"): value for key, value in flattened(settings.tree).items()}
    params["instance"] = instance
    return {
        key: str(value)[:_LONGEST_PARAM]
        for key, value in params.items()
        if value is not None and not key.startswith(_NOT_LOGGED)
    }


def metrics_of(result: Result) -> list[tuple[str, float, float, int]]:
    """Each metric's name, value, seconds into the search, and step."""
    finals: dict[str, Any] = {f"seconds.{name}": value for name, value in result.seconds.items()}
    finals |= {"iterations": result.iterations, "lower_bound": result.lower_bound}
    if result.solutions:
        finals |= result.solutions[0].objectives | {"average_wait": result.solutions[0].average_wait}
    if result.least_violating:
        finals["violation"] = result.least_violating.violation
    end = result.seconds["search"] or 0.0
    metrics = [(name, float(value), end, 0) for name, value in finals.items() if value is not None]
    points = [(seconds, iteration, best) for seconds, iteration, best in result.progress if best is not None]
    points = points[: -1 : 1 + len(points) // _CURVE_POINTS] + points[-1:]
    # One point for each step: among several, MLflow would take the largest for the latest.
    by_iteration = {int(iteration): (best, seconds) for seconds, iteration, best in points}
    by_millisecond = {round(1000 * seconds): (best, seconds) for seconds, _, best in points}
    for name, curve in (("best", by_iteration), ("best_by_ms", by_millisecond)):
        metrics += [(name, best, seconds, step) for step, (best, seconds) in curve.items()]
    return metrics
