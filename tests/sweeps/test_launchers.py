import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from mlrun.tracking.ui import serving
from tests.helpers import runs_in, start_command, store, unused_port, write

SWEEP = ("-m", "problem=mlpdp", "algo=ga", "crossover=eac,ox", "seed=0,1", "termination.iterations=20")
QUICK = ("report=false", "print=json")


def solutions(printed):
    return [json.loads(Path(job["folder"], "result.json").read_text())["solutions"] for job in printed["jobs"]]


def launched(*words):
    process = start_command(*SWEEP, *QUICK, *words)
    out, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    return json.loads(out)


def test_joblib_gives_the_same_results(command):
    printed = launched("tracking=none", "hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "output=a, (b) ${c}")
    assert solutions(printed) == solutions(command(*SWEEP).result)


def test_a_dead_worker_costs_only_the_jobs_at_work():
    write("sitecustomize.py", _DIES_ON_SEED_1)
    words = ("tracking=none", "hydra/launcher=joblib", "hydra.launcher.n_jobs=2", "crossover=ox", "seed=range(8)")
    process = start_command(*SWEEP, *QUICK, *words, env=os.environ | {"PYTHONPATH": str(Path.cwd())})
    jobs = json.loads(process.communicate(timeout=300)[0])["jobs"]
    assert "worker died" in jobs[1]["error"]
    assert sum(job["state"] == "feasible" for job in jobs) >= 6


_DIES_ON_SEED_1 = """
import os, sys
sys.addaudithook(lambda event, given: event == "open" and "seed1-" in str(given[0]) and "config.yaml" in str(given[0])
    and os._exit(9))
"""


def test_a_server_that_is_down_and_then_up(command):
    pytest.importorskip("submitit")
    port = unused_port()
    server = ("tracking=server", f"tracking.uri=http://127.0.0.1:{port}")
    alone = command(*SWEEP[1:3], "termination.iterations=1", *server)
    missed = command(*SWEEP, *server)
    for run in (alone, missed):
        assert run.code == 0
        assert "does not answer" in run.err
        assert "mlrun task=log" in run.err
    assert command("task=log", "print=json", quick=False).result == {"logged": 0, "left": 5, "untracked": 0}
    with serving(f"sqlite:///{Path('server.db').absolute()}", port) as (address, _):
        assert command("task=log", "print=json", quick=False).result["logged"] == 5
        assert command("task=log", "print=json", quick=False).result["logged"] == 0
        result = Path(missed.result["jobs"][0]["folder"], "result.json")
        logged = json.loads(result.read_text())
        result.write_text(json.dumps(logged | {"run_id": None}))  # as if killed just before the mark
        command("task=log", quick=False)
        assert json.loads(result.read_text()) == logged
        assert len(runs_in(store(address))) == 5

        remote = launched(*server, "tracking.experiment=remote", "hydra/launcher=submitit_local", "batch=2")
        assert solutions(remote) == solutions(missed.result)
        runs = runs_in(store(address), "remote")
        assert {run.info.run_id for run in runs} == {job["run_id"] for job in remote["jobs"]}
        from_server = command("task=compare", "by=crossover", *server, "tracking.experiment=remote").result["rows"]
    by_folder = command("task=compare", "by=crossover").result["rows"]
    assert {row["value"]: row["mean"] for row in from_server} == {row["value"]: row["mean"] for row in by_folder}


def test_ray_gives_the_same_results(command):
    """Ray's defaults reach out, so it runs only where there is no network."""
    if importlib.util.find_spec("ray") is None:
        pytest.skip("the extra `ray` is not installed")
    script = str(Path(__file__).with_name("loopback_only.py"))
    cut_off = ["unshare", "--net", *["--map-root-user"] * (os.geteuid() != 0), sys.executable, script]
    if not shutil.which("unshare") or subprocess.run([*cut_off, "true"], capture_output=True).returncode:
        pytest.skip("no network namespace with only loopback can be made here")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:  # short, for Ray's sockets
        write(Path(home, "ray_bootstrap_config.yaml"), "{}")
        environment = {key: value for key, value in os.environ.items() if not key.startswith("RAY_")} | {
            "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache")),
            **{"HOME": home, "RAY_TMPDIR": home},
            **{"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"},
        }
        words = [*SWEEP, *QUICK, "hydra/launcher=ray", "+hydra.launcher.ray.init.num_cpus=1"]
        run = subprocess.run(
            [*cut_off, sys.executable, "-m", "mlrun", *words], env=environment, capture_output=True, timeout=400
        )
    assert run.returncode == 0, run.stderr.decode()
    assert solutions(json.loads(run.stdout)) == solutions(command(*SWEEP).result)
    assert len(runs_in(store())) == 4
