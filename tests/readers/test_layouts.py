"""Other solvers' JSON is read as those solvers mean it, or refused by the name of its layout."""

import json
import math
import random
from pathlib import Path

import pytest

from mlrun import InputError
from mlrun.model.notes import warnings_among
from mlrun.model.settings import InputSettings
from mlrun.model.vehicles import Break
from mlrun.readers import read_instance
from tests.helpers import DATA, needs_data, write

LEGS = [[0, 1800, 1500, 900], [1800, 0, 600, 1200], [1500, 600, 0, 900], [900, 1200, 900, 0]]
EIGHT = 1767254400  # 2026-01-01 08:00 in UTC
KILOMETRE = 2.2239  # the minutes from one of the places below to the next


def saved(content):
    return write("request.json", json.dumps(content))


def read(content, **keys):
    return read_instance(saved(content), InputSettings(**keys), as_day=True)


def warned(instance):
    return " ".join(warnings_among(instance.notes))


@pytest.fixture
def planned(command):
    """The cost and the routes of a plan that serves everybody."""

    def plan(content, *keys):
        run = command(f"instance={saved(content)}", "termination.iterations=40", *keys)
        assert run.code == 0, run.err
        best = run.result["solutions"][0]
        return round(best["objectives"].get("cost", best["objectives"]["latency"]), 2), best["routes"]

    return plan


def vroom(shifts, *windows):
    vehicles = [{"id": 4, "start_index": 0, "end_index": 0, "time_window": shift} for shift in shifts]
    jobs = [
        {"id": job, "location_index": job, "service": 300, "time_windows": spans}
        for job, spans in enumerate(windows, 1)
    ]
    return {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": {"durations": LEGS}}}


@pytest.mark.parametrize("end", [999999999, 10**9, 123456789, 2**32 - 1, 2**63 - 1])
def test_a_large_end_is_never(planned, end):
    request = vroom([[0, end]], [[3600, 7200]], [[0, 14400]])
    assert planned(request) == (1500, [["2", "1"]])
    assert read(request).day.vehicles[0].shift_end == math.inf


def test_a_mark_is_never_beside_dates_and_in_the_last_of_several_windows():
    day = read(vroom([[EIGHT, 1999999999]], [[EIGHT + 60, 2 * 10**9]])).day
    assert (day.vehicles[0].shift_end, day.windows[1]) == (math.inf, ((60, math.inf),))
    first, last = read(vroom([None], [[10, 20], [5000, 999999999]])).day.windows[1]
    assert first == (10, 20) and last[0] == 5000 and last[1] > 10**7


@pytest.mark.parametrize(
    "asked",
    [
        vroom([[0, EIGHT + 36000]], [[0, EIGHT + 3600]], [[0, EIGHT + 7200]]),
        vroom([None], [[EIGHT, EIGHT + 900]], [[EIGHT + 3600, EIGHT + 7200]]),
        vroom([[0, EIGHT]], *[[[0, EIGHT]]] * 3),
        vroom([[0, EIGHT]], None, None, None),
        {
            "vehicles": [{"id": 1, "start": [8, 50]}],
            "jobs": [{"id": job, "location": [8, 50 + job / 5], "time_windows": [[0, EIGHT]]} for job in (1, 2)],
        },
    ],
)
def test_a_shift_without_a_start_begins_in_time_for_the_dates(planned, asked):
    assert len(planned(asked)[1][0]) == len(asked["jobs"])
    assert "shift has no start, so it begins at 202" in warned(read(asked))
    cured = asked | {"vehicles": [asked["vehicles"][0] | {"time_window": [EIGHT - 7200, EIGHT + 36000]}]}
    assert not warned(read(cured)) and read(cured).start == 6 * 3600


@pytest.mark.parametrize("windows", [None, [[0, 40000]], [[0, 40000], [50000, 55000]]])
def test_waits_count_from_the_first_shift(planned, windows):
    assert planned(vroom([[28800, 57600]], windows)) == (1800, [["1"]])


def test_a_stated_opening_before_the_shift_is_kept(planned):
    assert planned(vroom([[28800, 57600]], [[28000, 40000]]))[0] == 2600


def test_two_shifts_of_one_vehicle(planned):
    request = vroom([[54000, 68400], [25200, 36000]], [[28800, 32400]], [[57600, 61200]])
    assert planned(request) == (0, [["2"], ["1"]]) and not warned(read(request))
    assert [one.id for one in read(request).day.vehicles] == ["4 shift 2", "4 shift 1"]
    assert "shifts of vehicle 4 overlap" in warned(read(vroom([[0, 9000], [8000, 20000]], None)))


def test_several_vehicles_without_rules_are_all_planned(planned):
    assert sorted(planned(vroom([None] * 3, None, None, None))[1]) == [["1"], ["2"], ["3"]]


@pytest.mark.parametrize("comment", ["// Monday\n", "/* Monday,\n early */ ", "# Monday\n"])
def test_a_comment_in_json_is_blamed(comment):
    with pytest.raises(InputError, match="line 1: JSON has no comments"):
        read_instance(write("request.json", comment + json.dumps(vroom([None], None))))


def with_points(points):
    request = vroom([None], None, None, None)
    request["vehicles"][0]["start"] = points[0]
    for job, point in zip(request["jobs"], points[1:]):
        job["location"] = point
    return request


def test_coordinates_beside_a_matrix_give_a_map(command):
    request = with_points([[9.52, 47.14], [9.51, 47.16], [9.5, 47.17], [9.53, 47.1]])
    assert read(request).degrees[1].tolist() == [47.16, 9.51] and read(request).travel.dense().tolist() == LEGS
    run = command(f"instance={saved(request)}", "termination.iterations=10", "report=true", "output=run")
    assert run.code == 0 and list(Path("run").rglob("*.gpx")) and list(Path("run").rglob("*.geojson"))


def test_coordinates_beside_a_matrix_may_be_a_plane_or_incomplete():
    plane = read(with_points([[35, 35], [41, 49], [35, 17], [55, 45]]))
    assert plane.degrees is None and plane.positions[1].tolist() == [41, 49] and not warned(plane)
    some = read(with_points([[9.52, 47.14], [9.51, 47.16]]))
    assert some.positions is None and "Only some places have coordinates" in str(some.notes)


@pytest.mark.parametrize(
    ("faulty", "message", "cured"),
    [
        (vroom([{"start": 0, "end": 9000}], None), r"vehicle 1: time_window is \{.*VROOM", vroom([[0, 9000]], None)),
        (vroom([None], [{"start": 1, "end": 3}]), r"job 1: time_windows is \[\{", vroom([None], [[1, 3]])),
        (vroom([None], [1, 3]), r"job 1: time_windows is \[1, 3\]", vroom([None], [[1, 3]])),
        (vroom([["08:00", "17:00"]], None), "time_window is .*in seconds", vroom([[28800, 61200]], None)),
        (vroom([[0, EIGHT * 1000]], None), "milliseconds", vroom([[0, EIGHT]], None)),
        (vroom([[EIGHT, EIGHT + 60]], [[0, 3600]]), "Count all times from 1970", vroom([[0, 60]], [[0, 3600]])),
        (
            {"vehicles": [{"start": [8, 50]}], "jobs": [{"id": 1, "location": {"lat": 51, "lng": 8}}]},
            r"job 1: location is \{.*\[longitude, latitude\]",
            {"vehicles": [{"start": [8, 50]}], "jobs": [{"id": 1, "location": [8, 51]}]},
        ),
    ],
)
def test_a_vroom_fault_names_its_key(faulty, message, cured):
    with pytest.raises(InputError, match=message):
        read(faulty)
    assert read(cured).stops == 2


def at(step):
    return {"lat": 50 + step / 100, "lon": 8.0}


def nextmv(stop=None, **vehicle):
    van = {"id": "v", "start_location": at(0), "start_time": "2026-05-04T08:00:00Z", "end_time": "2026-05-04T20:00:00Z"}
    stops = [{"id": name, "location": at(step)} | (stop or {"duration": 300}) for step, name in enumerate("AB", 1)]
    return {"vehicles": [van | vehicle], "stops": stops}


def test_nextmv_counts_seconds_unless_the_key_says_otherwise(planned):
    assert planned(nextmv()) == planned(nextmv({"duration_min": 5})) == (11.67, [["A", "B"]])


def test_nextmv_s_defaults_windows_and_quantities():
    window = ["2026-05-04T09:00:00Z", "2026-05-04T10:00:00Z"]
    request = nextmv({"quantity": {"kg": -2}, "start_time_window": window}, capacity={"kg": 3, "l": 1})
    request["defaults"] = {
        "stops": {"duration": 90, "unplanned_penalty": 600},
        "vehicles": {"speed": 10, "max_wait": 0},
    }
    instance = read(request)
    day = instance.day
    assert (instance.service[1], day.penalty[1], day.windows[1], day.goods["_kg"][1]) == (1.5, 10, ((60, 120),), 2)
    assert (day.vehicles[0].capacity, day.vehicles[0].ends) == ((3,), (None,))
    assert "max_wait" in warned(instance) and "input.speed=36 " in warned(instance)
    assert read(request, speed=36).travel.dense()[0, 1] == pytest.approx(1112 / 10 / 60, rel=1e-3)


def graphhopper(**more):
    van = {"vehicle_id": "v", "type_id": "t", "start_address": at(0), "earliest_start": 28800, "latest_end": 61200}
    services = [
        {"id": name, "address": at(step) | {"location_id": name}, "duration": 600, "size": [1], "time_windows": [span]}
        for name, step, span in (
            ("A", 1, {"earliest": 36000, "latest": 39600}),
            ("B", 2, {"earliest": 28800, "latest": 30600}),
        )
    ]
    return {"vehicles": [van], "vehicle_types": [{"type_id": "t", "capacity": [3]}], "services": services} | more


def test_graphhopper_counts_seconds(planned):
    assert planned(graphhopper()) == (4.45, [["B", "A"]]) and not warned(read(graphhopper()))


def test_graphhopper_s_shipments_breaks_and_other_rules():
    shipment = {"id": "S", "size": [1, 2], "pickup": {"address": at(3)}, "delivery": {"address": at(4)}}
    request = graphhopper(shipments=[shipment | {"allowed_vehicles": ["v"]}], relations=[{"type": "in_sequence"}])
    request["services"][0] |= {"type": "delivery", "required_skills": ["gas"], "max_time_in_vehicle": 60}
    request["vehicles"][0] |= {"return_to_depot": False, "break": {"earliest": 43200, "latest": 46800, "duration": 900}}
    instance = read(request)
    day, index = instance.day, instance.index_of
    assert day.pickup_of == {index["S"]: index["S pickup"]} and day.served_by[index["S"]] == {"v"}
    assert (day.goods["_1"][index["A"]], day.returns["_1"][index["B"]], day.skills[index["A"]]) == (1, 1, {"gas"})
    (van,) = day.vehicles
    assert (van.capacity, van.ends, van.rest) == ((3, 0), (None,), Break(15, 720, 780))
    assert "relations, max_time_in_vehicle" in warned(instance)


def timefold(**visit):
    hours = {"minStartTime": "2026-05-04T08:00:00", "maxEndTime": "2026-05-04T12:00:00", "serviceDuration": 600}
    visits = [
        {"id": name, "name": f"Site {name}", "location": [50 + step / 100, 8.0], "demand": 1} | hours | visit
        for step, name in enumerate("ABC", 1)
    ]
    van = {"id": "v", "capacity": 9, "homeLocation": [50.0, 8.0], "departureTime": "2026-05-04T08:00:00"}
    return {"name": "d", "vehicles": [van], "visits": visits}


@pytest.mark.parametrize("duration", [600, "PT10M"])
def test_timefold_counts_seconds_and_ends_a_service_in_its_window(planned, duration):
    request = timefold(serviceDuration=duration, vehicle=None)
    assert planned(request) == (43.34, [["A", "B", "C"]])
    assert read(request).day.windows[1] == ((0, 230),) and not warned(read(request))


@pytest.mark.parametrize(
    ("faulty", "message", "cured"),
    [
        (timefold(serviceDuration="10 min"), "visit 1: serviceDuration .*Timefold", timefold(serviceDuration="PT10M")),
        (timefold(maxEndTime="2026-05-04T08:05"), "cannot end by", timefold(maxEndTime="2026-05-04T08:10")),
        (timefold(maxEndTime="2026-05-04T12:00Z"), "a time zone, or neither", timefold()),
        (nextmv({"quantity": 1}), "stop 1: quantity is positive", nextmv({"quantity": -1}, capacity=2)),
        (graphhopper(vehicle_types=[]), "type_id is t, which vehicle_types lacks", graphhopper()),
        (graphhopper(services=[{"id": "A", "address": {}}]), "service 1, address: lon is missing", graphhopper()),
    ],
)
def test_a_fault_of_another_layout_names_its_key(faulty, message, cured):
    with pytest.raises(InputError, match=message):
        read(faulty)
    assert read(cured).stops > 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            {"visits": {"A": {"location": at(1), "duration": 5}}, "fleet": {"v": {"start_location": at(0)}}},
            r"Routific request.*visits \(A\), fleet \(v\)",
        ),
        (
            {"plan": {"jobs": [{"id": "A", "deliveries": []}]}, "fleet": {"vehicles": [{"typeId": "t"}]}},
            r"pragmatic layout.*plan \(jobs\), fleet \(vehicles\)",
        ),
        ({"model": {"shipments": [{"deliveries": []}], "vehicles": [{}]}}, "Google's Route Optimization"),
        ({"agents": [{"start_location": [8, 50]}], "jobs": [{"location": [8, 51], "duration": 300}]}, "Geoapify"),
        ({"resources": [{"shifts": []}], "jobs": [{"location": at(1), "duration": 300}]}, "Solvice"),
        (graphhopper(cost_matrices=[{"profile": "car"}]), "GraphHopper request with cost_matrices"),
        (nextmv({"precedes": "B"}), "Nextmv request with precedes"),
        (nextmv() | {"duration_matrix": LEGS}, "Nextmv request with duration_matrix"),
        ({"vehicles": [{"id": 1}], "work": [{"where": "a"}]}, r"unknown layout.*vehicles \(id\), work \(where\)"),
        ({"day": {"work": [{"where": at(1)}]}, "crew": {"teams": [{"id": 1}]}}, "unknown layout"),
    ],
)
def test_a_layout_that_would_be_a_guess_is_refused(command, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
    assert command(f"instance={saved(content)}").code == 2


def test_the_tables_that_a_refusal_advises(command):
    write("stops.csv", "id,lat,lon,service_min,window\nyard,50,8,,\nA,50.01,8,5,9:00-10:00\n")
    write("vans.csv", "id,start,shift_start\nv,yard,9:00\n")
    run = command("instance=stops.csv", "input.vehicles=vans.csv", "termination.iterations=10")
    assert run.result["solutions"][0]["objectives"]["cost"] == pytest.approx(KILOMETRE, abs=1e-3)


def test_a_matrix_by_ids_is_no_request():
    assert read({"fleet": {"plan": 1, "fleet": 0}, "plan": {"fleet": 1}}).ids == ["fleet", "plan"]


@pytest.mark.parametrize(
    ("vehicles", "count"), [(2, 2), (["a", "b"], 2), ({"a": {"max_stops": 1}, "b": {}}, 2), ({"max_stops": 5}, 1)]
)
def test_vehicles_beside_a_list_of_stops_are_never_dropped(vehicles, count):
    content = {"stops": [{"id": name} | at(step) for step, name in enumerate("DAB")], "vehicles": vehicles}
    assert len(read(content).day.vehicles) == count and "vehicles" in read_instance(saved(content)).unread


@pytest.mark.parametrize(
    "content", [vroom([None, None], None), vroom([[0, 99]], None), graphhopper(), timefold(), nextmv()]
)
def test_a_request_reports_its_vehicles(content):
    assert "vehicles" in read_instance(saved(content)).unread


TRIANGLE = [[0, 6, 9], [6, 0, 8], [9, 8, 0]]


def test_the_depot_s_window_bounds_the_departure(planned):
    model = {"time_matrix": TRIANGLE, "time_windows": [[0, 5], [7, 12], [10, 25]], "num_vehicles": 2, "depot": 0}
    assert planned(model) == (0, [["1"], ["2"]]) and not warned(read(model))
    model["time_windows"] = [[3, 5], [7, 12], [10, 25]]
    assert planned(model)[0] == 2 + 2
    model["time_windows"] = [[0, 5], [17, 22], [10, 25]]
    assert "perhaps after 5" in warned(read(model))


def test_a_depot_s_window_that_looks_like_opening_hours_is_warned_of(command):
    model = {"time_matrix": TRIANGLE, "time_windows": [[0, 20], [0, 20], [0, 20]]}
    assert "give input.vehicles a table with shift_end" in warned(read(model))
    write("vans.csv", "id,shift_end\nv,20\n")
    run = command(f"instance={saved(model)}", "input.vehicles=vans.csv", "termination.iterations=50")
    assert run.code == 1 and run.result["least_violating"]["routes"] == [["1"]]


def test_the_window_of_a_separate_end_bounds_the_return(command):
    model = {"time_matrix": TRIANGLE, "time_windows": [[0, 1], [0, 50], [0, 13]], "starts": [0], "ends": [2]}
    assert command(f"instance={saved(model)}", "termination.iterations=50").code == 1
    model["time_windows"][2] = [0, 14]
    assert command(f"instance={saved(model)}", "termination.iterations=50").code == 0


@pytest.mark.parametrize("problem", [(), ("problem=fleet",)])
def test_pickups_may_go_to_the_depot(planned, problem):
    model = {"time_matrix": [[0, 1, 2], [1, 0, 1], [2, 1, 0]], "pickups_deliveries": [[1, 0], [2, 0]]}
    assert planned(model | {"num_vehicles": 1, "depot": 0}, *problem, *["problem.vehicles=1"] * bool(problem))[0] == 3


@pytest.mark.parametrize("demands", [[0, 2, 3, 0], [-2, 2, 3, -3]])
def test_a_pickup_for_an_end_rides_with_a_vehicle_that_ends_there(demands):
    model = {"time_matrix": LEGS, "pickups_deliveries": [[1, 0], [2, 3]], "starts": [0, 0], "ends": [0, 3]}
    instance = read(model | {"demands": demands, "vehicle_capacities": [3, 3]})
    day, stops = instance.day, [instance.index_of[name] for name in "12"]
    assert day.returns[""][stops].tolist() == [2, 3] and not instance.demand.any()
    assert [day.served_by[stop] for stop in stops] == [{"1"}, {"2"}]


def guide_model(kind):
    """In the shapes of OR-Tools' guide: a grid of 17 places, on which four known routes keep every rule."""
    chance = random.Random(1)
    places = chance.sample([(x, y) for x in range(9) for y in range(9)], 17)
    legs = [[abs(x - u) + abs(y - v) for u, v in places] for x, y in places]
    windows = [[0, 5]]
    for stop in range(1, 17):
        arrival = legs[0][stop] if stop % 4 == 1 else windows[-1][0] + legs[stop - 1][stop]
        windows.append([arrival, arrival + 4])
    return {"num_vehicles": 4} | {
        "windows": {"time_matrix": legs, "time_windows": windows, "depot": 0},
        "capacities": {"distance_matrix": legs, "demands": [0, *[1, 2, 4, 7] * 4], "vehicle_capacities": [14] * 4},
        "pairs": {"distance_matrix": legs, "pickups_deliveries": [[one, one + 8] for one in range(1, 9)], "depot": 0},
        "starts and ends": {"distance_matrix": legs, "starts": [3, 4, 9, 12], "ends": [0] * 4},
    }[kind]


@pytest.mark.parametrize(
    ("kind", "count"), [("windows", 16), ("capacities", 16), ("pairs", 16), ("starts and ends", 12)]
)
def test_the_shapes_of_or_tools_guide_serve_everybody(planned, kind, count):
    assert sum(map(len, planned(guide_model(kind))[1])) == count


@needs_data
@pytest.mark.parametrize(("number", "served"), [(1, "1 2 3 4 5 6"), (2, "1414 1515"), (3, "1 2 3 4 6")])
def test_vroom_s_examples_serve_whom_vroom_serves(command, number, served):
    """VROOM 1.15 serves these on the second one's matrix, and else on great circles at 60 km/h."""
    speed = ["input.speed=60"] * (number != 2)
    run = command(f"instance={DATA}/field/example_{number}.json", "termination.iterations=300", *speed)
    plan = (run.result["solutions"] or [run.result["least_violating"]])[0]
    assert sorted(stop for route in plan["routes"] for stop in route) == served.split()
