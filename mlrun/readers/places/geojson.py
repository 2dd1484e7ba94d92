"""GeoJSON's points."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.grid import Grid
from mlrun.readers.places.records import Record, beside_place, records_grid
from mlrun.readers.source import Source

_TYPES = ("FeatureCollection", "Feature", "MultiPoint", "GeometryCollection", "Point", "LineString", "Polygon")
_IN_DEGREES = re.compile(r"CRS:?84|\b(4326|4258|4269|4283)\b")  # these differ by a metre or two
_USUAL_KEYS = {"type", "features", "crs", "bbox", "name", "id", "geometry", "properties", "coordinates", "geometries"}


def is_geojson(source: Source) -> bool:
    first = source.json[0] if isinstance(source.json, list) and source.json else source.json
    return isinstance(first, dict) and first.get("type") in (("Feature",) if first is not source.json else _TYPES)


def read_geojson(source: Source) -> Grid:
    content = {"features": source.json} if isinstance(source.json, list) else source.json
    if content.get("crs") and not _IN_DEGREES.search(str(content["crs"])):
        raise InputError(f"{source.path} is not in latitude and longitude. Export it again in WGS 84 (EPSG:4326).")
    features: Any = content.get("features", [content if content.get("type") == "Feature" else {"geometry": content}])
    records: list[tuple[int, Record]] = []
    shapes, others = Counter[str](), dict.fromkeys(key for key in content if key not in _USUAL_KEYS)
    for number, feature in enumerate(features if isinstance(features, list) else [features], 1):
        try:
            fields = dict(feature.get("properties") or {}) | {"feature_id": feature.get("id")}
            others |= dict.fromkeys(key for key in feature if key not in _USUAL_KEYS)
            points = list(_points(feature["geometry"], shapes))
        except (AttributeError, LookupError, TypeError, ValueError):
            raise InputError(
                f"{source.path}, feature {number}: it needs a geometry with coordinates. Check that the file is whole."
            ) from None
        records += [(number, beside_place(fields, lat, lon)) for lon, lat in points]
    skipped = ", ".join(f"{count:,} of type {kind}" for kind, count in shapes.items())
    if shapes and not records:
        raise InputError(
            f"{source.path} has no points, only {skipped}. Export a point for each stop, such as its centre."
        )
    grid = records_grid(source, records, "feature")
    grid.notes += [warning(f"only points are stops. Left out of {source.path.name}: {skipped}.")] if shapes else []
    grid.notes += [f"Ignored in the file: {', '.join(list(others)[:30])}."] if others else []
    return grid


def _points(geometry: Any, shapes: Counter[str]) -> Iterator[tuple[Any, Any]]:
    """A feature without a place has a blank one. Other `shapes` are counted."""
    if geometry is None:
        yield None, None
    elif geometry["type"] == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _points(part, shapes)
    elif geometry["type"] in ("Point", "MultiPoint"):
        for point in [geometry["coordinates"]] if geometry["type"] == "Point" else geometry["coordinates"]:
            if not isinstance(point, list):
                raise TypeError(point)
            yield (point[0], point[1]) if point else (None, None)
    else:
        shapes[str(geometry["type"])[:40]] += 1
