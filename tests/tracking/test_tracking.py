import json
import signal
import time
from dataclasses import replace
from pathlib import Path

import pytest

from mlrun.problems import PROBLEMS
from tests.helpers import start_command, store, wait_for, write

GA = ("problem=mlpdp", "algo=ga", "tracking=local")


def only_run(client):
    (run,) = client.search_runs([client.get_experiment_by_name("mlrun").experiment_id])
    return run


def test_a_run_lands_whole(command, monkeypatch):
    Path("50% é?").mkdir()
    monkeypatch.chdir("50% é?")
    Path("run").mkdir()
    write("run/private.txt", "not a part of the run")
    result = command(*GA, "crossover=ox", "termination.iterations=50", "output=run").result
    client = store()
    run = only_run(client)
    assert (run.info.run_id, run.info.status) == (result["run_id"], "FINISHED")
    assert run.info.run_name == "mlpdp-ga-ox-swap-pickups30-seed0"
    assert run.data.params.items() >= {"crossover": "ox", "algo.population": "500", "seed": "0"}.items()
    latency = result["solutions"][0]["objectives"]["latency"]
    for metric in ("latency", "best", "best_by_ms"):
        assert run.data.metrics[metric] == pytest.approx(latency)
    curve = client.get_metric_history(run.info.run_id, "best")
    assert len(curve) > 2
    assert max(point.step for point in curve) == 50
    files = {artifact.path for artifact in client.list_artifacts(run.info.run_id)}
    assert files == {"result.json", "config.yaml", "routes.csv", "progress.csv"}
    assert json.loads(Path(client.download_artifacts(run.info.run_id, "result.json", ".")).read_text()) == result
    assert not Path("mlruns").exists()


def test_the_environment_names_the_store(command, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///elsewhere.db")
    result = command(*GA, "termination.iterations=1").result
    assert only_run(store("elsewhere.db")).info.run_id == result["run_id"]


def test_a_broken_store_costs_only_a_warning(command):
    Path("outputs").mkdir()
    write("outputs/mlflow.db", "not a database" * 100)
    run = command(*GA, "termination.iterations=1", "output=run")
    assert (run.code, run.result["run_id"]) == (0, None)
    assert "tracking failed" in run.err
    assert json.loads(Path("run/result.json").read_text()) == run.result


def test_a_crash_is_failed(command, monkeypatch):
    algorithms = PROBLEMS["mlpdp"].algorithms
    monkeypatch.setitem(algorithms, "ga", replace(algorithms["ga"], solve=lambda *arguments: 1 / 0))
    assert command(*GA).code == 3
    assert only_run(store()).info.status == "FAILED"


def started_search():
    process = start_command(*GA, "termination.seconds=100", "report=false", "print=json")
    next(line for line in process.stderr if "best" in line)
    return process


def closed_run():
    """A store that was still starting finishes by itself, and marks result.json last."""
    wait_for(lambda: any(json.loads(path.read_text())["run_id"] for path in Path("outputs").glob("*/result.json")))
    return only_run(store())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_is_killed_and_keeps_the_best(number):
    process = started_search()
    process.send_signal(number)
    out, _ = process.communicate(timeout=100)
    result, run = json.loads(out), closed_run()
    assert (process.returncode, result["stopped_by"], run.info.status) == (130, "interrupt", "KILLED")
    assert run.data.metrics["latency"] == result["solutions"][0]["objectives"]["latency"]


def test_a_killed_process_leaves_no_run_open(command):
    command(*GA, "termination.iterations=1", "tracking.experiment=earlier")
    process = started_search()
    process.kill()
    process.communicate()
    client, deadline, killed = store(), time.monotonic() + 60, []
    while not killed and time.monotonic() < deadline:
        time.sleep(0.2)
        experiments = [experiment.experiment_id for experiment in client.search_experiments()]
        killed = client.search_runs(experiments, "attributes.status = 'KILLED'")
    assert len(killed) == 1
