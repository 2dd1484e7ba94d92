"""What one stored run measured."""

from typing import NamedTuple

from mlrun.model.stored import StoredRun
from mlrun.search.run import TARGET_TOLERANCE

EFFORTS = ("seconds", "to_best", "iterations")  # the measures of how long a run took


class Attempt(NamedTuple):
    """A run's try at a target. A miss has all that the run spent, and the true effort is unknown and greater."""

    is_hit: bool
    seconds: float | None
    iterations: int | None


def own_figures(run: StoredRun) -> dict[str, float | None]:
    """Those that compare between runs as they stand. A front's depend on its scale."""
    result = run.result
    figures = {"seconds": result["seconds"]["search"], "to_best": result["seconds"]["to_best"]}
    figures |= {name: result.get(name) for name in ("iterations", "gap")} | result.get("figures", {})
    if run.choices.get("task") == "evaluate":  # pricing routes says nothing of the effort that found them
        figures |= {"seconds": run.choices.get("task.seconds"), "iterations": None}
    return figures | (result["solutions"][0]["objectives"] if result["solutions"] and not result["measures"] else {})


def customers_of(run: StoredRun) -> int | None:
    """A result that does not state them lists each as served or as left out."""
    result = run.result
    if (stated := result.get("customers")) is not None:
        return int(stated)
    plan = next(iter(result["solutions"]), result.get("least_violating"))
    if not plan:
        return None
    bases = {one.get(end) for one in plan.get("vehicles", ()) for end in ("start", "end")}
    return len({stop for route in (*plan["routes"], plan.get("left_out", ())) for stop in route} - bases)


def own_target(run: StoredRun) -> float | None:
    target = (run.result.get("limits") or {}).get("target", run.choices.get("termination.target"))
    return float(target) if isinstance(target, int | float) else None


def attempt_at(run: StoredRun, target: float, objective: str) -> Attempt:
    """For a front, the target is a hypervolume in the instance's box."""
    result, figures = run.result, own_figures(run)
    is_front, spent = bool(result.get("measures")), Attempt(False, figures["seconds"], result.get("iterations"))

    def reaches(value: float | None) -> bool:
        return value is not None and (value >= target if is_front else value <= target + TARGET_TOLERANCE)

    final = result["measures"]["hypervolume"] if is_front else figures.get("cost", figures.get(objective))
    if not reaches(final):
        return spent
    first = next((point for point in run.progress if reaches(point.hypervolume if is_front else point.best)), None)
    return Attempt(True, first.seconds, first.iteration) if first else spent._replace(is_hit=True)


def attempt_at_proof(run: StoredRun) -> Attempt:
    return Attempt(run.result["status"] == "optimal", own_figures(run)["seconds"], run.result.get("iterations"))
