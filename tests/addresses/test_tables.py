import csv
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import mlrun
from mlrun.model.errors import InputError
from mlrun.model.notes import warnings_among
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from mlrun.readers.addresses import source_of
from tests.helpers import write

MAP = "input.addresses=town.osm.pbf"
QUICK = "termination.iterations=5"
PLACES = [[47.001, 9.001], [47.009, 9.0], [47.001, 9.05]]
ORDERS = 'id,address\nyard,"Hauptstrasse 1, Audorf"\nA,Mühleweg 8\nB,"Hauptstr. 12, Bergheim"\n'


def read(content, as_day=False, name="stops.csv", **keys):
    write(name, content)
    return read_instance(name, InputSettings(**{"addresses": "town.osm.pbf"} | keys), as_day=as_day)


@pytest.mark.parametrize(
    "content",
    [
        ORDERS,
        "address\nHauptstrasse 1, Audorf\nMühleweg 8\nHauptstr. 12, Bergheim\n",
        "street,number,postcode,city\nHauptstrasse,1,9490,Audorf\nMühleweg,8,,Audorf\nHauptstrasse,12,9500.0,\n",
        "Tour\n\nKunde;Straße;Nr.;PLZ;Ort\nx;Hauptstr.;1;;Audorf\ny;Mühleweg;8;;Audorf\nz;Hauptstr.;12;;Bergheim\n",
        "No,Shipping Street,Shipping City\n5,Hauptstrasse 1,Audorf\n6,Mühleweg 8,Audorf\n7,Hauptstr 12,Bergheim\n",
        "id;address;lat;lon\nyard;Nowhere 3;47,001;9,001\nA;Mühleweg 8;;\nB;Hauptstrasse 12 Bergheim;NA;NA\n",
        'id,address,gps\nyard,Nowhere 3,"47.001, 9.001"\nA,Mühleweg 8,\nB,"Hauptstrasse 12\n9500 Bergheim",\n',
        json.dumps([{"address": one} for one in ("Hauptstrasse 1", "Mühleweg 8", "Hauptstrasse 12 Bergheim")]),
    ],
)
def test_layouts(town, content):
    instance = read(content)
    assert instance.degrees.tolist() == PLACES
    assert all(one.message.startswith("the first row") for one in warnings_among(instance.notes))
    assert not any("number gives the ids" in note for note in instance.notes)
    assert not any(note.startswith("Ignored") and "address" in note for note in instance.notes)


def test_addresses_stay_for_the_drivers_and_give_ids_unless_they_repeat(town):
    instance = read("street,number,city\nHauptstrasse,1,Audorf\nMühleweg,8,Audorf\n")
    assert instance.ids == ["Hauptstrasse 1, Audorf", "Mühleweg 8, Audorf"]
    instance = read("address\nHauptstrasse 1\nMühleweg 8\nMühleweg 8\n")
    assert (instance.ids, instance.remarks["address"][2]) == (["1", "2", "3"], "Mühleweg 8")


def test_the_cures_for_addresses_without_a_map_or_under_another_title(town):
    with pytest.raises(InputError, match=r"no coordinates\. Give input\.addresses"):
        read(ORDERS, addresses=None)
    with pytest.raises(InputError, match=r"no coordinates on line 3\. Give input\.addresses"):
        read("id,address,lat,lon\na,x,47,9\nb,Mühleweg 8,,\n", addresses=None)
    with pytest.raises(InputError, match="columns=address:TITLE"):
        read(other := ORDERS.replace("address", "Address of site"))
    assert read(other, columns="address:Address of site").degrees.tolist() == PLACES
    assert read("name,address,x,y\na,b,0,0\nc,d,1,1\n", columns="address:id").ids == ["b", "d"]


def test_the_map_of_the_roads_is_the_default_and_a_server_never():
    assert source_of(InputSettings(roads="a.osm.pbf")) == "a.osm.pbf"
    assert source_of(InputSettings(roads="http://127.0.0.1:5000")) is None


def test_close_and_street_are_warned_of(town):
    notes = warnings_among(read("id,address\nyard,Hauptstrasse 1\nA,Mühlewg 8\nB,Leerweg 3\n").notes)
    assert len(notes) == 2
    assert 'line 3: "Mühlewg 8" is placed at Mühleweg 8, 9490 Audorf (close' in notes[0]
    assert "on Leerweg, 9490 Audorf (street: number 3 is not in the map)" in notes[1]


def test_one_error_lists_stops_vehicles_and_the_depot_and_its_cures_work(town):
    write("vans.csv", "id,home\nV,Mondweg 1\n")
    stops = "id,address,lat,lon\nA,Hauptstrasse 12,,\nB,Mahlerweg 8,,\nC,,,\nD,Ringweg 6,,\n"
    with pytest.raises(InputError) as error:
        read(stops, True, vehicles="vans.csv", depot="Sonnenweg 2")
    lines = str(error.value).split("\n")
    assert lines[0] == "5 addresses cannot be placed with town.osm.pbf:"
    assert "far apart" in lines[1] and "Audorf" in lines[1] and "Bergheim" in lines[1]
    assert "Candidates: Mühleweg 8" in lines[2]
    assert "line 4" in lines[3] and "vans.csv, line 2" in lines[4] and "input.depot" in lines[5]
    cured = stops.replace("12,", "12 Audorf,").replace("Mahler", "Mühle").replace("C,,,", "C,,47,9")
    assert read(cured).stops == 4


@pytest.mark.parametrize(
    "vans",
    [
        'id,home\nV,"Ringweg 6, Audorf"\nW,yard\n',
        "id,start_address,start\nV,Ringweg 6,\nW,Mondweg 1,yard\n",
        "id,street,number,city,start\nV,Ringweg,6,Audorf,\nW,,,,yard\n",
    ],
)
def test_homes(town, vans):
    write("vans.csv", vans)
    instance = read(ORDERS, True, vehicles="vans.csv")
    assert [instance.degrees[one.starts[0]].tolist() for one in instance.day.vehicles] == [[47.008, 9.0], PLACES[0]]


def test_a_base_that_is_an_address_asks_for_a_map(town):
    write("vans.csv", "id,home\nV,Ringweg 6\n")
    stops = "id,lat,lon\nA,47,9\nB,47.01,9\n"
    for keys in ({"vehicles": "vans.csv"}, {"depot": "Ringweg 6"}):
        with pytest.raises(InputError, match=r"input\.addresses"):
            read(stops, True, addresses=None, **keys)
        assert read(stops, True, **keys).degrees[0].tolist() == [47.008, 9.0]


def test_a_home_address_without_a_map_is_warned_of(town):
    write("vans.csv", "id,home_address\nV,Ringweg 6\n")
    instance = read("id,lat,lon\nyard,47,9\nA,47.01,9\n", True, vehicles="vans.csv", addresses=None)
    assert any("addresses are not looked up" in note for note in warnings_among(instance.notes))


def test_rides_between_addresses(town):
    write("rides.csv", "id,pickup_address,delivery_address\nyard,,Hauptstrasse 1\nA,Ringweg 6,Mühleweg 8\n")
    result = mlrun.solve("rides.csv", input={"addresses": town}, termination={"iterations": 5})
    assert result.solutions[0].routes == [["A pickup", "A"]]


def test_a_run_repeats_and_loads_without_the_map(town, cache, command):
    write("stops.csv", ORDERS + "C,Leerweg 3\n")
    first = command("instance=stops.csv", MAP, "input.depot=Ringweg 6, Audorf", QUICK, "output=run")
    assert first.code == 0, first.err
    town.rename("away")
    shutil.rmtree(cache)
    again = command("--repeat", "run", "output=again")
    assert (again.result["instance_hash"], again.result["notes"]) == (
        first.result["instance_hash"],
        first.result["notes"],
    )
    assert len(mlrun.load("again").solutions[0].arrivals[0]) >= 4
    Path("away").rename(town)
    write("stops.csv", ORDERS + "C,Feldweg 4\n")
    assert command("--repeat", "again").code == 0


def test_a_data_frame(town):
    frame = pd.DataFrame({"street": ["Hauptstrasse", "Mühleweg"], "number": [1, 8], "postcode": [9490, None]})
    assert read_instance(frame, InputSettings(addresses=str(town))).degrees.tolist() == PLACES[:2]


@pytest.mark.parametrize("output", ["out.csv", "out.xlsx"])
def test_a_located_table_is_planned_without_the_map(town, command, output):
    write("stops.csv", "street;nr;service;note\nHauptstrasse;1;0;=1+1\nMühleweg;8;2,5;+423 1\nLeerweg;3;1;\n")
    write("vans.csv", "id,home\nV,Ringweg 6\n")
    keys = ("instance=stops.csv", "input.vehicles=vans.csv", MAP, "tracking=none")
    done = command("task=locate", *keys, f"output={output}", "print=json", quick=False)
    assert (done.code, done.result["exact"], done.result["street"]) == (0, 3, 1), done.err
    direct = read_instance("stops.csv", InputSettings(addresses=str(town), vehicles="vans.csv"), as_day=True)
    located = read_instance(output, InputSettings(vehicles=done.result.get("vehicles")), as_day=True)
    assert (located.degrees.tolist(), located.service.tolist()) == (direct.degrees.tolist(), direct.service.tolist())
    assert located.ids[1:] == direct.ids[1:]
    assert located.remarks["match"][1:] == ["exact", "exact", "street"]
    assert located.remarks["note"][1:3] == ["'=1+1" if output == "out.csv" else "=1+1", "+423 1"]


def test_locate_writes_what_it_found_and_goes_on_from_there(town, command):
    write("stops.csv", ORDERS + "C,Mondweg 1\n")
    done = command("task=locate", "instance=stops.csv", MAP, "output=out.csv", quick=False)
    assert done.code == 2 and "Mondweg 1" in done.err
    write("out.csv", Path("out.csv").read_text().replace("Mondweg 1", "Ringweg 6").replace("47.009", "47.5"))
    assert command("task=locate", "instance=out.csv", MAP, "output=new.csv", quick=False).code == 0
    rows = list(csv.reader(Path("new.csv").read_text().splitlines()))
    assert rows[0] == ["id", "address", "lat", "lon", "found", "match"]
    assert (rows[2][2], rows[4][2:]) == ("47.5", ["47.008", "9", "Ringweg 6, 9490 Audorf", "exact"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ([MAP], "Give output="),
        ([MAP, "output=stops.csv"], "would replace"),
        (["output=out.csv"], "Give input.addresses"),
        (["output=out.csv", "input.addresses=gone.osm.pbf"], "cannot be read"),
    ],
)
def test_locate_refuses(town, command, keys, words):
    write("stops.csv", ORDERS)
    done = command("task=locate", "instance=stops.csv", *keys, quick=False)
    assert done.code == 2 and words in done.err
    assert not Path("out.csv").exists()


def test_the_checking_page(town, command, browser):
    write("stops.csv", ORDERS + 'C,"<img src=x onerror=alert(1)>, Leerweg 3, Audorf"\nD,Mondweg 1\n')
    command("task=locate", "instance=stops.csv", MAP, "output=out.csv", quick=False)
    page, events = browser.new_page(), []
    page.on("pageerror", lambda error: events.append(error))
    page.on("request", lambda request: events.append(request.url) if "out.html" not in request.url else None)
    page.goto(Path("out.html").absolute().as_uri())
    assert page.locator("tbody th").all_inner_texts() == ["none", "street", "exact", "exact", "exact"]
    page.locator("tr[data-lat]").first.click()
    assert "<img src=x" in page.locator(".leaflet-popup").inner_text()
    assert not events
