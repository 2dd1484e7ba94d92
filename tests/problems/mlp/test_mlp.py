from dataclasses import replace

import numpy as np
import pytest

from mlrun.model.scatter import scattered_stops
from mlrun.problems.mlp import ils
from mlrun.problems.mlp.rules import Rules, evaluate
from tests import naive
from tests.helpers import indices, instance_of, latency_of, random_instance, solve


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


def large_instance(kind, customers=1500):
    if kind == "matrix":
        return random_instance(1, min(700, customers))
    rng = np.random.default_rng(0)
    instance = scattered_stops(customers, rng)
    if kind == "one place":
        instance.travel.values[:] = 1.0
    service, weight = np.append(0, rng.uniform(0, 5, customers)), rng.integers(0, 4, customers + 1) * 1.0
    return replace(instance, service=service, weight=weight)


@pytest.mark.parametrize("kind", ["points", "matrix", "one place"])
def test_regions_improve_a_large_instance(kind, monkeypatch):
    monkeypatch.setattr(ils, "MATRIX_STOPS", 500)
    result = solve(large_instance(kind), "mlp", "ils", 20, problem__objective="circuit")
    assert latency_of(result) < 0.95 * result.progress[0].best


@pytest.mark.parametrize("objective", ["path", "circuit"])
@pytest.mark.parametrize("customers", [1, 2, 3, 6])
def test_a_race_finds_the_optimum_too(customers, objective, monkeypatch):
    monkeypatch.setattr(ils, "POOL_STOPS", 0)
    for seed in range(12):
        instance = random_instance(seed, customers)
        best = min(naive.latency(instance, route, objective == "circuit") for route in naive.all_routes(instance))
        found = solve(instance, "mlp", "ils", 40, seed, 1 + seed % 3, problem__objective=objective)
        assert latency_of(found) == pytest.approx(best)


@pytest.mark.parametrize("kind", ["points", "matrix", "one place"])
def test_a_race_improves_a_long_route(kind):
    result = solve(large_instance(kind, ils.POOL_STOPS + 10), "mlp", "ils", 8, problem__objective="circuit")
    assert latency_of(result) < result.progress[0].best
    assert latency_of(result) == pytest.approx(result.progress[-1].best)


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("customers", [150, 600, 1500])
def test_a_seed_repeats_on_any_number_of_threads(customers, threads, monkeypatch):
    monkeypatch.setattr(ils, "MATRIX_STOPS", 1000)
    instance = scattered_stops(customers, np.random.default_rng(1))
    runs = [solve(instance, "mlp", "ils", 12, seed, threads, algo__kicks=0.1) for seed in (0, 0, 1)]
    assert runs[0].solutions == runs[1].solutions != runs[2].solutions


@pytest.mark.parametrize(("algo", "customers"), [("ils", 200), ("ils", 600), ("ils", 1500), ("ga", 200)])
def test_a_warm_start_is_never_worse(algo, customers, monkeypatch):
    monkeypatch.setattr(ils, "MATRIX_STOPS", 1000)
    instance = scattered_stops(customers, np.random.default_rng(2))
    good = solve(instance, "mlp", "ils", 30)
    warm = solve(instance, "mlp", algo, 1, 5, initial=[indices(instance, good.solutions[0])])
    assert latency_of(warm) <= latency_of(good) < latency_of(solve(instance, "mlp", algo, 1, 5))


@pytest.mark.parametrize("scale", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(scale):
    times = random_instance(0, 12).travel.dense()
    plain, scaled = (latency_of(solve(instance_of(times * factor), "mlp", "ils", 30)) for factor in (1, scale))
    assert scaled == pytest.approx(plain * scale, rel=1e-9, abs=0)
