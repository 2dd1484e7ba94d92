"""What drivers get. task=evaluate gives plans with pairs, breaks and reloads without compiling their kernels."""

import csv
import datetime
import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

import mlrun
from mlrun.model.result import Way
from mlrun.model.settings import InputSettings
from mlrun.problems import fleet
from mlrun.readers import read_instance
from mlrun.report import drivers
from mlrun.report.gpx import gpx_file
from mlrun.report.sheets import driver_sheets
from mlrun.report.worksheets import Book, Cell
from mlrun.tasks.evaluate import evaluate
from mlrun.tasks.input_order import input_order

STOPS = """id,lat,lon,window,due,service,demand,pickup,returns,penalty,phone,notes
Depot,47.141,9.521,,,10,,,,,,
Ada,47.166,9.510,23:00-23:30,,5,4,,,,+49 30 1234,=1+1
=2+2,47.107,9.528,,23:10,5,4,,2,,007,<script>alert(1)</script>
Cy,47.210,9.522,,,15,6,,,,#N/A,_x0041_ & co
Lab,47.066,9.502,,,5,,,,,,
Clinic,47.238,9.546,,,5,1,Lab,,,,
Far,47.5,9.74,,,5,1,,,{penalty},,
"""
VANS = """id,shift_start,shift_end,capacity,break,break_earliest,break_latest,reload
N/1,22:30,06:00,8,30,00:05,00:15,yes
n:1,22:30,06:00,8,,,,
"""
TYPED = {"=2+2", "+49 30 1234", "=1+1", "007", "<script>alert(1)</script>", "#N/A", "_x0041_ & co"}
GPX = "{http://www.topografix.com/GPX/1/1}"


@pytest.fixture
def day(command, monkeypatch):
    monkeypatch.setattr("mlrun.report.picture.draw_run", lambda *_: None)

    def run(*more, penalty=30, tracking="none"):
        Path("stops.csv").write_text(STOPS.format(penalty=penalty))
        Path("vans.csv").write_text(VANS)
        routes = [["Ada", "=2+2", "Depot", "Cy"], ["Lab", "Clinic"]]
        Path("plan.json").write_text(json.dumps({"solutions": [{"routes": routes}]}))
        given = ("task=evaluate", "instance=stops.csv", "input.vehicles=vans.csv", "solution=plan.json")
        return command(*given, "output=run", *more, f"tracking={tracking}", quick=False)

    return run


def table_of(sheet):
    rows = list(sheet.iter_rows(min_row=int(sheet.freeze_panes[1:]) - 1))
    return {title.value: cells for title, *cells in zip(*rows)}


def values(cells):
    return [cell.value for cell in cells]


def test_a_sheet_has_the_whole_day_of_its_driver(day):
    assert day().code == 0
    book = openpyxl.load_workbook("run/routes.xlsx")
    assert book.sheetnames == ["Overview", "N 1", "n 1 (2)"]
    north, other = table_of(book["N 1"]), table_of(book["n 1 (2)"])
    tasks = ["Start", "Deliver 4", "Deliver 4;\ncollect 2", "Reload 6", "Deliver 6", "Break", "End"]
    assert (values(north["Task"]), values(north["Load"])[:5]) == (tasks, ["8", "4", "2", "8", "2"])
    assert values(other["Task"])[1:3] == ["Pick up 1 for Clinic", "Deliver 1 from Lab"]
    # It sets out later, so as not to idle, and so it also arrives later.
    assert (north["Leave"][0].value, north["Arrive"][1].value) == (datetime.time(22, 54), datetime.time(23, 0))
    assert north["Arrive"][-1].number_format == 'hh:mm" +1d"'
    assert north["Map"][1].hyperlink.target.endswith("destination=47.166000%2C9.510000")
    with Path("run/routes.csv").open() as file:
        legs = [float(row["kilometres"]) for row in csv.DictReader(file) if row["vehicle"] == "0"]
    assert values(north["km"])[1:5] == pytest.approx(legs) and legs[0] == pytest.approx(2.902)
    overview = [values(row)[:2] for row in book["Overview"].rows]
    assert ["=2+2", "N/1"] in overview and any(name == "Far" and "penalty is 30" in why for name, why in overview)
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} <= {"s", "n", "d", "inlineStr"}


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_takes_times_as_times_and_text_as_text(day):
    day()
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "fods", "run/routes.xlsx"], check=True)
    kinds, times = {}, {}
    for cell in ElementTree.parse("routes.fods").iterfind(".//{*}table-cell"):
        about = {name.rpartition("}")[2]: value for name, value in cell.items()}
        shown = "".join(cell.itertext()).strip()
        kinds[shown], times[shown] = about.get("value-type"), about.get("time-value")
        assert "formula" not in about
    assert {kinds[text] for text in TYPED} == {"string"}
    assert (times["23:00"], times["00:11 +1d"]) == ("PT23H00M00S", "PT24H11M00S")


def test_odd_names_and_texts_fit_a_workbook():
    book, names = Book(), ["History", "'", "a" * 40, "A" * 40, "\N{DELIVERY TRUCK}" * 20, "[O'Neil]\x00"]
    for name in names:
        book.add(name, [[Cell("a\x00\x1b\ud800\r\nb"), Cell("word " * 10_000)]], 20, frozen=1)
    Path("odd.xlsx").write_bytes(book.content())
    read = openpyxl.load_workbook("odd.xlsx")
    assert len({name.casefold() for name in read.sheetnames} - {"history"}) == len(names)
    assert all(len(name.encode("utf-16-le")) <= 62 for name in read.sheetnames)
    odd, long = values(read.worksheets[0][1])
    assert (odd, len(long), long[-1]) == ("a\\x00\\x1b\\ud800\nb", 32_767, "…")


def test_the_gpx_file_is_an_instance_too(day):
    day()
    root = ElementTree.parse("run/routes.gpx").getroot()
    assert [part.tag.removeprefix(GPX) for part in root] == ["metadata", *["wpt"] * 7, "rte", "rte"]
    names = [name.text for name in root.find(GPX + "rte").iter(GPX + "name")]
    assert names == ["N/1", "Depot", "Ada", "=2+2", "Depot", "Cy", "Depot"]
    again, first = read_instance("run/routes.gpx"), read_instance("stops.csv")
    assert (again.ids, again.degrees.tolist()) == (first.ids, first.degrees.tolist())
    assert again.remarks["description"][2] == "phone: 007; notes: <script>alert(1)</script>"
    assert not [note for note in again.notes if note.startswith("Warning")]


def test_a_track_follows_the_shapes():
    Path("stops.csv").write_text("id,lat,lon\nd,0.00001,180\na,0,179\n")
    result, instance = mlrun.solve("stops.csv"), read_instance("stops.csv")
    plan = replace(result.solutions[0], ways=[Way([111.0], [[(0, 180), (0.5, 179.5), (0, 179)]])])
    root = ElementTree.fromstring(gpx_file(instance, result, plan, driver_sheets(instance, result, plan)))
    assert [float(point.get("lon")) for point in root.iter(GPX + "trkpt")] == [-180, 179.5, 179]
    assert root.find(GPX + "wpt").get("lat") == "0.0000100"


def test_what_is_past_is_marked_and_not_driven_again(day, command, monkeypatch):
    monkeypatch.setattr("mlrun.tasks.solve.search", lambda stops, keys, _, plans, __: evaluate(stops, keys, plans))
    day()
    given = ("instance=stops.csv", "input.vehicles=vans.csv", "initial=run", "now=23:10", "output=again")
    summary = command(*given, "tracking=none", quick=False).out
    assert "Planned again at 23:10" in summary
    north = table_of(openpyxl.load_workbook("again/routes.xlsx")["N 1"])
    assert values(north["Status"]) == ["past", "past", "under way", None, None, None, None]
    route = ElementTree.parse("again/routes.gpx").find(GPX + "rte")
    assert [name.text for name in route.iter(GPX + "name")] == ["N/1", "Ada", "=2+2", "Depot", "Cy", "Depot"]


def test_an_incomplete_plan_is_marked_everywhere(day):
    run = day(penalty="")
    assert run.code == 1 and "incomplete" in Path("run/routes.gpx").read_text()
    for sheet in openpyxl.load_workbook("run/routes.xlsx"):
        assert any(str(value).startswith("INCOMPLETE") for value in values(sheet["A"]))


def test_the_summary_leads_with_the_dispatchers_figures(day):
    summary = day().out
    places = [summary.index("\n" + title) for title in ("Average wait", "Longest wait", "Driving", "Stops", "Cost")]
    assert places == sorted(places) and "Distance" not in summary
    assert all(words in summary for words in (" h ", " km", "Reload 6", "Break", "Pick up 1 for Clinic"))


def test_mlflow_gets_the_drivers_files(day):
    day(tracking="local")
    assert {"routes.xlsx", "routes.gpx"} <= {path.name for path in Path("outputs/artifacts").rglob("*")}


def test_large_plans_go_without(day, monkeypatch):
    monkeypatch.setattr(drivers, "_MOST", 5)
    assert "not written for so large a plan" in day().out and not list(Path("run").glob("routes.[xg][lp]*"))


def test_remarks_follow_their_stops_and_leave_the_hash_alone():
    Path("a.csv").write_text('id,x,y,phone,phone,blank\na,1,0,"=""007""",1,\nb,2,0,008,2,\n')
    Path("b.csv").write_text("id,x,y\na,1,0\nb,2,0\n")
    with_remarks, without = (read_instance(name, InputSettings(depot="0,0")) for name in ("a.csv", "b.csv"))
    assert with_remarks.remarks == {"phone": ["", "007", "008"], "phone (2)": ["", "1", "2"]}
    assert with_remarks.fingerprint() == without.fingerprint()
    frame = pd.DataFrame({"id": ["a", "b"], "x": [0, 1], "y": 0, "zip": [9490, None]})
    assert read_instance(frame).remarks == {"zip": ["9490", ""]}
    jobs = [{"id": 1, "location": [9.5, 47.1], "description": "Ring"}]
    Path("v.json").write_text(json.dumps({"vehicles": [{"id": 1, "start": [9.4, 47]}], "jobs": jobs}))
    assert read_instance("v.json").remarks == {"description": ["", "Ring"]}


def test_each_end_of_a_ride_has_its_own_address():
    header = "id,pickup_x,pickup_y,dropoff_x,dropoff_y,Pick-up address,dropoff_address,phone\n"
    Path("rides.csv").write_text(header + "depot,,,0,0,,Yard,\nAda,1,0,2,0,Home,Clinic,007\n")
    assert read_instance("rides.csv", as_day=True).remarks == {
        "Pick-up address": ["", "Home", ""],
        "dropoff_address": ["Yard", "", "Clinic"],
        "phone": ["", "007", "007"],
    }


def test_one_route_is_compared_with_the_inputs_order(command):
    Path("line.csv").write_text("id,x,y\nd,0,0\nfar,9,0\nnear,1,0\n")
    assert mlrun.solve("line.csv").input_order.arrivals == [[9, 17]]
    summary = command("instance=line.csv", "print=summary").out
    assert "Driving       9 (18 with the way back)" in summary
    assert "Input's order average wait 13, driving 17" in summary


@pytest.mark.parametrize(
    ("named", "latest", "routes"),
    [("u v u", 99, [["a", "c"], ["b"]]), ("u v u", 5, None), ("u u;v u", 99, None), ("u  u", 99, None)],
)
def test_the_vehicle_column_may_state_a_plan(named, latest, routes):
    stops = pd.DataFrame({"id": list("dabc"), "x": [0, 9, 2, 1], "y": 0, "vehicle": ["", *named.split(" ")]})
    stops["latest"] = [99, 99, 99, latest]
    read = read_instance(stops, as_day=True, vehicles=pd.DataFrame({"id": ["u", "v"], "max_stops": 9}))
    rules = fleet.PROBLEM.rules()
    instance = fleet.PROBLEM.prepare(read, rules)
    plan = input_order(instance, lambda routes: fleet.PROBLEM.evaluate(instance, rules, routes))
    assert (plan and plan.routes) == routes
