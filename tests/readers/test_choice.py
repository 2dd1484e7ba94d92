"""The input is read once, chooses the problem, and is shown as it was understood."""

import pytest
from openpyxl import load_workbook

from mlrun.config.choice import chosen
from mlrun.model.errors import InputError
from mlrun.model.notes import Note, Severity, remarks_among, warning, warnings_among
from mlrun.tasks.fitting import as_read
from tests.helpers import write

MINUTES = {"input.time_unit": "minutes"}
WINDOWS = "id,x,y,window\ndepot,0,0,\nA,10,0,11:00-12:00\nB,20,0,08:00-09:00\nC,30,0,09:00-10:00\n"
SOLOMON = (
    "s\n\nVEHICLE\nNUMBER CAPACITY\n2 10\n\nCUSTOMER\n"
    "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n\n"
    "0 0 0 0 0 99 0\n1 1 1 1 5 9 1\n"
)
REQUEST = (
    '{"vehicles": [{"id": 1, "start": [9.5, 47.1], "end": [9.5, 47.1]}, {"id": 2, "start": [9.5, 47.1], '
    '"end": [9.5, 47.1]}], "jobs": [{"id": 7, "location": [9.51, 47.1]}, {"id": 8, "location": [9.52, 47.1]}]}'
)


def choice(text, **keys):
    reads = []

    def read(settings):
        reads.append(settings)
        return as_read(settings)

    return *chosen({"instance": write("stops.txt", text)} | keys, read), len(reads)


@pytest.mark.parametrize(
    ("text", "keys", "problem"),
    [
        (WINDOWS, MINUTES, "fleet"),
        ("id,x,y\nd,0,0\na,1,1\n", {}, "mlp"),
        ("id,x,y,returns\nd,0,0,\na,1,1,3\n", {}, "fleet"),
        ("id,x,y,due\nd,0,0,\na,1,1,$12.50\n", {}, "mlp"),
        ("id,x,y,window\nd,0,0,\na,1,1,north\n", {}, "mlp"),
        (SOLOMON, {}, "fleet"),
        (REQUEST, {}, "fleet"),
    ],
)
def test_one_reading_chooses_the_problem(text, keys, problem):
    settings, instance, reads = choice(text, **keys)
    assert (settings.problem, instance.day is not None, reads) == (problem, problem == "fleet", 1)


@pytest.mark.parametrize(
    ("text", "keys", "place"),
    [
        (WINDOWS, {}, "line 3: window is 11:00-12:00, but the unit"),
        (WINDOWS.replace("08:00-09:00", "08:00-O9:00"), MINUTES, "line 4"),
        (WINDOWS.replace("09:00-10:00", "after lunch"), MINUTES, "line 5"),
        ("id,x,y,latest,penalty\nd,0,0,,\na,1,1,5,\nb,2,2,,lots\n", {}, "line 4"),
        ("id,x,y,latest,deadline\nd,0,0,,\na,1,1,5,6\n", {}, "two columns give latest"),
    ],
)
def test_one_bad_cell_never_drops_the_other_rules(text, keys, place):
    with pytest.raises(InputError, match=place):
        choice(text, **keys)


def test_the_cure_for_a_bad_cell_works(command):
    table = write("stops.csv", WINDOWS.replace("09:00-10:00", "after lunch"))
    refused = command(f"instance={table}", "input.time_unit=minutes")
    assert (refused.code, "input.columns=window:null" in refused.err) == (2, True)
    assert command(f"instance={table}", "input.columns=window:null", "termination.iterations=1").code == 0


def test_a_key_of_mlp_keeps_that_problem_with_a_warning():
    settings, instance, _ = choice(WINDOWS, algo="ga", **MINUTES)
    assert (settings.problem, instance.day, len(warnings_among(settings.notes))) == ("mlp", None, 1)


def test_each_column_is_shown_with_a_value_as_it_was_understood():
    write("vans.csv", "Plate,Working hours,Max load,Break\nFL 7,8am-4:30pm,1200,0:30\n")
    stops = "Order No,x,y,Duration (s),Slot,Demand\ndepot,0,0,0,,\nA7,1,2,90,9am-1pm,2.50\n"
    _, instance, _ = choice(stops, **{"input.vehicles": "vans.csv", "input.vehicles_columns": "id:Plate"} | MINUTES)
    lines = [" ".join(line.split()) for note in instance.notes for line in note.splitlines()]
    assert {
        "Order No A7 id A7",
        "Duration (s) 90 service 1.5 minutes",
        "Slot 9am-1pm window 09:00-13:00",
        "Demand 2.50 demand 2.5",
        "Working hours 8am-4:30pm shift 08:00-16:30",
        "Max load 1200 capacity 1200",
        "Break 0:30 break 30 minutes",
    } <= set(lines)


def test_a_table_that_is_taken_as_it_stands_gets_no_samples():
    assert not any("\n" in note for note in choice("id,x,y\nd,0,0\na,1,1\n")[1].notes)


def test_a_stored_note_keeps_its_severity():
    stored = [str(warning("a is far.")), "The stop Warning is the depot."]
    assert [Note(note).severity for note in stored] == [Severity.WARNING, Severity.REMARK]
    assert (warnings_among(stored)[0].message, remarks_among(stored)) == ("a is far.", stored[1:])


def test_warnings_stand_under_the_summary_and_on_the_overview(command):
    table = write("stops.csv", "id,x,y,weekday\nd,0,0,\na,1,1,Monday\n")
    run = command(f"instance={table}", "termination.iterations=1", "print=summary", "report=true", "output=run")
    assert run.out.splitlines()[-1].startswith("Warning: rules in columns (weekday)")
    assert load_workbook("run/routes.xlsx")["Overview"]["A2"].value.startswith("Warning: rules in columns (weekday)")
