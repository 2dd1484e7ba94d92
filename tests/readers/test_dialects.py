"""How pandas, R, spreadsheets and routing engines each write the same stops and times."""

import json

import pandas as pd
import pytest

from mlrun import InputError
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from tests.helpers import write

TIMES = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
SYMMETRIC = [[0, 5, 6], [5, 0, 7], [6, 7, 0]]
BODY = "a,0,1,2\nb,3,0,4\nc,5,6,0\n"
TSP = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n"
FAR = [{"location": [1, 2], "distance": 9e5}] * 2


def read(content, matrix=None, **settings):
    return read_instance(write("stops.csv", content), InputSettings(matrix=matrix and write("m", matrix), **settings))


@pytest.mark.parametrize(
    ("ids", "matrix", "expected"),
    [
        ("a b c", '"","V1","V2","V3"\n"1",0,1,2\n"2",3,0,4\n"3",5,6,0\n', TIMES),
        ("1 a-b c", ",X1,a.b,c\n1,0,1,2\na-b,3,0,4\nc,5,6,0\n", TIMES),
        ("a b c", ",a,b,c\n0,0,1,2\n1,3,0,4\n2,5,6,0\n", TIMES),
        ("a b c", ",0,1,2\nc,0,6,5\nb,4,0,3\na,2,1,0\n", TIMES),
        ("1 2 3", ",0,1,2\n0,0,1,2\n1,3,0,4\n2,5,6,0\n", TIMES),
        ("003 002 001", ",1,2,3\n1,0,6,5\n2,4,0,3\n3,2,1,0\n", TIMES),
        ("A B C", "# a,b,c\n0,1,2\n3,0,4\n5,6,0\n", TIMES),
        ("a b c", "0 1,0 2,0\n3,0 0 4,0\n5,0 6,0 0\n", TIMES),
        ("a b c", ",a,b,c\na,,5,6\nb,,,7\nc,,,\n", SYMMETRIC),
        ("a b c", ",a,b,c\na,0\nb,5,0\nc,6,7,0\n", SYMMETRIC),
        ("1 2 3", "1,2,5\n1,3,6\n2,3,7\n", SYMMETRIC),
        ("1 2 3", 'Von;Nach;Minuten\n1.0;2.0;5\n1.0;="3";6\n2.0;3;7\n', SYMMETRIC),
    ],
)
def test_labels_and_layouts(ids, matrix, expected):
    assert read("\n".join(["id", *ids.split()]), matrix).travel.dense().tolist() == expected


@pytest.mark.parametrize(
    "content",
    [
        "Times in seconds\n,a,b,c\n" + BODY,
        "from,to,time_ms\na,b,1000\nb,a,3000\n",
        "mm:ss,a,b\na,0:00,0:01\nb,0:03,0:00\n",
        {"unit": "s", "matrix": TIMES},
        {"times": TIMES, "info": {}},
        {"sources_to_targets": {"durations": TIMES}},
        {"sources_to_targets": [[{"time": time} for time in row] for row in TIMES]},
        {"origin_addresses": [], "rows": [{"elements": [{"duration": {"value": t}} for t in row]} for row in TIMES]},
    ],
)
def test_a_file_gives_its_unit(content):
    instance = read(content if isinstance(content, str) else json.dumps(content), time_unit="seconds")
    assert instance.travel.dense()[:2, :2].ravel() == pytest.approx([0, 1, 3, 0])
    assert read_instance("stops.csv").time_unit == ("minutes" if "mm:ss" in content else "seconds")


@pytest.mark.parametrize("title", ["Zone S", "Open 24 hours", "Van (km/h 30)"])
def test_a_heading_is_no_unit(title):
    assert read(f"{title}\n,a,b,c\n{BODY}").time_unit is None


@pytest.mark.parametrize(
    ("title", "cell", "minutes"),
    [
        ("service", "NA", 0),
        ("service", "0 days 00:15:00", 15),
        ("service", "12:15:00 AM", 15),
        ("service", "1h 30min", 90),
        ("service (mm:ss)", "05:30", 5.5),
        ("service (hh:mm)", "05:30", 330),
        ("Seconds on site", "300", 5),
        ("Dauer (Sek)", "300", 5),
    ],
)
def test_service_times(title, cell, minutes):
    instance = read(f"id,lat,lon,{title}\na,1,1,0\nb,1,2,{cell}\n", columns=f"service:{title}")
    assert instance.service[1] == pytest.approx(minutes)


@pytest.mark.parametrize(
    "content",
    [
        '"id" "lat" "lon"\n"1" "a" 1 -2\n"2" "Dimension 5" 3 4\n',
        "id,Latitude (°N),lon\na,1° N,2° W\nDimension 5,3N,4 E\n",
        f'id,lat,lon,shape\na,1,-2,"{"1 " * 70_000}"\nDimension 5,3,4,\n',
    ],
    ids=["R", "hemispheres", "long cell"],
)
def test_tables(content):
    instance = read(content)
    assert (instance.ids, instance.degrees.tolist()) == (["a", "Dimension 5"], [[1, -2], [3, 4]])


def test_frames():
    frame = pd.DataFrame({"customer": ["a", "b"], "x": [0, 1.234], "y": [0, 0]})
    for given, columns in ((frame, None), (frame.set_index("customer"), "id:customer")):
        instance = read_instance(given, InputSettings(columns=columns, decimal="comma"))
        assert (instance.ids, instance.positions[1, 0]) == (["a", "b"], 1.234)


def test_tsplib_variants():
    assert read(TSP.replace("1 0 0\n2 3 4", "2 3 4\n1 0 0").replace(":", " =")).ids == ["1", "2"]
    explicit = "EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n-1 1\n2 1e19\n"
    assert read(TSP[: TSP.index("EUC")] + explicit).travel.dense().tolist() == [[0, 1], [2, 0]]


def test_a_dash_for_the_diagonal_is_no_corner():
    assert read("-,5,6\n5,-,7\n6,7,-\n").travel.dense().tolist() == SYMMETRIC


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("home,5,5\nid,x,y\na,0,0\nb,1,1\n", "Warning: line 1 has numbers"),
        ('id,x,y,note\na,0,0,"\nb,1,1,"\nc,2,2,\n', "Warning: stops.csv, lines 2 to 3 are read as one row"),
        ("id,x,y\na,0,0\nDepot,1,1\n", "input.depot=Depot"),
        ("id,x,y\na,0,0\n1.23457E+11,1,1\n", "Warning: the id 1.23457E+11"),
        ("id,lat,lon,service\na,0,0,0\nb,1,1,0.0104166667\n", "Warning: service looks like fractions of a day"),
        ("id,,x,y\na,7,0,0\nb,8,1,1\n", "Ignored columns: column 2 (no title)"),
        ("id\tx\ty\na\t950\t0\nb\t1.200\t0\n", "1.200 are decimals"),
        ("km,a,b,c\n" + BODY, "seems to hold distances"),
        (",a,b\na,0,12:30\nb,0:05,0\n", "12:30 are hours and minutes"),
        ("0,5,6\n0,0,7\n0,0,0\n", "only zeros on one side"),
        ("0,1,2\n1,0,7\n2,7,0\n", "first row and column count as times"),
        ('{"a": {"b": 1}, "b": {"a": 2}}', "Warning: the outer keys are taken as the origins"),
        (json.dumps({"durations": [[0, 0], [0, 0]], "sources": FAR, "destinations": FAR}), "by 900.0 km"),
        (TSP.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1\n"), "Warning: rules in the file"),
    ],
)
def test_doubts_are_said(content, note):
    assert note in "\n".join(read(content).notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b,Grand Total\na,0,1,1\nb,2,0,2\nGrand Total,2,1,3\n", "look like sums"),
        (",10,20\n10,,30\n20,30,\n", "may be labels or times"),
        (",a,b,c\na,,5,\nb,,,7\nc,,,\n", "line 2: the time from a to c is blank"),
        ("id,x,y\nCafé,0,0\nCafe\u0301,1,1\n", "line 3: the id Café is also on line 2"),
        ("id,lat,lon,service (min)\na,0,0,0\nb,1,1,5:30\n", "line 3.*hh:mm or mm:ss"),
        ("id;lat;lon\na;52.520.008;13\nb;52;13\n", "line 2.*decimals for thousands"),
        ('{"a": {"b": 1, "c": 2}, "b": {"a": 1, "c": 3}}', "from c to a"),
        ("<html><table></table></html>", "is HTML"),
    ],
)
def test_faults(content, message):
    with pytest.raises(InputError, match=message):
        read(content)
