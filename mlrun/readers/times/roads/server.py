"""An OSRM server that the user names."""

import hashlib
import time
from typing import Any
from urllib.parse import unquote, urlsplit

import requests

from mlrun.model.errors import InputError
from mlrun.model.logins import without_login
from mlrun.model.version import __version__
from mlrun.readers.times.roads.router import NoRoute, Points, Router, TooBig

CONNECT_SECONDS, ANSWER_SECONDS = 5.0, 30.0
PAUSES = (0.5, 2.0)  # before each further try
_FIRST_BLOCK = 200  # halved until the server takes it; osrm-routed's default is 100
_LONGEST_PAUSE = 30
_MODES = {"car": "driving", "bicycle": "cycling", "foot": "walking"}
_PASSING = (429, 500, 502, 503, 504)
_TOO_LONG = (413, 414, 431)
_OR_A_MAP = "or give input.roads an .osm.pbf file"


class Server(Router):
    may_change = True

    def __init__(self, address: str, profile: str) -> None:
        self.name, self._mode = without_login(address).rstrip("/"), _MODES[profile]
        try:
            parts = urlsplit(address)
            is_sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_sound = False
        if not is_sound or "@" in parts.path + parts.query + parts.fragment:
            raise InputError(
                "input.roads is no valid address. Give one such as http://localhost:5000. "
                "In a password, write / as %2F, ? as %3F and # as %23."
            )
        self.key = "server-" + hashlib.sha256(f"{self.name} {profile}".encode()).hexdigest()[:24]
        self.most_origins = self.most_destinations = _FIRST_BLOCK
        self._own_query, self._session = parts.query, requests.Session()
        self._session.headers["User-Agent"] = f"mlrun/{__version__}"
        if parts.username is not None:  # apart from the address, which libraries log
            user, password = (unquote(part or "") for part in (parts.username, parts.password))
            self._session.auth = requests.auth.HTTPBasicAuth(user.encode(), password.encode())

    def _table(self, points: Points, sources: list[int], destinations: list[int]) -> Any:
        sides = (";".join(map(str, side)) for side in (sources, destinations))
        return self._ask("table", points, "sources={}&destinations={}".format(*sides))

    def _route(self, points: Points, with_shapes: bool) -> Any:
        shapes = "overview=full&geometries=geojson&annotations=distance" if with_shapes else "overview=false"
        return self._ask("route", points, f"continue_straight=false&{shapes}")

    def _ask(self, service: str, points: Points, options: str) -> Any:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        query = "&".join(filter(None, (options, "generate_hints=false", self._own_query)))
        response = self._response(f"{self.name}/{service}/v1/{self._mode}/{places}?{query}")
        try:
            reply = response.json()
            code, message = reply.get("code"), reply.get("message")
        except (ValueError, AttributeError):
            code = message = None
        if code == "Ok" and response.status_code == 200:
            return reply
        status, said = response.status_code, f"{code}: {message}"[:200] if code else f"HTTP {response.status_code}"
        said = said.replace(self._own_query, "...") if self._own_query else said
        if code == "TooBig" or status in _TOO_LONG:
            raise TooBig(f"{self.name} refuses even the smallest request ({said}). Raise its --max-table-size.")
        if code == "NoRoute":
            raise NoRoute(f"{self.name} finds no route ({said}).")
        if status in (401, 403):
            cure = "Give its login, as in https://USER:PASSWORD@HOST, or in ~/.netrc"
        elif status in _PASSING:
            cure = f"It was asked {len(PAUSES) + 1} times. Try again later, {_OR_A_MAP}"
        elif code in ("NoSegment", "NoTable"):
            cure = "Check that its map covers the stops, and that latitude and longitude are not swapped"
        elif response.is_redirect:
            cure = f"Give input.roads the address that it leads to, on {_host_in(response.headers['location'])}"
        else:
            cure = "Give input.roads the address of an OSRM server, up to but without /table/v1"
        raise InputError(f"{self.name} answered with {'no table or route' if said == 'HTTP 200' else said}. {cure}.")

    def _response(self, url: str) -> requests.Response:
        """The stops go to the named server only, so a redirect is not followed."""
        for pause in (*PAUSES, None):
            try:
                response = self._session.get(url, timeout=(CONNECT_SECONDS, ANSWER_SECONDS), allow_redirects=False)
            except requests.RequestException as error:
                if pause is None:
                    raise InputError(self._about(error)) from None
            else:
                if response.status_code not in _PASSING or pause is None:
                    break
                if (wanted := response.headers.get("Retry-After", "")).isdecimal():
                    pause = max(pause, min(int(wanted), _LONGEST_PAUSE))
            time.sleep(pause)
        return response

    def _about(self, error: requests.RequestException) -> str:
        """Never the error's own text, which holds the whole request."""
        if isinstance(error, requests.exceptions.SSLError):
            return f"{self.name} has no certificate that is trusted. Set REQUESTS_CA_BUNDLE, or try http://."
        if "ReadTimeout" in repr(error):  # it comes as a ConnectionError where the reply had begun
            return (
                f"{self.name} is too slow: {len(PAUSES) + 1} times it gave no answer in {ANSWER_SECONDS:g} s. "
                f"Try again later, {_OR_A_MAP}."
            )
        return f"{self.name} cannot be reached. Check the address and that the server runs, {_OR_A_MAP}."


def _host_in(location: str) -> str:
    return "/".join(without_login(location).split("/")[:3])[:100]
