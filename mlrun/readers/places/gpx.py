"""The waypoints of GPX, or else the points of its routes."""

from xml.etree.ElementTree import Element

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.documents import local_name
from mlrun.readers.grid import Grid
from mlrun.readers.places.records import Record, beside_place, records_grid
from mlrun.readers.source import Source

_TITLES = {"time": "recorded", "desc": "description", "cmt": "comment", "ele": "height"}


def is_gpx(source: Source) -> bool:
    return source.xml is not None and local_name(source.xml) == "gpx"


def read_gpx(source: Source) -> Grid:
    assert source.xml is not None
    waypoints, routed = source.xml.findall("{*}wpt"), source.xml.findall("{*}rte/{*}rtept")
    has_tracks = source.xml.find("{*}trk") is not None
    if not waypoints and not routed:
        raise InputError(
            f"{source.path} has no waypoints{', only a track' * has_tracks}. Export the stops as waypoints."
        )
    points = waypoints or routed
    if not waypoints and len(points) > 1 and _record(points[0]) == _record(points[-1]):  # a round trip
        points = points[:-1]
    grid = records_grid(source, enumerate(map(_record, points), 1), "waypoint" if waypoints else "route point")
    known = {(point.get("lat"), point.get("lon")) for point in points}
    others = sum((point.get("lat"), point.get("lon")) not in known for point in routed)
    if left_out := [f"{others:,} other points of routes"] * bool(others) + ["tracks"] * has_tracks:
        grid.notes.append(
            warning(f"the {grid.item}s are the stops. Left out of {source.path.name}: {', '.join(left_out)}.")
        )
    return grid


def _record(point: Element) -> Record:
    own = {local_name(part): part.text for part in point if not len(part)}
    deeper = {local_name(part): part.text for part in point.iterfind("*//*") if not len(part)}
    leaves = own | {f"{name} field" if name in own else name: text for name, text in deeper.items()}
    fields = {_TITLES.get(name, name): text for name, text in leaves.items()}
    return beside_place(fields, point.get("lat"), point.get("lon"))
