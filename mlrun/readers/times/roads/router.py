"""What a map and a server have in common: OSRM's table and route services, and the form of their replies."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.errors import InputError
from mlrun.model.globe import kilometres
from mlrun.readers.times.roads.table import NO_WAY, UNASKED, degrees_of, places_of

Points = list[tuple[float, float]]  # longitude first

_NOBODY = np.zeros(0, np.int64)
_SLACK_KM = 1.0  # by which a reply's lengths may disagree with its coordinates, beside a factor of 2


class TooBig(InputError):
    """Fewer places may do."""


class NoRoute(InputError):
    """No road joins two of the places."""


class _Impossible(ValueError):
    """A reply has OSRM's form, and a value that no road can have."""


class TablePart(NamedTuple):
    tenths: np.ndarray
    snapped: Ints  # of the origins
    moved: Floats


class Leg(NamedTuple):
    kilometres: float
    shape: Ints | None  # places


class Router(ABC):
    name: str  # for people
    key: str  # its folder in the cache
    may_change: bool  # under the same key
    most_origins: int  # in one block
    most_destinations: int
    area = ""  # that a large map is cut to

    @abstractmethod
    def _table(self, points: Points, sources: list[int], destinations: list[int]) -> Any: ...

    @abstractmethod
    def _route(self, points: Points, with_shapes: bool) -> Any: ...

    def block(self, origins: Ints, destinations: Ints, company: Ints = _NOBODY) -> TablePart:
        """The company gets no times, but bears on the roads that OSRM chooses for the others."""
        places = np.unique(np.concatenate((origins, destinations, company)))
        points = _points(places) * (2 if len(places) == 1 else 1)  # OSRM wants two at least.
        reply = self._table(points, places.searchsorted(origins).tolist(), places.searchsorted(destinations).tolist())
        with self._understood():
            rows, sources = reply["durations"], list(reply["sources"])
            times = np.empty((len(origins), len(destinations)))
            for row, its_times, _ in zip(rows, times, sources, strict=True):
                its_times[:] = np.fromiter(row, float, len(row)).reshape(its_times.shape)  # a null becomes NaN
            _require(np.fmax.reduce(times, axis=None, initial=0) < UNASKED // 10, "a time of many years")
            times *= 10
            _require(np.fmin(np.rint(times, out=times), NO_WAY, out=times).min() >= 0, "a negative time")
            moved = np.array([float(source["distance"]) for source in sources]) / 1000
            snapped = _degrees(source["location"] for source in sources)
            _require(_may_span(moved, kilometres(degrees_of(origins), snapped)), "a stop in another place")
            return TablePart(times.astype(np.uint32), places_of(snapped), moved)

    def shrink_below(self, side: int) -> bool:
        """After a block with so long a side was refused. False if there is no smaller one."""
        while self.most_origins >= side > 2:
            self.most_origins = self.most_destinations = max(2, self.most_origins // 2)
        return side > 2

    def legs(self, places: Ints, with_shapes: bool) -> list[Leg]:
        """From each place to the next. A request that fails for its length is halved."""
        try:
            reply = self._route(_points(places), with_shapes)
            with self._understood():
                return _legs_in(reply["routes"][0], degrees_of(places), with_shapes)
        except (TooBig, NoRoute):
            if len(places) == 2:
                raise
        middle = len(places) // 2
        return self.legs(places[: middle + 1], with_shapes) + self.legs(places[middle:], with_shapes)

    @contextmanager
    def _understood(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, OverflowError) as error:
            fault = f": its reply has {error}" if isinstance(error, _Impossible) else ""
            raise InputError(
                f"{self.name} does not answer as OSRM does{fault}. Give input.roads the address of an OSRM server."
            ) from None


def _legs_in(route: Any, stops: Floats, with_shapes: bool) -> list[Leg]:
    legs = list(route["legs"])
    lengths = [round(float(leg["distance"]) / 1000, 4) for leg in legs]
    _require(len(legs) == len(stops) - 1, "another number of legs")
    _require(_may_span(np.array(lengths), kilometres(stops[:-1], stops[1:])), "a leg of an impossible length")
    if not with_shapes:
        return [Leg(length, None) for length in lengths]
    line = _degrees(route["geometry"]["coordinates"])
    _require(len(line) > 1, "a route without a line")
    steps = [len(leg["annotation"]["distance"]) for leg in legs] if len(legs) > 1 else [len(line) - 1]
    if (ends := np.cumsum([0, *steps]))[-1] != len(line) - 1:
        raise TooBig("The route's line cannot be cut into its legs.")
    drawn = np.concatenate(([0], kilometres(line[:-1], line[1:]).cumsum()))[ends]
    is_in_place = (kilometres(line[ends], stops) <= _SLACK_KM).all()
    _require(is_in_place and _may_span(np.array(lengths), np.diff(drawn)), "a line that is not the route's")
    places = places_of(line)
    return [Leg(length, places[first : last + 1]) for length, (first, last) in zip(lengths, pairwise(ends))]


def _may_span(lengths: Floats, spans: Floats) -> bool:
    return bool((np.isfinite(lengths) & (lengths >= 0) & (spans <= 2 * lengths + _SLACK_KM)).all())


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise _Impossible(fault)


def _points(places: Ints) -> Points:
    return [(lon, lat) for lat, lon in degrees_of(places).tolist()]


def _degrees(points: Any) -> Floats:
    degrees = np.array([(float(point[1]), float(point[0])) for point in points]).reshape(-1, 2)
    _require((np.abs(degrees) <= (90, 180)).all(), "a point that is not on the globe")
    return degrees
