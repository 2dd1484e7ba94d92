"""Which town a point lies in, by a map's boundaries and places."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.globe import on_unit_sphere
from mlrun.model.travel import EARTH_RADIUS_KM

POSTAL = 0  # the level of a postcode's boundary
TOWNS, QUARTERS = ("city", "town", "village"), ("suburb", "borough", "quarter", "neighbourhood", "hamlet")
_MUNICIPAL = (8, 7)
_REACH_KM = {TOWNS: 15.0, QUARTERS: 2.0}


class Boundary(NamedTuple):
    level: int
    names: tuple[str, ...]
    lines: list[Floats]  # of latitudes and longitudes, in any order and direction


class Place(NamedTuple):
    kind: str
    names: tuple[str, ...]
    lat: float
    lon: float


class Locality(NamedTuple):
    """What an address may say after its street."""

    town: str = ""
    postcode: str = ""
    names: tuple[str, ...] = ()  # its town, village and quarter, in each language
    regions: tuple[str, ...] = ()  # These are too large to tell two streets apart.
    municipality: str = ""


class Surroundings:
    """Points that lie in the same boundaries and near the same places share one number in `kinds`."""

    def __init__(self, points: Floats, boundaries: list[Boundary], places: list[Place]) -> None:
        self._places, self._town_names = places, {one.names[0] for one in places if one.kind in TOWNS[:2]}
        spots = np.array([(one.lat, one.lon) for one in places]).reshape(-1, 2)
        areas, self._within = _areas_of(np.vstack((points, spots)), boundaries)
        self._homes = [self._municipality(self._within[area]) for area in areas[len(points) :]]
        towns, quarters = (self._nearest(points, spots, kinds) + 1 for kinds in _REACH_KM)
        base = len(places) + 1
        codes, self.kinds = np.unique((areas[: len(points)] * base + towns) * base + quarters, return_inverse=True)
        self._facts = [(code // base**2, code // base % base - 1, code % base - 1) for code in codes.tolist()]

    def locality(self, kind: int, postcode: str, city: str, suburb: str) -> Locality:
        """The last three are the address's own tags, which come first."""
        area, town, quarter = self._facts[kind]
        within = self._within[area]
        home = self._municipality(within)
        # The nearest place may lie beyond the boundary, or be another town than the one that the address states.
        town, quarter = (at if at >= 0 and self._homes[at] == home else -1 for at in (town, quarter))
        near = self._places[town].names if town >= 0 else ()
        near = near if home or not city or city in near else ()
        names = [city, *home, *near, suburb, *(self._places[quarter].names if quarter >= 0 else ())]
        names += [name for one in within if one.level >= min(_MUNICIPAL) for name in one.names]
        regions = [name for one in within if POSTAL < one.level < min(_MUNICIPAL) for name in one.names]
        postcode = postcode or next((one.names[0] for one in within if one.level == POSTAL), "")
        own = tuple(dict.fromkeys(filter(None, names)))
        return Locality(own[0] if own else "", postcode, own, tuple(regions), home[0] if home else "")

    def villages(self) -> Iterator[tuple[str, str]]:
        """Each place's name, after that of its municipality."""
        return ((home[0], name) for home, place in zip(self._homes, self._places) if home for name in place.names)

    def _municipality(self, within: list[Boundary]) -> tuple[str, ...]:
        """A large city may be a district or a state of its own."""
        fit = [one for one in within if one.level in _MUNICIPAL or (one.level < 7 and one.names[0] in self._town_names)]
        return max(fit, key=lambda one: one.level).names if fit else ()

    def _nearest(self, points: Floats, spots: Floats, kinds: tuple[str, ...]) -> Ints:
        """-1 where none is in reach."""
        from scipy.spatial import KDTree

        chosen = [at for at, place in enumerate(self._places) if place.kind in kinds]
        if not chosen:
            return np.full(len(points), -1)
        tree = KDTree(on_unit_sphere(*np.radians(spots[chosen]).T))
        reach = _REACH_KM[kinds] / EARTH_RADIUS_KM
        return np.array([*chosen, -1])[tree.query(on_unit_sphere(*np.radians(points).T), distance_upper_bound=reach)[1]]


def _areas_of(points: Floats, boundaries: list[Boundary]) -> tuple[Ints, list[list[Boundary]]]:
    """For each point a number, and for each number the boundaries round such points."""
    order = np.argsort(points[:, 0])
    lat, lon = (np.ascontiguousarray(axis) for axis in points[order].T)
    areas, within = np.zeros(len(points), np.int64), [list[Boundary]()]
    for boundary in boundaries:
        edges = np.vstack([np.hstack((line[:-1], line[1:])) for line in boundary.lines])
        corners = edges.reshape(-1, 2)
        (south, west), (north, east) = corners.min(axis=0), corners.max(axis=0)
        first, last = np.searchsorted(lat, (south, north))
        boxed = first + np.flatnonzero((lon[first:last] >= west) & (lon[first:last] <= east))
        inside = order[boxed[_are_inside(lat[boxed], lon[boxed], edges)]]
        earlier, which = np.unique(areas[inside], return_inverse=True)
        areas[inside] = len(within) + which
        within += [[*within[area], boundary] for area in earlier]
    return areas, within


def _are_inside(lat: Floats, lon: Floats, edges: Floats) -> np.ndarray:
    """A ray from such a point crosses an odd number of edges, so the rings need no joining. `lat` is sorted."""
    inside = np.zeros(len(lat), bool)
    spans = np.searchsorted(lat, np.sort(edges[:, ::2], axis=1))
    crossed = spans[:, 0] < spans[:, 1]
    for (first, last), (lat1, lon1, lat2, lon2) in zip(spans[crossed].tolist(), edges[crossed].tolist()):
        inside[first:last] ^= lon[first:last] < lon1 + (lat[first:last] - lat1) * (lon2 - lon1) / (lat2 - lat1)
    return inside
