import csv
import json
import re
from pathlib import Path

import pandas as pd
import pytest

import mlrun
from mlrun.model.text import guard_cell
from mlrun.report import page
from mlrun.search.run import Run

IDS = ["depot", "=1+1", "a,b", 'the "Inn"', "two\nlines", "100%d", '"run_id": null', "Café"]


@pytest.mark.parametrize("problem", ["mlp", "mlpdp"])
def test_the_files_hold_what_the_result_does(problem):
    stops = pd.DataFrame({"id": IDS, "lat": [52 + stop / 70 for stop in range(8)], "lon": 13})
    stops["demand"] = [0, 1.5, -1.5, 2, -2, 3, -1, -2] if problem == "mlpdp" else 0
    settings = {"algo": "ga", "termination": {"iterations": 20}, "start": "08:00", "report": False}
    result = mlrun.solve(stops, problem, output="run", tracking="local", **settings)
    assert json.loads(Path("run/result.json").read_text()) == json.loads(json.dumps(result.to_dict()))
    with Path("run/routes.csv").open(newline="", encoding="utf-8") as file:
        rows, (best,) = list(csv.DictReader(file, strict=True)), result.solutions
    assert [row["id"] for row in rows] == list(map(guard_cell, best.routes[0]))
    assert [float(row["arrival"]) for row in rows] == pytest.approx(best.arrivals[0], rel=1e-14)
    assert [row["load"] and float(row["load"]) for row in rows] == (best.loads[0] if best.loads else [""] * 7)
    assert all(row["clock"].startswith("08:") for row in rows)


def test_each_route_of_a_front_has_its_own_rows():
    settings = {"termination.iterations": 3, "problem.vehicles": 3}
    result = mlrun.solve("offers40", "profits", output="run", report=False, **settings)
    with Path("run/routes.csv").open(newline="") as file:
        rows = [row[:5] for row in csv.reader(file)][1:]
    assert len(result.solutions) > 1 and rows == [
        [str(number), str(vehicle), str(position), stop, f"{arrival:.15g}"]
        for number, solution in enumerate(result.solutions)
        for vehicle, visits in enumerate(map(zip, solution.routes, solution.arrivals))
        for position, (stop, arrival) in enumerate(visits, 1)
    ]


def test_after_an_interrupt_the_page_has_every_point_and_fewer_plans(command, monkeypatch):
    monkeypatch.setattr(page, "_AFTER_INTERRUPT", (100, 100))
    monkeypatch.setattr(Run, "limit_reached", lambda run: "interrupt" if run.iterations >= 5 else None)
    result = command("problem=mldp", "report=true", "output=run").result
    data = json.loads(re.search('id="data"[^>]*>(.*?)</script>', Path("run/report.html").read_text())[1])
    drawn = ["trips" in solution for solution in data["solutions"]]
    assert (len(drawn), len(data["ids"])) == (len(result["solutions"]), 1 + len(result["solutions"][0]["routes"][0]))
    assert drawn[0] and drawn[-1] and not all(drawn)
