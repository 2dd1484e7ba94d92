"""What runs in each worker: job after job, with imports and compiled code loaded once."""

import os
import pickle
import traceback
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

from mlrun.model.disk import is_disk_full
from mlrun.model.errors import InputError, PluginError
from mlrun.model.result import Observer
from mlrun.model.roads import ROAD_FILES
from mlrun.model.settings import TrackingSettings
from mlrun.model.stored import RUN_FILES
from mlrun.sweeps.outcomes import DONE_FILE, FAILURE_FILE, clear_for_retry, is_done, record_failure
from mlrun.sweeps.plan import Job
from mlrun.tasks.evaluate import evaluate
from mlrun.tasks.fitting import set_up
from mlrun.tasks.publishing import save
from mlrun.tasks.solve import search
from mlrun.tracking import Tracker, TrackingError

OWNER_FILE = ".owner"

Files = dict[str, bytes]  # by their path in the sweep's folder


@dataclass
class JobRunner(Observer):
    """Runs jobs in a sweep's folder. The command that owns the folder makes it, and each worker gets a copy."""

    folder: Path
    token: str  # it works while the sweep's owner file holds this
    tracking: TrackingSettings | None  # None leaves the logging to the owner
    owner_pid: int | None  # where the workers are the owner's children
    stopped: bool = False

    def wants_stop(self) -> bool:
        """Another machine may not see the folder at all."""
        with suppress(OSError):
            if (self.folder / OWNER_FILE).read_text() != self.token:
                self.stopped = True
        return self.stopped or self._is_orphan()

    def _is_orphan(self) -> bool:
        return self.owner_pid not in (None, os.getpid(), os.getppid())

    def work(self, jobs: Iterable[Job]) -> None:
        """Workers may share jobs: a lock gives each to one. A job that was busy is looked at again at the end."""
        if self.tracking:
            _tracker(self.tracking)  # MLflow loads during the first job
        try:
            for job in [job for job in jobs if not self._try(job)]:
                while not self._try(job, patience=0.2):
                    pass
        except KeyboardInterrupt:
            self.stopped = True
        if self._is_orphan():
            os._exit(1)

    def _try(self, job: Job, patience: float = 0.0) -> bool:
        """False if another worker has the job."""
        folder = self.folder / job.name

        def is_open() -> bool:
            return not (is_done(folder) or (folder / FAILURE_FILE).exists() or self.wants_stop())

        if is_open():
            try:
                folder.mkdir(parents=True, exist_ok=True)
                with FileLock(folder / ".running").acquire(patience, poll_interval=0.02):
                    if is_open():
                        self._run(job, folder)
            except Timeout:
                return False
            except InputError as error:
                record_failure(folder, str(error), error.trace if isinstance(error, PluginError) else "")
            except Exception as error:
                if is_disk_full(error):  # Every later job would fail too, and this one is not at fault.
                    raise
                record_failure(folder, f"{type(error).__name__}: {error}", traceback.format_exc())
        return True

    def _run(self, job: Job, folder: Path) -> None:
        clear_for_retry(folder)
        instance, routes = set_up(job.settings)
        if job.settings.task.name == "evaluate":
            result = evaluate(instance, job.settings, routes)
        else:
            try:
                result = search(instance, job.settings, self, routes, folder)
            except PluginError as error:
                if error.result:
                    save(folder, instance, job.settings, error.result)
                raise
        _, run = save(folder, instance, job.settings, result)
        if run.interrupted:
            raise KeyboardInterrupt
        (folder / DONE_FILE).touch()
        if self.tracking:
            with suppress(TrackingError):  # the owner tries again at the end, and warns
                _tracker(self.tracking).log(run, self.folder.name, look_first=False)

    def files_of(self, jobs: Iterable[Job]) -> Files:
        """For an owner that does not share the workers' disk."""
        paths = [f"{job.name}/{name}" for job in jobs for name in (*RUN_FILES, *ROAD_FILES, FAILURE_FILE, DONE_FILE)]
        return {path: (self.folder / path).read_bytes() for path in paths if (self.folder / path).exists()}


@cache
def _tracker(tracking: TrackingSettings) -> Tracker:
    return Tracker(tracking)


def packed(jobs: list[Job]) -> bytes:
    """Hydra sends every task the same arguments, so they must be small. They must hold no login either."""
    untracked = [replace(job, settings=replace(job.settings, tracking=TrackingSettings())) for job in jobs]
    return zlib.compress(pickle.dumps(untracked))


def work_on_share(runner: JobRunner, all_jobs: bytes, batch: int | None, values: dict[str, int]) -> Files:
    """A launched task takes one batch of the jobs, or else competes for all."""
    jobs = pickle.loads(zlib.decompress(all_jobs))
    if batch:
        jobs = jobs[values["share"] * batch :][:batch]
    runner.work(jobs)
    return runner.files_of(jobs) if batch else {}
