"""Cuts the roads of one area out of a large map. It runs as a process of its own, which can be watched and ended.

Its arguments are the map, the new file, and the area's south, west, north and east. It imports nothing of mlrun.
Its scratch files have names that begin with the new file's, and are left to the caller.
"""

import sys
from typing import Any

import osmium
from osmium.filter import EmptyTagFilter, EntityFilter, KeyFilter, TagFilter
from osmium.osm.mutable import Node

# OSRM's three profiles pass over a way that has none of these.
_ROAD_KEYS = ("highway", "route", "bridge", "railway", "man_made", "platform", "amenity", "public_transport")
_STRIDE = 16  # Python looks at only every so many nodes of a way, and at its last.
_REPORT_EVERY = 100_000


def cut(source: str, target: str, south: float, west: float, north: float, east: float) -> None:
    """Ways that reach into the area stay whole, with their nodes and turn restrictions.

    osmium's IdTracker would be shorter, but it takes a bit for every id up to the largest, however small the area.
    """
    ways = f"{target}.ways.osm.pbf"
    print("Reading the map's nodes", flush=True)
    places = _copy_ways(source, ways, f"{target}.nodes", (south, west, north, east))
    print("Writing the roads near the stops", flush=True)
    tagged = osmium.FileProcessor(source, osmium.osm.NODE).with_filter(EmptyTagFilter())
    tags = {node.id: dict(node.tags) for node in tagged if node.id in places}
    with osmium.SimpleWriter(target) as writer:
        for number in sorted(places):
            place = places[number]
            writer.add_node(Node(id=number, location=(place.real, place.imag), tags=tags.get(number)))
        osmium.apply(ways, writer)


def _copy_ways(source: str, target: str, index: str, area: tuple[float, ...]) -> dict[int, complex]:
    """Returns the longitude and latitude of their nodes, as one number, which takes less memory than a pair."""
    roads, restrictions = KeyFilter(*_ROAD_KEYS), TagFilter(("type", "restriction"))
    roads.enable_for(osmium.osm.WAY)
    restrictions.enable_for(osmium.osm.RELATION)
    objects = (
        osmium.FileProcessor(source)
        .with_locations(f"sparse_file_array,{index}")  # A country's nodes would not fit in memory.
        .with_filter(EntityFilter(osmium.osm.WAY | osmium.osm.RELATION))
        .with_filter(roads)
        .with_filter(restrictions)
    )
    places, kept = dict[int, complex](), set[int]()
    with osmium.SimpleWriter(target) as writer:
        for count, one in enumerate(objects, 1):
            if isinstance(one, osmium.osm.Relation):
                if any(member.type == "w" and member.ref in kept for member in one.members):
                    writer.add_relation(one)
            elif isinstance(one, osmium.osm.Way) and _reaches_into(one.nodes, *area):
                kept.add(one.id)
                places |= {node.ref: complex(node.lon, node.lat) for node in one.nodes if node.location.valid()}
                writer.add_way(one)
            if count % _REPORT_EVERY == 0:
                print(f"Looked at {count:,} roads", flush=True)
    return places


def _reaches_into(nodes: Any, south: float, west: float, north: float, east: float) -> bool:
    count = len(nodes)
    for at in (*range(0, count - 1, _STRIDE), count - 1) if count else ():
        place = nodes[at].location
        if place.valid() and south <= place.lat <= north and west <= place.lon <= east:
            return True
    return False


if __name__ == "__main__":
    cut(sys.argv[1], sys.argv[2], *map(float, sys.argv[3:]))
