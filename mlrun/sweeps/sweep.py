"""A grid from start to end."""

import math
from functools import cache, partial
from pathlib import Path

from mlrun.config.launching import Launcher
from mlrun.model.disk import DiskFull, is_disk_full
from mlrun.model.editions import EDITION
from mlrun.model.errors import InputError
from mlrun.model.settings import Settings
from mlrun.readers.plans.runs import read_run
from mlrun.report.writing import write_whole
from mlrun.sweeps.display import exit_code, print_ending, watching
from mlrun.sweeps.folder import edition_for, list_jobs, sweep_folder
from mlrun.sweeps.logbook import log_the_rest, logging_jobs
from mlrun.sweeps.outcomes import FAILURE_FILE, is_done, is_settled, record_failure
from mlrun.sweeps.ownership import owning
from mlrun.sweeps.plan import Job, in_own_folders, plan_jobs, settings_of_grids, swept_keys
from mlrun.sweeps.request import Request
from mlrun.sweeps.worker import Files, JobRunner, packed, work_on_share
from mlrun.tasks.generate import generate_all

_MOST_TASKS = 1000  # Slurm's usual limit for a job array


def run_grid(request: Request) -> int:
    launcher, all_settings = request.launcher, settings_of_grids(request.grids, request.typed, request.sources)
    settings = all_settings[0]
    if settings.task.name == "generate":
        return generate_all(all_settings)
    if settings.task.name not in ("solve", "evaluate"):
        raise InputError(f"task={settings.task.name} is no sweep. Leave out -m.")
    launcher.refuse_logins(all_settings)
    output, jobs, warnings = _planned(request, all_settings)
    names, swept = [job.name for job in jobs], swept_keys(jobs, request.grids)
    folder = sweep_folder(request, output, names)
    if output != settings.general.output:
        _require_same_settings(folder, jobs)
    with watching(folder, names, len(names)) as display, owning(folder, settings, launcher, display.warn) as runner:
        list_jobs(folder, request, settings.tracking.experiment, names, swept)
        waiting = [job for job in jobs if not is_done(folder / job.name)]
        for job in waiting:
            (folder / job.name / FAILURE_FILE).unlink(missing_ok=True)
        finished = f", of which {len(jobs) - len(waiting):,} are finished already" * request.resume
        for note in (*warnings, f"{len(jobs):,} job{'s' * (len(jobs) > 1)} in {folder}{finished}."):
            display.note(note)
        display.start()
        try:
            with logging_jobs(runner, settings, display.warn, names):
                while waiting and not runner.stopped:
                    waiting = _launch(waiting, runner, launcher, request.batch)
        except Exception as error:
            if not is_disk_full(error):
                raise
            display.stop()
            print_ending(folder, jobs, swept, settings.general.print == "json")
            raise DiskFull(f"The disk of {folder} is full. Make room there, and go on with resume=true.") from None
        if not runner.stopped:
            log_the_rest(folder, names, settings, display.warn)
    return exit_code(print_ending(folder, jobs, swept, settings.general.print == "json"), runner.stopped)


def _planned(request: Request, all_settings: list[Settings]) -> tuple[str | None, list[Job], list[str]]:
    """The sweep's `output`, its jobs, and notes on them."""

    @cache
    def plan(edition: int) -> tuple[str | None, list[Job], list[str]]:
        is_new = edition == EDITION
        jobs, notes = plan_jobs(
            all_settings if is_new else settings_of_grids(request.grids, request.typed, request.sources, edition),
            is_lenient=request.is_preset and "algo" not in request.typed,
        )
        return *in_own_folders(jobs), [*request.notes, *notes]

    def names(edition: int) -> list[str]:
        return [job.name for job in plan(edition)[1]]

    edition = edition_for(request, plan(EDITION)[0], names)
    output, jobs, notes = plan(edition)
    if names(edition) != names(EDITION):
        return (
            output,
            jobs,
            [*notes, "This sweep goes on with the defaults that it began with. A new sweep has others."],
        )
    return output, jobs, notes


def _require_same_settings(folder: Path, jobs: list[Job]) -> None:
    """A folder that the user has named says nothing of its settings, so another run may be in it."""
    for job in jobs:
        path = folder / job.name
        if (path / "result.json").exists():
            stored = read_run(path).choices
            if key := next((key for key, value in job.choices.items() if stored.get(key) != value), None):
                raise InputError(f"{path} holds a run with another {key}. Give another output, or remove that run.")


def _launch(jobs: list[Job], runner: JobRunner, launcher: Launcher, batch: int | None) -> list[Job]:
    """Returns the jobs to launch again, because a worker's death took the launcher down before their turn."""
    if launcher.in_process:
        runner.work(jobs)
        return []
    if not launcher.is_local:
        batch = batch or math.ceil(len(jobs) / _MOST_TASKS)
    threads = max(job.settings.general.threads for job in jobs)
    tasks = math.ceil(len(jobs) / batch) if batch else min(len(jobs), launcher.workers(threads))
    unstarted = {job.name for job in jobs if not (runner.folder / job.name).exists()}
    try:
        task = partial(work_on_share, runner, packed(jobs), batch)
        for files in launcher.run(task, {"share": f"range({tasks})"}, runner.folder / ".launcher"):
            _store_returned(runner.folder, files)
    except Exception as error:
        if is_disk_full(error):
            raise
        return [] if runner.stopped else _after_crash(runner.folder, jobs, unstarted, launcher, error)
    return []


def _store_returned(folder: Path, files: Files) -> None:
    for name, content in files.items():
        if not (path := folder / name).exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, content)


def _after_crash(folder: Path, jobs: list[Job], unstarted: set[str], launcher: Launcher, error: Exception) -> list[Job]:
    cause = " ".join(str(error).split())[:300] or type(error).__name__
    for job in jobs:
        if job.name in unstarted and (folder / job.name).exists() and not is_settled(folder / job.name):
            record_failure(folder / job.name, f"Its worker died: {cause}")
    left = [job for job in jobs if not is_settled(folder / job.name)]
    if len(left) == len(jobs):
        raise InputError(
            f"hydra/launcher={launcher.name} failed: {cause.rstrip('.')}. Mend that, and run again with resume=true."
        )
    return left
