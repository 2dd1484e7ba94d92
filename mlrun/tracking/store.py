"""The process that holds MLflow. It reads two lines of JSON, a run's opening and its end, and answers each."""

import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote


def main() -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # MLflow prints links

    def reply(**message: Any) -> None:
        with suppress(OSError):  # the search may have been killed
            print(json.dumps(message), file=replies, flush=True)

    try:
        opening = json.loads(sys.stdin.readline())
        client, experiment_id = _open_store(opening["uri"], Path(opening["home"]), opening["experiment"])
        started = round(1000 * opening["started"])
        run_id = client.create_run(experiment_id, started, opening["tags"], opening["name"]).info.run_id
        status = "FAILED"
        try:
            _log(client, run_id, started, {"params": opening["params"]})
            reply(run_id=run_id)
            ending = json.loads(sys.stdin.readline() or '{"status": "KILLED"}')
            _log(client, run_id, started, ending)
            status = ending["status"]
        finally:
            client.set_terminated(run_id, status)
        reply()
    except Exception as error:
        reply(error=" ".join(str(error).split())[:300] or type(error).__name__)


def _open_store(uri: str | None, home: Path, experiment: str) -> tuple[Any, str]:
    from filelock import FileLock
    from mlflow import MlflowClient

    uri = uri or "sqlite:///" + quote(str(home / "mlflow.db"))
    if not uri.startswith("sqlite:///"):
        client = MlflowClient(uri)
        return client, _experiment_id(client, experiment, None)
    store = Path(unquote(uri.removeprefix("sqlite:///").partition("?")[0])).absolute()
    store.parent.mkdir(parents=True, exist_ok=True)
    # Processes that create one store at once can break it for good.
    with FileLock(f"{store}.lock"):
        client = MlflowClient(uri)
        return client, _experiment_id(client, experiment, (store.parent / "artifacts").as_uri())


def _experiment_id(client: Any, name: str, artifacts: str | None) -> str:
    from mlflow.exceptions import MlflowException

    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        try:
            return str(client.create_experiment(name, artifacts))
        except MlflowException:  # another process may have been first
            if (experiment := client.get_experiment_by_name(name)) is None:
                raise
    if experiment.lifecycle_stage == "deleted":
        raise ValueError(f"the experiment {name} is deleted; restore it, or give another tracking.experiment")
    return str(experiment.experiment_id)


def _log(client: Any, run_id: str, started: int, record: dict[str, Any]) -> None:
    from mlflow.entities import Metric, Param, RunTag

    client.log_batch(
        run_id,
        metrics=[
            Metric(name, value, started + round(1000 * seconds), step)
            for name, value, seconds, step in record.get("metrics", [])
        ],
        params=[Param(*item) for item in record.get("params", {}).items()],
        tags=[RunTag(*item) for item in record.get("tags", {}).items()],
    )
    for path in record.get("files", []):
        client.log_artifact(run_id, path)


if __name__ == "__main__":
    main()
    os._exit(0)  # unloading MLflow would keep the user waiting
