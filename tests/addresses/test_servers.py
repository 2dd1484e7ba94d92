"""Against stand-ins that answer as the documentation of Nominatim and of Photon shows."""

import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest

from mlrun.model.errors import InputError
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance, web
from mlrun.readers.addresses import server as client
from tests.helpers import write

HOUSES = [("Hauptstrasse", "1", 47.001, 9.001), ("Hauptstrasse", "12", 47.002, 9.002), ("Leerweg", "", 47.01, 9.0)]
STOPS = 'id,address\nyard,"Hauptstr. 1, Audorf"\nA,Hauptstrasse 12\nB,Hauptstrasse 12\n'


def nominatim(houses):
    town = {"village": "Audorf", "postcode": "9490", "country": "Liechtenstein"}
    return [
        {"lat": str(lat), "lon": str(lon), "address": {"road": road} | town | ({"house_number": at} if at else {})}
        for road, at, lat, lon in houses
    ]


def photon(houses):
    features = [
        {
            "geometry": {"type": "Point", "coordinates": [lon, lat]},
            "properties": {"city": "Audorf", "postcode": "9490"}
            | ({"street": road, "housenumber": at} if at else {"name": road, "osm_key": "highway"}),
        }
        for road, at, lat, lon in houses
    ]
    return {"type": "FeatureCollection", "features": features}


@pytest.fixture(params=[("/search", nominatim), ("/api", photon)], ids=["nominatim", "photon"])
def server(request, monkeypatch):
    """It offers all houses that begin like the query. `script` holds what it does instead, for the next requests."""
    path, form = request.param
    state = SimpleNamespace(asked=[], script=[], path=path)
    monkeypatch.setattr(web, "PAUSES", (0.01,))
    monkeypatch.setattr(web, "PACES", (0.01, 0.01))

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url, status, body = urlsplit(self.path), 404, "Not found"
            if url.path == path:
                query = parse_qs(url.query)
                state.asked.append(SimpleNamespace(query=query, agent=self.headers["User-Agent"], at=time.monotonic()))
                status, body = 200, form([one for one in HOUSES if one[0][:4] == query["q"][0][:4]])
                status, body = state.script.pop(0) if state.script else (status, body)
            if status == "slow":
                return time.sleep(body)
            self.send_response(status)
            self.send_header("Retry-After", "0.2" if status == 429 else "0")
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        state.url = f"http://127.0.0.1:{http.server_port}"
        yield state
        http.shutdown()


def read(url, stops=STOPS):
    write("stops.csv", stops)
    return read_instance("stops.csv", InputSettings(addresses=url))


def test_each_address_is_asked_once_under_our_name(server):
    for url in (server.url, server.url + server.path):
        assert read(url).degrees.tolist() == [[47.001, 9.001], [47.002, 9.002], [47.002, 9.002]]
    assert [one.query["q"] for one in server.asked] == [["Hauptstr. 1, Audorf"], ["Hauptstrasse 12"]]
    assert all(one.agent.startswith("mlrun/") for one in server.asked)


def test_another_number_is_not_taken_for_the_one_asked(server):
    notes = read(server.url, "id,address\nyard,Hauptstrasse 13\nA,Leerweg 2\nB,Leerweg 3\n").notes
    assert sum("(street: number" in note for note in notes) == 3


def test_empty_answers_and_other_towns_are_listed(server):
    for _ in range(2):
        with pytest.raises(InputError, match=r"(?s)2 addresses.*not known to the server.*Candidates: Hauptstrasse 1"):
            read(server.url, "id,address\nyard,Mond & Stern #1\nA,Hauptstrasse 1 Zürich\n")
    assert [one.query["q"][0] for one in server.asked] == ["Mond & Stern #1", "Hauptstrasse 1 Zürich"]


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ([(400, {"error": {"code": 400, "message": "Bad query"}})], r"HTTP 400 \(Bad query\)"),
        ([(500, "")] * 2, "HTTP 500"),
        ([(200, [{"lat": "nan", "lon": "9"}])], "not with addresses"),
        ([(200, {"features": [{"properties": {}, "geometry": None}]})], "not with addresses"),
        ([("slow", 0.5)] * 2, "too slow"),
    ],
)
def test_a_failure_is_told_and_not_cached(server, script, words, monkeypatch):
    server.script = list(script)
    with monkeypatch.context() as patch, pytest.raises(InputError, match=words):
        patch.setattr(web, "ANSWER_SECONDS", 0.25 if words == "too slow" else 30)
        read(server.url + server.path)
    server.script = []
    assert read(server.url).stops == 3


def test_it_waits_after_429(server):
    server.script = [(429, "")]
    assert read(server.url).stops == 3
    assert server.asked[1].at - server.asked[0].at >= 0.2


def test_another_machine_is_asked_at_intervals_across_runs(server, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(web, "is_on_this_machine", lambda address: False)
    monkeypatch.setattr(client, "INTERVAL", 0.2)
    read(server.url + server.path)
    read(server.url + server.path, STOPS + "C,Leerweg 1\n")
    assert min(later.at - one.at for one, later in pairwise(server.asked)) >= 0.18


def test_a_run_keeps_no_login_and_repeats_without_the_server(server, command, monkeypatch):
    write("stops.csv", STOPS)
    url = server.url.replace("//", "//me:secret@") + "?key=hidden"
    first = command("instance=stops.csv", f"input.addresses={url}", "termination.iterations=5", "output=run")
    assert first.code == 0 and server.asked[0].query["key"] == ["hidden"]
    written = first.err + "".join(path.read_text(errors="replace") for path in Path("run").iterdir())
    assert "secret" not in written and "hidden" not in written
    monkeypatch.setenv("MLRUN_ROADS_CACHE", "other")
    assert command("--repeat", "run").result["instance_hash"] == first.result["instance_hash"]
    assert len(server.asked) == 2
