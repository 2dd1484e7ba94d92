"""input.roads with the real OSRM, on a tiny map. `make roads` runs these."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mlrun.model.barred import BARRED
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from tests.helpers import start_command, wait_for, write
from tests.osrm import ISLAND, ONE_WAY, SIDE, corner, routed, write_map

pytest.importorskip("osrm", reason="`make roads` runs these, on Python 3.12 or later")

PLACES = {"D": corner(3, 3.5), "A": corner(10.5, 8), "W": (ONE_WAY[0][0], 9.003), "E": (ONE_WAY[0][0], 9.007)}
QUIET = ("tracking=none", "report=false")


@pytest.fixture
def town():
    return write_map("town.osm.pbf")


def frame(places):
    return pd.DataFrame([(name, *place) for name, place in places.items()], columns=["id", "lat", "lon"])


def read(roads, places=PLACES, profile=None):
    return read_instance(frame(places), InputSettings(roads=roads, profile=profile))


def pricing(roads):
    frame(PLACES).to_csv("stops.csv", index=False)
    return "task=evaluate", "instance=stops.csv", f"solution={write('route.txt', 'A E W')}", f"input.roads={roads}"


def test_a_one_way_street_an_island_and_a_profile(town):
    instance = read(town, PLACES | {"I": corner(2, 2.5, ISLAND)})
    by_car, on_foot = instance.travel.values, read(town, profile="foot").travel.values
    assert by_car[3, 2] > 5 * by_car[2, 3] and by_car[2, 3] == pytest.approx(0.304 / 25 * 60, rel=0.3)
    assert on_foot[3, 2] == pytest.approx(on_foot[2, 3]) and on_foot[2, 3] > 3 * by_car[2, 3]
    assert (by_car[4, :4] == BARRED).all() and "no road leads from D to I and back" in instance.notes[-1]


def test_the_file_and_the_server_agree(command, town):
    random = np.random.default_rng(0)
    places = {str(at): corner(*random.uniform(0, SIDE - 1, 2), ISLAND if at > 225 else (47, 9)) for at in range(230)}
    own, priced = read(town, places), command(*pricing(town), "output=own")
    with routed(town) as address:
        assert np.array_equal(read(address, places).travel.values, own.travel.values)
        assert command(*pricing(address), "output=asked").result["solutions"] == priced.result["solutions"]
    assert Path("own/routes.geojson").read_text() == Path("asked/routes.geojson").read_text()
    with routed(town, "--max-table-size", "9", "--max-viaroute-size", "3") as address:
        few = dict(list(places.items())[:30])
        assert np.array_equal(read(address, few).travel.values, own.travel.values[:30, :30])
        assert command(*pricing(address)).result["solutions"] == priced.result["solutions"]


def test_each_shape_is_as_long_as_its_leg(town):
    from mlrun.model.globe import kilometres

    instance = read(town, PLACES | {"again": PLACES["A"], "crossing": corner(5, 5)})
    way = instance.roads.way(instance.degrees[[0, 1, 4, 5, 3, 2, 0]], with_shapes=True)
    lengths = [kilometres(line[:-1], line[1:]).sum() for line in map(np.array, way.shapes)]
    assert lengths == pytest.approx(way.kilometres, rel=0.01) and way.kilometres[1] == 0 and way.kilometres[4] > 2


def test_a_day_goes_to_the_page_and_repeats_without_map_or_cache(command, town, cache):
    write("vans.csv", "id,shift_start\nAnn,08:00\n")
    first = start_command(*pricing(town), "input.vehicles=vans.csv", "tracking=none", "output=run")
    out, err = first.communicate()
    assert first.returncode == 0 and " km" in out and "Preparing town.osm.pbf" in err and "nanobind" not in err
    assert {"report.html", "routes.xlsx", "routes.gpx"} <= {path.name for path in Path("run").iterdir()}
    shutil.rmtree(cache)
    Path(town).unlink()
    assert command("--repeat", "run", "output=again").code == 0 and not cache.exists()
    assert Path("again/routes.geojson").read_text() == Path("run/routes.geojson").read_text()


def test_a_later_use_prepares_and_hashes_nothing(town, cache, capsys, monkeypatch):
    read(town)
    shutil.copy(town, "renamed.osm.pbf")
    assert "renamed.osm.pbf" in read("renamed.osm.pbf").notes[-1]
    monkeypatch.delattr("hashlib.file_digest")
    read(town, PLACES | {"new": corner(7, 7.5)})
    assert capsys.readouterr().err.count("Preparing") == 1


def test_a_damaged_cache_is_made_again(town, cache):
    before = read(town).travel.values
    for path in [*cache.glob("maps/*/map.osrm.hsgr"), *cache.glob("tables/*/*.npz")]:
        path.write_bytes(b"junk")
    assert np.array_equal(read(town).travel.values, before)


def test_a_damaged_map_leaves_nothing(command, town, cache):
    run = command(*pricing(write("cut.osm.pbf", Path(town).read_bytes()[:-300])))
    assert run.code == 2 and "is damaged or incomplete" in run.err and "Download it again" in run.err
    assert not [path for path in cache.glob("maps/*") if path.is_dir()]


def test_swapped_coordinates_are_told(command, town):
    words = pricing(town)
    frame(PLACES).rename(columns={"lat": "lon", "lon": "lat"}).to_csv("stops.csv", index=False)
    assert "All stops are off the map" in (said := command(*words).err) and "Swap the two" in said


def test_two_runs_at_once_prepare_once(town, cache):
    runs = [start_command(*pricing(town), *QUIET, f"output={name}") for name in "ab"]
    said = "".join(run.communicate()[1] for run in runs)
    assert [run.returncode for run in runs] == [0, 0] and said.count("Preparing town") == 1


@pytest.mark.skipif(not Path("/proc").is_dir(), reason="it finds OSRM's processes in /proc")
def test_ctrl_c_ends_the_preparation_and_leaves_nothing(town, cache):
    def preparers():
        """The processes that work in this test's own cache."""
        found = []
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                found += [int(folder.name)] * (folder / "cwd").readlink().is_relative_to(cache)
        return found

    run = start_command(*pricing(town), *QUIET, stdout=subprocess.DEVNULL)
    while len(children := preparers()) < 2:  # Python, and OSRM's program
        assert run.poll() is None
        time.sleep(0.002)
    os.killpg(os.getpgid(children[0]), signal.SIGSTOP)  # as a large map would keep them busy
    run.send_signal(signal.SIGINT)
    assert "interrupted" in run.communicate(timeout=30)[1] and run.returncode == 130
    wait_for(lambda: not preparers(), 10)
    assert not [path for path in cache.glob("maps/*") if path.is_dir()]
