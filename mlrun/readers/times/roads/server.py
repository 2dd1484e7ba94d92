"""An OSRM server that the user names."""

import hashlib
from typing import Any

from mlrun.model.errors import InputError
from mlrun.readers.times.roads.router import NoRoute, Points, Router, TooBig
from mlrun.readers.web import WebClient

_FIRST_BLOCK = 200  # halved until the server takes it; osrm-routed's default is 100
_MODES = {"car": "driving", "bicycle": "cycling", "foot": "walking"}
_TOO_LONG = (413, 414, 431)


class Server(Router):
    may_change = True

    def __init__(self, address: str, profile: str) -> None:
        self._client = WebClient(address, "input.roads", "http://localhost:5000", "give input.roads an .osm.pbf file")
        self.name, self._mode = self._client.name, _MODES[profile]
        self.key = "server-" + hashlib.sha256(f"{self.name} {profile}".encode()).hexdigest()[:24]
        self.most_origins = self.most_destinations = _FIRST_BLOCK

    def _table(self, points: Points, sources: list[int], destinations: list[int]) -> Any:
        sides = (";".join(map(str, side)) for side in (sources, destinations))
        return self._ask("table", points, "sources={}&destinations={}".format(*sides))

    def _route(self, points: Points, with_shapes: bool) -> Any:
        shapes = "overview=full&geometries=geojson&annotations=distance" if with_shapes else "overview=false"
        return self._ask("route", points, f"continue_straight=false&{shapes}")

    def _ask(self, service: str, points: Points, options: str) -> Any:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        status, reply = self._client.get(f"/{service}/v1/{self._mode}/{places}", f"{options}&generate_hints=false")
        code, message = (reply.get("code"), reply.get("message")) if isinstance(reply, dict) else (None, None)
        if code == "Ok" and status == 200:
            return reply
        said = self._client.quoted(f"{code}: {message}") if code else f"HTTP {status}"
        if code == "TooBig" or status in _TOO_LONG:
            raise TooBig(f"{self.name} refuses even the smallest request ({said}). Raise its --max-table-size.")
        if code == "NoRoute":
            raise NoRoute(f"{self.name} finds no route ({said}).")
        if code in ("NoSegment", "NoTable"):
            cure = "Check that its map covers the stops, and that latitude and longitude are not swapped"
        else:
            cure = "Give input.roads the address of an OSRM server, up to but without /table/v1"
        said = "no table or route in sound JSON" if said == "HTTP 200" else said
        raise InputError(f"{self.name} answered with {said}. {cure}.")
