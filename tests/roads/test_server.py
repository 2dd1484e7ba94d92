"""input.roads with a server, on any Python. The server is a mock on loopback."""

import base64
import json
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mlrun
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance, web
from tests.helpers import write
from tests.osrm import free_port

pytestmark = pytest.mark.lowest

STOPS = "id,lat,lon,service\nD,47.1,9.1,0\nA,47.106,9.112,2\nB,47.106,9.13,2\n"  # 4.5 and 3 minutes, 1.8 km each
ISLE = "I,47.1,9.6,2\n"


@pytest.fixture
def priced(command, mock):
    def run(*words, stops=STOPS, route="A B", roads=mock.address):
        files = (f"instance={write('stops.csv', stops)}", f"solution={write('route.txt', route)}")
        return command("task=evaluate", *files, f"input.roads={roads}", *words)

    return run


def scattered(count):
    places = np.random.default_rng(0).uniform((47.1, 9.1), (47.4, 9.4), (count, 2)).round(4)
    return pd.DataFrame(places, columns=["lat", "lon"])


def times(stops, mock):
    return read_instance(stops, InputSettings(roads=mock.address)).travel.values


def test_times_kilometres_and_shapes(priced):
    result = priced("output=run").result
    (solution,), conventions = result["solutions"], result["conventions"]
    assert (solution["objectives"]["latency"], solution["kilometres"]) == pytest.approx((4.5 + 9.5, 3.6))
    assert (conventions["time_unit"], conventions["kilometres"]) == ("minutes", "roads")
    drawn = json.loads(Path("run/routes.geojson").read_text())
    line = [[9.1, 47.1], [9.1, 47.106], [9.112, 47.106], [9.13, 47.106]]
    assert drawn["features"][0]["geometry"]["coordinates"] == line and "OpenStreetMap" in drawn["attribution"]


def test_blocks_keep_to_the_limit_and_the_cache_saves_requests(mock):
    stops, mock.limit = scattered(60), 7
    north, east = (stops[axis].to_numpy() - stops[axis].to_numpy()[:, None] for axis in stops)
    expected = 10_000 / 60 * np.where(north > 0, 1.5, 1) * (abs(north) + abs(east))
    assert times(stops, mock) == pytest.approx(expected, abs=0.001) and mock.pairs <= 60**2 + 2 * 60
    mock.limit, mock.pairs = 100, 0
    assert times(stops[::-1], mock) == pytest.approx(expected[::-1, ::-1], abs=0.001) and mock.pairs <= 64
    mock.pairs = 0
    changed = times(scattered(62)[5:], mock)
    assert changed[:55, :55] == pytest.approx(expected[5:, 5:], abs=0.001) and mock.pairs <= 64 + 5 * 57 + 2
    assert (changed + np.eye(57)).all()


def test_a_server_with_a_new_map_is_asked_again(mock):
    before, mock.pace = times(scattered(20), mock), 200_000  # too long for two bytes
    assert times(scattered(20), mock) == pytest.approx(20 * before, abs=0.02)


def test_bases_that_are_only_coordinates_get_road_times(priced):
    customers = STOPS.replace("D,47.1,9.1,0\n", "")
    vans = write("vans.csv", "id,start_lat,start_lon,end\nv,47.1,9.1,none\n")
    for key in ("input.depot=47.1,9.1", f"input.vehicles={vans}"):
        (solution,) = priced(key, stops=customers).result["solutions"]
        assert solution["objectives"]["latency"] == pytest.approx(14)
    assert solution["vehicles"][0]["kilometres"] == pytest.approx(3.6)


def test_a_vroom_request(priced):
    jobs = [{"id": 1, "location": [9.112, 47.106], "service": 120}, {"id": 2, "location": [9.13, 47.106]}]
    request = json.dumps({"vehicles": [{"id": 7, "start": [9.1, 47.1]}], "jobs": jobs})
    assert priced(stops=request, route="1 2").result["solutions"][0]["objectives"]["latency"] == pytest.approx(14)


def test_a_repeat_needs_neither_server_nor_cache(command, priced, mock, cache):
    first = priced("output=run").result
    shutil.rmtree(cache)
    mock.asked.clear()
    for earlier, later in (("run", "second"), ("second", "third")):
        assert command("--repeat", earlier, f"output={later}").result == first and not mock.asked
        assert Path(later, "routes.geojson").read_text() == Path("run/routes.geojson").read_text()
    other = command("--repeat", "run", f"solution={write('back.txt', 'B A')}").result
    assert other["solutions"][0]["kilometres"] == pytest.approx(5.4) and {one[0] for one in mock.asked} == {"route"}
    write("run/roads.npz", "junk")
    assert "is damaged" in command("--repeat", "run").err


def test_a_sweep_asks_for_the_table_once(command, mock):
    scattered(40).to_csv("stops.csv", index=False)
    words = ("instance=stops.csv", f"input.roads={mock.address}", "seed=0,1,2", "termination.iterations=1")
    assert command("-m", *words, "output=sweep").code == 0
    assert 40**2 <= mock.pairs < 1.3 * 40**2 and len(list(Path("sweep").glob("*/roads.npz"))) == 3


def test_python_gets_ways_and_a_front_only_its_featured_ones(mock):
    settings = {"input": {"roads": mock.address}, "termination": {"iterations": 3}}
    result = mlrun.solve(scattered(8), **settings)
    assert len(result.solutions[0].ways[0].shapes) == len(result.input_order.ways[0].kilometres) == 7
    front = mlrun.solve(scattered(14), "mldp", **settings).solutions
    assert front[0].ways and front[-1].ways and sum(bool(one.ways) for one in front) <= 3 < len(front)


def test_a_login_is_sent_and_never_written(priced, mock, tmp_path):
    roads = mock.address.replace("//", "//me:s3%2Fcret@") + "?key=s3cret"
    runs = [priced("report=true", roads=roads), priced("-m", "seed=0,1", roads=roads)]
    login = "Basic " + base64.b64encode(b"me:s3/cret").decode()
    assert all(sent == login and query.endswith("key=s3cret") for _, query, sent in mock.asked)
    mock.fault = lambda service: (401, "")
    runs += [priced(roads=one, stops=STOPS + ISLE) for one in (roads, roads.replace("%2F", "/"), roads[7:])]
    assert [run.code for run in runs] == [0, 0, 2, 2, 2] and "Give its login" in runs[2].err
    assert not any("s3%2Fcret" in run.out + run.err or "s3/cret" in run.err for run in runs)
    assert not [path for path in tmp_path.rglob("*.*") if path.is_file() and b"3%2Fcret" in path.read_bytes()]
    assert "s3cret" not in "".join(path.read_text() for path in tmp_path.rglob("config.yaml"))


@pytest.mark.parametrize(
    ("answer", "said", "tries"),
    [
        ((503, "busy"), "HTTP 503. It was asked 3 times. Try again later", 3),
        ((404, "<html>"), "HTTP 404. Give input.roads the address of an OSRM server", 1),
        ((200, "<html>"), "no table or route", 1),
        ((400, {"code": "NoSegment", "message": "No road"}), "NoSegment: No road. Check that its map covers", 1),
        ((200, {"code": "Ok"}), "does not answer as OSRM does", 1),
        ((200, {"code": "Ok", "durations": [[0]] * 3, "sources": [{}] * 3}), "does not answer as OSRM does", 1),
        ((400, {"code": "TooBig"}), "Raise its --max-table-size", 1),
    ],
)
def test_a_bad_answer(priced, mock, answer, said, tries):
    mock.fault = lambda service: answer
    run = priced()
    assert (run.code, said in run.err, run.err.count("\n"), len(mock.asked)) == (2, True, 1, tries)


def test_a_server_that_is_down_slow_or_briefly_busy(priced, mock, monkeypatch):
    assert "cannot be reached. Check the address" in priced(roads=f"http://127.0.0.1:{free_port()}").err
    with monkeypatch.context() as patch:
        patch.setattr(web, "ANSWER_SECONDS", 0.05)
        mock.fault = lambda service: time.sleep(0.3)
        assert "is too slow" in priced().err
    answers = [(502, ""), (429, "")]
    mock.fault = lambda service: answers.pop() if answers else None
    assert priced().code == 0
    mock.fault = lambda service: (500, "")
    assert "the times are those of an earlier run" in " ".join(priced().result["notes"])


def test_without_shapes_the_plan_is_kept(priced, mock):
    mock.fault = lambda service: (500, "") if service == "route" else None
    run = priced()
    assert run.code == 0 and run.result["conventions"]["kilometres"] == "great_circles"
    assert "drawn and measured as straight lines" in run.result["notes"][-1]


@pytest.mark.parametrize(
    ("row", "code", "said"),
    [
        ("C,9.2,47.2,0", 2, "With latitude and longitude swapped, it is on it"),
        ("C,46.5,9.2,0", 2, "C (50.0 km). Swapping latitude and longitude does not help"),
        ("C,46.98,9.2,0", 0, "moved far to reach a road, which takes no time in the plan: C (2.0 km)"),
    ],
)
def test_a_stop_away_from_the_roads(priced, row, code, said):
    run = priced(stops=STOPS + row, route="A B C")
    assert run.code == code and said in run.err


def test_an_island_ends_the_run_only_if_its_stop_must_be_served(command, priced, mock):
    run = command(f"instance={write('isle.csv', STOPS + ISLE)}", f"input.roads={mock.address}")
    assert (run.code, run.result["status"]) == (1, "infeasible") and "no road leads from D to I and back" in run.err
    (plan,) = priced("problem=fleet", "problem.penalty=5", stops=STOPS + ISLE).result["solutions"]
    assert "unreachable" in plan["why_left_out"]["I"]


def test_what_is_refused(command, priced, mock):
    assert "input.speed would be ignored" in priced("input.speed=20").err
    assert "both give the travel times" in priced("input.matrix=stops.csv").err
    assert "one of car, bicycle, foot" in priced("input.profile=boat").err
    assert "Give input.roads too" in command("input.profile=foot").err
    assert "needs a table with latitudes" in priced(stops="id,x,y\nD,0,0\nA,1,1\nB,2,2\n").err
    assert "has travel times of its own" in priced(stops=",D,A,B\nD,0,5,9\nA,5,0,5\nB,9,5,0\n").err
    assert "no valid address" in priced(roads="ftp://127.0.0.1/map").err
    assert "cannot be read" in priced(roads="gone.osm.pbf").err
    assert "no .osm.pbf file" in priced(roads=write("page.osm.pbf", "<html>")).err and not mock.asked


def test_forgetting_the_roads_is_warned_of(command, priced):
    priced("output=run")
    assert "run was planned on roads" in command("task=evaluate", "instance=stops.csv", "solution=run").err


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="only Python 3.11 lacks OSRM's wheels")
def test_a_map_needs_a_later_python(priced):
    said = priced(roads=write("map.osm.pbf", b"\0\0\0\r\n\tOSMHeader")).err
    assert "Python 3.12" in said and "input.roads=http://" in said
