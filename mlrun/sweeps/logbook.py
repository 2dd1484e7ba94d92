"""Logs a sweep's jobs as they finish, so that no worker waits for MLflow or has to load it."""

import threading
from contextlib import suppress
from pathlib import Path

from mlrun.model.errors import InputError
from mlrun.readers.plans.runs import read_run
from mlrun.sweeps.outcomes import is_done
from mlrun.tracking import Tracker, TrackingError

_LOOK_SECONDS = 0.1


class Logbook:
    """It gives up at the first failure. What it leaves is tried again at the sweep's end, with a warning."""

    def __init__(self, folder: Path, tracker: Tracker) -> None:
        self._folder, self._tracker = folder, tracker
        self._taken = set[Path]()
        self._taken.update(self._finished())  # by an earlier command, which may have logged them
        self._no_more, self._closed = threading.Event(), False
        self._logging = threading.Lock()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def has_caught_up(self, patience: float) -> bool:
        """For when no more jobs will finish."""
        self._no_more.set()
        self._thread.join(patience)
        return not self._thread.is_alive()

    def is_behind(self) -> bool:
        return bool(self._finished())

    def close(self) -> None:
        """A run that is half logged is awaited, or a sweep that resumes at once would log it twice."""
        self._closed = True
        self._no_more.set()
        with self._logging:
            self._tracker.close()

    def _watch(self) -> None:
        with suppress(TrackingError, InputError, OSError):
            is_last = False
            while not is_last:
                is_last = self._no_more.wait(
                    _LOOK_SECONDS + len(self._taken) / 10_000
                )  # a large folder is slow to list
                for job in self._finished():
                    self._log(job)

    def _finished(self) -> list[Path]:
        jobs = [job for job in self._folder.iterdir() if job not in self._taken and is_done(job)]
        return sorted(jobs, key=lambda job: job.stat().st_mtime)

    def _log(self, job: Path) -> None:
        self._tracker.experiment_id()  # the store's start-up must not hold the lock
        with self._logging:
            if not self._closed:
                self._tracker.log(read_run(job), self._folder.name, look_first=False)
                self._taken.add(job)
