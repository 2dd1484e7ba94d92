"""Travel times as programs give them: JSON from routing engines, and NumPy's .npy."""

import math
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.clock import unit_named
from mlrun.model.errors import InputError
from mlrun.readers.cells.labels import require_distinct
from mlrun.readers.cells.words import LARGEST, is_number
from mlrun.readers.limits import require_matrix_size
from mlrun.readers.tables.columns import PAIR_COLUMNS, STOP_COLUMNS, recognised
from mlrun.readers.times import SNAPPED_KM, Times, checked_square

_TIMES = ("durations", "traveltimes", "times", "durationmatrix", "timematrix", "matrix", "data")
_VARIANCES = ("variances", "variance", "matrix", "data")
_LABELS = ("ids", "labels", "names", "stops", "index")
_TABLE_OR_MATRIX = "Give a list of rows under durations, or save a table of stops as CSV"
_NUMBERS = {int, float, type(None)}


def is_reply_list(content: Any) -> bool:
    """Whether a list of objects holds legs, and not stops: Google's Routes reply or its error, or a list of pairs."""
    if not (isinstance(content, list) and content and isinstance(content[0], dict)):
        return False
    titles = list(dict.fromkeys(key for entry in content[:30] if isinstance(entry, dict) for key in entry))
    if titles == ["error"] or {"originindex", "destinationindex"} & {key.lower().replace("_", "") for key in titles}:
        return True
    of_stops, of_pairs = recognised(titles, STOP_COLUMNS, {}), recognised(titles, PAIR_COLUMNS, {})
    if {"x", "y"} <= of_stops or {"lat", "lon"} <= of_stops or not {"from", "to"} <= of_pairs:
        return False
    return "time" in of_pairs or "id" not in of_stops  # beside an id, from and to alone are a stop's time window


def read_reply(path: Path, content: Any, what: str = "time") -> Times:
    """A bare matrix, or an object that holds one."""
    fields = (
        {key.lower().replace("_", ""): value for key, value in content.items()} if isinstance(content, dict) else {}
    )
    if "code" in fields and not fields.get("durations") and fields["code"] != "Ok":
        message = f": {fields['message']}".rstrip(".") if fields.get("message") else ""
        raise InputError(f"{path} is the engine's error {fields['code']}{message}. Ask it again.")
    if isinstance(profiles := fields.get("matrices"), dict):
        if len(profiles) != 1:
            raise InputError(f"{path} has matrices for {len(profiles)} profiles. Keep the one that you mean.")
        return replace(read_reply(path, next(iter(profiles.values())), what), unit="seconds")
    if what == "time" and (legs := _of_legs(fields, path)) is not None:
        fields = {"durations": legs, "unit": "seconds"}
    key = next((key for key in (_TIMES if what == "time" else _VARIANCES) if key in fields), None)
    nested = isinstance(content, dict) and key is None
    if nested:
        if not content or not all(isinstance(row, dict) for row in content.values()) or "distances" in fields:
            cure = "Ask the engine for annotations=duration" if "distances" in fields else _TABLE_OR_MATRIX
            raise InputError(f"{path} holds no matrix of {what}s. {cure}.")
        ids = list(dict.fromkeys(chain(content, *content.values())))
        require_matrix_size(len(ids), path)
        fields, key = {"ids": ids, "data": [[content.get(one, {}).get(to) for to in ids] for one in ids]}, "data"
    values = _square(fields[key] if key else content, path)
    labels = _labels(fields, len(values), path)
    if isinstance(faults := fields.get("errorcodes"), list) and len(faults) == values.size:
        values[np.reshape([bool(code) for code in faults], values.shape)] = np.nan
    times = Times(str(path), checked_square(values, str(path), what, labels), labels, degrees=_places(fields, path))
    if times.degrees is not None and len(times.degrees) != len(values):
        raise InputError(f"{path} has {len(times.degrees)} sources for {len(values)} rows. Ask the engine again.")
    times.unit = _unit(fields, key)
    times.notes.append(f"Read a matrix of {len(values):,} by {len(values):,} {what}s from {path.name}, row = from.")
    if fields.get("fallbackspeedcells"):
        times.notes.append("Warning: the engine found no road for some pairs, and gave straight-line estimates.")
    if nested and not np.array_equal(values, values.T):
        times.notes.append(
            "Warning: the outer keys are taken as the origins. pandas writes them so only with orient='index'."
        )
    for number, waypoint in enumerate(fields["sources"] if times.degrees is not None else ()):
        moved = waypoint.get("distance", waypoint.get("snapped_distance"))
        if isinstance(moved, int | float) and 1000 * SNAPPED_KM < moved <= LARGEST:
            times.notes.append(
                f"Warning: the engine moved stop {number} (counting from 0) by {moved / 1000:,.1f} km to reach a road. "
                "Check that its map covers the stops, and that it was given longitude first."
            )
            break
    return times


def _of_legs(fields: dict[str, Any], path: Path) -> Any:
    """The seconds of Valhalla's and Google's replies, which have an object for each leg."""
    try:
        if isinstance(rows := fields.get("sourcestotargets"), dict):
            return rows["durations"]
        if rows is not None:
            return [[leg["time"] for leg in row] for row in rows]
        if "originaddresses" in fields:
            return [
                [leg.get("duration_in_traffic", leg.get("duration", {})).get("value") for leg in row["elements"]]
                for row in fields["rows"]
            ]
    except (LookupError, TypeError, AttributeError):
        raise InputError(f"{path} is not a whole reply with travel times. Ask the engine again.") from None
    return None


def _unit(fields: dict[str, Any], key: str | None) -> str | None:
    """As stated, or by the marks of OSRM and openrouteservice, of vrp-cli, and of GraphHopper."""
    for name in ("unit", "units", "timeunit"):
        if stated := unit_named(str(fields.get(name))):
            return stated
    marks = {"durations": {"code", "sources"}, "traveltimes": {"profile"}, "times": {"info"}}.get(key or "", set())
    return "seconds" if marks & set(fields) else None


def _square(rows: Any, path: Path) -> Floats:
    """Of a list of rows, or of one flat list."""
    rows = rows if isinstance(rows, list) else []
    if rows and isinstance(rows[0], dict):
        raise InputError(f"{path} holds a list of objects, and no matrix. {_TABLE_OR_MATRIX}.")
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


def _labels(fields: dict[str, Any], size: int, path: Path) -> list[str] | None:
    key = next((key for key in _LABELS if isinstance(fields.get(key), list)), None)
    if key is None or not all(isinstance(label, str | int) for label in fields[key]):
        return None
    labels = [str(label).strip() for label in fields[key]]
    if len(labels) != size or fields.get("columns", fields[key]) not in (fields[key], labels):
        raise InputError(f"{path}: {key} does not name the matrix's {size} rows and columns. Give one label for each.")
    require_distinct(labels, f"{path}, {key}")
    return labels


def _places(fields: dict[str, Any], path: Path) -> Floats | None:
    """OSRM gives longitude first."""
    try:
        sources, destinations = (
            np.array([waypoint["location"] for waypoint in fields[key]], float)[:, [1, 0]]
            for key in ("sources", "destinations")
        )
    except (LookupError, TypeError, ValueError, OverflowError):
        return None
    if sources.shape != destinations.shape or not np.allclose(sources, destinations, rtol=0, atol=1e-3):
        raise InputError(f"{path}: the sources are not the destinations. Ask the engine for the table of all stops.")
    return sources if (np.abs(sources) <= [90, 180]).all() else None


def read_array(path: Path, what: str = "time") -> Times:
    try:
        stored = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception:  # NumPy reads the header as Python, and passes on whatever that raises
        raise InputError(f"{path} is not a whole array of numbers. Save it again with numpy.save.") from None
    if stored.ndim != 2 or stored.shape[0] != stored.shape[1] or stored.dtype.kind not in "iuf":
        raise InputError(f"{path} holds {stored.dtype} of the shape {stored.shape}. Give a square array of numbers.")
    require_matrix_size(len(stored), path)
    note = f"Read a matrix of {len(stored):,} by {len(stored):,} {what}s from {path.name}, row = from."
    return Times(str(path), checked_square(np.array(stored, float, order="C"), str(path), what), notes=[note])
