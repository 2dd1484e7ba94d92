import csv
import json
from pathlib import Path

import pytest

from tests.helpers import write

FIJI = "id,lat,lon,service\nport,-17,179.5,\n-1,-17,-179.5,00:15\n@home,-18,180.6,5\n"


def test_a_route_crosses_the_date_line_and_midnight(command):
    write("stops.csv", FIJI)
    run = command("instance=stops.csv", "input.speed=60", "start=23:00", "output=run", "print=summary")
    with Path("run/routes.csv").open() as file:
        first, second = csv.DictReader(file)
    assert (first["id"], first["clock"], second["id"]) == ("'-1", "00:46:20 +1d", "'@home")
    assert float(first["arrival"]) == pytest.approx(106.336, abs=0.001)
    assert "00:46:20 +1d" in run.out and "A service time of 00:15 is 15 minutes" in run.out
    line, depot, *stops = json.loads(Path("run/routes.geojson").read_text())["features"]
    west, east = line["geometry"]["coordinates"]
    assert (west, east[:2]) == ([[179.5, -17], [180, -17]], [[-180, -17], [-179.5, -17]])
    assert (depot["properties"]["depot"], stops[0]["properties"]["id"]) == (True, "-1")
    assert stops[1]["geometry"]["coordinates"] == pytest.approx([-179.4, -18])
    assert command("task=evaluate", "instance=stops.csv", "solution=run/routes.csv").code == 0
    assert command("--repeat", "run", "output=again").code == 0
    assert Path("again/routes.csv").read_text() == Path("run/routes.csv").read_text()


@pytest.mark.parametrize(("word", "message"), [("start=soon", "such as 08:00"), ("start=08:00", "input.time_unit")])
def test_a_clock_needs_a_time_and_a_unit(command, word, message):
    run = command(word)
    assert (run.code, message in run.err) == (2, True)


def test_a_plane_can_be_given_a_unit(command):
    write("stops.csv", "id,x,y\na,0,0\nb,30,40\n")
    assert "08:00:50" in command("instance=stops.csv", "start=8:00", "input.time_unit=s", "print=summary").out
