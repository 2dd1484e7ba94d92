"""Eight commands start at once on a fresh MLflow store, 20 times."""

import json
import os
import subprocess
import sys
import tempfile

from benchmarks.common import ROOT, print_table, saved

PROCESSES, ROUNDS = 8, 20
COMMAND = [sys.executable, "-m", "mlrun", "algo=ga", "termination.iterations=5", "report=false", "print=json"]


def whole_runs():
    os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
    from mlflow import MlflowClient

    with tempfile.TemporaryDirectory() as folder:
        options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(ROOT)}, "stderr": subprocess.DEVNULL}
        started = [
            subprocess.Popen([*COMMAND, f"seed={seed}"], stdout=subprocess.PIPE, **options) for seed in range(PROCESSES)
        ]
        ids = {json.loads(process.communicate()[0])["run_id"] for process in started}
        client = MlflowClient(f"sqlite:///{folder}/outputs/mlflow.db")
        runs = client.search_runs([client.get_experiment_by_name("mlrun").experiment_id])
        whole = [
            run.info.status == "FINISHED"
            and "latency" in run.data.metrics
            and len(client.list_artifacts(run.info.run_id)) == 4
            for run in runs
            if run.info.run_id in ids
        ]
        return {"runs": len(runs), "whole": sum(whole)}


def main():
    rounds = [saved("stores", [number], whole_runs) for number in range(ROUNDS)]
    good = sum(one == {"runs": PROCESSES, "whole": PROCESSES} for one in rounds)
    print_table(["rounds", "with exactly eight whole runs"], [[ROUNDS, good]])
