"""Where the vehicles of a table start and end."""

import math
import re

import numpy as np

from mlrun.model.errors import InputError, suggestion
from mlrun.readers.cells.entries import listed
from mlrun.readers.cells.labels import Finder
from mlrun.readers.cells.points import typed_point
from mlrun.readers.draft import Draft
from mlrun.readers.tables import doubts
from mlrun.readers.tables.coordinates import degrees_in
from mlrun.readers.tables.titled import Table

_NOWHERE = ("none", "open", "-")


def bases_in(
    table: Table, side: str, names: list[str], draft: Draft, places: dict[tuple[float, ...], int]
) -> list[tuple[int | None, ...]]:
    """For each row. A base that is given by its coordinates is added to the draft, and to `places`."""
    finder, found = Finder(draft.ids, draft.names), []
    for row, (text, point) in enumerate(zip(table.texts(side), _points(table, side, draft))):
        words = [text] if text and finder.index(text) is not None else listed(text)
        if not point and words[1:] and text.count(".") == 2 and all(finder.index(word) is None for word in words):
            point = _typed_place(table, side, row, draft)
            words = [] if point else words
        if point and words and not any(finder.index(word) is not None or word in _NOWHERE for word in words):
            words, label = [], text  # the place's name
        else:
            label = f"{names[row]} {side}"
        if point and words:
            raise InputError(f"{table.describe(side)(row)} is {text}, and has coordinates too. Give one of the two.")
        if point and point not in places:
            places[point] = draft.add_place(label, point)
        stops = [_base(table, side, row, word, finder, draft) for word in words]
        found.append((places[point],) if point else tuple(dict.fromkeys(stops)))
    return found


def _typed_place(table: Table, side: str, row: int, draft: Draft) -> tuple[float, ...]:
    """Both coordinates in the cell of a base."""
    point = typed_point(table.cells(side)[row]) if draft.takes_places else None
    if point and draft.degrees is not None:
        labels = [*draft.ids, f"the {side} on {table.grid.line(table.rows[row].line)}"]
        table.grid.notes += doubts.about_degrees(np.vstack((draft.degrees, point)), labels)
        return point if abs(point[0]) <= 90 else ()
    return point or ()


def _base(table: Table, side: str, row: int, word: str, finder: Finder, draft: Draft) -> int | None:
    if (stop := finder.index(word)) is None and not (side == "end" and word.lower() in _NOWHERE):
        cure = f" If it is a time, call the column shift_{side}." if re.match(r"[0-9]{1,2}:[0-9]", word) else ""
        raise InputError(
            f"{table.describe(side)(row)} is {word[:40]}, which is no stop of {draft.name}. Add it to the stops, "
            f"or give {side}_lat and {side}_lon.{cure}" + suggestion(word, draft.ids[:5000])
        )
    return stop


def _points(table: Table, side: str, draft: Draft) -> list[tuple[float, ...]]:
    """Empty where a row has none."""
    axes = ("x", "y") if draft.degrees is None else ("lat", "lon")
    given = [name for name in ("lat", "lon", "x", "y") if any(table.texts(f"{side}_{name}"))]
    if not given:
        return [()] * len(table.rows)
    title = table.columns[f"{side}_{given[0]}"].title
    if not draft.takes_places:
        raise InputError(
            f"{table.place}: {title} gives a place to which the travel times do not lead. "
            f"Add it to the stops and the matrix, and give its id as {side}."
        )
    if tuple(given) != axes:
        raise InputError(
            f"{table.place}: there is {title}, and the stops have {' and '.join(axes)}. "
            f"Give {side}_{axes[0]} and {side}_{axes[1]}."
        )
    columns = [f"{side}_{name}" for name in axes]
    filled = np.array([list(map(bool, table.texts(name))) for name in columns]).T
    for row, axis in np.argwhere(~filled & filled[:, ::-1])[:1]:
        raise InputError(f"{table.describe(columns[axis])(row)} is blank. Fill it in.")
    if draft.degrees is None:
        points = np.column_stack([table.amounts(name, 0.0, -math.inf) for name in columns])
    else:
        points = degrees_in(table, side + "_", blank="0")
        labels = [*draft.ids, *(f"the {side} on {table.grid.line(row.line)}" for row in table.rows)]
        known = np.vstack((draft.degrees, np.where(filled, points, draft.degrees[0])))
        table.grid.notes += [note for note in doubts.about_degrees(known, labels) if note not in draft.notes]
    return [tuple(point) if has else () for point, has in zip(points.tolist(), filled[:, 0])]
