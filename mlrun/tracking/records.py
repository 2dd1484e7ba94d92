"""What MLflow is told about a run, as plain data."""

from typing import Any

from mlrun.model.result import Result
from mlrun.model.settings import Settings, flattened
from mlrun.problems import PROBLEMS

_CURVES = ("best", "hypervolume", "lower_bound")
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
    finals |= {
        "iterations": result.iterations,
        "lower_bound": result.lower_bound,
        "gamma": result.conventions.get("gamma"),
    }
    finals |= result.figures | {"gap": result.gap}
    if result.measures:
        finals |= result.measures | _best_values(result)
    elif result.solutions:
        finals |= result.solutions[0].objectives | {"average_wait": result.solutions[0].average_wait}
        finals |= {
            f"simulated.{name}": value for name, value in result.solutions[0].details.get("simulated", {}).items()
        }
    if result.least_violating:
        finals["violation"] = result.least_violating.violation
    curves = {name: curve for name in _CURVES if (curve := _curve(result, name))}
    end = result.seconds["search"] or 0.0
    metrics = [
        (name, float(value), end, 0) for name, value in finals.items() if value is not None and name not in curves
    ]
    for name, curve in curves.items():
        # One point for each step: among several, MLflow would take the largest for the latest.
        by_iteration = {int(iteration): (value, seconds) for seconds, iteration, value in curve}
        by_millisecond = {round(1000 * seconds): (value, seconds) for seconds, _, value in curve}
        for key, steps in ((name, by_iteration), (f"{name}_by_ms", by_millisecond)):
            metrics += [(key, value, seconds, step) for step, (value, seconds) in steps.items()]
    return metrics


def _best_values(result: Result) -> dict[str, float]:
    """Of each of a front's objectives. They lie at its ends."""
    front, ends = PROBLEMS[result.problem].front, (result.solutions[0], result.solutions[-1])
    assert front is not None
    return {
        name: sign * min(sign * end.objectives[name] for end in ends)
        for name, sign in zip(front.objectives, front.signs)
    }


def _curve(result: Result, name: str) -> list[tuple[float, int, float]]:
    points = [(point.seconds, point.iteration, getattr(point, name)) for point in result.progress]
    points = [point for point in points if point[2] is not None]
    return points[: -1 : 1 + len(points) // _CURVE_POINTS] + points[-1:]
