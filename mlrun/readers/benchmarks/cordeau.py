"""Cordeau's text for several depots."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from mlrun.model.day import Day
from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.model.vehicles import Vehicle
from mlrun.readers.benchmarks.sections import numbered_rows
from mlrun.readers.benchmarks.windows import day_of_windows, on_plane, require_amounts, rows_of_numbers
from mlrun.readers.cells.words import Row, whole_number, word_rows
from mlrun.readers.draft import Draft
from mlrun.readers.limits import MOST_VEHICLES

_CORDEAU = re.compile(r"\s*[0-7](?:[ \t]+[1-9][0-9]*){3}[ \t]*\n\s*[0-9.]+[ \t]+[0-9.]+[ \t]*\n")
_DEPOTS, _DEPOTS_AND_WINDOWS = 2, 6  # Cordeau's types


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
    limits, rows = rows_of_numbers(path, rows[:depots], 2), rows[depots:]
    stops = numbered_rows(path, [Row(line, words[:5]) for line, words in rows], 4, "the stops")
    values = np.array(list(stops.values()))
    require_amounts(path, rows, values[:, 2:])
    draft = on_plane(path, list(stops), values[:, :2], values[:, 2], values[:, 3])
    draft.depot, draft.bases, day = customers, list(range(customers, len(rows))), Day.without_rules(len(rows))
    if kind == _DEPOTS_AND_WINDOWS:
        windows = rows_of_numbers(path, [Row(line, words[7:][-2:]) for line, words in rows], 2)
        day = day_of_windows(windows, path, [row.line for row in rows])
        if limits[:, 0].any():
            draft.notes.append(warning("the file's limit on a route's duration is not modelled. Check the routes."))
        limits[:, 0] = 0
    vehicles = [
        Vehicle(f"{draft.ids[base]}-{copy + 1}", (base,), shift_end=duration or math.inf, capacity=(capacity,))
        for base, (duration, capacity) in zip(draft.bases, limits.tolist())
        for copy in range(each)
    ]
    draft.day, draft.capacity = replace(day, vehicles=tuple(vehicles)), float(limits[:, 1].max())
    draft.notes.append(f"Read as Cordeau's text: {each} vehicles at each of {', '.join(draft.ids[customers:])}.")
    return draft
