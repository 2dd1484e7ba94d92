"""Logs a sweep's jobs as they finish, so that no worker waits for MLflow or has to load it."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from mlrun.model.errors import InputError
from mlrun.model.machine import cores
from mlrun.model.settings import Settings
from mlrun.readers.plans.runs import read_run
from mlrun.sweeps.outcomes import is_done, outcome_of
from mlrun.sweeps.worker import JobRunner
from mlrun.tasks.log import line_up, log_runs
from mlrun.tracking import Tracker, TrackingError

_LOOK_SECONDS = 0.1
_BACKLOG = 40  # jobs for each logger; another one needs about that long to load MLflow


class Logbook:
    """One logger, and up to one for each core while they fall behind.

    A logger gives up at its first failure. What it leaves is tried again at the sweep's end, with a warning.
    """

    def __init__(self, folder: Path, new_tracker: Callable[[], Tracker], jobs: list[str] | None = None) -> None:
        """Without `jobs`, as in a tuning, it looks at all that the folder holds."""
        self._folder, self._new_tracker, self._jobs = folder, new_tracker, [folder / job for job in jobs or ()]
        self._seen, self._waiting = set[Path](), deque[Path]()
        self._seen.update(self._finished())  # by an earlier command, which may have logged them
        self._no_more, self._closed = threading.Event(), False
        self._loggers: list[tuple[threading.Thread, Tracker, threading.Lock]] = []
        self._choosing, self._next_look = threading.Lock(), 0.0
        with self._choosing:
            self._add_logger()

    def has_caught_up(self, patience: float) -> bool:
        """For when no more jobs will finish."""
        self._no_more.set()
        for thread, _, _ in self._loggers:
            thread.join(patience)
            if thread.is_alive():
                return False
        return True

    @property
    def tracker(self) -> Tracker:
        return self._loggers[0][1]

    def is_behind(self) -> bool:
        return bool(self._waiting or self._finished())

    def close(self) -> None:
        """A run that is half logged is awaited, or a sweep that resumes at once would log it twice."""
        with self._choosing:
            self._closed = True
        self._no_more.set()
        for _, tracker, logging in self._loggers:
            with logging:
                tracker.close()

    def _add_logger(self) -> None:
        tracker, logging = self._new_tracker(), threading.Lock()
        thread = threading.Thread(target=self._log_all, args=(tracker, logging), daemon=True)
        thread.start()
        self._loggers.append((thread, tracker, logging))

    def _log_all(self, tracker: Tracker, logging: threading.Lock) -> None:
        with suppress(TrackingError, InputError, OSError):
            tracker.experiment_id()  # the store's start-up must not hold the lock
            while True:
                is_last = self._no_more.is_set()
                with logging:
                    if job := self._take(must_look=is_last):
                        tracker.log(read_run(job), self._folder.name, look_first=False)
                        continue
                if is_last:
                    return
                self._no_more.wait(_LOOK_SECONDS)

    def _take(self, must_look: bool) -> Path | None:
        with self._choosing:
            if self._closed:
                return None
            if time.monotonic() >= self._next_look or (must_look and not self._waiting):
                self._waiting += (jobs := self._finished())
                self._seen.update(jobs)
                self._next_look = time.monotonic() + _LOOK_SECONDS + len(self._seen) / 10_000  # listing takes time
            if _BACKLOG * len(self._loggers) < len(self._waiting) and len(self._loggers) < cores():
                self._add_logger()
            return self._waiting.popleft() if self._waiting else None

    def _finished(self) -> list[Path]:
        jobs = [job for job in self._jobs or self._folder.iterdir() if job not in self._seen and is_done(job)]
        return sorted(jobs, key=lambda job: job.stat().st_mtime)


@contextmanager
def logging_jobs(
    runner: JobRunner, settings: Settings, warn: Callable[[str], None], jobs: list[str] | None = None
) -> Iterator[None]:
    """Logs the jobs that finish meanwhile, unless their workers do."""
    if settings.tracking.name == "none":
        yield
        return
    if runner.tracking:
        with Tracker(settings.tracking) as tracker:
            yield
            _line_up(tracker, runner, warn)
        return
    logbook = Logbook(runner.folder, lambda: Tracker(settings.tracking), jobs)
    try:
        yield
    finally:  # a launcher that fails, or a tuning that is stopped, leaves finished jobs too
        with closing(logbook):
            while not (logbook.has_caught_up(patience=0.2) or runner.stopped):
                pass
            _line_up(logbook.tracker, runner, warn)
        if runner.stopped and logbook.is_behind():
            cure = f"resume=true or `mlrun task=log source={runner.folder}`"
            warn(f"some finished jobs are not in MLflow yet. {cure} logs them.")


def _line_up(tracker: Tracker, runner: JobRunner, warn: Callable[[str], None]) -> None:
    """A store that cannot be reached has its own warning, and `log_the_rest` tries it again."""
    with suppress(TrackingError):
        if not runner.stopped:
            tracker.experiment_id()
            line_up(tracker, runner.folder, warn)


def log_the_rest(folder: Path, jobs: list[str], settings: Settings, warn: Callable[[str], None]) -> None:
    outcomes = {job: outcome_of(folder / job) for job in jobs}
    waiting = [read_run(folder / job) for job, outcome in outcomes.items() if outcome.finished and not outcome.run_id]
    if waiting and settings.tracking.name != "none":
        log_runs(waiting, settings.tracking, warn)
