from dataclasses import replace

import numpy as np
import pytest

from mlrun.model.scatter import scattered_stops
from mlrun.problems.mlp import ils
from mlrun.problems.mlp.rules import Rules, evaluate
from tests import naive
from tests.helpers import DATA, ROOT, indices, instance_of, latency_of, needs_data, random_instance, solve


def test_worked_example():
    times = np.zeros((4, 4))
    times[[0, 1, 2, 3], [1, 2, 3, 0]] = [2, 3, 4, 5]
    path, circuit = (evaluate(instance_of(times), Rules(objective), [[1, 2, 3]]) for objective in ("path", "circuit"))
    assert (path.arrivals, path.objectives["latency"], circuit.objectives["latency"]) == ([[2, 5, 9]], 16, 30)
    assert path.average_wait == circuit.average_wait == 16 / 3


@pytest.mark.parametrize("objective", ["path", "circuit"])
@pytest.mark.parametrize("customers", [1, 2, 3, 6])
@pytest.mark.parametrize("algo", ["ils", "ga"])
def test_finds_the_optimum_of_small_instances(algo, customers, objective):
    for seed in range(12):
        instance = random_instance(seed, customers)
        best = min(naive.latency(instance, route, objective == "circuit") for route in naive.all_routes(instance))
        assert latency_of(solve(instance, "mlp", algo, 20, seed, problem__objective=objective)) == pytest.approx(best)


def large_instance(kind):
    if kind == "matrix":
        return random_instance(1, 700)
    rng = np.random.default_rng(0)
    instance = scattered_stops(1500, rng)
    if kind == "one place":
        instance.travel.values[:] = 1.0
    return replace(instance, service=np.append(0, rng.uniform(0, 5, 1500)), weight=rng.integers(0, 4, 1501) * 1.0)


@pytest.mark.parametrize("kind", ["points", "matrix", "one place"])
def test_regions_improve_a_large_instance(kind, monkeypatch):
    monkeypatch.setattr(ils, "MATRIX_STOPS", 500)
    result = solve(large_instance(kind), "mlp", "ils", 20, problem__objective="circuit")
    assert latency_of(result) < 0.95 * result.progress[0].best


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("customers", [150, 1500])
def test_a_seed_repeats_on_any_number_of_threads(customers, threads):
    instance = scattered_stops(customers, np.random.default_rng(1))
    runs = [solve(instance, "mlp", "ils", 12, seed, threads, algo__kicks=0.1) for seed in (0, 0, 1)]
    assert runs[0].solutions == runs[1].solutions != runs[2].solutions


@pytest.mark.parametrize(("algo", "customers"), [("ils", 200), ("ils", 1500), ("ga", 200)])
def test_a_warm_start_is_never_worse(algo, customers):
    instance = scattered_stops(customers, np.random.default_rng(2))
    good = solve(instance, "mlp", "ils", 30)
    warm = solve(instance, "mlp", algo, 1, 5, initial=[indices(instance, good.solutions[0])])
    assert latency_of(warm) <= latency_of(good) < latency_of(solve(instance, "mlp", algo, 1, 5))


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(scale):
    times = random_instance(0, 12).travel.dense()
    plain, scaled = (latency_of(solve(instance_of(times * factor), "mlp", "ils", 30)) for factor in (1, scale))
    assert scaled == pytest.approx(plain * scale, rel=1e-9, abs=0)


@needs_data
@pytest.mark.parametrize(("name", "latency"), [("att532", 5604635), ("pr1002", 115273566)])
def test_the_kept_routes_have_their_stated_latency(command, name, latency):
    files = f"instance={DATA}/tsplib/{name}.tsp", f"solution={ROOT}/benchmarks/routes/{name}.txt"
    result = command("task=evaluate", "problem.objective=circuit", *files).result
    assert result["solutions"][0]["objectives"]["latency"] == latency
