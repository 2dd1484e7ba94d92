"""Cutting a large map, the guard on memory, and small networks. `make roads` runs those that need OSRM."""

from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from mlrun.model.errors import InputError
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from mlrun.readers.times.roads import memory, preparing
from mlrun.readers.times.roads.area import area_for
from mlrun.readers.times.roads.table import places_of
from tests.helpers import DATA, needs_data, write
from tests.osrm import corner, write_map

needs_osrm = pytest.mark.skipif(not find_spec("osrm"), reason="`make roads` runs this, on Python 3.12 or later")
IN_TOWN = [corner(3, 3.5), corner(10.5, 8), corner(15, 2)]


def read(roads, places=IN_TOWN):
    return read_instance(pd.DataFrame(places, columns=["lat", "lon"]), InputSettings(roads=str(roads)))


def test_the_area_follows_from_the_stops(monkeypatch):
    def area(*places):
        return area_for(Path(write("map.osm.pbf", "map")), places_of(np.array(places)))

    assert area((47.1, 9.6)) is None
    monkeypatch.setenv("MLRUN_ROADS_CUT_MB", "0")
    assert area((47.1, 9.6)) == area((47.12, 9.55), (47.15, 9.62)) == (46.75, 9.25, 47.5, 10)
    assert area((48, 10), (52, 10))[::2] == (47, 53)
    assert area((-16.8, 179.95))[1::2] == (-180, 180)
    monkeypatch.setenv("MLRUN_ROADS_CUT_MB", "much")
    with pytest.raises(InputError, match="is no number"):
        area((47.1, 9.6))


def test_a_cut_keeps_whole_roads_with_their_barriers_and_restrictions():
    osmium = pytest.importorskip("osmium")
    from mlrun.readers.times.roads.cutting import cut

    new, road = osmium.osm.mutable, {"highway": "primary"}
    with osmium.SimpleWriter("all.osm.pbf") as writer:
        for number, lon in enumerate((9.1, 9.2, 11, 12, 9.3), 1):
            writer.add_node(new.Node(id=number, location=(lon, 47), tags={"barrier": "gate"} if number == 2 else {}))
        ways = [
            ([1, 2], road),
            ([3, 2], {"route": "ferry"}),
            ([3, 4], road),
            ([1, 5], {"building": "yes"}),
            ([9], road),
        ]
        for number, (nodes, tags) in enumerate(ways, 1):
            writer.add_way(new.Way(id=number, nodes=nodes, tags=tags))
        for number, (way, kind) in enumerate(((1, "restriction"), (3, "restriction"), (1, "boundary")), 1):
            writer.add_relation(new.Relation(id=number, members=[("w", way, "from")], tags={"type": kind}))
    cut("all.osm.pbf", "part.osm.pbf", 46, 9, 48, 10)
    kept = {f"{one.type_str()}{one.id}": dict(one.tags) for one in osmium.FileProcessor("part.osm.pbf")}
    assert list(kept) == ["n1", "n2", "n3", "w1", "w2", "r1"] and kept["n2"] == {"barrier": "gate"}


def test_free_memory_keeps_to_a_containers_limit(monkeypatch):
    monkeypatch.setattr(memory, "_PROC", Path("proc"))
    monkeypatch.setattr(memory, "_GROUPS", Path("groups"))
    write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:   8000 kB\n")
    assert memory.free_bytes() == 8000 * 1024
    write("proc/self/cgroup", "0::/job/step\n")
    write("groups/job/step/memory.max", "max\n")
    for name, text in {"max": "5000", "current": "4000", "stat": "anon 1\nactive_file 20\ninactive_file 300"}.items():
        write(f"groups/job/memory.{name}", text)
    assert memory.free_bytes() == 1320


@needs_osrm
def test_a_map_too_large_for_the_memory_is_refused_and_its_cut_gives_the_same_times(command, cache, monkeypatch):
    town = write_map("town.osm.pbf")
    with monkeypatch.context() as patch:
        patch.setattr(preparing, "_TIMES_A_MAP", 10**12)
        with pytest.raises(InputError, match=r"takes about .* GB of memory.*MLRUN_ROADS_CUT_MB=0"):
            read(town)
        patch.setenv("MLRUN_ROADS_CUT_MB", "0")
        pd.DataFrame(IN_TOWN, columns=["lat", "lon"]).to_csv("stops.csv", index=False)
        words = ("instance=stops.csv", f"input.roads={town}", "task=evaluate", f"solution={write('route.txt', '2 3')}")
        run, of_cut = command(*words, "output=run"), read(town).travel.values
        assert "The map is cut to latitudes 46.75 to 47.25 and longitudes 8.5 to 9.5" in run.err
        again = command("--repeat", "run", f"solution={write('back.txt', '3 2')}")
        assert again.result["conventions"]["kilometres"] == "roads" and "Preparing" not in again.err
    assert np.array_equal(read(town).travel.values, of_cut)


@needs_osrm
def test_what_ends_a_preparation_leaves_nothing(cache, monkeypatch):
    town = write_map("town.osm.pbf")
    monkeypatch.setenv("MLRUN_ROADS_CUT_MB", "0")
    with pytest.raises(InputError, match=r"no roads .* within 20 km of the stops.*swapped"):
        read(town, [place[::-1] for place in IN_TOWN])
    with pytest.raises(InputError, match="is damaged or incomplete"):
        read(write("half.osm.pbf", Path(town).read_bytes()[:-300]))
    monkeypatch.setattr(preparing, "free_bytes", lambda: 1e6)
    with pytest.raises(InputError, match=r"Memory ran out|GB of memory"):
        read(town)
    monkeypatch.setattr("shutil.disk_usage", lambda path: SimpleNamespace(free=0))
    with pytest.raises(InputError, match=r"Cutting town.osm.pbf takes about .* Make room"):
        read(town)
    assert not [path for path in cache.glob("maps/*") if path.is_dir()]


@needs_osrm
@needs_data
def test_an_island_has_the_same_times_whatever_is_cached():
    roads = DATA / "osm" / "liechtenstein-latest.osm.pbf"
    island = [(47.1017395, 9.5461551), (47.1013542, 9.5466826), (47.1011331, 9.5481855)]
    with_town, alone = read(roads, [*island, (47.14, 9.52)]), read(roads, island)
    assert 2 * alone.travel.values[0, 1] + alone.travel.values[1, 2] == pytest.approx(1.04, abs=0.005)
    assert "moved to another road network" in with_town.notes[-1] and "Warning" not in " ".join(alone.notes)
    assert read(roads, [*island, (47.15, 9.51)]).travel.values[0, 1] == with_town.travel.values[0, 1] > 10
