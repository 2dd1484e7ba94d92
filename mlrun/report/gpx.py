"""routes.gpx, in GPX 1.1: a waypoint for each place, and for each vehicle a route, and a track along the roads."""

from collections.abc import Iterable
from itertools import chain, groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from mlrun.model.instance import Instance
from mlrun.model.result import Result, Solution
from mlrun.model.text import xml_text
from mlrun.report.days import to_the_minute
from mlrun.report.sheets import Row, Sheet, degrees_of


def gpx_file(instance: Instance, result: Result, solution: Solution, sheets: list[Sheet]) -> bytes:
    root = Element("gpx", version="1.1", creator="mlrun", xmlns="http://www.topografix.com/GPX/1/1")
    _fill(SubElement(root, "metadata"), name=result.instance + ", incomplete" * bool(result.incomplete))
    _add_waypoints(root, instance, solution, sheets)
    ahead = [(sheet, *_still_ahead(sheet)) for sheet in sheets]
    for sheet, _, rows in ahead:
        route = _fill(SubElement(root, "rte"), name=sheet.name, desc="Incomplete plan" * bool(result.incomplete))
        for row in rows:
            _add_place(route, "rtept", instance, row.stop, _comment(instance, row))
    for sheet, driven, _ in ahead:
        if solution.ways and (shapes := solution.ways[sheet.route].shapes) and shapes[driven:]:
            track = SubElement(_fill(SubElement(root, "trk"), name=sheet.name), "trkseg")
            for point, _ in groupby(chain(*shapes[driven:])):  # one leg begins where another ends
                _add_point(track, "trkpt", point)
    indent(root, " ")
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _still_ahead(sheet: Sheet) -> tuple[int, list[Row]]:
    """How many legs are past, and the places from there. A navigator must not lead back to what is done."""
    places = [row for row in sheet.rows if row.kind != "break"]
    driven = max(0, sum(row.is_past for row in places) - 1)
    return driven, places[driven:]


def _add_waypoints(root: Element, instance: Instance, solution: Solution, sheets: list[Sheet]) -> None:
    """Each place once, and the depot first, so that the file is an instance too."""
    comments = {
        row.stop: f"Vehicle {sheet.name}, no. {row.number}: {_comment(instance, row)}"
        for sheet in sheets
        for row in sheet.rows
        if row.number
    }
    for base in range(instance.bases):
        _add_place(root, "wpt", instance, base, "")
    reasons = solution.details.get("why_left_out", {})
    for stop in range(instance.bases, instance.stops):
        comment = comments.get(stop) or f"Left out. {reasons.get(instance.ids[stop], '')}".rstrip()
        _add_place(root, "wpt", instance, stop, comment)


def _comment(instance: Instance, row: Row) -> str:
    time = next(time for time in (row.begin, row.arrival, row.leave) if time is not None)
    when = to_the_minute(instance)(time) + f" {instance.time_unit or ''}".rstrip() * (instance.start is None)
    return when + f" ({row.window})" * bool(row.window) + f", {row.task}" * bool(row.task)


def _add_place(parent: Element, tag: str, instance: Instance, stop: int, comment: str) -> None:
    remarks = "; ".join(f"{title}: {cells[stop]}" for title, cells in instance.remarks.items() if cells[stop])
    _fill(_add_point(parent, tag, degrees_of(instance, stop)), name=instance.ids[stop], cmt=comment, desc=remarks)


def _add_point(parent: Element, tag: str, point: Iterable[float]) -> Element:
    """The schema takes no exponent, and no longitude of 180."""
    lat, lon = point
    lon = -180.0 if round(lon, 7) == 180 else lon
    return SubElement(parent, tag, lat=f"{lat:.7f}", lon=f"{lon:.7f}")


def _fill(parent: Element, **texts: str) -> Element:
    for tag, text in texts.items():
        if text:
            SubElement(parent, tag).text = xml_text(text)
    return parent
