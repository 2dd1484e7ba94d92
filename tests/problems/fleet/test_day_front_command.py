"""The front of a whole day, the whole way through the command and Python."""

import json
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import mlrun
from mlrun.config import load_settings
from mlrun.model.result import Observer
from mlrun.problems.fleet.generator import generate_day
from mlrun.problems.fleet.keys import Rules
from mlrun.search import run as run_module
from mlrun.tasks.fitting import load_instance, prepared
from mlrun.tasks.solve import search
from tests.helpers import covers, points_of, runs_in, store, write
from tests.problems.fleet.test_day_command import STOPS, VANS, WINDOWS, rows_of

DAY = ("problem=mldp", "instance=day40")
BRIEF = "termination.iterations=12"


def objectives(run):
    return [one["objectives"] for one in run.result["solutions"]]


def test_a_run_writes_and_logs_its_front(command):
    run = command(*DAY, BRIEF, "output=run", quick=False)
    result = json.loads(Path("run/result.json").read_text())
    assert run.code == 0
    assert all(words in run.out for words in ("least driving", "least waiting", "other costs", "Vehicles"))
    assert list(rows_of("run/front.csv")[0])[:4] == ["solution", "distance", "latency", "other_costs"]
    visits = rows_of("run/routes.csv")
    assert {"vehicle_id", "begin", "wait", "late", "leave"} <= set(visits[0])
    assert len({row["solution"] for row in visits}) == len(result["solutions"]) > 1
    assert all(Path("run", name).exists() for name in ("front.png", "route.png", "report.html"))
    (logged,) = runs_in(store())
    assert logged.data.metrics["hypervolume"] == pytest.approx(result["measures"]["hypervolume"])
    assert 0 < result["measures"]["hypervolume"] < 1
    for source in ("run", "run/routes.csv"):
        again = command(*DAY, "task=evaluate", f"solution={source}")
        assert objectives(again) == [one["objectives"] for one in result["solutions"]]
    assert command("--repeat", "run").result["solutions"] == result["solutions"]


def test_the_page_shows_any_point(command, browser):
    count = len(objectives(command(*DAY, BRIEF, "output=run", "report=true")))
    page, errors = browser.new_page(), []
    page.on("pageerror", errors.append)
    page.goto(Path("run/report.html").absolute().as_uri())
    for _ in range(count):
        page.press("#front", "ArrowLeft")
    assert "solution 0 in routes.csv" in page.inner_text("#chosen")
    assert not errors


def test_a_weighted_sum_is_a_fleets_cost(command):
    front = objectives(command(*DAY, BRIEF, "output=run"))
    prices = "problem.driving=0.3", "problem.waiting=0.7"
    costs = objectives(command("task=evaluate", "problem=fleet", "instance=day40", *prices, "solution=run"))
    sums = [0.3 * one["distance"] + 0.7 * one["latency"] + one["other_costs"] for one in front]
    assert [one["cost"] for one in costs] == pytest.approx(sums)


def test_a_start_is_not_lost():
    first = mlrun.solve("day40", "mldp", termination={"iterations": 12})
    second = mlrun.solve("day40", "mldp", termination={"iterations": 1}, initial=first, seed=1)
    assert covers(points_of(second), points_of(first)[[0, -1]] * 1.05)


def test_every_way_of_giving_vehicles_keeps_the_rules():
    stops, brief = write("stops.csv", WINDOWS), {"termination.iterations": 9}
    assert mlrun.solve(stops, "mldp", **brief | {"problem.vehicles": 1}).solutions[0].routes == [["far", "near"]]
    for vans in (write("vans.csv", "id,count\nvan,1\n"), pd.DataFrame({"id": ["van"], "count": [1]})):
        assert mlrun.solve(stops, "mldp", input={"vehicles": vans}, **brief).solutions[0].routes == [["far", "near"]]
    plain = mlrun.solve(stops, "mldp", **brief)
    assert plain.solutions[0].routes == [["near", "far"]]
    assert any(note.startswith("Warning") and "problem.vehicles" in note for note in plain.notes)
    assert "vehicles" not in plain.conventions


def test_a_configuration_without_the_days_keys_repeats(command):
    first = command(*DAY, "problem.day=false", BRIEF, "output=run")
    assert "other_costs" not in objectives(first)[0]
    tree = yaml.safe_load(Path("run/config.yaml").read_text()) | {"problem": {"name": "mldp"}}
    write("run/config.yaml", yaml.safe_dump(tree))
    assert command("--repeat", "run").result["solutions"] == first.result["solutions"]


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        (("instance=day40", "algo=dp"), "Choose algo=pls."),
        (("problem.vehicles=2", "algo=smsa"), "Choose algo=pls."),
        (("problem.max_wait=5",), "Give problem.vehicles"),
        (("problem.vehicles=2", "problem.day=false"), "Leave one out"),
        (("task=generate", "task.customers=5", "problem.vehicles=2"), "when you solve it"),
        (("problem.vehicles=0",), "problem.vehicles=0"),
        (("problem.vehicles=2", "problem.driving=1"), "problem.driving is not a key"),
    ],
)
def test_refusals(command, words, cure):
    run = command("problem=mldp", *words)
    assert run.code == 2
    assert cure in run.err


@pytest.mark.parametrize(
    ("stops", "status"),
    [(WINDOWS.replace(",,4", ",,2"), "infeasible"), (WINDOWS.replace(",9,", ",,2"), "unknown")],
)
def test_a_day_that_does_not_fit_gets_an_incomplete_plan(command, stops, status):
    words = "problem=mldp", f"instance={write('stops.csv', stops)}", "problem.vehicles=1", BRIEF
    run = command(*words, "output=runs/0", "report=true")
    assert (run.code, run.result["status"], run.result["solutions"]) == (1, status, [])
    assert run.result["least_violating"]["incomplete"]
    assert rows_of("runs/0/routes.csv")[0]["incomplete"] == "yes"
    assert "INCOMPLETE" in command(*words, "seed=1", "output=runs/1", quick=False).out
    assert command("task=compare", "source=runs", "by=seed", "report=true").code == 0


def test_a_day_with_nobody_in_reach_has_one_point(command):
    stops = write("stops.csv", "id,lat,lon,latest,penalty\nd,50,8,,\nfar,51,8,2,7\n")
    run = command("problem=mldp", f"instance={stops}", "problem.vehicles=1", "report=true")
    assert [one["other_costs"] for one in objectives(run)] == [7]


@pytest.mark.parametrize("rules", [{}, {"max_tasks": 2}])
def test_a_requests_vehicles_are_used(command, rules):
    vans = [{"id": number, "start": [8, 50], "end": [8, 50]} | rules for number in (1, 2)]
    jobs = [{"id": number, "location": [8 + (number - 1.5) / 50, 50.01]} for number in range(4)]
    path = write("request.json", json.dumps({"vehicles": vans, "jobs": jobs}))
    run = command("problem=mldp", f"instance={path}", BRIEF, "output=run")
    assert len(run.result["solutions"][-1]["routes"]) == 2
    lines = json.loads(Path("run/routes.geojson").read_text())["features"][0]["geometry"]["coordinates"]
    assert lines[0] == lines[-1] != lines[-2]


def test_a_sweep_is_compared(command):
    tables = f"instance={write('stops.csv', STOPS)}", f"input.vehicles={write('vans.csv', VANS)}"
    assert command("-m", "problem=mldp", *tables, "termination.iterations=4,9", "seed=0,1", "output=runs").code == 0
    run = command("task=compare", "source=runs", "by=termination.iterations", quick=False)
    assert run.code == 0
    assert "hypervolume" in run.out


def test_ctrl_c_keeps_the_front_and_a_checkpoint_holds_it(command, monkeypatch):
    monkeypatch.setattr(run_module, "CHECKPOINT_SECONDS", 0)

    class Impatient(Observer):
        def progress(self, point):
            if Path("checkpoint.json").exists() and point.points:
                monkeypatch.setattr(self, "progress", lambda point: None)
                signal.raise_signal(signal.SIGINT)

    settings = load_settings({"problem": "mldp", "instance": "day40", "termination.seconds": 100})
    result = search(load_instance(settings), settings, Impatient(), folder=Path())
    assert result.stopped_by == "interrupt"
    assert result.solutions
    assert command(*DAY, BRIEF, "initial=checkpoint.json").code == 0


def test_a_large_day_repeats():
    settings = load_settings({"problem": "mldp", "termination.iterations": 40})
    instance = prepared(generate_day(260, np.random.default_rng(0), Rules()), settings)
    first, second = (search(instance, settings, Observer()).solutions for _ in range(2))
    assert len(first) > 1
    assert first == second
