"""What a sweep of 200 tracked jobs costs beyond their search, with one worker and two. It needs two free cores."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import nullcontext

from benchmarks.common import ROOT, print_table, saved

JOBS = 200
GRID = ["problem=mlpdp", "algo=ga", "crossover=eac,ox,cx,pmx", f"seed=range({JOBS // 4})", "report=false"]
TWO_WORKERS = ("hydra/launcher=joblib", "hydra.launcher.n_jobs=2")


def timed(*words, where=None):
    """In a new store, unless the folder `where` has one."""
    with nullcontext(where) if where else tempfile.TemporaryDirectory() as folder:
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
    two = saved("sweeps", (generations, 2), timed, limit, *TWO_WORKERS)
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


def least_sweep(*words):
    """Four jobs of one generation are nothing but start-up: with a new store, and then again with that one."""
    with tempfile.TemporaryDirectory() as folder:
        return [timed("seed=0", "termination.iterations=1", *words, where=folder)["seconds"] for _ in range(2)]


def start_up_row(workers, *words):
    tries = [saved("sweeps", ("start", workers, number), least_sweep, *words) for number in range(3)]
    return [workers, *(f"{statistics.median(seconds):.1f}" for seconds in zip(*tries))]


def main():
    timed("seed=0", "termination.iterations=1")  # compiles
    print_table(["workers", "new store, s", "existing store, s"], [start_up_row(1), start_up_row(2, *TWO_WORKERS)])
    header = ["generations", "search, s a job", "all else, s a job", "one worker, s", "two, s", "ratio"]
    print_table(header, map(table_row, (200, 2000, 6000)))
