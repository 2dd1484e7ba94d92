"""What MLflow is told about a run, as plain data."""

import time
from typing import Any

import yaml

from mlrun.model.roads import ROAD_FILES
from mlrun.model.settings import chosen_keys, run_name, tags_of
from mlrun.model.stored import RUN_FILES, StoredRun
from mlrun.tracking.address import public_address

_CURVES = ("best", "hypervolume", "lower_bound")
_CURVE_POINTS = 500
_LONGEST_PARAM = 6000
_MOST_ROAD_BYTES = 1_000_000

Record = dict[str, Any]


def opening(config: dict[str, Any], instance: str, instance_hash: str, version: str, started: float) -> Record:
    tags = tags_of(config["tracking"]) | {"instance_hash": instance_hash, "version": version}
    params = {key: str(value)[:_LONGEST_PARAM] for key, value in chosen_keys(config, instance).items()}
    return {"name": run_name(config, instance), "started": started, "params": params, "tags": tags}


def ending(run: StoredRun) -> Record:
    """The folder may hold the user's files too, so ours are named."""
    return {
        "status": "KILLED" if run.interrupted else "FAILED" if run.unfinished else "FINISHED",
        "metrics": _metrics(run),
        "tags": _tags(run.result) | {"result": run.fingerprint()},
        "folder": str(run.folder.absolute()),
        "files": [name for name in RUN_FILES if (run.folder / name).exists()] + _road_files(run),
        "config": _public_config(run.config),
    }


def _tags(result: dict[str, Any]) -> dict[str, str]:
    limits = " ".join(
        f"{name}={value:.15g}" for name, value in (result.get("limits") or {}).items() if value is not None
    )
    commit = f"{result['commit']}-dirty" if result.get("commit") and result.get("uncommitted") else result.get("commit")
    tags = {name: result.get(name) for name in ("status", "stopped_by", "processor")}
    return {name: text for name, text in (tags | {"limits": limits, "commit": commit}).items() if text}


def _road_files(run: StoredRun) -> list[str]:
    """With them, a downloaded run repeats. Large ones stay in its folder."""
    sizes = {name: (run.folder / name).stat().st_size for name in ROAD_FILES if (run.folder / name).exists()}
    return list(sizes) if sum(sizes.values()) <= _MOST_ROAD_BYTES else []


def whole(run: StoredRun, sweep: str | None) -> Record:
    """Of a run that is over."""
    result = run.result
    ended = min(time.time(), (run.folder / "config.yaml").stat().st_mtime)
    started = ended - result["seconds"]["search"]
    start = opening(run.config, result["instance"], result["instance_hash"], result["versions"]["mlrun"], started)
    end = ending(run)
    return start | end | {"ended": ended, "tags": start["tags"] | end["tags"] | ({"sweep": sweep} if sweep else {})}


def _public_config(config: dict[str, Any]) -> str:
    """config.yaml as it is uploaded. Everybody who sees the run can read it."""
    if uri := config["tracking"].get("uri"):
        config = config | {"tracking": config["tracking"] | {"uri": public_address(uri)}}
    return yaml.safe_dump(config, sort_keys=False, allow_unicode=True)


def _metrics(run: StoredRun) -> list[tuple[str, float, float, int]]:
    """Each metric's name, value, seconds into the search, and step."""
    curves = {name: curve for name in _CURVES if (curve := _curve(run, name))}
    end = run.result["seconds"]["search"] or 0.0
    finals = _final_values(run.result).items()
    metrics = [(name, float(value), end, 0) for name, value in finals if value is not None and name not in curves]
    for name, curve in curves.items():
        # One point for each step: among several, MLflow would take the largest for the latest.
        by_iteration = {int(iteration): (value, seconds) for seconds, iteration, value in curve}
        by_millisecond = {round(1000 * seconds): (value, seconds) for seconds, _, value in curve}
        for key, steps in ((name, by_iteration), (f"{name}_by_ms", by_millisecond)):
            metrics += [(key, value, seconds, step) for step, (value, seconds) in steps.items()]
    return metrics


def _final_values(result: dict[str, Any]) -> dict[str, Any]:
    values = {f"seconds.{name}": value for name, value in result["seconds"].items()}
    values |= {name: result.get(name) for name in ("iterations", "lower_bound", "gap")}
    values |= {"gamma": result["conventions"].get("gamma")} | result.get("figures", {})
    if result.get("measures"):
        values |= result["measures"] | _best_values(result)
    elif result["solutions"]:
        first = result["solutions"][0]
        values |= first["objectives"] | {"average_wait": first["average_wait"]}
        values |= {f"simulated.{name}": value for name, value in first.get("simulated", {}).items()}
    if result["least_violating"]:
        values["violation"] = result["least_violating"]["violation"]
    return values


def _best_values(result: dict[str, Any]) -> dict[str, float]:
    """Of each of a front's objectives. They lie at its ends."""
    from mlrun.problems import PROBLEMS  # with numba, which would delay `preloading`

    front, ends = PROBLEMS[result["problem"]].front, (result["solutions"][0], result["solutions"][-1])
    assert front is not None
    return {
        name: sign * min(sign * end["objectives"][name] for end in ends)
        for name, sign in zip(front.objectives, front.signs)
    }


def _curve(run: StoredRun, name: str) -> list[tuple[float, int, float]]:
    points = [(point.seconds, point.iteration, getattr(point, name)) for point in run.progress]
    points = [point for point in points if point[2] is not None]
    return points[: -1 : 1 + len(points) // _CURVE_POINTS] + points[-1:]
