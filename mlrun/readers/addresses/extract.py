"""The houses, streets, places and boundaries of an .osm.pbf file."""

import sys
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium

from mlrun.model.arrays import Floats
from mlrun.readers.addresses.index import Street
from mlrun.readers.addresses.towns import POSTAL, QUARTERS, TOWNS, Boundary, Place, Surroundings
from mlrun.readers.addresses.words import numbers_in

_NUMBER, _LINE = "addr:housenumber", "addr:interpolation"
_NAMES = ("name", "name:en", "name:de", "name:fr", "name:it", "name:es", "name:nl", "alt_name", "short_name")
_NO_STREETS = ("motorway", "motorway_link", "bus_stop", "platform", "proposed", "construction")
_STEPS = {"odd": 2, "even": 2, "all": 1}
_MOST_INTERPOLATED = 1000
_STREET_STEP = 0.0004  # degrees between the points that are kept of a street, some 40 m
_LARGE_BYTES = 150_000_000  # The nodes of a larger map wait on disk, and not in memory.

Point = tuple[float, float]


class _Label(NamedTuple):
    street: str
    postcode: str
    city: str
    suburb: str


class Extract:
    def __init__(self, path: Path, scratch: Path, tick: Callable[[int], None]) -> None:
        """`tick` is told now and then how many points have been read."""
        self._path, self._tick, self._shapes = str(path), tick, osmium.geom.WKBFactory()
        self._labels: dict[_Label, int] = {}
        self._points, self._label_of, self._numbers = array("d"), array("q"), list[str]()
        self._node_ids = array("q")  # of the first points, since a file has its nodes first
        self._places: list[Place] = []
        self._street_of: dict[tuple[str, int], str] = {}  # of the houses that only a relation ties to their street
        self._areas: list[tuple[int, tuple[str, ...], list[int]]] = []
        self._buildings: list[tuple[_Label, str, list[int]]] = []
        self._number_lines: list[tuple[str, _Label, list[int], list[Point]]] = []
        store = f"sparse_file_array,{scratch / 'nodes'}" if path.stat().st_size > _LARGE_BYTES else "flex_mem"
        nodes = osmium.index.create_map(store)
        locations = osmium.NodeLocationsForWays(nodes)
        locations.ignore_errors()
        self._read_relations()
        self._read_nodes_and_ways(locations)
        self._interpolate()
        boundaries = self._read_members(locations)
        nodes.clear()
        self.surroundings = Surroundings(self._degrees(), boundaries, self._places)

    def streets(self) -> Iterator[Street]:
        """One for each name and locality. Some localities come out equal, and their streets stay apart."""
        labels, kinds, points = list(self._labels), self.surroundings.kinds, self._degrees()
        codes = np.asarray(self._label_of) * (int(kinds.max(initial=0)) + 1) + kinds
        order = np.argsort(codes, kind="stable")
        starts = np.flatnonzero(np.diff(codes[order], prepend=-1)).tolist()
        for first, last in zip(starts, [*starts[1:], len(order)]):
            rows = order[first:last]
            name, *tags = labels[self._label_of[rows[0]]]
            locality = self.surroundings.locality(kinds[rows[0]], *tags)
            yield Street(name, locality, [self._numbers[row] for row in rows.tolist()], points[rows])

    def _degrees(self) -> Floats:
        return np.asarray(self._points).reshape(-1, 2)

    def _objects(self, kinds: Any, *filters: Any) -> Iterator[Any]:
        with osmium.io.Reader(osmium.io.File(self._path, "pbf"), kinds) as reader:
            yield from osmium.OsmFileIterator(reader, *filters)

    def _read_relations(self) -> None:
        for relation in self._objects(osmium.osm.RELATION, osmium.filter.KeyFilter("type", "boundary")):
            tags = relation.tags
            if tags.get("type") in ("associatedStreet", "street") and "name" in tags:
                houses = [(one.type, one.ref) for one in relation.members if one.role in ("house", "address")]
                self._street_of.update(dict.fromkeys(houses, tags["name"]))
            elif _NUMBER in tags or "boundary" in tags:
                ways = [one.ref for one in relation.members if one.type == "w" and one.role in ("outer", "inner", "")]
                if area := _area_of(tags):
                    self._areas.append((*area, ways))
                elif _NUMBER in tags:
                    self._buildings.append((self._label(tags, "r", relation.id), tags[_NUMBER], ways))

    def _read_nodes_and_ways(self, locations: Any) -> None:
        of_nodes, of_ways = osmium.filter.KeyFilter(_NUMBER, "place"), osmium.filter.KeyFilter(_NUMBER, _LINE, "name")
        of_nodes.enable_for(osmium.osm.NODE)
        of_ways.enable_for(osmium.osm.WAY)
        for count, one in enumerate(self._objects(osmium.osm.NODE | osmium.osm.WAY, locations, of_nodes, of_ways)):
            if one.is_node():
                self._take_node(one)
            else:
                self._take_way(one)
            if count % 20_000 == 19_999:
                self._tick(len(self._numbers))

    def _take_node(self, node: Any) -> None:
        tags, where = node.tags, node.location
        if not where.valid():
            return
        if number := tags.get(_NUMBER):
            self._add(self._label(tags, "n", node.id), numbers_in(number), (where.lat, where.lon))
            self._node_ids.extend([node.id] * (len(self._numbers) - len(self._node_ids)))
        elif tags.get("place") in TOWNS + QUARTERS and "name" in tags:
            self._places.append(Place(tags["place"], _names_in(tags), where.lat, where.lon))

    def _take_way(self, way: Any) -> None:
        tags = way.tags
        if number := tags.get(_NUMBER):
            if line := self._line(way):
                self._add(self._label(tags, "w", way.id), numbers_in(number), _middle(line))
        elif kind := tags.get(_LINE):
            known = [one for one in way.nodes if one.location.valid()]
            line = [(one.lat, one.lon) for one in known]
            self._number_lines.append((kind, self._label(tags, "w", way.id), [one.ref for one in known], line))
        elif tags.get("highway", _NO_STREETS[0]) not in _NO_STREETS or tags.get("place") == "square":
            for point in _along(self._line(way)):
                self._add(_Label(tags["name"], "", "", ""), ("",), point)
        elif tags.get("place") in TOWNS + QUARTERS and (line := self._line(way)):
            self._places.append(Place(tags["place"], _names_in(tags), *_middle(line)))
        elif (area := _area_of(tags)) and way.is_closed():
            self._areas.append((*area, [way.id]))

    def _read_members(self, locations: Any) -> list[Boundary]:
        """Adds the buildings that are relations. A boundary that the map's edge cuts open is dropped."""
        wanted = {way for *_, ways in (*self._areas, *self._buildings) for way in ways if way > 0}
        members = self._objects(osmium.osm.WAY, osmium.filter.IdFilter(wanted), locations) if wanted else ()
        lines = {way.id: np.array(line) for way in members if len(line := self._line(way)) > 1}
        for label, number, ways in self._buildings:
            if outline := [tuple(point) for way in ways if way in lines for point in lines[way].tolist()]:
                self._add(label, numbers_in(number), _middle(outline))
        boundaries = [
            Boundary(level, names, [lines[way] for way in set(ways) if way in lines])
            for level, names, ways in self._areas
        ]
        return [one for one in boundaries if _is_closed(one.lines)]

    def _interpolate(self) -> None:
        """The houses between the numbered nodes of each interpolation line."""
        wanted = [node for _, _, nodes, _ in self._number_lines for node in nodes]
        rows = {self._node_ids[row]: row for row in np.flatnonzero(np.isin(self._node_ids, wanted)).tolist()}
        labels = list(self._labels)
        for kind, own, nodes, line in self._number_lines:
            ends = [(at, rows[node]) for at, node in enumerate(nodes) if node in rows]
            for (start, one), (end, other) in pairwise(ends):
                tags = zip(own, labels[self._label_of[one]], labels[self._label_of[other]])
                label, piece = _Label(*(max(texts, key=bool) for texts in tags)), np.array(line[start : end + 1])
                lengths = np.cumsum([0, *np.hypot(*(np.diff(piece, axis=0) * (1, np.cos(np.radians(piece[0, 0])))).T)])
                for number, share in _between(self._numbers[one], self._numbers[other], kind):
                    lat, lon = (float(np.interp(share * lengths[-1], lengths, axis)) for axis in piece.T)
                    self._add(label, (f"~{number}",), (lat, lon))

    def _label(self, tags: Any, kind: str, osm_id: int) -> _Label:
        street = tags.get("addr:street") or self._street_of.get((kind, osm_id)) or tags.get("addr:place", "")
        return _Label(
            street, tags.get("addr:postcode", "").strip(), tags.get("addr:city", ""), tags.get("addr:suburb", "")
        )

    def _add(self, label: _Label, numbers: Sequence[str], point: Point) -> None:
        for number in numbers:
            self._label_of.append(self._labels.setdefault(label, len(self._labels)))
            self._numbers.append(sys.intern(number))
            self._points.extend(point)

    def _line(self, way: Any) -> list[Point]:
        try:
            values = array("d", bytes.fromhex(self._shapes.create_linestring(way)[18:]))  # after WKB's header
            return list(zip(values[1::2], values[::2]))
        except (RuntimeError, osmium.InvalidLocationError):  # An extract may lack some of a way's nodes.
            return [(one.lat, one.lon) for one in way.nodes if one.location.valid()]


def _names_in(tags: Any) -> tuple[str, ...]:
    return tuple(dict.fromkeys(tags[key] for key in _NAMES if key in tags))


def _area_of(tags: Any) -> tuple[int, tuple[str, ...]] | None:
    if tags.get("boundary") == "postal_code" and "postal_code" in tags:
        return POSTAL, (tags["postal_code"],)
    level = tags.get("admin_level", "")
    is_area = tags.get("boundary") == "administrative" and "name" in tags and level.isdecimal() and int(level) > POSTAL
    return (int(level), _names_in(tags)) if is_area else None


def _is_closed(lines: list[Floats]) -> bool:
    ends = Counter(tuple(point) for line in lines for point in line[[0, -1]].tolist())
    return bool(ends) and not any(count % 2 for count in ends.values())


def _middle(outline: Sequence[Point]) -> Point:
    lat, lon = zip(*(outline[1:] if outline[1:] and outline[0] == outline[-1] else outline))
    return sum(lat) / len(lat), sum(lon) / len(lon)


def _along(line: list[Point]) -> list[Point]:
    kept = line[:1]
    for lat, lon in line[1:]:
        if abs(lat - kept[-1][0]) + abs(lon - kept[-1][1]) > _STREET_STEP:
            kept.append((lat, lon))
    return kept


def _between(first: str, last: str, kind: str) -> list[tuple[str, float]]:
    """Each number between the two, and how far along it lies."""
    if kind == "alphabetic" and last[-1:].isalpha() and first.rstrip("abcdefghijklmnopqrstuvwxyz") == last[:-1]:
        start, end, step = ord(first[-1]) if first[-1:].isalpha() else ord("a") - 1, ord(last[-1]), 1
    elif first.isdecimal() and last.isdecimal() and (kind in _STEPS or kind.strip("0").isdecimal()):
        start, end, step = int(first), int(last), _STEPS.get(kind) or int(kind)
    else:
        return []
    step = step if start < end else -step
    values = range(start + step, end, step) if abs(end - start) <= _MOST_INTERPOLATED else ()
    is_lettered = kind == "alphabetic"
    return [(last[:-1] + chr(one) if is_lettered else str(one), (one - start) / (end - start)) for one in values]
