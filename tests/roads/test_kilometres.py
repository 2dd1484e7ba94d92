"""Kilometres without roads: from distances beside the times, from lengths, and along great circles."""

import json

import pytest

from tests.helpers import write

IDS = "id,weight\nA,1\nD,0\nB,1\n"  # the depot is not the first row
SECONDS = [[0, 60, 120], [70, 0, 200], [130, 210, 0]]
METRES = [[0, 500, 2000], [1000, 0, 3300], [2100, 3400, 0]]  # D, A, B is 3 km
KM = [[metres / 1000 for metres in row] for row in METRES]
MILES = [[km / 1.609344 for km in row] for row in KM]
LEGS = [(one, to) for one in range(3) for to in range(3)]


def each(leg):
    return [[leg(one, to) for to in range(3)] for one in range(3)]


REPLIES = {
    "OSRM": {"code": "Ok", "durations": SECONDS, "distances": METRES},
    "openrouteservice": {"sources": [], "durations": SECONDS, "distances": KM, "metadata": {"query": {"units": "km"}}},
    "Valhalla": {
        "sources_to_targets": each(lambda one, to: {"time": SECONDS[one][to], "distance": MILES[one][to]}),
        "units": "miles",
    },
    "GraphHopper": {"times": SECONDS, "distances": METRES, "info": {}},
    "HERE": {
        "numOrigins": 3,
        "numDestinations": 3,
        "travelTimes": [SECONDS[one][to] for one, to in LEGS],
        "distances": [METRES[one][to] for one, to in LEGS],
    },
    "Google": {
        "origin_addresses": [],
        "rows": [
            {"elements": row}
            for row in each(lambda a, b: {"duration": {"value": SECONDS[a][b]}, "distance": {"value": METRES[a][b]}})
        ],
    },
    "Routes": [
        {"originIndex": one, "destinationIndex": to, "duration": f"{SECONDS[one][to]}s"}
        | ({"distanceMeters": METRES[one][to]} if one != to else {})
        for one, to in LEGS
    ],
    "VROOM": {"matrices": {"car": {"durations": SECONDS, "distances": METRES}}},
    "keyed": {"durations": SECONDS, "distances_km": KM},
    "pairs": [
        {"from": "ADB"[a], "to": "ADB"[b], "time": SECONDS[a][b], "distance_km": KM[a][b]} for a, b in LEGS[::-1]
    ],
}


@pytest.fixture
def priced(command):
    def run(stops, *words):
        files = (f"instance={write('stops.csv', stops)}", f"solution={write('route.txt', 'A B')}")
        result = command("task=evaluate", "input.depot=D", *files, *words).result
        return result["solutions"][0].get("kilometres"), result["conventions"].get("kilometres"), result["notes"]

    return run


@pytest.mark.parametrize("engine", REPLIES)
def test_distances_beside_times(priced, engine):
    reply = write("reply.json", json.dumps(REPLIES[engine]))
    assert priced(IDS, f"input.matrix={reply}")[:2] == (pytest.approx(3), "matrix")


@pytest.mark.parametrize(
    "reply",
    [
        {"durations": SECONDS, "distances": METRES},
        {"sources": [], "durations": SECONDS, "distances": KM},
        {"code": "Ok", "durations": SECONDS, "distances": [[0, None, 1]] * 3},
        {"code": "Ok", "durations": SECONDS, "distances": METRES[1:]},
    ],
)
def test_doubtful_distances_are_named_and_not_used(priced, reply):
    length, _, notes = priced(IDS, f"input.matrix={write('reply.json', json.dumps(reply))}")
    assert length is None and any("distances" in note for note in notes)


def test_lengths_and_great_circles(priced):
    plane, globe = "id,x,y\nA,3,4\nD,0,0\nB,6,8\n", "id,lat,lon\nD,0,10\nA,1,10\nB,2,10\n"
    assert priced(plane)[:2] == (None, None)
    assert priced(plane, "input.length_unit=mi", "input.speed=7")[:2] == (pytest.approx(16.09344), "straight_lines")
    assert priced(plane.replace("x,y", "x_km,y_km"), "problem.objective=circuit")[0] == pytest.approx(20)
    matrix = write("matrix.csv", "\n".join(",".join(map(str, row)) for row in METRES))
    assert priced(IDS, f"input.matrix={matrix}", "input.length_unit=m", "input.speed=50")[0] == pytest.approx(3)
    assert priced(globe)[:2] == (pytest.approx(222.39, abs=0.01), "great_circles")
    assert "Kilometres are along great circles" in priced(globe, f"input.matrix={matrix}")[2][-1]
