import csv
import json
from pathlib import Path

import pandas as pd
import pytest

import mlrun
from mlrun.model.text import guard_cell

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
