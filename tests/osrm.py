"""A tiny map, the real osrm-routed, and a mock of it. Both servers listen on 127.0.0.1 only."""

import json
import socket
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise, product
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from tests.helpers import wait_for

SIDE, STEP = 18, 0.002  # OSRM takes a smaller network for a stray piece, and moves its stops to a larger one
TOWN, ISLAND = (47.0, 9.0), (47.0, 9.1)
ONE_WAY = ((46.99, 9.0), (46.99, 9.01))  # the only street of a loop south of the town, driven eastward


def corner(row, column, of=TOWN):
    return round(of[0] + row * STEP, 6), round(of[1] + column * STEP, 6)


def write_map(path):
    """Two ladders of streets with driveways, and nothing between them. A grid would take OSRM half a minute."""
    import osmium

    streets = []
    for town in (TOWN, ISLAND):
        streets += [([corner(row, at, town) for at in range(SIDE)], {}) for row in range(SIDE)]
        streets += [([corner(at, column, town) for at in range(SIDE)], {}) for column in (0, SIDE - 1)]
        driveways = product(range(SIDE), range(1, SIDE - 1))
        streets += [([corner(row, at, town), corner(row + 0.3, at, town)], {}) for row, at in driveways]
    streets.append(([corner(0, 0), *ONE_WAY, corner(0, 5)], {"oneway": "yes"}))
    nodes = {place: number for number, place in enumerate(sorted({p for line, _ in streets for p in line}), 1)}
    with osmium.SimpleWriter(str(path)) as writer:
        for (lat, lon), number in nodes.items():
            writer.add_node(osmium.osm.mutable.Node(id=number, location=(lon, lat)))
        for number, (line, tags) in enumerate(streets, 1):
            tags = tags | {"highway": "residential"}
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=[nodes[place] for place in line], tags=tags))
    return str(path)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def routed(map_file, *options):
    """The real server, on what mlrun prepared of this map."""
    import osrm

    from mlrun.readers.times.roads.mapfile import MapFile

    port, program = free_port(), Path(osrm.__file__).parent / "bin" / "osrm-routed"
    words = [program, MapFile(Path(map_file), "car").prepared(), "--ip", "127.0.0.1", "--port", str(port), *options]

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as server:
        try:
            wait_for(listens, 30)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


class Mock(ThreadingHTTPServer):
    """Its streets run north and east, at `pace` seconds a degree, between 9 and 10 east. From 9.5 on is an island.

    `fault` may answer a request in its place, with a status, a body, and any headers as pairs.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.limit, self.pace, self.fault, self.asked, self.pairs = 100, 10_000, lambda service: None, [], 0
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()

    def handle_error(self, request, client_address):
        pass  # a client that gave up

    def table(self, points, query):
        sources, targets = ([points[int(at)] for at in query[key][0].split(";")] for key in ("sources", "destinations"))
        if len(sources) * len(targets) > self.limit**2:
            return 400, {"code": "TooBig", "message": "Too many table coordinates"}
        self.pairs += len(sources) * len(targets)
        rows = [[self._seconds(_snapped(one), _snapped(other)) for other in targets] for one in sources]
        moved = [{"location": _snapped(one), "distance": 1e5 * _apart(one, _snapped(one))} for one in sources]
        return 200, {"code": "Ok", "durations": rows, "sources": moved}

    def route(self, points, query):
        legs = [{"distance": 1e5 * _apart(*ends), "annotation": {"distance": [0, 0]}} for ends in pairwise(points)]
        line = [points[0], *(point for one, other in pairwise(points) for point in ([one[0], other[1]], other))]
        return 200, {"code": "Ok", "routes": [{"legs": legs, "geometry": {"coordinates": line}}]}

    def _seconds(self, one, other):
        uphill = 1.5 if other[1] > one[1] else 1
        return round(self.pace * uphill * _apart(one, other), 1) if (one[0] < 9.5) == (other[0] < 9.5) else None


def _snapped(point):
    return [min(max(point[0], 9), 10), min(max(point[1], 47), 48)]


def _apart(one, other):
    return abs(one[0] - other[0]) + abs(one[1] - other[1])


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        service, _, _, places = url.path.split("/")[-4:]
        self.server.asked.append((service, url.query, self.headers.get("Authorization")))
        points = [list(map(float, place.split(","))) for place in places.split(";")]
        answer = self.server.fault(service) or getattr(self.server, service)(points, parse_qs(url.query))
        status, body, *headers = answer
        self.send_response_only(status)
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

    def log_message(self, *words):
        pass
