"""The placemarks of KML, as Google Earth and My Maps export them."""

import re
from xml.etree.ElementTree import Element

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.documents import local_name
from mlrun.readers.grid import Grid
from mlrun.readers.places.records import Record, beside_place, records_grid
from mlrun.readers.source import Source

_SHAPES = ("LineString", "LinearRing", "Polygon", "Track", "Model")
_FIELDS = ("name", "description", "address", "phoneNumber")


def is_kml(source: Source) -> bool:
    return source.xml is not None and local_name(source.xml) in ("kml", "Document")


def read_kml(source: Source) -> Grid:
    assert source.xml is not None
    folders = {
        mark: folder.findtext("{*}name")
        for folder in source.xml.iterfind(".//{*}Folder")
        for mark in folder.iterfind("{*}Placemark")
    }
    records, shapes, is_timed = [], 0, False
    for number, mark in enumerate(source.xml.iterfind(".//{*}Placemark"), 1):
        points = [point.findtext("{*}coordinates", "") for point in mark.iterfind(".//{*}Point")]
        if not points and any(local_name(part) in _SHAPES for part in mark.iter()):
            shapes += 1
            continue
        fields = _fields(mark) | ({"folder": folders.get(mark)} if len(set(folders.values())) > 1 else {})
        is_timed |= any(local_name(part) in ("TimeSpan", "TimeStamp") for part in mark)
        for text in points or [","]:
            parts = re.split(r"\s*,\s*", text.strip())
            if len(parts) not in (2, 3):
                raise InputError(
                    f"{source.path}, placemark {number}: the point is {text.strip()[:60]!r}. Write it like 13.40,52.52."
                )
            records.append((number, beside_place(fields, parts[1], parts[0])))
    is_linked = source.xml.find(".//{*}NetworkLink") is not None
    if not records:
        cure = "Export the places themselves, not a link to them" if is_linked else "Export a placemark for each stop"
        raise InputError(f"{source.path} has no points. {cure}.")
    grid = records_grid(source, records, "placemark")
    left_out = [f"{shapes:,} lines or areas"] * bool(shapes) + ["linked files"] * is_linked + ["time spans"] * is_timed
    if left_out:
        grid.notes.append(warning(f"only points are stops. Left out of {source.path.name}: {', '.join(left_out)}."))
    return grid


def _fields(mark: Element) -> Record:
    fields: Record = {name: mark.findtext("{*}" + name) for name in _FIELDS}
    for datum in mark.iterfind("{*}ExtendedData//*"):
        if local_name(datum) in ("Data", "SimpleData"):
            title = datum.get("name", "data")
            value = datum.findtext("{*}value") if local_name(datum) == "Data" else datum.text
            is_taken = fields.get(title.lower()) and title.lower() in _FIELDS
            fields[f"{title} field" if is_taken else title] = value
    return fields
