"""task=ui"""

import sys
from contextlib import suppress
from dataclasses import replace
from typing import Any

from mlrun.comparison.fronts import POOLED
from mlrun.model.errors import InputError
from mlrun.model.settings import Settings
from mlrun.model.stored import StoredSweep
from mlrun.problems import PROBLEMS
from mlrun.readers.plans.runs import known_sweeps, read_run, run_folders
from mlrun.tracking import StoreRefused, Tracker, TrackingError
from mlrun.tracking.address import is_server, opened_as
from mlrun.tracking.ui import free_port, runs_link, serving, view_of

_METRICS = {"seconds": "seconds.search", "to_best": "seconds.to_best"}
_METRICS |= {name: POOLED + name for name in ("hypervolume", "k_distance", "m1", "igd_plus")}


def main(settings: Settings) -> int:
    tracking, sweep = settings.tracking, next(iter(known_sweeps()), None)
    if sweep and "tracking.experiment" not in settings.given:
        tracking = replace(tracking, experiment=sweep.experiment)
    with Tracker(tracking, create=False) as tracker:
        try:
            experiment = tracker.experiment_id()  # before the server starts, which would migrate any store
        except StoreRefused as error:
            raise InputError(f"MLflow has no runs to show: {error}.") from None
        except TrackingError as error:
            raise InputError(f"MLflow has no runs to show: {error}. Check tracking.experiment.") from None
        sweep = sweep if sweep and sweep.experiment == tracking.experiment else None
        keys, metrics = _columns(sweep)
        views: dict[str, tuple[str | None, str | None]] = {
            "All runs": (None, _shared(tracker, view_of(["problem", "algo", "instance", *keys], metrics)))
        }
        if sweep:
            views["Latest sweep"] = (sweep.name, _shared(tracker, view_of(keys, metrics, sweep.name)))

    def print_links(address: str) -> None:
        for title, (name, view) in views.items():
            print(f"{title:<14}{runs_link(address, experiment, name, view)}", flush=True)

    uri, folder = opened_as(tracking)
    if is_server(uri):
        print_links(uri)
        return 0
    print("Starting MLflow. Ctrl-C stops it.", file=sys.stderr, flush=True)
    with serving(uri, free_port(settings.task.port), folder) as (address, server), suppress(KeyboardInterrupt):
        print_links(address)
        server.wait()
        raise InputError("MLflow's server has ended. Start it again.")
    return 0


def _columns(sweep: StoredSweep | None) -> tuple[list[str], list[str]]:
    """The swept keys, and the metrics that the sweep's runs are compared by."""
    folders = run_folders(sweep.folder) if sweep else []
    if not (sweep and folders):
        return ["seed"], ["latency", "cost", "hypervolume", "seconds.search"]
    of_problems = {folder.name.partition("-")[0]: folder for folder in folders[:: 1 + len(folders) // 50]}
    results = [read_run(folder).result for folder in of_problems.values()]
    measure = sweep.comparison.get("measure")
    metrics = [_METRICS.get(measure, measure)] if measure else []
    for result in results:
        problem = PROBLEMS[result["problem"]]
        metrics += [f"{POOLED}hypervolume", "points"] if problem.front else [problem.objective(result["conventions"])]
    return sweep.swept, [*metrics, "seconds.search"]


def _shared(tracker: Tracker, view: dict[str, Any]) -> str | None:
    """A server may let its user read and not write. The link then has the usual columns."""
    with suppress(TrackingError):
        return tracker.share_view(view)
    return None
