"""A damaged file gives an instance that makes sense, or one clear error. MLRUN_FUZZ sets the number of tries."""

import contextlib
import io
import os
import random
import zipfile

import numpy as np
import openpyxl
import pytest

from mlrun import InputError
from mlrun.model.settings import InputSettings
from mlrun.problems.fleet.rules import Rules, evaluate, prepare
from mlrun.readers import read_instance
from tests.helpers import write

TRIES = int(os.environ.get("MLRUN_FUZZ", "100"))
HEAD = "NAME: a-k2\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: "
POINTS = "NODE_COORD_SECTION\n1 0 0\n2 3.5 4\n3 6 18\n"
PLACES = "id,lat,lon,demand\na,1,1,0\nb,2,2,0\nc,3,3,1\n"
SAMPLES = {
    "table": 'id,lat,lon,service,weight,mandatory\nh,52.5,13.4,0,1,no\n"a, b",52.6,13.3,00:15,2,yes\né,52,13,5,1,1\n',
    "semicolons": "Monday\n;Name;X;Y;demand;profit\n1;a;0,5;1.200;0;0\n2;b;3;4;2,5;7\n3;c;6;8;-2,5;1\n",
    "matrix": ",a,b,c\na,0,1,2\nb,3,0,4\nc,5,6.5,0\n",
    "half": "Times in minutes\nmm:ss,a,b,c\na,,1:30,1h 5\nb,,,4\nc,,,\n",
    "legs": '{"sources_to_targets":[[{"time":0},{"time":1}],[{"time":2},{"time":0}]]}',
    "nested": '{"a":{"b":1,"c":2},"b":{"a":3,"c":4},"c":{"a":5,"b":6}}',
    "bare": "0 1 2\n3 0 4\n5 6.5 0\n",
    "pairs": "from\tto\tduration_s\na\tb\t1\na\tc\t2.5\nb\tc\t3\n",
    "osrm": '{"code":"Ok","ids":["a","b"],"durations":[[0,1],[2,0]],"sources":[{"location":[1,2]},{"location":[3,4]}],'
    '"destinations":[{"location":[1,2]},{"location":[3,4]}]}',
    "vroom": '{"vehicles":[{"start_index":0}],"jobs":[{"id":1,"location_index":1,"service":5}],'
    '"matrices":{"car":{"durations":[[0,1],[2,0]]}}}',
    "cvrp": f"{HEAD}EUC_2D\nCAPACITY: 9\n{POINTS}DEMAND_SECTION\n1 0\n2 1\n3 2\nDEPOT_SECTION\n1\n-1\nEOF\n",
    "geo": f"{HEAD}GEO\n{POINTS}EOF\n",
    "explicit": f"{HEAD}EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3\nEOF\n",
    "pdtsp": "3\n10\n1 0 0\n2 3 4\n3 0 0\n1 2\n2 1\n3 -3\n",
    "day": "id,lat,lon,window,due,skills,penalty,demand_kg\nh,52,13,,,,,\na,52,14,9:00-12:00;2-3 pm,9.30 am,gas,5,1\n"
    "b,53,13,2026-03-02 09:00 - 2026-03-02 11:00,90,,,2\n",
    "vans": "id,count,start,end,start_lat,start_lon,shift_start,shift_end,capacity,max_driving\n"
    "v,2,a;b,none,,,8:00,17:00,5,02:00\nw,,,a,52,13,22:00,6:00,,\n",
    "solomon": "T\nVEHICLE\nNUMBER CAPACITY\n2 50\nCUST NO. XCOORD.\n0 0 0 0 0 90 0\n1 3 4 5 7 20 2\n",
    "tsptw": "3\n0 5 1\n7 0 5\n3 5 0\n0 90\n7 20\n0 30\n",
    "cordeau": "6 2 1 2\n0 50\n80 60\n1 10 5 3 7 1 2 1 2 0 9\n2 0 0 0 0 0 0 0 99\n3 50 0 0 0 0 0 0 99\n",
    "geojson": '{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"name":"a","service":5},'
    '"geometry":{"type":"Point","coordinates":[13,52]}},{"geometry":{"type":"MultiPoint","coordinates":[[1,2]]},'
    '"properties":{"name":"b","window":[1,20]}}]}',
    "kml": "<kml><Folder><Placemark><name>a</name><Point><coordinates>13,52,0</coordinates></Point></Placemark>\n"
    '<Placemark><name>b</name><ExtendedData><Data name="due"><value>9:30</value></Data></ExtendedData>\n'
    "<Point><coordinates>14,52</coordinates></Point></Placemark></Folder></kml>",
    "gpx": '<gpx>\n<wpt lat="52" lon="13"><name>a</name></wpt>\n<wpt lat="52.5" lon="13"><name>b</name></wpt>\n</gpx>',
    "list": '{"depot":{"lat":1,"lon":2},"stops":[{"id":"a","location":{"lat":1,"lon":3},"slot":[{"from":1,"to":9}]}],'
    '"vehicles":[{"id":1,"start":"1.5,2.5"}]}',
    "joined": 'name,type,WKT,priority,service\n,,,,min\na,depot,POINT (1.5 2),,0\nb,shop,"POINT(3 4)",high,5\n',
    "model": '{"time_matrix":[[0,1],[2,0]],"starts":[0,0],"vehicle_capacities":[1,2],"demands":[0,1],'
    '"time_windows":[[0,9],[1,5]]}',
    "request": '{"vehicles":[{"id":1,"start":[1,2],"capacity":[4,1],"time_window":[1600416000,1600430400]}],'
    '"jobs":[{"id":1,"location":[1,3],"delivery":[1,0],"skills":[1],"time_windows":[[1600419600,1600423200]]}]}',
    "paired": "id,lat,lon,pickup,demand,returns,done,earliest,penalty\nh,52,13,,,,,8:00,\np,52,14,,5,,9:30,,\n"
    "d,53,13,p,-5,2,yes,9:00,7\ne,53,14,h,1,,2026-03-02 09:00,,\n",
    "rides": "id,lat,lon,pickup_lat,pickup_lon,pickup_time,pickup_weight,dropoff_window,service,demand\n"
    "h,52,13,,,,,,,\nr,52,14,53,13,8:00,2,9:00-12:00,5,1\n",
    "shifts": "id,shift,break,break_earliest,break_latest,break_window,reload,capacity\n"
    "v,8:00-17:00,00:30,12:00,13:00,,a;b,5\nw,22:00-6:00,45 min,,,1:00-2:00,yes,\n",
    "lilim": "2 50 1\n0 0 0 0 0 90 0 0 0\n1 1 1 -5 0 90 2 2 0\n2 9 0 5 0 80 2 0 1\n",
    "shipments": '{"vehicles":[{"id":1,"start_index":0,"capacity":[4],"speed_factor":0.8,"time_window":[0,90],'
    '"breaks":[{"service":5,"time_windows":[[10,20]]}]},{"start_index":0,"profile":"bike","type":"a"}],'
    '"jobs":[{"id":1,"location_index":1,"pickup":[1],"service_per_type":{"a":3}}],"shipments":[{"amount":[2],'
    '"pickup":{"id":1,"location_index":1},"delivery":{"id":2,"location_index":0}}],'
    '"matrices":{"car":{"durations":[[0,1],[2,0]]},"bike":{"durations":[[0,3],[4,0]]}}}',
    "graphhopper": '{"vehicles":[{"vehicle_id":"v","type_id":"t","start_address":{"lat":5,"lon":8},"latest_end":900,'
    '"break":{"earliest":10,"latest":20,"duration":5}}],"vehicle_types":[{"type_id":"t","capacity":[3]}],"services":'
    '[{"id":"a","address":{"lat":5,"lon":9},"size":[1],"time_windows":[{"earliest":1,"latest":60}]}]}',
    "timefold": '{"vehicles":[{"id":"v","homeLocation":[5,8],"departureTime":"2026-05-04T08:00:00"}],"visits":'
    '[{"id":"a","location":[5,9],"maxEndTime":"2026-05-04T12:00:00","serviceDuration":600}]}',
    "nextmv": '{"defaults":{"vehicles":{"start_location":{"lat":5,"lon":8},"speed":9}},"vehicles":[{"id":"v",'
    '"capacity":{"kg":4}}],"stops":[{"id":"a","location":{"lat":5,"lon":9},"quantity":{"kg":-1},"duration":60}]}',
    "undated": '{"vehicles":[{"id":1,"start":[1,2]},{"id":1,"start":[1,2],"breaks":[{"service":60}]}],'
    '"jobs":[{"id":1,"location":[1,3],"service":5,"time_windows":[[0,1600423200]]}]}',
    "carried": '{"time_matrix":[[0,1,2],[2,0,1],[1,2,0]],"pickups_deliveries":[[2,1]],"demands":[0,-1,1]}',
    "trp": "Number-of-machines: 2\nx-Coor y-Coor\n0 0 0\n1 3 4\n2 6 8\n",
}
SCRAPS = [*b'\n\r\t ,;:."-0{}[]\x00\xe9\xff', *b'1e999 nan null -1 EOF id "" 1,234'.split(), b"9" * 400]


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        at, scrap = chance.randint(0, len(content)), chance.choice(SCRAPS)
        scrap, lines = scrap if isinstance(scrap, bytes) else bytes([scrap]), content.split(b"\n")
        line = chance.randrange(len(lines))
        content = chance.choice(
            [
                content[:at],
                content[:at] + scrap + content[at:],
                content[:at] + scrap + content[at + chance.randint(1, 4) :],
                content[:at] + content[at + chance.randint(1, 9) :],
                b"\n".join(lines[:line] + lines[line + 1 :]),
                b"\n".join(lines[: line + 1] + lines[line:]),
            ]
        )
    return content


def assert_sound_or_refused(content):
    write("file", content)
    for source, matrix in (("file", None), (write("ids.csv", "id\na\nb\nc\n"), "file")):
        with contextlib.suppress(InputError):
            instance = read_instance(source, InputSettings(matrix=matrix))
            times = instance.durations()
            assert times.shape == (instance.stops,) * 2 == (len(set(instance.ids)),) * 2, content
            assert np.isfinite(times).all() and (times >= 0).all() and np.isfinite(instance.demand).all(), content
    for source, vehicles in (
        ("file", None),
        (write("s.csv", PLACES), "file"),
    ):
        with contextlib.suppress(InputError):
            instance = prepare(read_instance(source, InputSettings(vehicles=vehicles), as_day=True), Rules(vehicles=2))
            assert len(set(instance.ids)) == instance.stops == len(instance.travel.values), content
            assert np.isfinite(evaluate(instance, Rules(), [[instance.stops - 1]]).objectives["cost"]), content


@pytest.mark.parametrize("name", SAMPLES)
def test_text(name):
    if name in ("vans", "shifts"):
        assert read_instance(
            write("s.csv", PLACES), InputSettings(vehicles=write("file", SAMPLES[name])), as_day=True
        ).day
    else:
        assert read_instance(write("file", SAMPLES[name])).stops >= 2
    for seed in range(TRIES):
        assert_sound_or_refused(damaged(SAMPLES[name].encode(), random.Random(seed)))


def test_arrays():
    np.save(saved := io.BytesIO(), np.arange(9.0).reshape(3, 3))
    assert read_instance(write("file", saved.getvalue())).stops == 3
    for seed in range(TRIES):
        assert_sound_or_refused(damaged(saved.getvalue(), random.Random(seed)))


def test_workbooks():
    book = openpyxl.Workbook()
    for row in (["id", "x", "y", "note"], ["a", 0, 0, "#N/A"], ["b", 3, 4.5, "=1"], [7, 1, 1]):
        book.active.append(row)
    book.save(saved := io.BytesIO())
    assert read_instance(write("file", saved.getvalue())).ids == ["a", "b", "7"]
    with zipfile.ZipFile(saved) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if "theme" not in name}
    for seed in range(TRIES):
        chance = random.Random(seed)
        victim = chance.choice([name for name in parts if name.startswith("xl/")])
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, damaged(part, chance) if name == victim else part)
        assert_sound_or_refused(packed.getvalue() if seed % 4 else damaged(saved.getvalue(), chance))


@pytest.mark.parametrize("name", ["cvrp", "geo", "explicit"])
def test_a_file_that_is_cut_off_is_never_silently_another(name):
    whole = read_instance(write("file", SAMPLES[name]))
    for length in range(len(SAMPLES[name])):
        with contextlib.suppress(InputError):
            cut = read_instance(write("file", SAMPLES[name][:length]))
            assert cut.fingerprint() == whole.fingerprint() or "ends without" in "".join(cut.notes), length
