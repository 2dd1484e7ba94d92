"""Seconds from Ctrl-C or SIGTERM to the command's exit, with tracking and the report on; and what kill -9 leaves."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import ROOT, print_table, saved

CASES = [
    *[("mlp", "ils", 1000), ("mlp", "ils", 100_000), ("mlp", "ga", 1000), ("mlp", "bp", 150)],
    *[("mlpdp", "ils", 1000), ("mlpdp", "ils", 100_000), ("mlpdp", "ga", 300)],
    *[
        ("mldp", "pls", 500),
        ("mldp", "smsa", 160),
        ("mldp", "eils", 160),
        ("mldp", "augmecon2", 30),
        ("mldp", "dp", 50),
    ],
    *[("fleet", "ils", 200), ("fleet", "ils", 5000)],
    *[("profits", "pls", 300), ("profits", "moils", 300), ("profits", "milp", 30)],
]
SEARCH_SECONDS = 7  # past the first checkpoint


def start(folder, *words):
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.Popen([sys.executable, "-m", "mlrun", *words], cwd=folder, env=environment, **pipes)


def stopped(folder, words, number):
    """The seconds to the exit, and its code."""
    process = start(folder, *words, "termination.seconds=600", f"output={number.name}")
    for line in process.stderr:
        if " s   iteration" in line and float(line.split()[0]) >= SEARCH_SECONDS:
            break
    began = time.perf_counter()
    process.send_signal(number)
    process.communicate()
    return time.perf_counter() - began, process.returncode


def measure(problem, algo, customers):
    os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
    from mlflow import MlflowClient

    with tempfile.TemporaryDirectory() as folder:
        start(folder, "task=generate", f"problem={problem}", f"task.customers={customers}", "output=made").communicate()
        words = [f"problem={problem}", f"algo={algo}", f"instance={next(Path(folder, 'made').iterdir())}"]
        delays = []
        for number in (signal.SIGINT, signal.SIGTERM):
            delay, code = stopped(folder, words, number)
            assert code == 130 and json.loads(Path(folder, number.name, "result.json").read_bytes())["solutions"]
            delays.append(delay)
        stopped(folder, words, signal.SIGKILL)
        again = start(folder, *words, "initial=SIGKILL", "termination.seconds=0.1", "report=false", "tracking=none")
        again.communicate()
        client = MlflowClient(f"sqlite:///{folder}/outputs/mlflow.db")
        runs = client.search_runs([client.get_experiment_by_name("mlrun").experiment_id])
        closed = sum(run.info.status == "KILLED" for run in runs)
    return [
        problem,
        algo,
        f"{customers:,}",
        *(f"{one:.2f}" for one in delays),
        closed,
        "no" if again.returncode else "yes",
    ]


def main():
    header = ["problem", "algo", "customers", "Ctrl-C, s", "SIGTERM, s", "runs closed, of 3", "goes on after kill -9"]
    print_table(header, (saved("signals", case, measure, *case) for case in CASES))
