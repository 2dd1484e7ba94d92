"""Where the vehicles of a table start and end."""

import math
import re

import numpy as np

from mlrun.model.errors import InputError, suggestion
from mlrun.model.notes import warning
from mlrun.readers.addresses import HOW_TO_NAME_ONE
from mlrun.readers.addresses.found import Found, Located
from mlrun.readers.cells.entries import listed
from mlrun.readers.cells.labels import Finder
from mlrun.readers.cells.points import typed_point
from mlrun.readers.draft import Draft
from mlrun.readers.tables import doubts
from mlrun.readers.tables.addresses import Parts, addresses_in
from mlrun.readers.tables.coordinates import degrees_in
from mlrun.readers.tables.titled import Table

_NOWHERE = ("none", "open", "-")


def bases_in(
    table: Table, side: str, names: list[str], draft: Draft, places: dict[tuple[float, ...], int], parts: Parts
) -> list[tuple[int | None, ...]]:
    """For each row. A base that is given by its coordinates or its address is added to the draft, and to `places`."""
    finder, found = Finder(draft.ids, draft.names), []
    points = _points(table, side, draft)
    addressed = _by_address(table, side, parts, points, finder, draft)
    for row, (text, point) in enumerate(zip(table.texts(side), points)):
        point = home[:2] if (home := addressed[row]) else point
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


def _by_address(
    table: Table, side: str, parts: Parts, points: list[tuple[float, ...]], finder: Finder, draft: Draft
) -> list[Found | None]:
    """An address stands in its own columns, or in the cell of the base. Coordinates and stops' ids go before it."""
    book, found = draft.addresses, list[Found | None]()
    for row, (text, address, point) in enumerate(zip(table.texts(side), addresses_in(table, parts), points)):
        words = [text, *listed(text)]
        is_known = (
            point or typed_point(text) or any(finder.index(one) is not None or one.lower() in _NOWHERE for one in words)
        )
        address = "" if is_known else address or (text if draft.may_look_up(text) else "")
        if address and not (book.source and draft.degrees is not None and draft.takes_places):
            cure = "Add it to the stops, and give its id" if book.source or not draft.takes_places else HOW_TO_NAME_ONE
            note = warning(f"the vehicles' {side} addresses are not looked up, and are ignored. {cure}.")
            table.grid.notes += [] if note in table.grid.notes else [note]
            address = ""
        where = f"{table.grid.short_name}, {table.grid.line(table.rows[row].line)}, {side}"
        found.append(book.place(address, where) if address else None)
    located = book.tables.setdefault("vehicles", (table, []))[1]
    if any(found):
        own = [table.columns.get(f"{side}_{axis}") for axis in ("lat", "lon")]
        located.append(Located(side + "_", [column.index if column else None for column in own], found))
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
        cure += "" if draft.addresses.source or " " not in word else " If it is an address, give input.addresses."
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
