"""What a sweep of 200 tracked jobs costs beyond their search, with one worker and two. It needs two free cores."""

import json
import os
import subprocess
import sys
import tempfile
import time

from benchmarks.common import ROOT, print_table, saved

JOBS = 200
GRID = ["problem=mlpdp", "algo=ga", "crossover=eac,ox,cx,pmx", f"seed=range({JOBS // 4})", "report=false"]


def timed(*words):
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        command = [sys.executable, "-m", "mlrun", "-m", *GRID, "print=json", *words]
        run = subprocess.run(
            command, cwd=folder, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, check=True
        )
        seconds, jobs = time.perf_counter() - began, json.loads(run.stdout)["jobs"]
    assert all(job["run_id"] for job in jobs)
    return {"seconds": seconds, "search": sum(job["seconds"] for job in jobs), "values": [job["value"] for job in jobs]}


def table_row(generations):
    limit = f"termination.iterations={generations}"
    one = saved("sweeps", (generations, 1), timed, limit)
    two = saved("sweeps", (generations, 2), timed, limit, "hydra/launcher=joblib", "hydra.launcher.n_jobs=2")
    assert one["values"] == two["values"]
    extra = (one["seconds"] - one["search"]) / JOBS
    times = [f"{run['seconds']:.0f}" for run in (one, two)]
    return [
        generations,
        f"{one['search'] / JOBS:.2f}",
        f"{extra:.2f}",
        *times,
        f"{one['seconds'] / two['seconds']:.2f}",
    ]


def main():
    timed("seed=0", "termination.iterations=1")  # compiles
    header = ["generations", "search, s a job", "all else, s a job", "one worker, s", "two, s", "ratio"]
    print_table(header, map(table_row, (200, 2000, 6000)))
