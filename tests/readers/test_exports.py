"""What spreadsheets and routing engines export: workbooks, code pages, units, and files that are too large."""

import datetime
import json
import shlex
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mlrun
from mlrun import InputError
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from tests.helpers import DATA, needs_data, write

STOPS = [["id", "lat", "lon", "service"], ["home", 52.5, 13.4, None], ["007", 52.6, 13.4, datetime.time(0, 15)]]
MATRIX = [["minutes", "home", "007"], ["home", 0, 1.234], ["007", 3, 0]]
WAYPOINTS = [{"location": [13.4, 52.5]}, {"location": [13.4, 52.6]}]
OSRM = {"code": "Ok", "durations": [[0, 90], [30, 0]], "sources": WAYPOINTS, "destinations": WAYPOINTS}


def read(content, **settings):
    return read_instance(write("stops.csv", content), InputSettings(**settings))


def workbook(change=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save("book.xlsx")
    return "book.xlsx"


def said(instance):
    return "\n".join(instance.notes)


def test_one_workbook_gives_the_stops_and_their_times():
    path = workbook(About=[["Read me"]], Times=MATRIX, Stops=[["Monday"], [], *STOPS])
    instance = read_instance(path, InputSettings(matrix=path))
    assert (instance.ids, instance.service.tolist(), instance.time_unit) == (["home", "007"], [0, 15], "minutes")
    assert instance.travel.dense().tolist() == [[0, 1.234], [3, 0]]
    assert "(sheet Stops) is read from row 3 on" in said(instance)


def test_two_sheets_that_fit_need_a_choice():
    path = workbook(Monday=STOPS, Tuesday=[*STOPS, ["NA", 52.7, 13.4, 5]])
    with pytest.raises(InputError, match=r"Monday, Tuesday.*input\.sheet"):
        read_instance(path)
    with pytest.raises(InputError, match="Did you mean Tuesday"):
        read_instance(path, InputSettings(sheet="Tusday"))
    assert read_instance(path, InputSettings(sheet="tuesday")).ids == ["home", "007", "NA"]


def test_a_sheet_is_read_as_it_shows():
    def change(book):
        book["Stops"]["A4"].number_format = "0000"
        book["Stops"].row_dimensions[3].hidden = True

    instance = read_instance(workbook(change, Stops=[*STOPS, [42, "52,7", 13.125, "1.200"]]))
    assert (instance.ids[2], instance.degrees[2].tolist(), instance.service[2]) == ("0042", [52.7, 13.125], 1200)
    assert "Warning: book.xlsx (sheet Stops) has hidden" in said(instance)


@pytest.mark.parametrize(("cell", "message"), [("#N/A", "'#N/A'"), ("=1+1", "a formula without its value")])
def test_a_broken_cell_is_no_blank(cell, message):
    with pytest.raises(InputError, match=f"sheet Stops, row 4: service is {message}"):
        read_instance(workbook(Stops=[*STOPS, ["c", 52.7, 13.4, cell]]))


@pytest.mark.parametrize(
    ("name", "code_page"),
    [("Müller", "cp1252"), ("Łódź", "cp1250"), ("Москва", "cp1251"), ("Müller", "cp850"), ("東京えき", "cp932")],
)
def test_a_code_page_is_guessed_aloud(name, code_page):
    content = f"id,x,y\nhome,0,0\n{name},1,1\n".encode(code_page)
    assert read(content).ids[1] == name
    assert f"Warning: stops.csv is not UTF-8, and was read as {code_page}" in said(read(content))
    assert read(content, encoding="latin-1").ids[1] == name.encode(code_page).decode("latin-1")


@pytest.mark.parametrize(
    ("rows", "decimal", "expected"),
    [
        ("a;0,5;1.200\nb;1.234,5;1 000", None, [[0.5, 1200], [1234.5, 1000]]),
        ("a;0.5;1,200\nb;1,234.5;1'000", None, [[0.5, 1200], [1234.5, 1000]]),
        ("a;1,234;5\nb;7;8", None, [[1.234, 5], [7, 8]]),
        ("a;1.234;5\nb;7;8", "comma", [[1234, 5], [7, 8]]),
        ("a;1.234;5\nb;7;8", "point", [[1.234, 5], [7, 8]]),
    ],
)
def test_decimals_and_thousands(rows, decimal, expected):
    assert read(f"id;x;y\n{rows}\n", decimal=decimal).positions.tolist() == expected


@pytest.mark.parametrize(
    ("title", "cell", "seconds"),
    [("service", "5", 5), ("Service (min)", "5", 300), ("service", "00:15", 900), ("duration", "1,5 h", 5400)],
)
def test_service_times_take_the_unit_of_the_matrix(title, cell, seconds):
    instance = read(f"id;{title}\na;\nb;{cell}\n", matrix=write("reply.json", json.dumps(OSRM)))
    assert (instance.time_unit, instance.service[1]) == ("seconds", seconds)
    assert f"A service time of {cell} is {seconds} seconds" in said(instance)


def test_units_are_never_mixed():
    table = "id,service\na,0\nb,00:15\n"
    assert read(table, matrix=write("m.csv", "0,1\n1,0\n"), time_unit="hours").service[1] == 0.25
    assert read(table, matrix=write("m.csv", "0,0:01:30\n1:00:00,0\n")).travel.dense().tolist() == [[0, 1.5], [60, 0]]
    with pytest.raises(InputError, match=r"line 2.*is 7, with no unit"):
        read(table, matrix=write("m.csv", "0,0:01:30\n7,0\n"))
    with pytest.raises(InputError, match="are seconds"):
        read(table, matrix=write("reply.json", json.dumps(OSRM)), time_unit="minutes")


def test_times_alone_are_an_instance():
    listed = read("from,to,minutes\nb,a,1\nb,c,2\na,c,4\nc,a,5\n")
    assert (listed.ids, listed.time_unit) == (["b", "a", "c"], "minutes")
    assert listed.travel.dense().tolist() == [[0, 1, 2], [1, 0, 4], [2, 5, 0]]
    assert read(",7,3\n7,0,1\n3,2,0\n").ids == read("id,7,3\n3,2,0\n7,0,1\n").ids == ["7", "3"]
    assert read(json.dumps(OSRM)).degrees.tolist() == [[52.5, 13.4], [52.6, 13.4]]
    np.save("times.npy", np.asfortranarray([[9, 1], [2, 9]]))
    assert read_instance("times.npy").travel.dense().tolist() == [[0, 1], [2, 0]]


def test_a_vroom_problem_keeps_only_its_jobs():
    problem = {
        "vehicles": [{"id": 1, "start_index": 2, "end_index": 1}],
        "jobs": [{"id": 9, "location_index": 0, "service": 60, "time_windows": [[0, 5]]}],
        "matrices": {"car": {"durations": [[0, 1, 2], [3, 0, 4], [5, 6, 0]]}},
    }
    instance = read(json.dumps(problem))
    assert (instance.ids, instance.durations().tolist()) == (["start", "9"], [[0, 5], [62, 60]])
    assert "Warning: time windows" in said(instance) and "Warning: the vehicles" in said(instance)


def test_labels_of_a_frame_count():
    times = pd.DataFrame([[0, 5], [3, 0]], index=["b", "a"], columns=["b", "a"])
    result = mlrun.solve(pd.DataFrame({"Kunde": ["a", "b"]}), input={"matrix": times, "columns": {"id": "Kunde"}})
    assert (result.solutions[0].routes, result.solutions[0].arrivals) == ([["b"]], [[3]])


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("id,x,y,TW_START,Open To\na,0,0,,\nb,1,1,8,9\n", "time windows (TW_START, Open To)"),
        ("id,x,y,Priority\na,0,0,1\nb,1,1,2\n", "input.columns=weight:Priority"),
        ("id,x,y\na,13.41,52.52\nb,13.38,52.53\n", "look like degrees"),
        ("id,lat,lon\na,52.5,13.4\nb,52.6,13.4\nc,52.4,13.3\nd,13.4,52.5\n", "d is 5,"),
        ("id,lat,lon\na,52.5,13.4\nb,52.6,13.4\nc,52.4,13.3\nd,0,0\n", "It is at 0, 0"),
        ("id,x,y,service\na,0,0\nb,1,1,5\n", "line 2 has fewer cells"),
    ],
)
def test_warnings(content, warning):
    instance = read(content)
    assert any(note.startswith("Warning") and warning in note for note in instance.notes), instance.notes
    assert instance.weight.tolist() == [1] * instance.stops


def test_a_reply_for_another_order_is_noticed():
    instance = read("id,lat,lon\na,52.6,13.4\nb,52.5,13.4\n", matrix=write("reply.json", json.dumps(OSRM)))
    assert instance.travel.dense().tolist() == [[0, 30], [90, 0]]
    assert "matched to them by their coordinates" in said(instance)


@pytest.mark.parametrize(
    "words",
    [
        "'input.columns={id: Kunde, x: Ost (m), y: Nord, weight: Priorität}'",
        "input.columns=id:kunde 'input.columns=x:Ost (m)' input.columns=Nord:y input.columns=weight:Priorität",
        "input.columns.id=Kunde '+input.columns.x=Ost (m)' input.columns.y=Nord input.columns.weight=Priorität",
    ],
)
def test_columns_are_mapped_on_the_command_line_and_the_run_repeats(command, words):
    write("stops.csv", "Kunde;Ost (m);Nord;Priorität\nhome;0;0;1\na;3;4;2\n")
    first = command("instance=stops.csv", "output=run", *shlex.split(words)).result
    assert first["solutions"][0]["objectives"]["latency"] == 10
    assert command("--repeat", "run").result["solutions"] == first["solutions"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"columns": "weight:Priorty"}, "Did you mean Priority"),
        ({"columns": "wieght:Priority"}, "Did you mean weight"),
        ({"columns": "Priority"}, "is not valid"),
        ({"columns": "from:id"}, "from in input.columns would be ignored"),
        ({"sheet": "Monday"}, "input.sheet would be ignored"),
    ],
)
def test_mistakes_in_keys(settings, message):
    with pytest.raises(InputError, match=message):
        read("id,x,y,Priority\na,0,0,1\nb,1,1,2\n", **settings)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_what_is_too_large_is_refused_within_a_gigabyte():
    write("huge.tsp", "DIMENSION: 99999999999\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_SECTION\n1\n")
    write("wide.csv", ("0," * 5001 + "0\n") * 40)
    write("long.csv", "id,x,y\n" + "a,1,1\n" * 1_100_000)
    write("list.csv", "from,to,time\n" + "".join(f"a{stop},b{stop},1\n" for stop in range(20_000)))
    write("flat.json", "[" + "0," * 5001**2 + "0]")
    np.lib.format.open_memmap("big.npy", "w+", np.uint8, (5001, 5001))
    workbook(lambda book: book["Stops"].cell(1_000_000, 16_000, "stray"), Stops=STOPS)
    script = """if True:
        import resource, sys
        from mlrun.readers import InputError, read_instance
        resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
        for name in sys.argv[1:]:
            try:
                read_instance(name)
            except InputError as error:
                print(error)
    """
    names = ["huge.tsp", "wide.csv", "long.csv", "list.csv", "flat.json", "big.npy", "book.xlsx"]
    run = subprocess.run([sys.executable, "-c", script, *names], capture_output=True, text=True, check=True)
    assert [name in line and "limit" in line for name, line in zip(names, run.stdout.splitlines())] == [True] * 7


@needs_data
def test_real_users_files(command):
    refusals = {"jobs.csv": "line 4: the id job2 is also on line 3"}
    for path in (DATA / "field").iterdir():
        run = command(f"instance={path}", "termination.iterations=3", "start=08:00")
        if path.name in ("idai_health_sites.csv", "example_1.json", "example_3.json"):  # too long at 30 km/h
            assert run.result["least_violating"]["incomplete"]
        else:
            assert refusals[path.name] in run.err if path.name in refusals else run.code == 0
