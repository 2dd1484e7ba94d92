"""Dates, zones and units in a day's tables, and in start= and now=."""

import datetime
import json
import math
import re
import shlex
from pathlib import Path

import openpyxl
import pytest

import mlrun
from mlrun import InputError
from mlrun.model.notes import warnings_among
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from tests.helpers import write

NEVER = math.inf
SPRING = "shift_start,shift_end\n2026-03-28T22:00+01:00,2026-03-29T07:00+02:00\n"
DAY_KEYS = ("instance=stops.csv", "input.vehicles=vans.csv", "input.time_unit=minutes", "termination.iterations=2")


def table(titles, *rows):
    """The stops are ten minutes apart."""
    lines = [f"{chr(64 + number)},{10 * number},0,{row}" for number, row in enumerate(rows, 1)]
    return "\n".join([f"id,x,y,{titles}", "depot,0,0," + "," * titles.count(","), *lines, ""])


def read(stops, vans=None, start=None, **keys):
    keys = {"time_unit": "minutes", "vehicles": vans and write("vans.csv", vans)} | keys
    return read_instance(write("stops.csv", stops), InputSettings(**keys), as_day=True, start=start)


def warned(instance):
    return " ".join(warnings_among(instance.notes))


def advised(text):
    """The first key that a message gives as its cure."""
    word = shlex.split(re.search(r"'input\.\w+=[^']+'|input\.\w+=\S*[^\s.,]", text)[0])[0]
    return dict([word.removeprefix("input.").split("=", 1)])


def plan_in(run):
    assert run.result, run.err
    return (run.result["solutions"] or [run.result["least_violating"]])[0]


@pytest.mark.parametrize(
    "cell",
    [
        *("4 May 2026 09:00", "May 4, 2026 9:00 AM", "May 4th, 2026 at 9am", "04-May-26 09:00", "04MAY2026:09:00:00"),
        *(
            "Mon, 04 May 2026 09:00:00 +0200",
            "Monday 4 May 2026, 09:00",
            "Mon May  4 09:00:00 2026",
            "2026-May-04 9:00",
        ),
        *("Mon May 04 09:00:00 CEST 2026", "Mon May 04 2026 09:00:00 GMT+0200 (Central European Summer Time)"),
        *("Mo., 4. Mai 2026 um 9:00 Uhr", "lundi 4 mai 2026 à 9h00", "4 de mayo de 2026 9:00", "4 mei 2026 9.00 uur"),
        *("4 maggio 2026 09:00", "09:00 4 May 2026", "Mon 04.05.2026 09:00", "20260504T090000", "202605040900"),
        *("2026-05-04 09:00:00+02", "2026-05-04T09:00:00.000-05:00", "2026-05-04T09:00+02:00[Europe/Berlin]"),
        *("2026-05-04 09:00 Europe/Berlin", "2026-05-04 09:00 UTC", "46146.375", "46146,375", "1777885200"),
        *("1777885200000", "1777885200.0"),
    ],
)
def test_a_date_and_time(cell):
    instance = read(table("earliest", f'"{cell}"'))
    assert (instance.date, instance.clock(0), warned(instance)) == (datetime.date(2026, 5, 4), "09:00:00", "")


@pytest.mark.parametrize(
    "cell",
    [
        *("4 May 2026 09:00 - 4 May 2026 10:00", "May 4, 2026 9-10 am", "2026-05-04 09:00-10:00", "09:00Z-10:00Z"),
        *("2026-05-04T09:00Z/2026-05-04T10:00Z", "['09:00', '10:00']", "2026-05-04 09:00-10:00 CEST"),
        *("2026-05-04T09:00:00-05:00; 2026-05-04T10:00:00-05:00", "46146.375-46146.41667", "1777885200-1777888800"),
    ],
)
def test_a_window(cell):
    instance = read(table("window", f'"{cell}"'))
    assert (instance.clock(0), instance.day.windows[1]) == ("09:00:00", ((0, 60),))


@pytest.mark.parametrize(
    ("title", "good", "bad"),
    [
        *(("latest", "10:00", bad) for bad in ("1O:30", "10:75", "Mon 09:00", "4 May 09:00", "9:00 XYZ", "09:00+1")),
        *(("latest", "4 May 2026 9:00", bad) for bad in ("4 Mya 2026 9:00", "31 Feb 2026 9:00", "4 jui 2026 9:00")),
        ("earliest", "2026-05-04 08:00", "2026-05-04 09:00-10:00"),
        *(("window", "9:00-10:00", bad) for bad in ("9:00-1O:00", "9:00; 14:00", "2026-05-04T09:00:00-05:00")),
    ],
)
def test_a_cell_that_is_no_time_is_named(title, good, bad):
    with pytest.raises(InputError, match=f"line 4: {title} is '?{re.escape(bad)}.*Write") as error:
        read(table(title, good, bad, good))
    if "To ignore" in str(error.value):
        assert read(table(title, good, bad), **advised(str(error.value))).day.windows[2] == ((0, NEVER),)
    assert read(table(title, good, "", good)).day.windows[2] == ((0, NEVER),)


@pytest.mark.parametrize(
    "rows",
    [
        "A,50.01,8,4 May 2026 09:00,4 May 2026 10:00",
        "A,50.01,8,46146.375,46146.41667\nB,50.02,8,46146.54167,46146.58333",
    ],
)
def test_dates_by_name_and_by_number_are_planned(command, rows):
    write("stops.csv", f"id,lat,lon,earliest,latest\nyard,50,8,,\n{rows}\n")
    plan = plan_in(command("instance=stops.csv", "termination.iterations=2"))
    assert (plan["objectives"]["cost"], plan["date"]) == (pytest.approx(2.22, abs=0.01), "2026-05-04")


@pytest.mark.parametrize(
    ("title", "zeros"), [("latest", ""), ("latest", "000"), ("latest_ms", "000"), ("latest_s", "")]
)
def test_unix_times(title, zeros):
    vans = f"id,shift_start,shift_end\nv,1780300800{zeros},1780329600{zeros}\n"
    stops = table(f"earliest,{title}", f"1780300800{zeros},1780301400{zeros}")
    instance = read(stops, vans)
    assert (instance.day.windows[1], instance.day.vehicles[0].shift_end) == (((0, 10),), 480)
    assert "Unix times: that one is 2026-06-01 08:00 UTC" in " ".join(instance.notes)
    assert read(stops, vans, time_zone="America/Los_Angeles").clock(0) == "01:00:00"


@pytest.mark.parametrize("cells", ["0,999999999", "0,2147483647", "0,2000000000", "36600,46146", "30000.5,46146.5"])
def test_other_large_numbers_stay_numbers(cells):
    instance = read(table("earliest,latest", cells), time_unit="seconds")
    assert instance.day.windows[1] == (tuple(map(float, cells.split(","))),)


def test_the_cures_for_large_numbers():
    stops = table("latest", "46146.5")
    note = next(note for note in read(stops).notes if "spreadsheet" in note)
    assert read(stops, **advised(note)).day.windows[1] == ((0, 46146.5),)
    stops = table("earliest,latest", "32400,36000")
    assert read(stops, **advised(warned(read(stops)))).day.windows[1] == ((540, 600),)


def test_finishing_times_may_be_numbers_or_in_another_zone():
    stops = table("earliest,done", "2026-06-01T10:00+02:00,1780301400", "2026-06-01T10:00+02:00,2026-06-01T08:30Z")
    assert read(stops).day.done == {1: 10, 2: 30}


@pytest.mark.parametrize(
    ("titles", "cells", "shift", "windows", "due"),
    [
        ("latest,due", "06:00,06:00", "22:00,05:00", ((0, 480),), 480),
        ("window", "01:35-04:00; 05:20-06:00", "21:00,05:00", ((275, 420), (500, 540)), NEVER),
        ("latest,due", "07:30,00:30", "18:00,23:30", ((0, 810),), 390),
        ("latest,due", "21:00,20:00", "22:00,05:00", ((0, -60),), -120),
        ("latest", "09:00", "14:00,22:00", ((0, -300),), NEVER),
    ],
)
def test_a_time_outside_the_shift_is_the_nearer_one(titles, cells, shift, windows, due):
    day = read(table(titles, cells), f"shift_start,shift_end\n{shift}\n").day
    assert (day.windows[1], day.due[1]) == (windows, due)


@pytest.mark.parametrize(
    ("cell", "vans", "zone", "minutes", "shown"),
    [
        ("2026-03-29T05:00+02:00", SPRING, None, 360, "05:00 +1d"),
        ("2026-03-29T03:00Z", SPRING, None, 360, "05:00 +1d"),
        ("2026-03-29T01:30+01:00", SPRING, None, 210, "01:30 +1d"),
        ("05:00", "shift_start,shift_end\n2026-03-28 22:00,07:00\n", "Europe/Berlin", 360, "05:00 +1d"),
        ("2026-11-01T01:30-05:00", "shift_start\n2026-10-31T22:00-04:00\n", None, 270, "01:30 +1d"),
        ("2026-10-25T03:00Z", "shift_start\n2026-10-24T22:00+01:00\n", None, 360, "03:00 +1d"),
        ("2026-06-01T10:00+01:00", "shift_start\n2026-06-01T08:00+02:00\n", None, 180, "11:00"),
        ("2026-06-01T23:30Z", "shift_start\n2026-06-01T22:00Z\n", "Asia/Tokyo", 90, "08:30"),
        ("2026-06-02T03:30Z", "shift_start\n2026-06-02T02:00Z\n", "-05:00", 90, "22:30"),
    ],
)
def test_time_passes_evenly_and_is_shown_as_the_clocks_show_it(cell, vans, zone, minutes, shown):
    instance = read(table("earliest", cell), vans, time_zone=zone)
    assert (instance.day.windows[1][0][0], instance.moment(minutes), warned(instance)) == (minutes, shown, "")


def test_every_output_follows_a_change_of_clocks(command, browser):
    write("stops.csv", table("earliest,latest", "2026-03-29T05:00+02:00,2026-03-29T05:30+02:00"))
    write("vans.csv", SPRING)
    run = command(*DAY_KEYS, "output=run", "report=true", "print=summary")
    assert "the clocks go from 02:00 to 03:00" in " ".join((run.out + run.err).split())
    assert "05:00 +1d" in run.out and "04:00" not in run.out
    assert "05:00:00 +1d" in Path("run/routes.csv").read_text()
    book = openpyxl.load_workbook(next(Path("run").glob("*.xlsx")))
    cells = [cell for row in book.worksheets[-1].values for cell in row]
    assert datetime.datetime(1900, 1, 1, 5) in cells
    page = browser.new_page()
    page.goto(Path("run/report.html").absolute().as_uri())
    assert page.evaluate("[0, 239, 240, 360].map(moment)") == ["22:00", "01:59 +1d", "03:00 +1d", "05:00 +1d"]


@pytest.mark.parametrize("cells", ["2026-06-01T09:00:00Z,2026-06-01T10:00:00Z", "1780304400,1780308000"])
def test_utc_beside_local_times_is_warned_of(cells):
    stops, vans = table("earliest,latest", cells), "id,shift\nv,08:00-16:00\n"
    doubt = warned(read(stops, vans))
    assert "which has a time zone" in doubt and "shift is 08:00-16:00, which has none" in doubt
    cured = read(stops, vans, **advised(doubt))
    assert (cured.day.windows[1], warned(cured)) == (((180, 240),), "")


def test_an_offset_without_a_date_needs_one_in_a_region():
    with pytest.raises(InputError, match="like start=2026-03-31T08:00"):
        read(table("earliest", "09:00Z"), time_zone="Europe/Berlin")
    assert read(table("earliest", "09:00Z"), None, "2026-03-31T08:00", time_zone="Europe/Berlin").day.windows[1] == (
        (180, NEVER),
    )


@pytest.mark.parametrize(
    "start", ["8am", "08:00+02:00", "06:00Z", "1 June 2026 8:00", "2026-06-01T06:00Z", "1780293600"]
)
def test_start_is_read_like_a_cell(start):
    instance = read(table("earliest", "2026-06-01T09:00+02:00"), start=start)
    assert (instance.clock(0), instance.day.windows[1][0][0]) == ("08:00:00", 60)


def test_start_gives_its_date_to_times_without_one():
    instance = read(table("earliest", "2027-01-10 08:00", "14:00"), start="2027-01-11 08:00")
    assert [windows[0][0] for windows in instance.day.windows[1:]] == [-1440, 360]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"start": "01/04/2026 08:00"}, "day or the month first"),
        *(({"start": start}, "is not valid") for start in ("25:00", "8", "2026-04-01")),
        ({"time_zone": "Europe/Nowhere"}, "such as Europe/Berlin"),
        ({"units": "service:weeks"}, "Write it like input.units=service:seconds"),
        ({"units": "servce:seconds"}, "Did you mean service"),
    ],
)
def test_a_bad_key(keys, message):
    with pytest.raises(InputError, match=message):
        read(table("service", "5"), **keys)


def test_now_knows_zones(command):
    def again(now, *keys):
        run = command(*DAY_KEYS, "initial=first", f"now={now}", *keys)
        return plan_in(run)["now"], " ".join(warnings_among(run.result["notes"]))

    write("stops.csv", table("earliest,service", *["2026-06-01T08:00+02:00,20"] * 3))
    write("vans.csv", "id,shift_start,shift_end\nv,2026-06-01T08:00+02:00,2026-06-01T16:00+02:00\n")
    command(*DAY_KEYS, "output=first")
    for now in ("2026-06-01T06:40Z", "2026-06-01T08:40+02:00", "08:40", "06:40Z", "1 Jun 2026 8:40", "1780296000000"):
        assert again(now) == (40, "")
    moved = plan_in(command(*DAY_KEYS, "initial=first", "now=2026-06-01T06:40Z", "input.time_zone=UTC"))
    assert (moved["now"], moved["vehicles"][0]["begins"], moved["vehicles"][0]["kept"]) == (40, [10, 40, 70], 2)

    write("stops.csv", table("earliest", "08:00"))
    write("vans.csv", "id,shift\nv,08:00-16:00\n")
    Path("first").rename("old")
    command(*DAY_KEYS, "output=first")
    assert "the day's times have none" in again("2026-06-01T08:40Z")[1]
    assert again("2026-06-01T06:40Z", "input.time_zone=Europe/Berlin") == (40, "")


def test_planning_again_keeps_the_zone_across_a_change_of_clocks(command):
    write("stops.csv", table("earliest", "2026-03-28T23:00+01:00", "2026-03-29T05:00+02:00"))
    write("vans.csv", "id\nv\n")
    command(*DAY_KEYS, "output=first")
    write("stops.csv", table("earliest", "", "2026-03-29T05:00+02:00"))
    plan = plan_in(command(*DAY_KEYS, "initial=first", "now=03:30"))
    assert (plan["now"], plan["vehicles"][0]["begins"][1]) == (210, 300)


@pytest.mark.parametrize("ends", [("T09:00:00+02:00", "T09:30:00+02:00"), ("T09:00:00-05:00", "T09:30:00-05:00")])
def test_a_window_as_two_strings_gets_advice_that_works(ends):
    stop = {"id": "A", "lat": 50.01, "lon": 8, "start_time_window": ["2026-05-04" + end for end in ends]}
    path = write("day.json", json.dumps({"stops": [{"id": "yard", "lat": 50, "lon": 8}, stop]}))
    with pytest.raises(InputError, match="has both ends") as error:
        read_instance(path, InputSettings(columns="earliest:start_time_window"), as_day=True)
    for message in (warned(read_instance(path)), str(error.value)):
        assert read_instance(path, InputSettings(**advised(message)), as_day=True).day.windows[1] == ((0, 30),)


@pytest.mark.parametrize(
    "units",
    ["seconds", "service:s,latest:s,break:s,max_driving:s", "{Duration: sec, deadline: s, lunch: s, maxDriving: s}"],
)
def test_a_key_gives_the_units_of_both_tables(units):
    instance = read(table("Duration,deadline,due_h", "300,3600,2"), "id,lunch,maxDriving\nv,1800,7200\n", units=units)
    day, van = instance.day, instance.day.vehicles[0]
    assert (instance.service[1], day.windows[1], day.due[1]) == (5, ((0, 60),), 120)
    assert (van.rest.length, van.max_driving) == (30, 120)


def test_units_and_start_from_python_and_a_job_file(command):
    write("stops.csv", "id,lat,lon,duration\nyard,50,8,\nA,50.01,8,300\nB,50.02,8,300\n")
    keys = {"start": datetime.time(8), "termination": {"iterations": 2}}
    result = mlrun.solve("stops.csv", input={"units": {"service": "seconds"}}, **keys)
    assert result.solutions[0].objectives["latency"] == pytest.approx(11.67, abs=0.01)
    write("job.yaml", "instance: stops.csv\ninput:\n  units:\n    service: seconds\n")
    plan = plan_in(command("job.yaml", "termination.iterations=2"))
    assert plan["objectives"]["latency"] == pytest.approx(11.67, abs=0.01)


@pytest.mark.parametrize(
    ("service", "vans", "unit", "doubt", "cured"),
    [
        ("300", None, "minutes", "a usual service takes 300 minutes", 5),
        ("600", "shift\n08:00-16:00\n", "minutes", "longer than every shift", 10),
        ("15", "shift\n08:00-16:00\n", "hours", "longer than every shift", 0.25),
    ],
)
def test_a_service_in_another_unit_is_doubted(service, vans, unit, doubt, cured):
    stops = table("service", service, service)
    said = warned(read(stops, vans, time_unit=unit))
    instance = read(stops, vans, time_unit=unit, **advised(said))
    assert (doubt in said, instance.service[1], warned(instance)) == (True, cured, "")


def test_a_few_seconds_beside_long_legs_are_doubted():
    stops = "id,x,y,service\nd,0,0,\na,900,0,5\nb,0,900,10\n"
    assert read(stops, time_unit="seconds", **advised(warned(read(stops, time_unit="seconds")))).service[1] == 300


@pytest.mark.parametrize(("service", "units"), [("90", None), ("05:00", None), ("300", "service:minutes")])
def test_a_service_whose_unit_is_plain_is_not_doubted(service, units):
    assert not warned(read(table("service", service), "shift\n08:00-16:00\n", units=units))


def test_a_break_in_seconds_names_its_cure():
    vans = "shift,break,break_window\n08:00-16:00,1800,12:00-13:00\n"
    with pytest.raises(InputError) as error:
        read(table("service", "5"), vans)
    assert read(table("service", "5"), vans, **advised(str(error.value))).day.vehicles[0].rest.length == 30


def test_a_unit_for_a_rule_that_is_not_read_is_warned_of():
    path = write("stops.csv", table("latest", "3600"))
    assert "input.units names latest" in warned(read_instance(path, InputSettings(units="latest:seconds")))
