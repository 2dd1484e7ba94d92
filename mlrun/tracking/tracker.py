"""Talks to the process that holds MLflow.

MLflow takes seconds to import and to open a store. In a process of its own, that overlaps with the search
without taking its GIL, and a store that hangs can be given up on.
"""

import json
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from mlrun.model.disk import says_disk_is_full
from mlrun.model.instance import Instance
from mlrun.model.settings import TrackingSettings
from mlrun.model.stored import CORE_FILES, OUTPUTS, StoredRun
from mlrun.model.version import __version__
from mlrun.tracking import records
from mlrun.tracking.address import mlflow_environment, place_of, public_address

PATIENCE_SECONDS = 120.0
_AWAITED_BYTES, _AWAITED_RUNS = 3_000_000, 500
_preloading: list[subprocess.Popen[str]] = []


class TrackingError(Exception):
    pass


class StoreRefused(TrackingError):
    """Its message names the store and the cure."""


class StoreFull(TrackingError):
    """The disk under MLflow has no room."""


def _start(*flags: str) -> subprocess.Popen[str]:
    return subprocess.Popen(
        # -P keeps the user's files, such as a random.py, off the import path.
        [sys.executable, "-P", str(Path(__file__).with_name("store") / "__main__.py"), *flags],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        env=mlflow_environment(),
        start_new_session=True,  # Ctrl-C must not reach it: it has the run to close
    )


@contextmanager
def preloading() -> Iterator[None]:
    """Imports MLflow for the next Tracker, before the settings are known. It touches no store until then."""
    _preloading.append(_start("--preload"))
    try:
        yield
    finally:
        while _preloading:
            with _preloading.pop() as unused:
                unused.kill()


class Tracker:
    def __init__(self, tracking: TrackingSettings, create: bool = True, outputs: Path = OUTPUTS) -> None:
        """`create` makes the store and the experiment where they are missing. `outputs` holds our own store."""
        place = place_of(tracking, outputs)
        self._uri: str = place["uri"]
        self._waiting: deque[Future[Any]] = deque()
        self._lock = threading.Lock()
        self._gone: str | None = None
        self._begun: Future[Any] | None = None
        self._process = _preloading.pop() if _preloading else _start()
        threading.Thread(target=self._listen, daemon=True).start()
        self._send([place, tracking.experiment, create])
        self._connected = self._ask("connect")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def on_failure_to_connect(self, tell: Callable[[TrackingError], None]) -> None:
        def check(connected: Future[Any]) -> None:
            if isinstance(error := connected.exception(), TrackingError):
                tell(error)

        self._connected.add_done_callback(check)

    def experiment_id(self) -> str:
        return str(self._answer(self._connected))

    def begin(self, config: dict[str, Any], instance: Instance) -> None:
        record = records.opening(config, instance.name, instance.fingerprint(), __version__, time.time())
        self._begun = self._ask("begin", record)

    def end(self, run: StoredRun, hurry: bool) -> str | None:
        """Returns the run's id. In a hurry, a store that is still starting, or has much to copy, finishes alone."""
        assert self._begun is not None
        begun, self._begun = self._begun, None
        ended = self._ask("end", record := records.ending(run))
        size = sum((run.folder / name).stat().st_size for name in record["files"])
        if hurry and (size > _AWAITED_BYTES or not begun.done()):
            return None
        self._answer(begun)
        return str(self._answer(ended))

    def abandon(self, status: str) -> None:
        """Closes a run that was begun and has no result."""
        if self._begun is not None:
            ended = self._ask("end", {"status": status})
            if self._begun.done() or status == "FAILED":
                with suppress(TrackingError):
                    self._answer(ended)

    def log(self, run: StoredRun, sweep: str | None, look_first: bool = True) -> str:
        """A run that is over. `look_first` is needless if it cannot have been logged before."""
        return str(self._answer(self._ask("log", records.whole(run, sweep), look_first)))

    def log_record(self, record: records.Record) -> str:
        return str(self._answer(self._ask("log", record, False)))

    def level(self, sweep: str) -> None:
        """Carries each curve of a sweep's runs on to the longest one's end, so that a group's mean never jumps."""
        names = [name for curve in records.CURVES for name in records.curve_names(curve)]
        self._answer(self._ask("level", sweep, names), patience=None)

    def annotate(self, metrics: dict[str, dict[str, float]]) -> None:
        """Adds metrics to runs by their ids. With many runs, the store finishes alone."""
        if metrics:
            done = self._ask("annotate", metrics)
            if len(metrics) <= _AWAITED_RUNS:
                self._answer(done)

    def share_view(self, state: dict[str, Any]) -> str:
        """Returns the key under which the UI finds it."""
        return str(self._answer(self._ask("share_view", json.dumps(state))))

    def download(self, folder: Path) -> list[tuple[str, str]]:
        """Returns the name and the status of each run that has not finished."""
        self.experiment_id()
        try:
            return list(self._answer(self._ask("download", str(folder.absolute()), CORE_FILES), patience=None))
        except KeyboardInterrupt:
            self._process.kill()  # or else it would go on asking the server, for nobody
            raise

    def close(self) -> None:
        """The process ends once it has done what it was asked."""
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()

    def _ask(self, *request: Any) -> Future[Any]:
        reply: Future[Any] = Future()
        with self._lock:
            if self._gone:
                reply.set_exception(TrackingError(self._gone))
            else:
                self._waiting.append(reply)
        self._send(request)
        return reply

    def _send(self, message: Any) -> None:
        with suppress(OSError):  # if it has ended, `_listen` says so
            print(json.dumps(message), file=self._process.stdin, flush=True)

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as lines:
            for reply in map(json.loads, lines):
                # SQLite tells an exceeded quota only as an I/O error.
                if says_disk_is_full(said := reply.get("error", "")) or "disk I/O error" in said:
                    self._waiting.popleft().set_exception(StoreFull("the disk that MLflow writes to is full, or fails"))
                elif "error" in reply:
                    self._waiting.popleft().set_exception(TrackingError(self._in_one_line(reply["error"])))
                elif "refusal" in reply:
                    self._waiting.popleft().set_exception(StoreRefused(reply["refusal"]))
                else:
                    self._waiting.popleft().set_result(reply["value"])
        with self._lock:
            self._gone = self._gone or "MLflow ended without a word"
        while self._waiting:
            self._waiting.popleft().set_exception(TrackingError(self._gone))
        self._process.wait()

    def _in_one_line(self, message: str) -> str:
        """MLflow quotes the address with its login, and a warning may land in a cluster's log."""
        uri = self._uri.rstrip("/")
        return " ".join(message.replace(uri, public_address(uri)).split())[:300]

    def _answer(self, reply: Future[Any], patience: float | None = PATIENCE_SECONDS) -> Any:
        try:
            return reply.result(patience)
        except TimeoutError:
            self._gone = f"no answer in {patience:g} s"
            self._process.kill()
            raise TrackingError(self._gone) from None
