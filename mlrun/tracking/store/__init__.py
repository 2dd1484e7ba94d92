"""The process that holds MLflow. Each line of its input calls a method of `Store`, and gets a line in reply.

It imports nothing of mlrun outside this folder, and finishes what it was asked even if the search is gone.
"""

import gc
import hashlib
import json
import os
import shutil
import signal
import ssl
import sys
import tempfile
import time
import urllib.error
import urllib.request
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from .moves import artifacts_beside, run_artifacts
from .opening import Place, open_client, store_lock
from .result_file import as_logged, mark_logged
from .schema import Refusal
from .steps import steps_through

_ANSWER_SECONDS = 4
_RETRY_SECONDS = 30
_SERVER_REFUSALS = {  # by MLflow's names for HTTP's 401 and 403
    "UNAUTHENTICATED": "the server {server} got no login, or a wrong one. "
    "Set MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD",
    "PERMISSION_DENIED": "the server {server} denies access. Ask its owner for rights to the experiment {experiment}, "
    "or give another tracking.experiment. Its --allowed-hosts must also hold the name in that address",
}

Record = dict[str, Any]


class Store:
    def __init__(self, place: Place, experiment: str, create: bool) -> None:
        self._place, self._file, self._name, self._create = place, place.file, experiment, create
        self._open: tuple[str, int] | None = None  # the run that `begin` opened, and when
        self._down: tuple[float, str] | None = None  # until when the server is left alone, and why

    def connect(self) -> str:
        """Returns the experiment's id."""
        self._check_server()
        return self._experiment

    def begin(self, record: Record) -> str:
        experiment, started = self.connect(), round(1000 * record["started"])
        run_id = str(self._client.create_run(experiment, started, record["tags"], record["name"]).info.run_id)
        self._open = (run_id, started)
        if "status" not in record:  # or else they go with the rest, in one transaction
            self._log(run_id, started, {"params": record["params"]})
        return run_id

    def end(self, record: Record) -> str | None:
        if self._open is None:
            return None
        (run_id, started), self._open, status = self._open, None, "FAILED"
        try:
            self._log(run_id, started, record)
            if "folder" in record:
                result = as_logged(Path(record["folder"]), run_id)
                texts = {"config.yaml": record["config"], "result.json": result}
                self._upload(run_id, Path(record["folder"]), record["files"], texts)
            for path in record.get("artifacts", ()):
                self._client.log_artifact(run_id, path)
            status = record["status"]
        finally:
            self._client.set_terminated(run_id, status, round(1000 * record.get("ended", time.time())))
        if "folder" in record:
            mark_logged(Path(record["folder"]), result)
        return run_id

    def log(self, record: Record, look_first: bool) -> str | None:
        """A whole run. An earlier try may have been killed: half of a run is replaced, and a whole one adopted."""
        if look_first:
            for run in self._search(f"tags.result = '{record['tags']['result']}'"):
                if run.info.status == record["status"]:
                    mark_logged(folder := Path(record["folder"]), as_logged(folder, run.info.run_id))
                    return str(run.info.run_id)
                self._client.delete_run(run.info.run_id)
        self.begin(record)
        return self.end(record | {"tags": {}})

    def download(self, folder: str, files: list[str]) -> list[tuple[str, str]]:
        """Each of our finished runs, oldest first, to a folder of its own. Returns the others, with their status."""
        runs = [run for run in self._search("") if "instance_hash" in run.data.tags]
        for number, run in enumerate(run for run in runs if run.info.status == "FINISHED"):
            target = Path(folder, f"{number}-{run.info.run_id}")
            target.mkdir()
            for name in files:
                self._fetch(run, name, target)
        return [(run.info.run_name, run.info.status) for run in runs if run.info.status != "FINISHED"]

    def level(self, sweep: str, names: list[str]) -> None:
        runs = self._search(f"tags.sweep = '{sweep}'" if "'" not in sweep else "")
        ends = {
            run.info.run_id: [one for one in run.data.to_proto().metrics if one.key in names]
            for run in runs
            if run.data.tags.get("sweep") == sweep
        }
        lasts = {
            name: max((one.step for own in ends.values() for one in own if one.key == name), default=0)
            for name in names
        }
        steps = {name: steps_through(last) for name, last in lasts.items()}
        for run_id, own in ends.items():
            more = [
                (one.key, one.value, one.timestamp / 1000, step)
                for one in own
                for step in steps[one.key]
                if step > one.step
            ]
            if more:
                self._log(run_id, 0, {"metrics": more})

    def annotate(self, metrics: dict[str, dict[str, float]]) -> None:
        """A run that is not in this experiment is passed over, and so is a value that it has already."""
        for run in self._search(""):
            own = metrics.get(run.info.run_id, {})
            if new := [
                (name, value, time.time(), 0) for name, value in own.items() if run.data.metrics.get(name) != value
            ]:
                self._log(run.info.run_id, 0, {"metrics": new})

    def share_view(self, state: str) -> str:
        """The UI keeps a shared view as a tag of the experiment."""
        key = hashlib.sha256(state.encode()).hexdigest()[:16]
        self._client.set_experiment_tag(self.connect(), f"mlflow.sharedViewState.{key}", state)
        return key

    def failure(self, error: Exception) -> dict[str, str]:
        """The reply to a request that raised `error`. A refusal names its cure."""
        if isinstance(error, Refusal):
            return {"refusal": str(error)}
        code = getattr(error, "error_code", None) if self._place.is_server else None
        if code in _SERVER_REFUSALS:
            return {"refusal": _SERVER_REFUSALS[code].format(server=self._place.shown, experiment=self._name)}
        return {"error": str(error).strip() or type(error).__name__}

    def _fetch(self, run: Any, name: str, target: Path) -> None:
        from mlflow.artifacts import download_artifacts

        beside = self._file and run_artifacts(self._file, run.info.run_id) / name
        if beside and beside.is_file():  # a user's store that has moved still names the old place
            shutil.copyfile(beside, target / name)
        else:  # by the run's id, it would take five requests for two, and a server checks the password at each
            address = f"{run.info.artifact_uri}/{name}"
            download_artifacts(address, dst_path=str(target), tracking_uri=self._place.uri)

    def _search(self, condition: str) -> list[Any]:
        experiment, runs, token = self.connect(), [], None
        while True:
            page = self._client.search_runs([experiment], condition, order_by=["start_time ASC"], page_token=token)
            runs += page
            if not (token := page.token):
                return runs

    def _log(self, run_id: str, started: int, record: Record) -> None:
        from mlflow.entities import Metric, Param, RunTag

        self._client.log_batch(
            run_id,
            metrics=[
                Metric(name, value, started + round(1000 * seconds), step)
                for name, value, seconds, step in record.get("metrics", [])
            ],
            params=[Param(*item) for item in record.get("params", {}).items()],
            tags=[RunTag(*item) for item in record.get("tags", {}).items()],
            synchronous=True,  # whatever MLFLOW_ENABLE_ASYNC_LOGGING says: this process ends without flushing queues
        )

    def _upload(self, run_id: str, folder: Path, files: list[str], texts: dict[str, str]) -> None:
        with tempfile.TemporaryDirectory() as copies:
            for name in files - texts.keys():
                shutil.copyfile(folder / name, Path(copies, name))
            for name, text in texts.items():
                Path(copies, name).write_bytes(text.encode())
            self._client.log_artifacts(run_id, copies)

    def _check_server(self) -> None:
        """MLflow takes seconds to import and longer to give up, so a plain request goes first."""
        if not self._place.is_server:
            return
        if self._down and time.monotonic() < self._down[0]:
            raise ConnectionError(self._down[1])
        place = self._place.shown.rstrip("/")
        try:
            urllib.request.urlopen(f"{place}/health", timeout=_ANSWER_SECONDS).close()
        except OSError as error:
            cause = getattr(error, "reason", error)
            if not isinstance(error, urllib.error.HTTPError) and not isinstance(cause, ssl.SSLError):
                self._down = (time.monotonic() + _RETRY_SECONDS, f"{place} does not answer: {cause}")
                raise ConnectionError(self._down[1]) from None

    @cached_property
    def _client(self) -> Any:
        return open_client(self._place, self._create)

    @cached_property
    def _experiment(self) -> str:
        client = self._client
        from mlflow.exceptions import MlflowException

        with store_lock(self._place):
            experiment = client.get_experiment_by_name(self._name)
            if experiment is None and self._create:
                try:
                    artifacts = artifacts_beside(self._file).as_uri() if self._file else None
                    return str(client.create_experiment(self._name, artifacts))
                except MlflowException:  # another machine may have been first
                    if (experiment := client.get_experiment_by_name(self._name)) is None:
                        raise
        if experiment is None:
            names = ", ".join(other.name for other in client.search_experiments() if other.name != "Default")
            raise ValueError(f"there is no experiment {self._name}; the store has {names or 'none'}")
        if experiment.lifecycle_stage == "deleted":
            raise ValueError(f"the experiment {self._name} is deleted; restore it, or give another tracking.experiment")
        return str(experiment.experiment_id)


def main() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # Slurm sends it to every process, and this one has a run to close
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # MLflow prints links
    gc.disable()  # while MLflow loads, it would walk the same lasting objects again and again
    if "--preload" in sys.argv:
        with suppress(Exception):  # `connect` meets the same fault, and reports it
            import mlflow  # noqa: F401
    place, experiment, create = json.loads(sys.stdin.readline())
    paths = {key: Path(place[key]) for key in ("file", "stray") if place.get(key)}
    store = Store(Place(**place | paths), experiment, create)
    for line in sys.stdin:
        try:
            method, *arguments = json.loads(line)
            reply = {"value": getattr(store, method)(*arguments)}
        except Exception as error:
            reply = store.failure(error)
        with suppress(OSError):
            print(json.dumps(reply), file=replies, flush=True)
        if not gc.isenabled():
            gc.freeze()
            gc.enable()
    store.end({"status": "KILLED"})
