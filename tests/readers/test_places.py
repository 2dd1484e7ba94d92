"""Files of places, and the ordinary forms of a table. Most hold the same three stops, whose latency is 11.06."""

import io
import json
import zipfile

import pytest

import mlrun
from mlrun import InputError
from mlrun.config.arguments import read_command
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from mlrun.sweeps.request import read_request
from tests.helpers import write

PLACES = {"D": (52.52, 13.4), "A": (52.53, 13.41), "B": (52.54, 13.45)}


def each(form, between="\n"):
    return between.join(form.format(id=name, lat=lat, lon=lon) for name, (lat, lon) in PLACES.items())


def listed(entry):
    return [entry(name, *place) for name, place in PLACES.items()]


def feature(name, lat, lon):
    return {"type": "Feature", "properties": {"name": name}, "geometry": {"type": "Point", "coordinates": [lon, lat]}}


def kml(marks):
    return f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'


def zipped(text):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("doc.kml", text)
    return packed.getvalue()


MARKS = each("<Placemark><name>{id}</name><Point><coordinates>\n {lon},{lat},0 </coordinates></Point></Placemark>")
PLAIN = listed(lambda name, lat, lon: {"id": name, "lat": lat, "lng": lon})
FORMS = {
    "geojson": {"type": "FeatureCollection", "features": listed(feature)},
    "features": listed(feature),
    "list": PLAIN,
    "lines": "\n".join(map(json.dumps, PLAIN)),
    "nested": listed(lambda name, lat, lon: {"name": name, "location": {"latitude": lat, "longitude": lon}}),
    "google's": listed(lambda name, lat, lon: {"name": name, "geometry": {"location": {"lat": lat, "lng": lon}}}),
    "shapes": listed(lambda name, *place: {"id": name, "location": feature(name, *place)["geometry"]}),
    "lists": listed(lambda name, lat, lon: {"id": name, "location": [lon, lat]}),
    "depot apart": {"stops": PLAIN[1:], "depot": PLAIN[0]},
    "depot by id": {"customers": PLAIN[::-1], "depot": "D"},
    "by id": {name: {"lat": lat, "lon": lon} for name, (lat, lon) in PLACES.items()},
    "columns": {key: {str(row): stop[key] for row, stop in enumerate(PLAIN)} for key in PLAIN[0]},
    "kml": kml(MARKS),
    "kmz": zipped(kml(f"<Folder><name>Monday</name>{MARKS}</Folder>")),
    "gpx": "<gpx>" + each('<wpt lat="{lat}" lon="{lon}"><name>{id}</name></wpt>') + "</gpx>",
    "route": "<gpx><rte>" + each('<rtept lat="{lat}" lon="{lon}"><name>{id}</name></rtept>') + "</rte></gpx>",
    "one cell": "id,coordinates\n" + each('{id},"{lat},{lon}"'),
    "untitled cell": "name;location\n" + each("{id};({lat}, {lon})"),
    "commas": "id;GPS\n" + each("{id};{lat} {lon}").replace(".", ","),
    "lon first": "id\tlon/lat\n" + each("{id}\t{lon}/{lat}"),
    "wkt": "WKT,name\n" + each('"POINT Z ({lon} {lat} 0)",{id}'),
    "sixtieths": "id;lat;lon\nD;52°31'12\u2033N;13°24'E\nA;N 52°31.8';13°24'36\u2033\nB;52°32'24\u2033;13°27'",
    "units": "id,lat,lon,service\n-,°,°,[min]\n" + each("{id},{lat},{lon},0"),
    "fenced": "```csv\nid,lat,lon\n,-,-\n" + each("{id},{lat},{lon}") + "\n```\n",
    "type": "id,kind,lat,lon\nB,shop,52.54,13.45\nA,shop,52.53,13.41\nD,Depot,52.52,13.4",
    "other type": "id,facility_type,lat,lon\nB,shop,52.54,13.45\nD,Main Depot,52.52,13.4\nA,warehouse,52.53,13.41",
    "warehouse": "id,type,lat,lon\nB,shop,52.54,13.45\nD,warehouse,52.52,13.4\nA,shop,52.53,13.41",
    "a customer's type": "id,type,hub,lat,lon\nD,,no,52.52,13.4\nA,warehouse,yes,52.53,13.41\nB,shop,no,52.54,13.45",
    "blank depot": "order_id,lat,lon\n,52.52,13.4\nA,52.53,13.41\nB,52.54,13.45",
    "told order": "id;Coordinates (lon lat)\n" + each("{id};{lon}, {lat}"),
    "odd units": "id,lat,lon,service,parcels\n,deg,deg,min,boxes\n" + each("{id},{lat},{lon},0,"),
    "split": {"columns": ["id", "lat", "lon"], "index": [0, 1, 2], "data": listed(lambda *cells: cells)},
    "envelope": {"data": {"stops": PLAIN[1:], "Depot": {"latitude": 52.52, "lon": 13.4}}},
    "extensions": "<gpx>"
    + each('<wpt lat="{lat}" lon="{lon}"><name>{id}</name><extensions><name>x{id}</name></extensions></wpt>')
    + "</gpx>",
    "flag": "id,is_depot,lat,lon\nB,,52.54,13.45\nD,yes,52.52,13.4\nA,no,52.53,13.41",
    "order ids": "zip_code,Order No.,lat,lon\n" + each("{lat},{id},{lat},{lon}"),
    "repeated names": "customer_name,delivery_id,lat,lon\n" + each("Cafe,{id},{lat},{lon}"),
    "repeated numbers": "RT,STOP,CUST,lat,lon\n" + each("1,1,{id},{lat},{lon}"),
}


def file_of(content):
    return write("stops", content if isinstance(content, str | bytes) else json.dumps(content))


def solved(command, content, *keys):
    run = command(f"instance={file_of(content)}", "termination.iterations=300", *keys)
    assert run.code == 0, run.err
    best = run.result["solutions"][0]
    return round(best["objectives"]["latency"], 2), best["routes"], "\n".join(run.result["notes"])


@pytest.mark.lowest
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same(command, form):
    latency, routes, notes = solved(command, FORMS[form])
    assert (latency, routes) == (11.06, [["A", "B"]])
    assert ("Warning" in notes) == (form == "lists")


@pytest.mark.parametrize("place", ["52.52,13.40", "52,52 13,4", "(52.52, 13.4)"])
@pytest.mark.parametrize("problem", [(), ("problem=fleet", "problem.vehicles=1", "problem.driving=1")])
def test_a_depot_by_its_place(command, place, problem):
    stops = "id,lat,lon\nA,52.53,13.41\nB,52.54,13.45\n"
    assert solved(command, stops, f"input.depot={place}", *problem)[:2] == (11.06, [["A", "B"]])


def test_a_depot_s_place_in_python_and_in_a_sweep():
    result = mlrun.solve(file_of(PLAIN[1:]), input={"depot": (52.52, 13.4)}, termination={"iterations": 3})
    assert result.solutions[0].routes == [["A", "B"]]
    assert read_request(read_command(["input.depot=52.52,13.40"])).grids[0]["input.depot"] == ["52.52,13.40"]


def test_a_vehicle_may_start_at_a_place_in_one_cell(command):
    write("vans.json", json.dumps([{"id": "v", "start": "52.52, 13.4"}]))
    assert solved(command, PLAIN[1:], "input.vehicles=vans.json")[:2] == (11.06, [["A", "B"]])


@pytest.mark.parametrize(
    "stops",
    [
        "id,x_km,y_km,service_min\nD,0,0,0\nA,1,0,10\nB,0,2,10\n",
        "id,easting,northing,service\nD,390000,5820000,\nA,391000,5820000,00:10\nB,390000,5822000,00:10\n",
        "id,x,y,service\n,m,m,s\nD,0,0,0\nA,1000,0,600\nB,0,2000,600\n",
    ],
)
def test_lengths_on_a_plane_take_a_speed(command, stops):
    assert solved(command, stops, "input.speed=30")[0] == 18.47


def test_labels_find_the_column_that_holds_them(command):
    write("m.csv", "minutes,1,2,3,4\n1,0,2,7,18\n2,2,0,5,16\n3,7,5,0,11\n4,18,16,11,0\n")
    for title in ("order_id", "Auftrag"):
        stops = f"{title},lat,lon,service\n1,52.52,13.40,0\n4,52.60,13.40,60\n2,52.53,13.40,1\n3,52.55,13.40,1\n"
        latency, routes, notes = solved(command, stops, "input.matrix=m.csv")
        assert (latency, routes, "numbered" in notes) == (30, [["2", "3", "4"]], False)


def test_a_program_s_own_numbers_meet_no_column_by_chance():
    write("m.csv", ",0,1,2\n0,0,10,50\n1,10,0,7\n2,50,7,0\n")
    instance = read_instance(file_of("name,floor\nD,0\nA,2\nB,1\n"), InputSettings(matrix="m.csv"))
    assert instance.durations()[0, 1] == 10 and "input.columns=id:floor" in str(instance.notes)


def test_whole_numbers_in_one_cell_are_a_plane_and_opening_hours_a_window():
    stops = file_of('id,coordinates,opening_hours\nD,"(0, 0)",\nA,"(3, 4)",08:00-12:00\n')
    instance = read_instance(stops, InputSettings(time_unit="minutes"), as_day=True)
    assert (instance.durations()[0, 1], instance.day.windows[1]) == (5, ((0, 240),))


@pytest.mark.parametrize("cells", [("NA", "3 - Low", "1 - High"), ("0", "low", "high"), ("-", "no", "yes")])
def test_the_more_urgent_word_weighs_more(cells):
    weight = read_instance(file_of("id,x,y,priority\nd,0,0,{}\na,1,0,{}\nb,2,0,{}\n".format(*cells))).weight
    assert weight[1] < weight[2] == 2


def test_priorities_as_words():
    stops = file_of("id,x,y,Priority\ndepot,0,0,\na,1,0,low\nb,2,0,Medium\nu,-20,0,HIGH\n")
    instance = read_instance(stops)
    assert instance.weight.tolist() == [1, 0.5, 1, 2] and "low 0.5, blank 1, medium 1, high 2" in str(instance.notes)
    assert read_instance(stops, InputSettings(priorities="high:50,low:0")).weight.tolist() == [1, 0, 1, 50]
    assert read_instance(stops, InputSettings(columns="weight:null")).weight.tolist() == [1] * 4


TIMES = [[0, 100, 110, 120], [100, 0, 10, 20], [110, 10, 0, 10], [120, 20, 10, 0]]


def test_a_data_model_is_read_whole(command):
    model = {"time_matrix": TIMES, "depot": 2, "num_vehicles": 1, "service_times": [5, 5, 0, 5]}
    model |= {"demands": [1, 1, 0, 1], "time_windows": [[0, 500]] * 4}
    assert solved(command, model)[:2] == (185, [["3", "1", "0"]])
    model |= {"num_vehicles": 2, "vehicle_capacities": [1, 2], "depot_capacity": 1}
    latency, routes, notes = solved(command, model)
    assert latency == 135 and sorted(map(len, routes)) == [1, 2] and "Warning: depot_capacity" in notes


def test_vroom_with_capacities_or_coordinates(command):
    jobs = [{"id": job, "location_index": job, "delivery": [size]} for job, size in ((1, 5), (2, 9), (3, 5))]
    vans = [{"id": van, "start_index": 0, "capacity": [10]} for van in (1, 2)]
    request = {"vehicles": vans, "jobs": jobs, "matrices": {"car": {"durations": TIMES}}}
    latency, routes, _ = solved(command, request, "problem=fleet")
    assert (latency, sorted(routes)) == (330, [["1", "3"], ["2"]])
    jobs = [{"id": 1, "location": [13.41, 52.53], "priority": 5}, {"id": 2, "location": [13.45, 52.54]}]
    latency, _, notes = solved(command, {"vehicles": [{"id": 1, "start": [13.4, 52.52]}], "jobs": jobs})
    assert latency == 11.06 and "Warning: priority" in notes


LINE = {"type": "Feature", "properties": {}, "geometry": {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}}
RULES = "von (soll),bis (soll),SLA,DAY,technician,stop_time,Wann,Liefertag"


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ({"type": "FeatureCollection", "features": [*listed(feature), LINE]}, ["1 of type LineString"]),
        (kml(MARKS + "<Placemark><Polygon/></Placemark>"), ["1 lines or areas"]),
        (FORMS["gpx"].replace("</gpx>", "<trk/></gpx>"), ["tracks"]),
        ({"stops": PLAIN, "max_hours": 8}, ["max_hours"]),
        ("name,lat,lon\nShop,52.6,13.4\nMain Depot,52.52,13.4\n", ["Main Depot"]),
        ("id,type,x,y\na,depot,0,0\nb,depot,1,1\nc,shop,2,2\n", ["the row of b"]),
        (f"id,x,y,{RULES}\nD,0,0,,,,,,,,\nA,1,1,09:00,10:00,4,Mon,T1,00:10,9:30,Friday\n", RULES.split(",")),
    ],
)
def test_what_is_left_out_gets_a_warning(content, named):
    warnings = "".join(note for note in read_instance(file_of(content)).notes if note.startswith("Warning"))
    assert all(name in warnings for name in named), warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,street,city\na,Main St 1,Bern\nb,Main St 1,Bern\n", r"has addresses \(street\) but no coordinates"),
        (kml("<Placemark><address>Main St 1</address></Placemark>" * 2), "has addresses"),
        (FORMS["geojson"] | {"crs": {"properties": {"name": "EPSG:3857"}}}, "EPSG:4326"),
        ([*listed(feature), feature("C", 0, 0) | {"geometry": None}], "feature 4: lat is blank"),
        ([*PLAIN, {"id": "C", "lat": "north", "lng": 1}], "entry 4: lat is 'north'"),
        ('<?xml version="1.0"?><!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "declares entities"),
        (kml(MARKS)[:-30], "line 6.*whole"),
        ("<gpx><trk/></gpx>", "only a track"),
        ('<?xml version="1.0"?><orders/>', "neither KML nor GPX"),
        (FORMS["wkt"] + '\n"LINESTRING (1 2, 3 4)",C', "line 5: WKT is 'LINESTRING"),
        ("id,x_km,y_m\na,0,0\nb,1,1\n", "different units"),
        ({"time_matrix": TIMES, "demands": [1, 2]}, "demands has 2 entries"),
    ],
)
def test_faults(content, message):
    with pytest.raises(InputError, match=message):
        read_instance(file_of(content))


def test_the_first_release_s_modules_keep_their_paths():
    from mlrun.readers.columns import STOP_COLUMNS, column_mapping, rank_as, unit_in
    from mlrun.readers.routes import read_solutions
    from mlrun.readers.tsplib import read_tsplib

    assert (read_solutions.__module__, read_tsplib.__module__) == (
        "mlrun.readers.plans.routes",
        "mlrun.readers.benchmarks.tsplib",
    )
    assert column_mapping("id:Kunde") == {"id": "Kunde"} and unit_in("service_min") == "minutes"
    assert rank_as("Latitude", "lat", STOP_COLUMNS) == 1
