"""What MLflow is told about a run, as plain data."""

import re
import time
from pathlib import Path
from typing import Any

import yaml

from mlrun.model.roads import ROAD_FILES
from mlrun.model.settings import chosen_keys, run_name, tags_of
from mlrun.model.stored import RUN_FILES, StoredRun
from mlrun.model.version import __version__
from mlrun.tracking.address import public_address
from mlrun.tracking.store.steps import sampled

CURVES = ("best", "hypervolume", "lower_bound")
_SUMMED_UP = ("mean_gap", "best_gap", "mean_rank", "p_wilcoxon", "hits", "expected_seconds")
# The folder may hold the user's files too.
_OF_A_COMPARISON = re.compile(
    r"(comparison|summary|wide|tables|coverage|left-out)\.(csv|md|tex)"
    r"|(?!convergence-[0-9]+\.)(convergence|fronts|attainment|time-to-target|performance-profile).*\.(png|pdf)"
)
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
    curves = {name: curve for name in CURVES if (curve := _curve(run, name))}
    end = run.result["seconds"]["search"] or 0.0
    finals = _final_values(run.result).items()
    metrics = [(name, float(value), end, 0) for name, value in finals if value is not None and name not in curves]
    limits = run.result.get("limits") or {}
    for name, curve in curves.items():
        seconds, iterations, values = map(list, zip(*curve))
        # Runs with the same limit go on to the same step, also if a stall or a target has ended them.
        lasts = [limits.get("iterations") or 0, 1000 * (limits.get("seconds") or 0)]
        for key, places, last in zip(curve_names(name), (iterations, [1000 * one for one in seconds]), lasts):
            metrics += [(key, values[at], seconds[at], step) for step, at in sampled(places, last)]
    return metrics


def curve_names(name: str) -> tuple[str, str]:
    """By iteration, and by milliseconds of search."""
    return name, f"{name}_by_ms"


def comparison(
    folder: Path, source: str, params: dict[str, Any], summary: list[dict[str, Any]], tags: dict[str, str]
) -> Record:
    """A run of its own, with the summary as its metrics. The figures that go by numbers are copies, and stay behind."""
    metrics: dict[str, float] = {}
    for row in summary:
        method = re.sub(
            r"[^\w -]", "_", " ".join(filter(None, (row["group"], row["setting"], row["value"]))), flags=re.A
        )
        metrics |= {f"summary.{name}.{method[:200]}": row[name] for name in _SUMMED_UP if row.get(name) is not None}
    return {
        "name": f"comparison-{Path(source).name or source}",
        "started": time.time(),
        "status": "FINISHED",
        "params": {key: str(value)[:_LONGEST_PARAM] for key, value in params.items() if value is not None},
        "tags": tags | {"version": __version__},
        "metrics": [(name, float(value), 0.0, 0) for name, value in metrics.items()],
        "artifacts": [
            str(path.absolute()) for path in sorted(folder.iterdir()) if _OF_A_COMPARISON.fullmatch(path.name)
        ],
    }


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
    return [point for point in points if point[2] is not None]
