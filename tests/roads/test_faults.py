"""A server that is busy, slow or wrong, and stops on a small network of their own. The server is a mock on loopback."""

import json
import socket
import threading
import time
from email.utils import formatdate
from types import SimpleNamespace

import numpy as np
import pytest
from openpyxl import load_workbook

from mlrun.model.errors import InputError
from mlrun.readers import web
from tests.helpers import write
from tests.osrm import Mock, free_port
from tests.roads.test_server import STOPS, scattered, times

TABLE = ("/table/v1/driving/9.1,47.1;9.2,47.2", {"sources": 0, "destinations": 1})


@pytest.fixture
def clock(monkeypatch):
    """The client's pauses take no time, and are listed."""
    pauses = []
    fake = SimpleNamespace(sleep=pauses.append, monotonic=lambda: sum(pauses), time=time.time)
    monkeypatch.setattr(web, "time", fake)
    return pauses


def client_of(address, **options):
    return web.WebClient(address, "input.roads", "http://localhost:5000", **options)


def answer_first(mock, *answers):
    waiting = list(answers)
    mock.fault = lambda service: waiting.pop(0) if waiting else None


def evaluated(command, mock, *words, stops=STOPS, route="A B"):
    files = (f"instance={write('stops.csv', stops)}", f"solution={write('route.txt', route)}")
    return command("task=evaluate", *files, f"input.roads={mock.address}", *words)


@pytest.mark.parametrize(
    ("headers", "seconds"),
    [
        ({"Retry-After": "45"}, 45),
        ({"Retry-After": "Sun, 06 Nov 1994 08:50:20 GMT", "Date": "Sun, 06 Nov 1994 08:49:37 GMT"}, 43),
        ({"Retry-After": "Sun, 06 Nov 1994 08:50:20 GMT"}, 0.25),
        ({"Retry-After": "soon"}, 0.25),
        ({"Retry-After": "-5"}, 0.25),
    ],
)
def test_retry_after_is_honoured_and_later_requests_are_paced(mock, clock, headers, seconds):
    answer_first(mock, (429, "", *headers.items()))
    client = client_of(mock.address)
    assert [client.get(*TABLE).status for _ in range(3)] == [200] * 3
    assert clock == pytest.approx([0, seconds, 0.25, 0.25])


def test_a_date_without_the_servers_clock_is_set_against_ours(mock, clock):
    answer_first(mock, (503, "", ("Retry-After", formatdate(time.time() + 60, usegmt=True))))
    client_of(mock.address).get(*TABLE)
    assert 50 < clock[1] <= 60


def test_the_pace_slows_with_each_refusal_and_recovers(mock, clock, monkeypatch):
    monkeypatch.setattr(web, "_CALM", 2)
    answer_first(mock, *[(429, "")] * 3)
    client = client_of(mock.address)
    for _ in range(7):
        client.get(*TABLE)
    assert clock == pytest.approx([0, 0.25, 0.5, 1, 1, 0.5, 0.5, 0.25, 0.25, 0])


def test_a_least_interval(mock, clock):
    client = client_of(mock.address, least_interval=1)
    client.get(*TABLE), client.get(*TABLE)
    assert clock == [0, 1]


@pytest.mark.parametrize(
    ("answer", "said", "tries"),
    [
        ((429, ""), "HTTP 429. It was asked 7 times", 7),
        ((429, "", ("Retry-After", "3600")), "asks for a pause of 60 min", 1),
        ((302, "", ("Location", "http://me:pw@127.0.0.1:1/x?key=1")), "leads to, on http://127.0.0.1:1.", 1),
        ((200, " " * 2000), "more than 0.001 MB", 1),
    ],
)
def test_the_client_gives_up(mock, clock, monkeypatch, answer, said, tries):
    monkeypatch.setattr(web, "MOST_BYTES", 1000)
    mock.fault = lambda service: answer
    with pytest.raises(InputError, match=said):
        client_of(mock.address).get(*TABLE)
    assert len(mock.asked) == tries


@pytest.mark.parametrize("opening", [b"HTTP/1.0 200 OK\r\n\r\n", b"HTTP/1.0 200 OK\r\nSlow: "])
def test_a_reply_that_trickles_meets_the_deadline(monkeypatch, opening):
    monkeypatch.setattr(web, "ANSWER_SECONDS", 0.2)
    monkeypatch.setattr(web, "PAUSES", ())
    over = threading.Event()

    def trickle():
        with listener.accept()[0] as connection:
            connection.sendall(opening)
            for _ in range(500):
                if over.wait(0.02):
                    return
                connection.sendall(b" ")

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=trickle, daemon=True).start()
        began = time.monotonic()
        with pytest.raises(web.Unavailable, match="is too slow"):
            client_of(f"http://127.0.0.1:{listener.getsockname()[1]}").get("/")
        over.set()
    assert time.monotonic() - began < 5


def test_this_machine_is_never_asked_through_a_proxy(mock, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{free_port()}")
    for address in (mock.address, mock.address.replace("127.0.0.1", "localhost")):
        assert client_of(address).get(*TABLE).content["code"] == "Ok"


def test_which_addresses_are_on_this_machine():
    here = ("localhost:5000", "LOCALHOST.", "me:pw@127.0.0.2", "[::1]:80", "[::ffff:127.0.0.1]", "osrm.localhost")
    away = ("localhost.example", "127.0.0.1.example", "localhost@osrm.example", "192.0.2.1", "[", "")
    assert all(web.is_on_this_machine(f"http://{host}") for host in here)
    assert not any(web.is_on_this_machine(f"http://{host}") for host in away)


@pytest.mark.parametrize("interrupted", [False, True])
def test_the_next_run_goes_on_from_the_blocks_that_were_fetched(mock, monkeypatch, interrupted):
    stops, mock.limit, get = scattered(40), 12, web.WebClient.get

    def failing(client, *request):
        if mock.pairs > 900:
            raise KeyboardInterrupt if interrupted else web.Unavailable("It is busy.")
        return get(client, *request)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt if interrupted else InputError) as failure:
        patch.setattr(web.WebClient, "get", failing)
        times(stops, mock)
    assert interrupted or "The next run goes on from the 900 times" in str(failure.value)
    mock.pairs = 0
    resumed = times(stops[1:], mock)
    assert mock.pairs < 700 + 200
    monkeypatch.setenv("MLRUN_ROADS_CACHE", "another")
    assert np.array_equal(resumed, times(stops[1:], mock))


def test_half_a_table_never_stands_for_a_server_that_is_down(mock):
    mock.limit, mock.fault = 12, lambda service: (500, "") if mock.pairs > 900 else None
    for _ in range(2):
        with pytest.raises(InputError, match="HTTP 500"):
            times(scattered(40), mock)
    mock.fault, mock.pace = lambda service: None, 20_000
    after_a_new_map = times(scattered(40), mock)
    assert np.array_equal(after_a_new_map[:5, :5], times(scattered(5), mock)) and mock.pairs > 900 + 1600


def spoil(mock, service, path, value):
    """Puts `value` at `path` in the replies that have such a place."""
    sound = getattr(mock, service)

    def spoilt(points, query):
        status, reply = sound(points, query)
        reply = part = json.loads(json.dumps(reply))
        for key in path[:-1]:
            part = part[key]
        part[path[-1]] = value
        return status, reply

    setattr(mock, service, spoilt)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("geometry", "coordinates"), []),
        (("geometry",), None),
        (("geometry", "coordinates", 1), [float("nan"), 47.1]),
        (("geometry", "coordinates", 1), ["nan", 47.1]),
        (("geometry", "coordinates", 1), [0, 0]),
        (("geometry", "coordinates", 0), [47.1, 9.1]),
        (("legs", 0, "distance"), -1800),
        (("legs", 0, "distance"), float("nan")),
        (("legs", 0, "distance"), 14_350_000),
        (("legs",), []),
    ],
)
def test_an_impossible_route_leaves_the_plan_with_straight_lines(command, mock, path, value):
    spoil(mock, "route", ("routes", 0, *path), value)
    run = evaluated(command, mock)
    assert run.code == 0 and 2 < run.result["solutions"][0]["kilometres"] < 3
    assert "drawn and measured as straight lines" in run.result["notes"][-1]


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        (("durations", 0, 0), float("nan"), "no table or route in sound JSON"),
        (("durations", 0, 0), -60, "a negative time"),
        (("durations", 0, 0), 1e300, "a time of many years"),
        (("sources", 0, "location"), [0, 0], "a stop in another place"),
        (("sources", 0, "location"), [9.1, 470], "not on the globe"),
        (("sources", 0, "distance"), -5, "a stop in another place"),
    ],
)
def test_an_impossible_table_is_refused(command, mock, path, value, said):
    spoil(mock, "table", path, value)
    run = evaluated(command, mock)
    assert (run.code, said in run.err, run.err.count("\n")) == (2, True, 1)


@pytest.mark.parametrize("depth", [900, 100_000])
def test_a_deeply_nested_reply(command, mock, depth):
    nested = '{"code": "Ok", "message": "]]\\"]", "durations": ' + "[" * depth + "]" * depth + "}"
    mock.fault = lambda service: (200, nested) if service == "route" else None
    assert "straight lines" in evaluated(command, mock).result["notes"][-1]
    mock.fault = lambda service: (200, nested)
    assert "no table or route" in evaluated(command, mock, stops=STOPS + "C,47.2,9.2,0", route="A B C").err
    saved = command(f"instance={write('reply.json', nested)}")
    assert saved.code == 2 and saved.err.count("\n") == 1


class Estate(Mock):
    """North of 47.5 lies a small network. As OSRM does, it moves places off that unless a request has no others."""

    def table(self, points, query):
        if all(lat > 47.5 for _, lat in points):
            return super().table(points, query)
        status, reply = super().table([[lon, min(lat, 47.5)] for lon, lat in points], query)
        for at, source in zip(query["sources"][0].split(";"), reply.get("sources", ())):
            source["distance"] += 1e5 * max(0, points[int(at)][1] - 47.5)
        return status, reply


@pytest.fixture
def estate():
    yield (running := Estate())
    running.stop()


def test_times_depend_neither_on_the_cache_nor_on_the_blocks(estate, monkeypatch):
    stops = scattered(13).assign(lat=[*np.linspace(47.501, 47.504, 12), 47.4])
    choices = (stops[:12], stops, stops[:5], stops[8:])
    fresh = []
    for number, some in enumerate(choices):
        monkeypatch.setenv("MLRUN_ROADS_CACHE", f"fresh{number}")
        fresh.append(times(some, estate))
    assert not np.array_equal(fresh[0], fresh[1][:12, :12])
    estate.limit = 4
    for order in ((0, 1, 2, 3), (1, 0, 3, 2)):
        monkeypatch.setenv("MLRUN_ROADS_CACHE", f"shared{order[0]}")
        assert all(np.array_equal(times(choices[at], estate), fresh[at]) for at in order)


def test_a_stop_on_another_network_is_marked_on_its_sheet(command, estate):
    stops = STOPS + "Farm,47.502,9.1,2\nHut,46.99,9.1,2\n"
    run = evaluated(command, estate, "report=true", "output=run", stops=stops, route="A B Hut Farm")
    assert any("moved to another road network" in note and "Farm (200 m)." in note for note in run.result["notes"])
    rows = [" ".join(map(str, row)) for sheet in load_workbook("run/routes.xlsx") for row in sheet.values]
    marked = [row for row in rows if "the route ends" in row]
    assert any("Farm" in row and "200 m away, on another road network" in row for row in marked)
    assert any("Hut" in row and "1.0 km away" in row for row in marked)
    assert all("Farm" in row or "Hut" in row for row in marked)
    assert command("--repeat", "run", "output=again").result["notes"] == run.result["notes"]
    at_entrance = evaluated(command, estate, stops=STOPS + "Farm,47.5,9.1,2", route="A B Farm")
    assert not any("Warning" in note for note in at_entrance.result["notes"])
