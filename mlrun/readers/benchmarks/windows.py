"""The research sets' own texts: Solomon's, one vehicle's matrix with windows, and Cordeau's with several depots."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.day import Day, Vehicle
from mlrun.model.errors import InputError
from mlrun.model.travel import Metric, Travel
from mlrun.readers.benchmarks.sections import numbered_rows
from mlrun.readers.cells.words import Row, is_number, number, whole_number, word_rows
from mlrun.readers.draft import Draft
from mlrun.readers.limits import MOST_VEHICLES, require_matrix_size

_SOLOMON = re.compile(r"^\s*VEHICLE\s+NUMBER\s+CAPACITY\s*$", re.I | re.M)
_COUNT_LINE = re.compile(r"\s*([0-9]{1,6})[ \t]*\n\s*(.*)")
_CORDEAU = re.compile(r"\s*[0-7](?:[ \t]+[1-9][0-9]*){3}[ \t]*\n\s*[0-9.]+[ \t]+[0-9.]+[ \t]*\n")
_DEPOTS, _DEPOTS_AND_WINDOWS = 2, 6  # Cordeau's types


def day_of_windows(windows: Floats, path: Path, lines: list[int]) -> Day:
    for stop in np.flatnonzero(windows[:, 0] > windows[:, 1])[:1]:
        raise InputError(f"{path}, line {lines[stop]}: the window closes before it opens. Correct it.")
    return replace(Day.without_rules(len(windows)), windows=[(tuple(window),) for window in windows.tolist()])


def is_solomon(text: str) -> bool:
    return _SOLOMON.search(text[:1024]) is not None


def read_solomon(path: Path, text: str) -> Draft:
    rows = word_rows(text)
    heading = next(index for index, row in enumerate(rows) if row.cells[-1].upper() == "CAPACITY")
    titles = next((index for index, row in enumerate(rows) if "XCOORD" in "".join(row.cells).upper()), len(rows))
    if len(rows) <= titles + 1 or titles <= heading + 1 or len(rows[heading + 1].cells) != 2:
        raise InputError(f"{path} lacks the vehicles' number and capacity, or the customers. Check that it is whole.")
    (line, (count, capacity)), rows = rows[heading + 1], rows[titles + 1 :]
    stops = numbered_rows(path, rows, 6, "the customers")
    values = np.array(list(stops.values()))
    _require_amounts(path, rows, values[:, 2:])
    draft = _on_plane(path, list(stops), values[:, :2], values[:, 5], values[:, 2])
    draft.vehicles, draft.capacity = whole_number(count, path, line, "NUMBER", 1), number(capacity, path, line, "it", 0)
    draft.day = day_of_windows(values[:, 3:5], path, [row.line for row in rows])
    draft.notes.append("Read as Solomon's text: READY TIME is earliest, and DUE DATE is latest, a hard limit.")
    return draft


def is_tsptw(text: str) -> bool:
    """A count, so many rows of times, and then lines of two numbers."""
    head = _COUNT_LINE.match(text)
    if not head or len(head[2].split()) != int(head[1]) or int(head[1]) < 2:
        return False
    return len(rows := _uncommented(text)) > int(head[1]) + 1 and len(rows[int(head[1]) + 1].cells) == 2


def read_tsptw(path: Path, text: str) -> Draft:
    count, *rows = _uncommented(text)
    size = int(count.cells[0])
    require_matrix_size(size, path)
    if len(rows) != 2 * size:
        raise InputError(
            f"{path}, line {count.line}: {size} stops need {2 * size} lines of times and windows, but {len(rows)} "
            "follow. Correct the number, or check that the file is not cut off."
        )
    times, windows = _numbers(path, rows[:size], size), _numbers(path, rows[size:], 2)
    np.fill_diagonal(times, 0.0)
    draft = Draft(path.stem, list(map(str, range(size))), Travel(Metric.MATRIX, times), vehicles=1)
    draft.day = day_of_windows(windows, path, [row.line for row in rows[size:]])
    draft.notes.append("Read as a matrix with time windows. Stop 0 is the depot.")
    return draft


def is_cordeau(text: str) -> bool:
    return _CORDEAU.match(text) is not None


def read_cordeau(path: Path, text: str) -> Draft:
    head, *rows = word_rows(text)
    kind, each, customers, depots = (whole_number(word, path, head.line, "a count") for word in head.cells)
    if kind not in (_DEPOTS, _DEPOTS_AND_WINDOWS):
        raise InputError(f"{path}, line {head.line}: Cordeau's type {kind} is not read. Give one of type 2 or 6.")
    if len(rows) != customers + 2 * depots or each * depots > MOST_VEHICLES:
        raise InputError(
            f"{path}, line {head.line}: {customers} customers and {depots} depots need {customers + 2 * depots} lines "
            f"and at most {MOST_VEHICLES:,} vehicles, and {len(rows)} follow. Check that the file is not cut off."
        )
    limits, rows = _numbers(path, rows[:depots], 2), rows[depots:]
    stops = numbered_rows(path, [Row(line, words[:5]) for line, words in rows], 4, "the stops")
    values = np.array(list(stops.values()))
    _require_amounts(path, rows, values[:, 2:])
    draft = _on_plane(path, list(stops), values[:, :2], values[:, 2], values[:, 3])
    draft.depot, draft.bases, day = customers, list(range(customers, len(rows))), Day.without_rules(len(rows))
    if kind == _DEPOTS_AND_WINDOWS:
        windows = _numbers(path, [Row(line, words[7:][-2:]) for line, words in rows], 2)
        day = day_of_windows(windows, path, [row.line for row in rows])
        if limits[:, 0].any():
            draft.notes.append("Warning: the file's limit on a route's duration is not modelled. Check the routes.")
        limits[:, 0] = 0
    vehicles = [
        Vehicle(f"{draft.ids[base]}-{copy + 1}", (base,), shift_end=duration or math.inf, capacity=(capacity,))
        for base, (duration, capacity) in zip(draft.bases, limits.tolist())
        for copy in range(each)
    ]
    draft.day, draft.capacity = replace(day, vehicles=tuple(vehicles)), float(limits[:, 1].max())
    draft.notes.append(f"Read as Cordeau's text: {each} vehicles at each of {', '.join(draft.ids[customers:])}.")
    return draft


def _uncommented(text: str) -> list[Row]:
    return [row for row in word_rows(text) if is_number(row.cells[0]) or not row.cells[0].startswith("#")]


def _numbers(path: Path, rows: list[Row], width: int) -> Floats:
    for line, words in [row for row in rows if len(row.cells) != width][:1]:
        raise InputError(f"{path}, line {line}: {len(words)} values, where {width} belong. Correct the line.")
    return np.array([[number(word, path, line, "a value", 0) for word in words] for line, words in rows])


def _require_amounts(path: Path, rows: list[Row], values: Floats) -> None:
    for stop in np.flatnonzero((values < 0).any(axis=1))[:1]:
        raise InputError(f"{path}, line {rows[stop].line}: a time or a demand is negative. Give 0 or more.")


def _on_plane(path: Path, ids: list[str], points: Floats, service: Floats, demand: Floats) -> Draft:
    return Draft(path.stem, ids, Travel(Metric.EUCLIDEAN, points), positions=points, service=service, demand=demand)
