import csv

import pytest

from tests.helpers import DATA, ROOT, needs_data

FOLDER = ROOT / "benchmarks" / "routes"
ROWS = list(csv.DictReader((FOLDER / "index.csv").read_text().splitlines()))


def test_the_index_lists_every_route_with_what_it_beats():
    assert sorted(row["route"] for row in ROWS) == sorted(file.name for file in FOLDER.glob("*.txt"))
    assert all(float(row["latency"]) < float(row["reference"]) for row in ROWS)


@needs_data
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["route"])
def test_a_kept_route_is_feasible_and_has_its_stated_latency(command, row):
    files = f"instance={DATA}/{row['instance']}", f"solution={FOLDER / row['route']}"
    run = command("task=evaluate", *row["settings"].split(), *files)
    assert (run.code, run.result["status"]) == (0, "feasible")
    assert run.result["solutions"][0]["objectives"]["latency"] == pytest.approx(float(row["latency"]), abs=0.005)
