"""Coordinates under titles that are alike but for the axis, such as dst_lat and dst_lng."""

import re
from collections import defaultdict

import numpy as np

from mlrun.model.errors import InputError
from mlrun.readers.cells.titles import length_in, words_of
from mlrun.readers.cells.words import is_number
from mlrun.readers.tables.columns import Column
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.titled import Table

_AXIS_IN = {
    "lat": re.compile(r"\blat(itude?)?|lat(itude?)?\b"),
    "lon": re.compile(r"\b(long?(itude?)?|lng)|(long?(itude?)?|lng)\b"),
    "x": re.compile(r"\bx(?=\b|coord|pos)|(?<=coord)x\b|(?<=pos)x\b"),
    "y": re.compile(r"\by(?=\b|coord|pos)|(?<=coord)y\b|(?<=pos)y\b"),
}
_NOT_OF_A_STOP = re.compile(r"depot|warehouse|hub|vehicle|driver|billing|size|dim|box|parcel|package")
_REGION_DEGREES = 3


def paired_axes(table: Table) -> dict[str, Column]:
    """Empty unless the titles have one such pair."""
    found: dict[str, dict[str, Column]] = defaultdict(dict)
    for index, title in table.free_titles().items():
        for axis, pattern in _AXIS_IN.items():
            rest, count = pattern.subn("*", " ".join(words_of(title)), count=1)
            is_free = axis not in table.grid.mapping and not _NOT_OF_A_STOP.search(rest)
            if count and is_free and any(char.isdecimal() for cell in table.at(index)[:200] for char in cell):
                found[rest][axis] = Column(index, title, None)
    for axes in (("lat", "lon"), ("x", "y")):
        pairs = [{axis: one[axis] for axis in axes} for one in found.values() if one.keys() >= set(axes)]
        if len(pairs) > 1:
            cures = (mapping_to({axis: column.title for axis, column in pair.items()}) for pair in pairs)
            raise InputError(f"{table.place}: several pairs of columns give coordinates. Choose {' or '.join(cures)}.")
        if pairs:
            return _as_degrees_or_plane(table, **pairs[0]) if "x" in axes else pairs[0]
    return {}


def _as_degrees_or_plane(table: Table, x: Column, y: Column) -> dict[str, Column]:
    """Geographic programs call the longitude x. Degrees show in fractions that lie close together, away from 0."""
    east, north = (
        np.array([float(text) for cell in table.under(one) if is_number(text := cell.replace(",", "."))] or [0])
        for one in (x, y)
    )
    spread, size = max(np.ptp(east), np.ptp(north)), max(np.abs(east).max(), np.abs(north).max())
    has_fractions = (east % 1).any() or (north % 1).any()
    fits = np.abs(north).max() <= 90 and size <= 180 and spread < min(_REGION_DEGREES, size / 5)
    if not (fits and has_fractions) or length_in(x.title):
        return {"x": x, "y": y}
    plane = mapping_to({"x": x.title, "y": y.title})
    table.grid.notes.append(f"{y.title} and {x.title} look like degrees, and are read so. For a plane, give {plane}.")
    return {"lat": y, "lon": x}
