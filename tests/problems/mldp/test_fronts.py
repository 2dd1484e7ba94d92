import dataclasses
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from mlrun.exact.program import Solver
from mlrun.model.settings import Limits
from mlrun.problems.mldp import dp, rules
from mlrun.problems.mldp.generator import generate
from mlrun.problems.mldp.tours import keep, starting_archive, tour_of, tours_of
from mlrun.readers import read_instance
from mlrun.search.run import Run
from tests import naive
from tests.helpers import assert_same_front, covers, indices, instance_of, points_of, random_instance, solve, write

ALGORITHMS = ("pls", "smsa", "eils", "augmecon2", "dp")


@cache
def case(seed, customers):
    instance = random_instance(seed, customers)
    return instance, naive.pareto_front(naive.distance_and_latency(instance, r) for r in naive.all_routes(instance))


def towns(customers, seed=0):
    return generate(customers, np.random.default_rng(seed))


def evenly(instance):
    return dataclasses.replace(instance, weight=np.full(instance.stops, 2.5))


@pytest.mark.parametrize(("seed", "customers"), [*np.ndindex(12, 7), (0, 7), (1, 7), (6, 7)])
def test_dp_finds_the_brute_force_front_from_one_poor_route(seed, customers):
    instance, front = case(seed, customers + 1)
    run, tours = Run(Limits(), box=rules.box(instance, rules.Rules())), tours_of(instance)
    archive = starting_archive(tours, run)
    keep(tours, archive, tour_of(list(range(1, instance.stops))))
    assert dp.complete(instance, tours, archive, dp.DpParams(), run)
    assert_same_front(archive.points(), front)


@pytest.mark.parametrize(("algo", "iterations"), [("pls", 40), ("smsa", 60), ("eils", 30), ("dp", 99)])
@pytest.mark.parametrize("customers", [1, 2, 3, 5])
def test_small_fronts_are_found_whole(algo, iterations, customers):
    for seed in range(6):
        instance, front = case(seed, customers)
        keys = {"algo__descents": 0.1} if algo == "smsa" else {}  # a mutated child is always a local optimum
        result = solve(instance, "mldp", algo, iterations, **keys)
        assert result.status == ("optimal" if algo == "dp" else "feasible")
        assert_same_front(points_of(result), front)


@pytest.mark.parametrize(("seed", "customers"), [(0, 1), (1, 2), (2, 3), (3, 4), (2, 6), (4, 6), (5, 7), (1, 9)])
def test_augmecon2_stays_on_the_front_and_has_its_ends(seed, customers):
    instance = evenly(random_instance(seed, customers))
    result, front = solve(instance, "mldp", "augmecon2", 999), points_of(solve(instance, "mldp", "dp", 99))
    found = points_of(result)
    assert all(np.isclose(front, point, rtol=1e-9).all(axis=1).any() for point in found)
    assert_same_front(found[[0, -1]], front[[0, -1]])
    assert (result.status, any("can miss" in note for note in result.notes)) == (
        ("optimal", False) if len(front) == 1 else ("feasible", True)
    )


@pytest.mark.parametrize("algo", ALGORITHMS)
def test_runs_repeat_and_keep_their_start(algo):
    instance = towns(9)
    start = solve(instance, "mldp", "dp", 99)
    one, other = (solve(instance, "mldp", algo, 1, seed=4) for _ in range(2))
    assert [found.routes for found in one.solutions] == [found.routes for found in other.solutions]
    warm = solve(instance, "mldp", algo, 1, initial=[indices(instance, found) for found in start.solutions])
    assert covers(points_of(warm), points_of(start))


@pytest.mark.parametrize("algo", ["smsa", "eils"])
def test_without_the_archive_the_result_is_the_last_populations_front(algo):
    instance, keys = towns(30), {"algo__population": 2}
    keys |= {"algo__mutated": "children"} if algo == "smsa" else {}  # two members seldom hold a whole front and more
    all_met = solve(instance, "mldp", algo, 20, **keys)
    last = points_of(solve(instance, "mldp", algo, 20, algo__archive=False, **keys))
    assert 1 <= len(last) <= 2 < len(all_met.solutions)
    assert covers(points_of(all_met), last)
    start = [indices(instance, found) for found in all_met.solutions]
    assert covers(
        points_of(solve(instance, "mldp", algo, 1, initial=start, algo__archive=False, **keys)), points_of(all_met)
    )


@pytest.mark.parametrize("scale", [1e-6, 1e9])
@pytest.mark.parametrize("algo", ALGORITHMS)
def test_the_unit_of_time_does_not_matter(algo, scale):
    times = towns(4, 2).travel.dense()
    plain, scaled = (points_of(solve(instance_of(times * unit), "mldp", algo, 30)) for unit in (1, scale))
    assert_same_front(scaled, plain * scale)


def test_dp_at_a_cap_returns_the_known_front():
    result = solve(towns(12, 1), "mldp", "dp", 99, algo__megabytes=1e-5)
    assert (result.status, result.stopped_by, len(result.solutions) > 1) == ("feasible", "memory", True)
    for algo in ALGORITHMS:
        result = solve(towns(40), "mldp", algo, None, termination__seconds=0.001)
        assert (result.status, result.stopped_by) == ("feasible", "time")


def test_exact_methods_name_one_that_can(command):
    write("uneven.csv", "id,x,y,weight\nd,0,0,1\na,1,0,1\nb,0,1,2\n")
    run = command("problem=mldp", "algo=augmecon2", "instance=uneven.csv")
    assert (run.code, "uneven weights" in run.err, "algo=dp" in run.err) == (2, True, True)
    command("task=generate", "problem=mldp", "task.customers=70", "output=big.atsp")
    run = command("problem=mldp", "algo=dp", "instance=big.atsp")
    assert (run.code, "at most 64. Choose algo=pls" in run.err) == (2, True)
    assert "hypervolume" in command("problem=mldp", "termination.target=55").err


def test_a_generated_instance_reads_back(command):
    command("task=generate", "problem=mldp", "task.customers=12", "seed=5", "output=made")
    assert read_instance("made/mldp-12-seed5.atsp").fingerprint() == towns(12, 5).fingerprint()


def test_the_command_shows_stores_and_prices_a_front(command):
    from mlflow import MlflowClient

    run = command("problem=mldp", "termination.iterations=30", "output=run", quick=False)
    assert "more driving cuts the average wait by" in run.out
    result = json.loads(Path("run/result.json").read_text())
    assert len(Path("run/front.csv").read_text().splitlines()) == 1 + len(result["solutions"])
    client = MlflowClient(f"sqlite:///{Path('outputs/mlflow.db').absolute()}")
    metrics = client.get_run(result["run_id"]).data.metrics
    assert {name: metrics[name] for name in result["measures"]} == pytest.approx(result["measures"])
    assert metrics["latency"] == result["solutions"][-1]["objectives"]["latency"]
    assert len(client.get_metric_history(result["run_id"], "hypervolume_by_ms")) > 1
    assert {"front.csv", "front.png"} <= {file.path for file in client.list_artifacts(result["run_id"])}
    assert (
        command("task=evaluate", "problem=mldp", "solution=run/routes.csv").result["solutions"] == result["solutions"]
    )


@pytest.mark.parametrize("algo", ["augmecon2", "dp"])
def test_a_barred_leg_hides_no_point(algo):
    instance = instance_of([[0, 1, 2, 3], [1, 0, 1, 5], [9, 1, 0, 1e12], [9, 1, 4, 0]])
    assert points_of(solve(instance, "mldp", algo, 99)).tolist() == [[9, 18], [14, 12]]


def test_a_dead_solver_loses_nothing(monkeypatch):
    minimise = Solver.minimise

    def killed_first(solver, *arguments):
        solver._process.kill()
        solver._process.wait()
        return minimise(solver, *arguments)

    monkeypatch.setattr(Solver, "minimise", killed_first)
    result = solve(towns(6), "mldp", "augmecon2", 99)
    assert (result.status, result.stopped_by, "HiGHS failed" in result.notes[0]) == ("feasible", "failure", True)


def test_one_objective_starts_from_the_best_of_a_front():
    instance = towns(30)
    front = solve(instance, "mldp", "pls", 20).solutions
    warm = solve(instance, "mlp", "ga", 1, initial=[indices(instance, found) for found in front])
    assert warm.solutions[0].objectives["latency"] <= front[-1].objectives["latency"]
