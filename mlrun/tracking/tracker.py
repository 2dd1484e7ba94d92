"""Talks to the process that holds MLflow.

MLflow takes seconds to import and to open a store. In a process of its own, that overlaps with the search
without taking its GIL, and a store that hangs can be given up on.
"""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from mlrun.model.instance import Instance
from mlrun.model.result import Result
from mlrun.model.settings import Settings
from mlrun.model.version import __version__
from mlrun.tracking.records import metrics_of, params_of

_PATIENCE_SECONDS = 120
_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
}


class TrackingError(Exception):
    pass


class Tracker:
    def __init__(self, settings: Settings, name: str, instance: Instance) -> None:
        self._replies: queue.Queue[dict[str, Any]] = queue.Queue()
        self._hung = False
        self._process = subprocess.Popen(
            # -P keeps the user's files, such as a random.py, off the import path.
            [sys.executable, "-P", str(Path(__file__).with_name("store.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            env=_ENVIRONMENT | dict(os.environ),
            start_new_session=True,  # Ctrl-C must not reach it: it has the run to close
        )
        threading.Thread(target=self._listen, daemon=True).start()
        self._send(
            uri=settings.tracking.uri,
            home=str(Path("outputs").absolute()),
            experiment=settings.tracking.experiment,
            name=name,
            started=time.time(),
            params=params_of(settings, instance.name),
            tags={"instance_hash": instance.fingerprint(), "version": __version__},
        )

    def run_id(self) -> str:
        """Waits until the run exists."""
        return str(self._reply()["run_id"])

    def finish(self, result: Result, files: list[Path]) -> None:
        self._send(
            status="KILLED" if result.stopped_by == "interrupt" else "FINISHED",
            metrics=metrics_of(result),
            tags={"status": result.status, "stopped_by": result.stopped_by},
            files=[str(path.absolute()) for path in files],
        )
        self._reply()

    def close(self, status: str) -> None:
        """Ends the process. A run that was not finished gets `status`."""
        if not self._hung:
            self._send(status=status)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_PATIENCE_SECONDS)
        self._process.kill()
        self._process.wait()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()

    def _send(self, **message: Any) -> None:
        with suppress(OSError):  # if it has ended, its last reply says why
            print(json.dumps(message), file=self._process.stdin, flush=True)

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as replies:
            for line in replies:
                self._replies.put(json.loads(line))
        self._replies.put({"error": "MLflow ended without a word"})

    def _reply(self) -> dict[str, Any]:
        try:
            reply = self._replies.get(timeout=_PATIENCE_SECONDS)
        except queue.Empty:
            self._hung = True
            raise TrackingError(f"no answer in {_PATIENCE_SECONDS} s") from None
        if "error" in reply:
            raise TrackingError(reply["error"])
        return reply
