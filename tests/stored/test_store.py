"""The first release's store opens whole, in whatever folder it has moved to."""

import json
import shutil
import urllib.request
from pathlib import Path

from tests.helpers import runs_in, start_command, store, unused_port
from tests.stores import RELEASED, RELEASED_RUNS, released_store

RUN = ("problem=mlpdp", "algo=ga", "termination.iterations=1", "tracking=local")


def test_it_opens_whole_and_takes_new_runs(command):
    released_store()
    assert [row["runs"] for row in command("task=compare", "source=mlrun", "by=crossover").result["rows"]] == [1, 1]
    new = command(*RUN).result["run_id"]
    assert Path("outputs/artifacts", new, "artifacts/result.json").is_file()
    client = store()
    assert {run.info.run_id for run in runs_in(client)} == RELEASED_RUNS | {new}
    for run_id in RELEASED_RUNS:
        run, written = client.get_run(run_id), RELEASED / "artifacts" / run_id / "artifacts"
        assert {file.path for file in client.list_artifacts(run_id)} == {file.name for file in written.iterdir()}
        result = json.loads((written / "result.json").read_text())
        assert run.data.metrics["latency"] == result["solutions"][0]["objectives"]["latency"]
        assert (run.data.params["algo"], run.data.tags["instance_hash"]) == ("ga", result["instance_hash"])
        assert len(client.get_metric_history(run_id, "best")) > 1


def test_the_ui_finds_its_artifacts():
    folder = "My Routes 50%41 é?#"
    released_store(f"{folder}/outputs")
    port = unused_port()
    ui = start_command("task=ui", f"task.port={port}", cwd=folder)
    try:
        assert "All runs" in ui.stdout.readline(), ui.stderr.read()
        for run_id in RELEASED_RUNS:
            address = f"http://127.0.0.1:{port}/get-artifact?path=result.json&run_uuid={run_id}"
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as reply:
                assert json.load(reply)["run_id"] == run_id
    finally:
        ui.terminate()
        ui.communicate()


def test_a_copy_leaves_the_original_alone(command, monkeypatch):
    released_store("first/outputs")
    monkeypatch.chdir("first")
    command("task=compare", "source=mlrun")
    shutil.copytree("outputs", "../second/outputs")
    monkeypatch.chdir("../second")
    command(*RUN)
    assert {path.name for path in Path("../first/outputs/artifacts").iterdir()} == RELEASED_RUNS
    assert all(run.info.artifact_uri.startswith(Path.cwd().as_uri()) for run in runs_in(store()))


def test_it_compares_under_another_name(command):
    released_store("archive")
    named = ("tracking=server", "tracking.uri=sqlite:///archive/mlflow.db")
    assert len(command("task=compare", "by=crossover", *named).result["rows"]) == 2
