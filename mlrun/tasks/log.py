"""task=log"""

import json
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from mlrun.comparison.fronts import pooled_metrics
from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.model.settings import Settings, TrackingSettings, tracking_of
from mlrun.model.stored import OUTPUTS, SWEEP_FILE, StoredRun
from mlrun.readers.plans.runs import read_run, read_sweep, run_folders
from mlrun.tracking import Tracker, TrackingError


def main(settings: Settings) -> int:
    """Each run goes where it was meant to go, unless the user names a store or an experiment."""
    source = Path(settings.general.source or OUTPUTS).expanduser()
    if not source.is_dir():
        raise InputError(f"source={source} is no folder. Give that of a run or a sweep, or one that holds several.")
    redirected = any(key.startswith("tracking") for key in settings.given)
    if redirected and settings.tracking.name == "none":
        raise InputError("task=log has nowhere to log with tracking=none. Choose local or server.")
    waiting: dict[TrackingSettings, list[StoredRun]] = defaultdict(list)
    for run in map(read_run, run_folders(source)):
        if not run.result.get("run_id") and not (run.unfinished and sweep_of(run)):
            waiting[settings.tracking if redirected else tracking_of(run.config["tracking"])].append(run)
    untracked = sum(len(waiting.pop(tracking)) for tracking in list(waiting) if tracking.name == "none")
    logged = sum(log_runs(runs, tracking, _warn) for tracking, runs in waiting.items())
    left = sum(map(len, waiting.values())) - logged
    if settings.general.print == "json":
        print(json.dumps({"logged": logged, "left": left, "untracked": untracked}))
    else:
        print(f"Logged {logged:,} run{'s' * (logged != 1)} from {source}.")
        if untracked:
            print(f"{untracked:,} had tracking=none. Add tracking=local or tracking=server to log those too.")
    return 1 if left else 0


def _warn(text: str) -> None:
    print(warning(f"{text}"), file=sys.stderr)


def sweep_of(run: StoredRun) -> str | None:
    return folder.name if (folder := sweep_folder_of(run)) else None


def sweep_folder_of(run: StoredRun) -> Path | None:
    """A job whose folder the user has named may lie deeper in its sweep's."""
    folder = run.folder.absolute()
    above = next((one for one in folder.parents if (one / SWEEP_FILE).is_file()), None)
    sweep = read_sweep(above) if above and above != folder.parent else None
    is_listed = sweep is None or folder.relative_to(sweep.folder).as_posix() in sweep.jobs
    return above if is_listed else None


def log_runs(runs: list[StoredRun], tracking: TrackingSettings, warn: Callable[[str], None]) -> int:
    """Returns how many are logged."""
    with Tracker(tracking) as tracker:
        for logged, run in enumerate(runs):
            try:
                tracker.log(run, sweep_of(run))
            except TrackingError as error:
                warn(
                    f"tracking failed ({error}). Runs not logged: {len(runs) - logged:,}. They are kept in "
                    f"{run.folder.parent}, and `mlrun task=log source=FOLDER` logs them later."
                )
                return logged
        for folder in filter(None, set(map(sweep_folder_of, runs))):
            line_up(tracker, folder, warn)
    return len(runs)


def line_up(tracker: Tracker, folder: Path, warn: Callable[[str], None]) -> None:
    """What a sweep's runs get once all are known: curves of one length, and measures of their fronts on one scale."""
    sweep, folders = read_sweep(folder), run_folders(folder)
    try:
        tracker.level(folder.absolute().name)
        if any((one / "front.csv").exists() for one in folders):
            tracker.annotate(pooled_metrics(list(map(read_run, folders)), sweep))
    except (TrackingError, InputError) as error:
        warn(f"the runs are logged, but could not be lined up for MLflow's charts ({error}).")
