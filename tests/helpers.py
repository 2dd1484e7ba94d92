import dataclasses
import math
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import yaml

from mlrun.config import load_settings
from mlrun.model.instance import Instance
from mlrun.model.result import Observer
from mlrun.model.travel import Metric, Travel
from mlrun.tasks.solve import search

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared" / "benchmarks"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public instances are not in ../shared/benchmarks")

TIME_KINDS = ("symmetric", "asymmetric", "tied", "zero")


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def stored_config(folder):
    return yaml.safe_load(Path(folder, "config.yaml").read_text())


def copy_study(folder="."):
    shutil.copytree(ROOT / "examples" / "study", folder, dirs_exist_ok=True)


def start_command(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-m", "mlrun", *arguments], **pipes | options)


def store(path="outputs/mlflow.db"):
    from mlflow import MlflowClient
    from sqlalchemy import URL

    return MlflowClient(path if "://" in path else str(URL.create("sqlite", database=str(Path(path).absolute()))))


def runs_in(client, experiment="mlrun"):
    return client.search_runs([client.get_experiment_by_name(experiment).experiment_id])


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)


def unused_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def instance_of(times, demand=None, service=None, weight=None, capacity=math.inf):
    stops = len(times)

    def column(values, default):
        return np.full(stops, default) if values is None else np.array(values, float)

    travel = Travel(Metric.MATRIX, np.array(times, float))
    ids = [str(stop) for stop in range(stops)]
    return Instance("test", ids, travel, column(service, 0.0), column(weight, 1.0), column(demand, 0.0), capacity)


def random_times(rng, stops, kind):
    times = {
        "symmetric": rng.uniform(0, 10, (stops, stops)),
        "asymmetric": rng.uniform(0, 10, (stops, stops)),
        "tied": rng.integers(0, 3, (stops, stops)).astype(float),
        "zero": np.zeros((stops, stops)),
    }[kind]
    np.fill_diagonal(times, 0)
    return times + times.T if kind == "symmetric" else times


def random_instance(seed, customers, **fields):
    """The seed also picks the kind of times, and whether there are weights and service times."""
    rng = np.random.default_rng([seed, customers])
    times = random_times(rng, customers + 1, TIME_KINDS[seed % 4])
    if seed % 3:
        fields.setdefault("service", [0, *rng.choice([0, 0.5, 3], customers)])
        fields.setdefault("weight", [1, *rng.choice([0, 0.3, 1, 4], customers)])
    return instance_of(times, **fields)


def random_pickups(seed, customers):
    """Amounts are tenths, which floats cannot hold. Some instances have a surplus, and some a tight capacity."""
    rng = np.random.default_rng([seed, customers, 1])
    while True:
        tenths = rng.integers(-6, 7, customers)
        if (tenths < 0).any() and 0 <= tenths.sum() <= (0 if seed % 5 < 3 else 4):
            break
    capacity = 0.7 if seed % 7 < 3 else math.inf
    return random_instance(seed, customers, demand=[0, *tenths / 10], capacity=capacity)


def solve(instance, problem, algo, iterations, seed=0, threads=1, initial=None, **overrides):
    """The command's path from a prepared instance to a checked result."""
    overrides = {key.replace("__", "."): value for key, value in overrides.items()}
    chosen = {"problem": problem, "algo": algo, "termination.iterations": iterations, "seed": seed, "threads": threads}
    return search(instance, load_settings(chosen | overrides), Observer(), initial)


def latency_of(result):
    return result.solutions[0].objectives["latency"]


def indices(instance, solution):
    return [[instance.index_of[stop] for stop in route] for route in solution.routes]


def points_of(result, names=("distance", "latency")):
    return np.array([[solution.objectives[name] for name in names] for solution in result.solutions])


def assert_same_front(found, expected):
    np.testing.assert_allclose(found, np.array(expected), rtol=1e-9, atol=1e-300)


def covers(front, points):
    return all(any((one <= point + 1e-9 * np.abs(point)).all() for one in front) for point in np.array(points))


def random_offers(seed, customers, vehicles):
    """Ready for problem=profits. Some profits are 0, and some instances have nobody mandatory."""
    rng = np.random.default_rng([seed, customers, 2])
    return dataclasses.replace(
        random_instance(seed, customers),
        vehicles=vehicles,
        all_vehicles_drive=True,
        profit=np.append(0.0, rng.integers(0, 9, customers) / (10 if seed % 2 else 1)),
        mandatory=np.append(False, rng.random(customers) < (0.3 if seed % 5 else 0)),
        variance=rng.choice([0, 0.5, 4, 30], (customers + 1, customers + 1)) * (1 - np.eye(customers + 1)),
    )


def children_of(pid):
    listed = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True, text=True, check=False)
    return list(map(int, listed.stdout.split()))


def is_running(pid):
    """An orphan that nobody has reaped yet has ended too."""
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True, check=False)
    return state.stdout.strip()[:1] not in ("", "Z")
