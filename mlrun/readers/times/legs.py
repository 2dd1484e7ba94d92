"""The legs and waypoints of a reply, and their square of numbers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.readers.cells.words import is_number
from mlrun.readers.limits import require_matrix_size
from mlrun.readers.times.fields import Fields

TABLE_OR_MATRIX = "Give a list of rows under durations, or save a table of stops as CSV"
_NUMBERS = {int, float, type(None)}


@dataclass
class Reply:
    rows: Any  # a list of rows, or one flat list; None if the times were not asked for
    sources: Floats | None = None  # latitude and longitude
    targets: Floats | None = None
    snapped: Floats | None = None  # kilometres by which each source was moved to a road
    distances: Any = None  # like the rows
    distance_unit: str | None = "m"  # None if the reply does not say
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # the engine's words for legs without a route
    notes: list[str] = field(default_factory=list)


def rows_by_index(legs: list[tuple[int, int, Any]]) -> list[list[Any]]:
    times = {(whole(origin), whole(to)): time for origin, to, time in legs}
    height, width = (1 + max(leg[side] for leg in times) for side in (0, 1))
    if len(times) < len(legs):
        raise InputError("a leg stands twice. If several replies were joined, number their stops throughout")
    if height * width > 4 * len(legs):  # a stray index must not fill the memory
        raise ValueError
    return [[times.get((origin, to)) for to in range(width)] for origin in range(height)]


def flattened(entries: list[Any]) -> list[Any]:
    return list(chain.from_iterable(entries)) if isinstance(entries[0], list) else entries


def degrees_under(fields: Fields, key: str, place_of: Callable[[Any], Any]) -> Floats | None:
    """None if no waypoint has a place. Without the place of one, the order of all would go unchecked."""

    def checked(waypoint: Any) -> tuple[float, float] | None:
        try:
            lat, lon = map(float, place_of(waypoint))
        except (LookupError, TypeError, ValueError, OverflowError):
            return None
        return (lat, lon) if abs(lat) <= 90 and abs(lon) <= 180 else None

    waypoints = fields.peek(key)
    places = list(map(checked, flattened(waypoints))) if isinstance(waypoints, list) and waypoints else []
    if not any(places):
        return None
    if None in places:
        raise InputError(
            f"entry {places.index(None)} of {key} (counting from 0) has no coordinates. "
            "Check that the engine's map covers that stop, and ask it again"
        )
    fields.take(key)
    return np.array(places)


def whole(number: Any) -> int:
    """An index or a count, which other programs may have saved as 2.0 or "2"."""
    if float(number) < 0 or not float(number).is_integer():
        raise ValueError
    return int(float(number))


def square_of(rows: Any, path: Path) -> Floats:
    """Of a list of rows, or of one flat list."""
    rows = rows if isinstance(rows, list) else []
    if rows and isinstance(rows[0], dict):
        raise InputError(f"{path} holds a list of objects, and no matrix. {TABLE_OR_MATRIX}.")
    if rows and not isinstance(rows[0], list) and (side := math.isqrt(len(rows))) ** 2 == len(rows):
        rows = [rows[start : start + side] for start in range(0, len(rows), side)]
    require_matrix_size(len(rows), path)
    for number, row in enumerate(rows or [None]):
        if not isinstance(row, list) or len(row) != len(rows):
            raise InputError(
                f"{path}: the matrix is not square, from row {number} on (counting from 0). "
                "Give a time from every stop to every stop."
            )
        if not set(map(type, row)) <= _NUMBERS and not all(type(one) in _NUMBERS or is_number(str(one)) for one in row):
            raise InputError(f"{path}: row {number} (counting from 0) holds something other than numbers. Correct it.")
    try:
        return np.array(rows, float)
    except OverflowError:
        raise InputError(f"{path} holds a number of hundreds of digits. Correct it.") from None
