"""Results that would mean little, or less than they could, and starts that no longer fit."""

import dataclasses
import json
import re

import numpy as np
import pandas as pd
import pytest

import mlrun
from mlrun.model.errors import InputError
from mlrun.model.travel import Metric, Travel
from mlrun.readers import read_instance
from tests.helpers import instance_of, latency_of, solve, write

QUICK = "termination.iterations=20"
UNIT = [(0.1, 0.1), (0.3, 0.2), (0.2, 0.4), (0.35, 0.35)]
WEIGHTS = "id,x,y,weight\ndepot,0,0,\na,1,0,0\nb,2,0,0\nc,3,0,0\n"
WEIGHTS += "u1,-20,0,100\nu2,30,5,100\nd,29,5,0\ne,2.5,0,0\nf,28,5,0\ng,1.5,0,0\n"
LINE = "id,x,y\nD,0,0\nA,1,0\nB,2,0\nC,3,0\n"


def tsplib(points, kind="EUC_2D"):
    lines = "".join(f"{number} {' '.join(map(str, point))}\n" for number, point in enumerate(points, 1))
    return write(
        "a.tsp", f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{lines}EOF\n"
    )


def warnings_in(notes):
    return " ".join(note for note in notes if note.startswith("Warning: "))


def cure_in(warning):
    return re.search(r"\w+\.\w+=\w+", warning)[0]


def best(run):
    return run.result["solutions"][0]


@pytest.mark.parametrize("points", [UNIT, np.random.default_rng(0).random((100, 2))])
def test_a_map_that_is_rounded_away_gets_its_cure(command, points):
    file = f"instance={tsplib(points)}"
    cured = command(file, QUICK, cure_in(warnings_in(command(file, QUICK).result["notes"])))
    assert not warnings_in(cured.result["notes"])
    assert points is not UNIT or round(best(cured)["objectives"]["latency"], 2) == 1.15


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps({"code": "Ok", "durations": [[0] * 4] * 4}), "map does not cover the stops"),
        ("id,lat,lon\nD,52,13\nA,52,13\nB,52,13\n", "All stops are at one place"),
        ("id,x,y\nD,1,1\n" + "".join(f"s{n},0,0\n" for n in range(9)), "Most stops are at one place"),
        ("id,x,y,weight\nD,0,0,1\nA,1,0,0\nB,2,0,0\n", "all weights are 0"),
    ],
)
def test_a_latency_of_nothing_gets_its_cause(text, cause):
    assert cause in warnings_in(mlrun.solve(write("in", text), termination={"iterations": 3}).notes)


@pytest.mark.parametrize(
    "keys", [QUICK, "algo=ga termination.iterations=3000", f"problem=fleet problem.vehicles=1 {QUICK}"]
)
def test_ties_go_to_the_waiting_of_weightless_stops(command, keys):
    run = command(f"instance={write('s.csv', WEIGHTS)}", *keys.split())
    assert " ".join(best(run)["routes"][0]) == "u1 u2 d f c e b g a"
    assert best(run)["objectives"]["latency"] == pytest.approx(100 * (40 + np.hypot(50, 5)), rel=1e-14)


def test_targets_and_progress_hold_for_the_true_weights():
    stops = pd.DataFrame({"x": [0, -1, *np.arange(1, 40) * 1e6], "y": 0, "weight": [0, 1, *[0] * 39]})
    result = mlrun.solve(stops, termination={"target": 1, "seconds": 20})
    assert (result.stopped_by, latency_of(result)) == ("target", 1)
    assert [point.best for point in result.progress] == [1, 1]


@pytest.mark.parametrize(
    "keys",
    [
        QUICK,
        "algo=ga termination.iterations=50",
        "algo=bp",
        f"problem=mldp {QUICK}",
        f"problem=fleet problem.vehicles=1 {QUICK}",
    ],
)
def test_a_new_stop_joins_the_initial_route(command, keys):
    run = command(f"instance={write('s.csv', LINE)}", "initial=A,B", *keys.split())
    assert (best(run)["routes"], best(run)["objectives"]["latency"]) == ([["A", "B", "C"]], 6)
    assert "Inserted into the initial solution, which lacked them: C." in run.result["notes"]


def test_stops_that_are_gone_are_dropped_unless_typed(command):
    yesterday = mlrun.solve(
        write("old.csv", LINE.replace("B", "X")), output="old", report=False, termination={"iterations": 3}
    )
    for initial in (yesterday, "old", "old/routes.csv"):
        result = mlrun.solve(write("s.csv", LINE), initial=initial, termination={"iterations": 3})
        assert "no longer among the stops: X." in warnings_in(result.notes)
    for initial, complaint in ((["A", "X", "C"], "no stop"), ("A,X,C", "no stop"), ("A", "leaves out B, C")):
        with pytest.raises(InputError, match=complaint):
            mlrun.solve("s.csv", initial=initial)
    for solution in ("old", "A,B"):
        assert command("instance=s.csv", "task=evaluate", f"solution={solution}").code == 2


@pytest.mark.parametrize(
    ("problem", "algo", "rules"),
    [
        ("mlpdp", "ils", {"capacity": 2}),
        ("mlpdp", "ga", {}),
        ("fleet", "ils", {"vehicles": 3, "capacity": 4}),
        ("profits", "pls", {"vehicles": 2}),
        ("profits", "moils", {"vehicles": 2}),
    ],
)
def test_yesterdays_result_starts_a_problem_with_more_rules(problem, algo, rules):
    stops = pd.DataFrame(np.random.default_rng(1).random((15, 2)), columns=["x", "y"])
    stops["id"], stops["demand"] = [f"s{n}" for n in range(15)], [0, *[1, -1 if problem == "mlpdp" else 1] * 7]
    stops["mandatory"] = [0] * 14 + [1]
    keys = {"algo": algo, "termination.iterations": 30} | {f"problem.{key}": value for key, value in rules.items()}
    result = mlrun.solve(stops.drop([1, 2]), problem, initial=mlrun.solve(stops[:-2], problem, **keys), **keys)
    assert result.status == "feasible"
    assert any(note.startswith("Inserted") for note in result.notes)


@pytest.mark.parametrize(
    ("kind", "point", "time"),
    [
        ("EXACT_2D", (2, 2), 8**0.5),
        ("FLOOR_2D", (2, 2), 2),
        ("EXACT_3D", (1, 1, 1), 3**0.5),
        ("FLOOR_3D", (1, 1, 1), 1),
    ],
)
def test_lkh_distances(kind, point, time):
    assert read_instance(tsplib([[0] * len(point), point], kind)).travel.dense()[0, 1] == time


def scattered(stops, **fields):
    points = np.random.default_rng(0).uniform(0, 1000, (stops, 2))
    return dataclasses.replace(
        instance_of([[0]]),
        ids=list(map(str, range(stops))),
        travel=Travel(Metric.EUCLIDEAN, points),
        service=np.zeros(stops),
        weight=np.ones(stops),
        demand=np.append(0.0, np.ones(stops - 1)),
        **fields,
    )


@pytest.mark.parametrize(("seconds", "capacity"), [(1, np.inf), (0.001, 1000)])
def test_a_fleets_first_plan_is_sensible_when_time_runs_out(seconds, capacity):
    result = solve(
        scattered(20_000, vehicles=20, capacity=capacity), "fleet", "ils", None, termination__seconds=seconds
    )
    assert result.solutions[0].average_wait < 4500  # one vehicle's is about 55,000
    assert result.iterations or cure_in(warnings_in(result.notes)).startswith("termination.seconds=")


def test_a_matrix_gets_a_whole_first_route_and_the_warning_its_cure(monkeypatch):
    monkeypatch.setattr("mlrun.problems.mlp.ils.MATRIX_STOPS", 1000)
    times = scattered(1500).travel.dense()
    result = mlrun.solve(times, termination={"seconds": 1e-6})
    assert result.solutions[0].average_wait < 20_000  # the file's order has 390,000
    key, value = cure_in(warnings_in(result.notes)).split("=")
    assert not warnings_in(mlrun.solve(times, **{key: int(value), "termination.iterations": 2}).notes)
