"""A Nominatim or Photon server. Its answers are judged as a map's addresses are, since it may offer any likeness."""

import hashlib
import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any
from urllib.parse import urlsplit, urlunsplit

import numpy as np
from filelock import FileLock

from mlrun.model.errors import InputError
from mlrun.readers.addresses.found import Found, Missed
from mlrun.readers.addresses.index import Index, Street, fill
from mlrun.readers.addresses.matching import look_up
from mlrun.readers.addresses.towns import Locality
from mlrun.readers.addresses.words import numbers_in
from mlrun.readers.times.roads.cache import cache_root
from mlrun.readers.web import WebClient
from mlrun.report.progress import PlainDisplay
from mlrun.report.writing import write_whole

INTERVAL = 1.0  # seconds between requests to another machine
_NOMINATIM, _PHOTON = "/search", "/api"
_OPTIONS: dict[str, dict[str, object]] = {
    _NOMINATIM: {"format": "jsonv2", "addressdetails": 1, "limit": 10},
    _PHOTON: {"limit": 10},
}
_TOWNS = ("city", "town", "village", "municipality", "hamlet", "suburb", "city_district", "district", "borough")
_QUARTERS = ("quarter", "neighbourhood", "locality")
_REGIONS = ("county", "state_district", "state", "region", "country")


class ServerAddresses:
    def __init__(self, url: str) -> None:
        self._paths = [_PHOTON, _NOMINATIM] if "photon" in url or ":2322" in url else [_NOMINATIM, _PHOTON]
        with suppress(ValueError):  # The client says what is wrong with such a URL.
            parts = urlsplit(url)
            base, _, last = parts.path.rstrip("/").rpartition("/")
            if last in ("search", "search.php", "api"):
                self._paths, url = [f"/{last}"], urlunsplit(parts._replace(path=base))
        self._client = WebClient(url, "input.addresses", "http://localhost:8080", "give an .osm.pbf file")
        # The URL's own query, such as countrycodes=li, changes the answers.
        key = hashlib.sha256(f"{self._client.name}?{urlsplit(url).query}".encode()).hexdigest()[:24]
        self._folder = cache_root() / "addresses" / key
        self._display, self._began, self._count, self._last = PlainDisplay(), time.monotonic(), 0, 0.0

    def look_up(self, address: str) -> Found | Missed:
        if not (streets := self._answer(address)):
            return Missed("is not known to the server")
        with closing(sqlite3.connect(":memory:")) as database:
            fill(database, streets)
            result = look_up(Index(database), address)
        if isinstance(result, Missed) and not result.why.startswith("fits"):
            offered = (f"{one.name} {one.numbers[0]}".strip() + f", {one.locality.town}" for one in streets[:4])
            return Missed("is none of the server's answers", tuple(dict.fromkeys(offered)))
        return result

    def close(self) -> None:
        """No connection outlives a request for long."""

    def _answer(self, address: str) -> list[Street]:
        query = " ".join(address.split())
        file = self._folder / f"{hashlib.sha256(query.casefold().encode(errors='replace')).hexdigest()[:32]}.json"
        with self._alone():
            with suppress(OSError, ValueError):
                if (streets := _streets_in(json.loads(file.read_bytes()))) is not None:
                    return streets
            content, streets = self._ask(query)
            with suppress(OSError):
                write_whole(file, json.dumps(content))
        self._count += 1
        if (seconds := time.monotonic() - self._began) > 2:
            self._display.status(seconds, lambda: f"Asked {self._client.name} for {self._count:,} addresses so far.")
        return streets

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """Runs that share the cache take turns, so that together they ask once and keep the pace."""
        with ExitStack() as held:
            with suppress(OSError):
                self._folder.mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(self._folder / "lock"))
            yield

    def _ask(self, query: str) -> tuple[Any, list[Street]]:
        client = self._client
        for path in self._paths:
            with self._paced():
                status, content = client.get(path, {"q": query, **_OPTIONS.get(path, _OPTIONS[_NOMINATIM])})
            if status == 200 and (streets := _streets_in(content)) is not None:
                self._paths = [path]
                return content, streets
            if status not in (200, 404):
                break
        said = (content.get("error") or content.get("message")) if isinstance(content, dict) else None
        said = said.get("message") if isinstance(said, dict) else said
        words = f" ({client.quoted(said)})" if said else ""
        raise InputError(
            f"{client.name} answered with HTTP {status}{words}, and not with addresses. Give input.addresses the URL "
            "of a Nominatim or Photon server, such as http://localhost:8080, or an .osm.pbf file."
        )

    @contextmanager
    def _paced(self) -> Iterator[None]:
        stamp = self._folder / "asked"
        if not self._client.is_local:
            with suppress(OSError):
                self._last = max(self._last, stamp.stat().st_mtime)
            time.sleep(min(INTERVAL, max(0.0, self._last + INTERVAL - time.time())))
        try:
            yield
        finally:
            self._last = time.time()
            with suppress(OSError):
                stamp.touch()


def _streets_in(content: Any) -> list[Street] | None:
    """None unless it is Nominatim's list of places, or Photon's collection of features."""
    try:
        if isinstance(content, list):
            places = [(one.get("address") or {}, one["lat"], one["lon"]) for one in content]
        else:
            places = [(one["properties"], *one["geometry"]["coordinates"][1::-1]) for one in content["features"]]
        return [_street(facts, float(lat), float(lon)) for facts, lat, lon in places[:50]]
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        return None


def _street(facts: dict[str, Any], lat: float, lon: float) -> Street:
    def texts(*keys: str) -> tuple[str, ...]:
        values = (str(facts[key])[:200] for key in keys if isinstance(facts.get(key), str | int) and facts[key] != "")
        return tuple(value.encode(errors="replace").decode() for value in values)

    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError
    number, towns = "".join(texts("house_number", "housenumber")[:1]), texts(*_TOWNS, *_QUARTERS)
    is_street = facts.get("osm_key") == "highway" or facts.get("type") == "street"
    names = texts("road", "pedestrian", "square", "street") or (texts("name") if is_street else ())
    names = names or (
        texts("place", "hamlet", "locality", "village") if number else ()
    )  # A village may have no streets.
    locality = Locality("".join(towns[:1]), "".join(texts("postcode")), towns, texts(*_REGIONS))
    numbers = numbers_in(number) or [""]
    return Street("".join(names[:1]), locality, numbers, np.tile((lat, lon), (len(numbers), 1)))
