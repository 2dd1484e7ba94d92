import json
import signal
import tempfile
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
import yaml

from mlrun.model.settings import TrackingSettings
from mlrun.problems import PROBLEMS
from mlrun.search.run import Run
from mlrun.tracking import tracker
from mlrun.tracking.ui import serving
from tests.helpers import runs_in, start_command, store, unused_port, wait_for, write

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


def test_a_large_interrupted_run_is_logged_without_a_wait(command, monkeypatch):
    begin = tracker.Tracker.begin
    monkeypatch.setattr(tracker.Tracker, "begin", lambda own, *given: (begin(own, *given), own._begun.result(100)))
    monkeypatch.setattr(tracker, "_AWAITED_BYTES", 100)
    monkeypatch.setattr(Run, "limit_reached", lambda run: "interrupt" if run.iterations else None)
    run = command(*GA, "tracking=local")
    assert (run.code, run.result["run_id"], "will log the run" in run.err) == (130, None, True)
    assert closed_run().data.metrics["latency"] == run.result["solutions"][0]["objectives"]["latency"]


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


def test_an_interrupted_download_does_not_go_on(monkeypatch):
    def interrupt(reply, patience):
        raise KeyboardInterrupt

    with tracker.Tracker(TrackingSettings("local"), create=False) as downloading:
        monkeypatch.setattr(downloading, "experiment_id", lambda: "1")
        monkeypatch.setattr(downloading, "_answer", interrupt)
        with pytest.raises(KeyboardInterrupt):
            downloading.download(Path())
    assert downloading._process.wait(60) == -signal.SIGKILL


def everything_in(client, run):
    folder = Path(client.download_artifacts(run.info.run_id, "", tempfile.mkdtemp(dir=".")))
    return repr(run.to_dictionary()) + "".join(file.read_text("latin-1") for file in folder.iterdir())


def test_a_login_stays_off_the_server(command):
    with serving(f"sqlite:///{Path('server.db').absolute()}", unused_port()) as (address, _):
        uri = address.replace("://", "://desk17:s3cret@")
        command(*GA, "termination.iterations=1", "tracking=server", f"tracking.uri={uri}", "report=true", "output=run")
        logged = everything_in(client := store(address), only_run(client))
        links = command("task=ui", "tracking=server", f"tracking.uri={uri}", quick=False).out
    assert f" {address}/#/experiments/" in links
    assert (f"uri: {address}\n" in logged, "s3cret" in logged, "desk17" in logged) == (True, False, False)
    assert yaml.safe_load(Path("run/config.yaml").read_text())["tracking"]["uri"] == address


def test_a_login_of_any_form_is_left_out(command):
    """The runs were meant for these stores, and go to the local one."""
    uris = {
        "https://ann:s3cret@s3cret@host/mlflow": "https://host/mlflow",
        "https://ann:s3cret@host:8000/user/ann@uni.example/": "https://host:8000/user/ann@uni.example/",
        "https://ann:s3cret/#s3cret@host/mlflow": "https://host/mlflow",
        "postgresql://ann:s3cret/s3cret?@host:5432/runs": "postgresql://host:5432/runs",
        f"mysql://ann:{'s3cret ' * 20}@host/runs": "mysql://host/runs",
        "postgresql://host/runs?user=ann&password=s3cret@s3cret": "postgresql://host/runs",
        "sqlite:///me@home/runs.db": "sqlite:///me@home/runs.db",
    }
    for seed, uri in enumerate(uris):
        command(*GA[:2], "termination.iterations=1", f"seed={seed}", f"output=outputs/{seed}")
        config = Path(f"outputs/{seed}/config.yaml")
        tracking = {"name": "server", "experiment": "mlrun", "uri": uri}
        config.write_text(yaml.safe_dump(yaml.safe_load(config.read_text()) | {"tracking": tracking}))
    assert command("task=log", "tracking=local", quick=False).code == 0
    logged = {int(run.data.params["seed"]): everything_in(store(), run) for run in runs_in(store())}
    for seed, bare in enumerate(uris.values()):
        assert (f"uri: {bare}\n" in logged[seed], "s3cret" in logged[seed]) == (True, False)


def test_a_warning_shows_no_login(command):
    class HangsUp(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path == "/health":
                self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), HangsUp) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        place = f"127.0.0.1:{server.server_port}/"
        run = command(*GA, "termination.iterations=1", "tracking=server", f"tracking.uri=http://ann:s3cret@{place}")
        server.shutdown()
    assert (f"http://{place}" in run.err, "s3cret" in run.err) == (True, False)


def test_asynchronous_logging_loses_nothing(command, monkeypatch):
    monkeypatch.setenv("MLFLOW_ENABLE_ASYNC_LOGGING", "true")
    monkeypatch.setenv("MLFLOW_ASYNC_LOGGING_BUFFERING_SECONDS", "60")
    command(*GA, "termination.iterations=1")
    assert "latency" in only_run(store()).data.metrics
