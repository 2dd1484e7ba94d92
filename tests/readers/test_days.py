"""Windows, vehicles and the research sets' texts, as they are read."""

import datetime
import math

import openpyxl
import pandas as pd
import pytest

from mlrun import InputError
from mlrun.model.day import ALWAYS
from mlrun.model.settings import InputSettings
from mlrun.model.vehicles import Bases
from mlrun.readers import read_instance
from mlrun.readers.tables.spellings import NEED_VEHICLES, RULE_COLUMNS
from tests.helpers import write

NEVER = math.inf
STOPS = "id,lat,lon,demand_kg,vehicle\nNorth,52.6,13.4,,\nSouth,52.4,13.4,,\na,52.5,13.4,3,\nb,52.5,13.5,4,\n"


def read(stops, vehicles=None, start=None, **keys):
    keys |= {"vehicles": write("vans.csv", vehicles)} if vehicles else {}
    return read_instance(write("stops.csv", stops), InputSettings(**keys), as_day=True, start=start)


def with_cells(titles, *rows):
    blank = "," * titles.count(",")
    lines = [f"s{number},52.5,13.{number},{row}" for number, row in enumerate(rows)]
    return "\n".join([f"id,lat,lon,{titles}", f"depot,52,13,{blank}", *lines, ""])


def said(instance):
    return " ".join(instance.notes)


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        *((cell, 90) for cell in ("9:30", "09:30:00", "9.30 am", "9:30AM", "9h30", "9:30 Uhr", "90", '"90,0"')),
        *(
            (cell, 90)
            for cell in ("2026-03-02 09:30", "2026-03-02T09:30:00+01:00", "3/2/2026 9:30 AM", "02.03.2026 9:30")
        ),
        *((cell, 90) for cell in ("0 days 09:30:00", "1899-12-30 09:30:00", "9:30 a.m.")),
        *(("12:15 pm", 255), ("2 pm", 360), ("24:00", 960), ("01:00 +1d", 1020), ("7:00", -60)),
    ],
)
def test_a_time(cell, minutes):
    assert read(with_cells("earliest", cell), start="08:00").day.windows[1] == ((minutes, NEVER),)


@pytest.mark.parametrize(
    ("cell", "windows"),
    [
        ("09:00-12:00; 14:00-16:00", ((60, 240), (360, 480))),
        ('"14:00 \N{EN DASH} 16:00, 9:00 to 12:00"', ((60, 240), (360, 480))),
        ("9:00-12:00|11:00-13:00", ((60, 300),)),
        ("1-3 pm", ((300, 420),)),
        ("11:30-1 pm", ((210, 300),)),
        ("22:00-02:00", ((840, 1080),)),
        ("10-20;30.5-40", ((10, 20), (30.5, 40))),
        ("-12:00", ((0, 240),)),
        ("2026-03-02 09:00 - 2026-03-03 09:00", ((60, 1500),)),
        ("2026-03-02 23:00-01:00", ((900, 1020),)),
        ("", ALWAYS),
    ],
)
def test_a_window(cell, windows):
    assert read(with_cells("window", cell), start="08:00").day.windows[1] == windows


@pytest.mark.parametrize(
    "titles",
    ["tw_start,tw_end", "READY TIME,DUE DATE", "slot_start,deliver_by", "open_min,deadline", "Earliest,Latest"],
)
def test_usual_titles(titles):
    instance = read(with_cells(titles, "30,90"))
    assert instance.day.windows[1] == ((30, 90),) and f"{titles.split(',')[1]} as latest" in said(instance)
    assert ("a hard limit" in said(instance)) == ("_end" not in titles and "Latest" not in titles)


def test_a_titles_unit_is_converted():
    assert read(with_cells("earliest (h),due_s", "1.5,7200")).day.due[1] == 120


def test_the_zero():
    stops, vans = with_cells("earliest,latest", "9:00,10:00", "7:30,"), "id,shift_start\na,8:15\nb,08:00\nc,10\n"
    for instance, zero, why in (
        (read(stops, vans, "06:00"), 6, "(start)"),
        (read(stops, vans), 8, "earliest shift_start"),
        (read(stops), 7.5, "earliest clock time"),
    ):
        assert (instance.start, why in said(instance)) == (3600 * zero, True)
        assert instance.day.windows[1] == ((60 * (9 - zero), 60 * (10 - zero)),)
    assert [vehicle.shift_start for vehicle in read(stops, vans).day.vehicles] == [15, 0, 10]


def test_a_night_shift_reaches_into_the_next_day():
    instance = read(
        with_cells("window,due", "01:00-02:00,", "21:00-23:00,00:30"), "shift_start,shift_end\n22:00,06:00\n"
    )
    assert instance.day.windows[1:] == [((180, 240),), ((-60, 60),)]
    assert (instance.day.due[2], instance.day.vehicles[0].shift_end) == (150, 480)
    assert "next day" in said(instance)


@pytest.mark.parametrize(
    ("cells", "shifts", "start", "window", "shift"),
    [
        ("7:00,", "8:00,17:00\n20:00,7:30", None, (-60, NEVER), (720, 1410)),
        ("1:00,", "22:00,6:00", None, (180, NEVER), (0, 480)),
        (",", ",6:00", "22:00", (0, NEVER), (0, 480)),
        (",", "22:00,2:00\n2:00,6:00", "22:00", (0, NEVER), (240, 480)),
        (",", "6:00,12:00", "13:00", (0, NEVER), (-420, -60)),
        (",", "6:00,14:00\n22:00,7:00", None, (0, NEVER), (960, 1500)),
        ("23:00,3:00", "1:00,8:00", None, (-120, 120), (0, 420)),
        (",00:00", "8:00,00:00", None, (0, 960), (0, 960)),
        ("00:00,00:00", "8:00,17:00", None, (-480, 960), (0, 540)),
        ("6:00,7:00", "8:00,17:00", None, (-120, -60), (0, 540)),
    ],
)
def test_times_round_midnight(cells, shifts, start, window, shift):
    day = read(with_cells("earliest,latest", cells), f"shift_start,shift_end\n{shifts}\n", start).day
    assert (day.windows[1], (day.vehicles[-1].shift_start, day.vehicles[-1].shift_end)) == ((window,), shift)


def test_doubtful_times_are_warned_of():
    assert "not from midnight" in said(read(with_cells("open_min", "540"), start="08:00"))
    assert "a shift begins before zero" in said(read(STOPS, "shift_start\n08:00\n", "10:00"))
    assert "rules in columns (date)" in said(read(with_cells("date,window", "2026-03-01,9:00-10:00")))


@pytest.mark.parametrize(
    ("name", "titles", "is_fleet"),
    [
        ("Vehicles", "id", True),
        ("Vans", "id lat lon", True),
        ("Sheet2", "id capacity_kg", True),
        ("Drivers", "name skills", True),
        ("Drivers", "name phone", False),
        ("Van_2", "id lat lon", False),
        ("Stores", "id lat lon capacity", False),
    ],
)
def test_which_sheet_holds_vehicles(name, titles, is_fleet):
    book = openpyxl.Workbook()
    for row in (["id", "lat", "lon", "demand_kg"], ["d", 1, 1, 0], ["a", 1, 2, 1]):
        book.active.append(row)
    for row in (titles.split(), [1] * len(titles.split())):
        (book[name] if name in book else book.create_sheet(name)).append(row)
    book.save("day.xlsx")
    assert bool(read_instance("day.xlsx", InputSettings(sheet="1"), as_day=True).day.vehicles) == is_fleet
    assert not read_instance("day.xlsx", InputSettings(sheet="1", vehicles_sheet="none"), as_day=True).day.vehicles


def test_a_base_counts_once():
    assert read(STOPS, "id,start,end\nv,South,South\nw,North,North\n").ids == ["South", "North", "a", "b"]
    assert read(STOPS, "start_lat,start_lon,end_lat,end_lon\n52,13,52,13\n").bases == 1


def test_dates_make_one_long_day():
    instance = read(with_cells("earliest", "30/03/2026 09:00", "01/04/2026 09:00"))
    assert (instance.day.windows[2][0][0], "span 3 days" in said(instance)) == (2880, True)


@pytest.mark.parametrize("cell", ["9.30", "0930", "0.396"])
def test_a_number_that_looks_like_a_clock_gets_a_warning(cell):
    assert "Warning: latest has numbers" in said(read(with_cells("latest", cell)))


def test_vehicles():
    vans = (
        "Technician;Count;StartDepotName;end;start_lat;start_lon;capacity (kg);Skills;"
        "fixed_cost;max_stops;max_driving\n"
        'Ann;2;"South; north";none;;;7,5;Gas | ROOF;100;9;02:30\nBob;;;North;52,45;13,3;;;;;\n'
    )
    instance = read(STOPS.replace("3,\n", "3,ann\n").replace("4,\n", "4,Ann-2|Bob\n"), vans)
    first, second, bob = instance.day.vehicles
    assert (instance.ids, instance.customers) == (["South", "North", "Bob start", "a", "b"], 2)
    assert (first.id, second.id, first.choices) == ("Ann-1", "Ann-2", [Bases(0, None), Bases(1, None)])
    assert (first.capacity, first.skills, first.fixed_cost) == ((7.5,), {"gas", "roof"}, 100)
    assert (first.max_stops, first.max_driving, bob.choices, bob.capacity) == (9, 150, [Bases(2, 1)], (None,))
    assert instance.degrees[2].tolist() == [52.45, 13.3] and instance.day.goods["_kg"].tolist() == [0, 0, 0, 3, 4]
    assert instance.day.served_by[3:] == [{"Ann-1", "Ann-2"}, {"Ann-2", "Bob"}]


def test_the_first_row_is_the_depot_only_if_a_vehicle_needs_one():
    assert read(STOPS, "id,start\nv,South\n").ids[:2] == ["South", "North"]
    assert (read(STOPS, "id,start\nv,South\n").bases, read(STOPS, "id,start\nv,South\nw,\n").bases) == (1, 2)


def test_a_workbook_and_frames_give_the_same_day_as_text():
    stops = [
        ["id", "lat", "lon", "earliest", "skills"],
        ["d", 52, 13, None, None],
        ["a", 52.1, 13, datetime.time(9, 30), "gas"],
    ]
    vans = [["id", "shift_start", "shift_end", "skills"], ["v", datetime.time(8), datetime.timedelta(hours=26), "gas"]]
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, vans), (book.create_sheet(), stops)):
        for row in rows:
            sheet.append(row)
    book.save("day.xlsx")
    frames = [pd.DataFrame(rows[1:], columns=rows[0]) for rows in (stops, vans)]
    frames[1]["skills"] = [["gas"]]
    text = read("id,lat,lon,earliest,skills\nd,52,13,,\na,52.1,13,9:30,gas\n", "id,shift,skills\nv,8:00-2:00,gas\n")
    assert read_instance("day.xlsx", as_day=True).fingerprint() == text.fingerprint()
    assert read_instance(frames[0], as_day=True, vehicles=frames[1].set_index("id")).fingerprint() == text.fingerprint()
    assert "problem=fleet uses them" in said(read_instance("day.xlsx"))


@pytest.mark.parametrize(
    ("stops", "vehicles", "message"),
    [
        (with_cells("window", "", "mornings"), None, "line 4: window is 'mornings'.*09:00-12:00"),
        (with_cells("window", "9-12:30"), None, "line 3: window is '9-12:30'"),
        (with_cells("window,latest", "9:00-10:00,11:00"), None, "line 3: .* latest is filled too"),
        (with_cells("latest", "25:61"), None, "line 3: latest is '25:61', which is no time"),
        (with_cells("earliest,latest", "90,30"), None, "line 3: latest is 30, which ends before"),
        (with_cells("due", "2026-03-02"), None, "a date alone"),
        (with_cells("due", "1/2/2026 9:00", "2/2/2026 9:00"), None, "day or the month first"),
        (with_cells("due", "2026-02-30 9:00"), None, "no date"),
        (with_cells("close", "1", "0"), None, "close holds only 0 and 1"),
        (with_cells("penalty", "-1"), None, "line 3: penalty is -1"),
        (with_cells("latest,deadline", "1,2"), None, "two columns give latest"),
        ("id,x,y,due\nd,0,0,\na,1,1,9:30\n", None, "line 3: due is 9:30.*input.time_unit"),
        (STOPS, "id,start\nv,Nort\n", "vans.csv, line 2: start is Nort.*Did you mean North"),
        (STOPS, "id,start\nv,08:00\n", "call the column shift_start"),
        (STOPS, "id,capacity_m3\nv,5\n", "capacity_m3 limits nothing.*If demand_kg is the load"),
        (STOPS, "id\nv\nw\nv\n", "line 4: the vehicle v is also on line 2"),
        (STOPS, "id,count\nv,2\nv-2,\n", "line 3: the vehicle v-2 is also on line 2"),
        (STOPS, "id,count\nv,1.5\n", "line 2: count is 1.5. Write a whole number"),
        (STOPS, "id,count\nv,0\n", "counts sum to 0"),
        (STOPS, "id,start_lat,start_lon\nv,52,\n", "start_lon"),
        (STOPS, "id,start_x,start_y\nv,52,1\n", "Give start_lat and start_lon"),
        (STOPS, "id,start,start_lat,start_lon\nv,North,52,1\n", "Give one of the two"),
        (STOPS, "colour\nred\n", "none of the titles colour is known"),
        (STOPS.replace("3,\n", "3,vv\n"), "id\nv\n", "line 4: vehicle is vv, which is no vehicle's id"),
    ],
)
def test_refusals(stops, vehicles, message):
    with pytest.raises(InputError, match=message):
        read(stops, vehicles)


def test_what_is_not_kept_is_warned_of():
    assert "Warning: rules in columns (skills, vehicle)" in said(read(with_cells("skills,vehicle", "gas,v")))
    assert "Warning: ignored columns of the vehicles: speed" in said(read(STOPS, "id,speed\nv,50\n"))
    assert "line 3 is a vehicle with no limit" in said(read(STOPS, "id,shift,max_stops\nv,8:00-9:00,3\nAs of May,,\n"))
    assert "Warning: time windows (from, to)" in said(read(with_cells("from,to", "9:00,10:00")))
    mapped = read(
        with_cells("from,to", "9:00,10:00"),
        "Nr,Ab\nv,8:00\n",
        columns="earliest:from,latest:to",
        vehicles_columns="id:Nr,shift_start:Ab",
    )
    assert (mapped.day.windows[1], "Warning" in said(mapped)) == (((60, 120),), False)


SOLOMON = """T1\n\nVEHICLE\nNUMBER     CAPACITY\n  2   50\n\nCUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME\n
0 0 0 0 0 90 0\n1 3 4 5 7 20 2\n2 1 1 6 0 30 2\n"""
CVRPLIB = """DIMENSION: 3\nVEHICLES: 2\nCAPACITY: 50\nSERVICE_TIME: 2\nDISTANCE: 9\nEDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1\nDEMAND_SECTION\n1 0\n2 5\n3 6
TIME_WINDOW_SECTION\n1 0 90\n2 7 20\n3 0 30\nEOF\n"""
MATRIX = "3\n0 5 1.4\n7 2 5.6\n3.4 5.6 2\n0 90\n7 20\n0 30\n# a comment\n"
CORDEAU = "2 2 2 2\n0 50\n80 60\n1 10 5 3 7 1 2 1 2\n2 20 5 0 8 1 2 1 2\n3 0 0 0 0 0 0\n4 50 0 0 0 0 0\n"


@pytest.mark.parametrize("text", [SOLOMON, CVRPLIB, MATRIX])
def test_texts_with_windows(text):
    instance = read(text, rounding="tenth")
    assert instance.day.windows == [((0, 90),), ((7, 20),), ((0, 30),)]
    assert instance.durations()[[0, 0, 1], [1, 2, 2]].tolist() == [5, 1.4, 5.6]
    assert ("(DISTANCE) are not modelled" in said(instance)) == (text == CVRPLIB)
    plain = read_instance("stops.csv")
    assert plain.day is None and plain.unread and "problem=fleet" in said(plain)
    for damaged in (text.replace("7 20", "27 20"), text[: text.index("7 20") + 1]):
        with pytest.raises(InputError, match=r"stops\.csv"):
            read(damaged)


def test_cordeaus_text():
    instance = read(CORDEAU)
    assert (instance.ids, instance.service[2], instance.demand[3]) == (["3", "4", "1", "2"], 3, 8)
    fleet = [(one.id, one.starts, one.shift_end, one.capacity) for one in instance.day.vehicles]
    assert fleet[1:3] == [("3-2", (0,), NEVER, (50,)), ("4-1", (1,), 80, (60,))]
    anywhere = read(CORDEAU, 'count,start\n3,"3;4"\n')
    assert [one.choices for one in anywhere.day.vehicles] == [[(0, 0), (1, 1)]] * 3


@pytest.mark.parametrize("title", [title for name in NEED_VEHICLES for title in RULE_COLUMNS[name].split()])
def test_a_rule_that_needs_vehicles_is_warned_of_without_them(title):
    instance = read_instance(write("stops.csv", f"id,x,y,{title}\nbase,0,0,\nA,1,1,gas\n"), as_day=True)
    assert any(f"Warning: rules in columns ({title})" in note and "input.vehicles" in note for note in instance.notes)
