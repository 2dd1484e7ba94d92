"""Advice that names a key is followed here, as a user would paste it."""

import ast
import json
import re
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.helpers import ROOT, write

ROWS = "\nD,0,0{}\nA,3,4{}\nB,6,8{}\n"  # the latency is 15
PLANE = "id,x,y" + ROWS.format("", "", "")
GLOBE = "\nD,52.52,13.4\nA,52.53,13.41\nB,52.54,13.45\n"  # 11.06
MATRIX = ",D,A,B\nD,0,5,10\nA,5,0,5\nB,10,5,0\n"
RIDE = "id,pickup_x,pickup_y,dropoff_x,dropoff_y\n{}r,3,4,6,8\n"
UNITS_OF_TRAVEL = "input.time_unit=minutes input.units=time:seconds"
KEY = re.compile(r"""'(?:input|problem)[^'=]*=[^']*'|\b(?:input|problem)[a-z_.]*=[^\s()]*[^\s().,]""")


def plane(title, *cells):
    return f"id,x,y,{title}" + ROWS.format(*("," + cell for cell in cells))


QUANTITIES = plane("qty", "0", "1", "2")


class Case(NamedTuple):
    stops: str | bytes
    said: str  # a part of the message
    latency: float
    follow: str  # the start of each key that is taken from it, or after `>` what is typed in its place
    keys: str = ""
    other: str = ""  # the content of other.csv


CASES = [
    Case(plane("service", "", "00:10", "0"), "unit of the travel times is unknown", 25, "input.time_unit"),
    Case(plane("service", "", "00:10", "0"), "If they are lengths", 40, "input.speed input.length_unit"),
    Case(plane("service_min", "0", "10", "0").replace("x,y", "x_km,y_km"), "are apart in km", 40, "input.speed"),
    Case(plane("earliest", "", "32400", ""), "numbers are seconds", 10, "input.units", "input.time_unit=minutes"),
    Case(plane("latest", "", "46146.5", ""), "If they are no dates", 15, "input.units", "input.time_unit=minutes"),
    Case(plane("due", "", "8:00-9:00", ""), "has both ends", 15, "input.columns", "problem=fleet input.time_unit=min"),
    Case(plane("service", "", "600", "0"), "For travel times", 25, "input.units>service:s", UNITS_OF_TRAVEL),
    Case(PLANE.replace("x,y", "x_km,y_km"), "turns them into minutes", 30, "input.speed"),
    Case(PLANE, "does not say what its lengths are in", 30, "input.length_unit", "input.speed=30"),
    Case("km" + MATRIX, "count as times", 30, "input.speed"),
    Case("distance" + MATRIX, "count as times", 30, "input.speed input.length_unit"),
    Case(
        json.dumps({"distance_matrix": [[0, 5000], [5000, 0]]}),
        "of distance_matrix",
        10,
        "input.speed input.length_unit",
    ),
    Case(MATRIX.replace("0,5,10", "0,0:05,10"), "with no unit", 15, "input.time_unit"),
    Case(PLANE.replace("A", "Ářč").encode("cp1250"), "is not UTF-8", 15, "input.encoding>cp1250"),
    Case("id;x;y\nD;0;0\nA;3.000;4\nB;6;8\n", "decimals or thousands", 15, "input.decimal=point"),
    Case("id,x,y\nB,6,8\nMain Depot,0,0\nA,3,4\n", "is a customer, unless", 15, "input.depot"),
    Case(PLANE, "lies at the depot", 15, "input.depot=D", "input.depot=0,0"),
    Case("id,p,q" + ROWS.format("", "", ""), "gives no travel times", 15, "input.matrix>other.csv", other=MATRIX),
    Case("id,p,q" + GLOBE, "gives no travel times", 11.06, "input.columns>lat:p,lon:q"),
    Case("address,p,q" + GLOBE, "but no coordinates", 11.06, "input.columns>lat:p,lon:q"),
    Case(
        "o,p,q,r" + GLOBE.replace("\n", "\nu,")[:-2], "no column is called id", 11.06, "input.columns>id:p,lat:q,lon:r"
    ),
    Case("id,lat,q" + GLOBE, "but no lon", 11.06, "input.columns>lon:q"),
    Case("id,y,x" + GLOBE, "look like degrees", 11.06, "input.columns"),
    Case("id,lat,lon\nD,100,0\nA,101,0\n", "look swapped", 222.39, "input.columns"),
    Case("id,lat,lon\nD,500,500\nA,503,504\n", "For metres on a plane", 5, "input.columns"),
    Case(plane("lat,lon", "1,1", "2,2", "3,3"), "both x, y and lat, lon", 15, "input.columns=x"),
    Case(plane("X coord", "0", "0", "0"), "two columns give x", 15, "input.columns"),
    Case("id;gps\nD;13.4,52.52\nA;13.41,52.53\nB;13.45,52.54\n", "the other way round", 11.06, "input.columns"),
    Case(PLANE.replace("B", "A"), "is also on line", 15, "input.columns"),
    Case(plane('"Who, really"', "d", "a", "b").replace("B", "A"), "from another column", 15, "input.columns"),
    Case(PLANE.replace("id", "q"), "numbered from 1", 15, "input.columns>id:q"),
    Case(plane("priority", "", "1", "2"), "1 may mean most", 25, "input.columns"),
    Case(plane("priority", "", "1", "2"), "1 may mean most", 20, "input.priorities"),
    Case(plane("priority", "", "gold", "high"), "Give each of its words", 25, "input.priorities"),
    Case(plane("priority", "", "low", "high"), "gives the weights", 15, "input.columns"),
    Case(plane("p", "", "gold", "high"), "weight is not known", 25, "input.priorities", "input.columns=weight:p"),
    Case(plane("p", "", "a", "a"), "finds no column", 30, "input.columns>weight:p", "input.priorities=a:2"),
    Case(plane("weight", "0", "9", "9"), "If it is cargo", 15, "input.columns"),
    Case(plane("Stop time", "0", "10", "0"), "is the service", 25, "input.columns"),
    Case(plane("von,bis", ",", "7,99", "0,99"), "To keep von and bis", 12, "problem input.columns"),
    Case(plane("SLA", "", "99", "99"), "if you name them", 15, "problem input.columns>latest:SLA"),
    Case(plane("earliest", "", "7", ""), "problem=fleet keeps them", 12, "problem", "problem=mlp"),
    Case(plane("penalty", "", "", "1"), "keeps penalties", 5, "problem", "problem=mlp"),
    Case(plane("deadline", "", "9", "99"), "If later is allowed", 15, "input.columns"),
    Case(plane("open", "0", "1", "1"), "holds only 0 and 1", 13, "input.columns=earliest:open", "problem=fleet"),
    Case(plane("due", "", "soon", ""), "To ignore the column", 15, "input.columns", "problem=fleet problem.driving=1"),
    Case(PLANE, "would ignore input.vehicles", 15, "problem=fleet", "problem=mlp input.vehicles=other.csv", "id\nv\n"),
    Case(QUANTITIES, "limits nothing", 15, "input.vehicles_columns", "input.vehicles=other.csv", "id,capacity\nv,5\n"),
    Case(QUANTITIES, "limits nothing", 15, "input.columns", "input.vehicles=other.csv", "id,capacity\nv,5\n"),
    Case(
        plane("type,demand", ",0", "drop,1", "pickup,1"),
        "is collected",
        15,
        "input.columns",
        "problem=fleet problem.vehicles=1",
    ),
    Case(PLANE, "none of the titles", 15, "input.vehicles_columns", "input.vehicles=other.csv", "p\nv\n"),
    Case(PLANE, "takes a table", 15, "problem.vehicles>2", "problem=fleet input.vehicles=2"),
    Case(PLANE, "does not say how many", 15, "problem.vehicles>1", "problem=fleet"),
    Case(plane("demand", "0", "1", "1"), "no capacity", 15, "problem.capacity>2", "problem=fleet problem.vehicles=1"),
    Case(plane("demand", "0", "-1", "1"), "from some stops to others", 5, "problem=mlpdp", "problem=fleet"),
    Case(RIDE.format("D,0,0,,\n"), "cannot plan", 10, "problem", "problem=mlp"),
    Case(RIDE.format(""), "so it has no depot", 10, "input.depot"),
    Case(RIDE.format("") + "Main Depot,0,0,,\n", "so it has no depot", 10, "input.depot"),
    Case(plane("pickup", "", "", "A"), "pairs or returns", 10, "problem", "problem=mlp"),
    Case(
        plane("pickup", "", "", "Main St"), "which is no stop", 15, "input.columns", "problem=fleet problem.driving=1"
    ),
    Case(plane("pickup", "0", "2", "3"), "holds amounts to collect", 15, "problem input.columns"),
    Case("id,x,y,pickup\n0,0,0,\n1,3,4,2\n2,6,8,\n", "If they are amounts", 15, "input.columns"),
    Case(PLANE, "A break is a length", 15, "input.vehicles_columns", "input.vehicles=other.csv", "id,break\nv,yes\n"),
    Case("from,to,p\nD,A,5\nD,B,10\nA,B,5\n", "no column is called time", 15, "input.columns"),
    Case("p,q,x,y\nD,D,0,0\nA,B,0,0\nB,A,0,0\n", "fit both", 15, "input.columns", "input.matrix=other.csv", MATRIX),
    Case("3\n0 5 10\n5 0 5\n10 5 0\n0 99\n7 99\n0 99\n", "are not modelled", 12, "problem", "problem=mlp"),
    Case(MATRIX.replace("A,5,0", "A,5,10"), "If it holds service times", 25, "input.diagonal"),
    Case("0,5,10\n5,10,5\n10,5,0\n", "If the diagonal holds service times", 25, "input.diagonal"),
]


def attempt(command, case, more=()):
    write("other.csv", case.other)
    keys = dict(word.split("=", 1) for word in [*case.keys.split(), *more])
    if "problem.vehicles" in keys:
        keys.pop("input.vehicles", None)
    words = [f"{key}={value}" for key, value in keys.items()]
    run = command(f"instance={write('stops', case.stops)}", "termination.iterations=200", *words)
    return run, run.result["notes"] if run.result else [" ".join(run.err.split())]


def cure_in(message, wanted):
    key, _, own = wanted.partition(">")
    if own:
        assert key in message
        return f"{key}={own}"
    words = [shlex.split(word)[0] for word in KEY.findall(message)]
    return next(word for word in words if word.startswith(key))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.said}: {case.follow}")
def test_the_cure_works(command, case):
    said = attempt(command, case)[1]
    message = next((note for note in said if case.said in note), None)
    assert message, said
    run, notes = attempt(command, case, [cure_in(message, wanted) for wanted in case.follow.split()])
    assert run.code == 0, run.err
    assert run.result["solutions"][0]["objectives"]["latency"] == pytest.approx(case.latency, abs=0.005)
    assert message not in notes or message.endswith("input.columns=weight:null none).")


def advice_in(path):
    """The longest plain part of each text that tells the user to give a key of `input`."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.JoinedStr):
            parts = [part.value for part in node.values if isinstance(part, ast.Constant)]
            text = ast.unparse(node)
            if re.search(r"(?i:give|choose|name \w+) (with )?(input\.|\{mapping_to)", text) and "not valid" not in text:
                yield max(parts, key=len).strip()


def test_no_reader_s_advice_is_left_untried(command):
    said = "\n".join(note for case in CASES for note in attempt(command, case)[1])
    sources = sorted(Path(ROOT, "mlrun", "readers").rglob("*.py"))
    sources = [path for path in sources if path.parent.name not in ("roads", "addresses")]  # these have own tests
    untried = [(path.name, part) for path in sources for part in advice_in(path) if part not in said]
    assert not [entry for entry in untried if entry[0] != "workbook.py"]  # test_workbooks.py has the sheets' keys
