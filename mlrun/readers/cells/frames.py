"""Stops and times that a Python program holds."""

from pathlib import Path
from typing import Any

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.readers.cells.words import Exact, Row
from mlrun.readers.diagonal import Diagonal
from mlrun.readers.grid import Grid
from mlrun.readers.tables.columns import rank_as
from mlrun.readers.tables.ids import id_column
from mlrun.readers.tables.mapping import Mapping
from mlrun.readers.times import Times, checked_square


def is_frame(source: Any) -> bool:
    return hasattr(source, "columns") and hasattr(source, "isna")


def frame_grid(frame: Any, mapping: Mapping, decimal: str | None) -> Grid:
    """As text, so that a frame gets the checks that a file gets. Its line 1 is the first stop."""
    header, cells = [str(title) for title in frame.columns], _cells(frame)
    named = not mapping.get("id") and any(rank_as(title, "id") is not None for title in header)
    key = id_column(dict(enumerate(header)), lambda index: [_text(row[index]) for row in cells])
    named = named or ("id" not in mapping and key is not None)
    has_ids = mapping.get("id") in header or any(rank_as(title, "id") in range(4) for title in header)
    is_list = any(rank_as(title, "from") is not None for title in header)
    is_numbered = frame.index.name is None and all(isinstance(label, int) for label in frame.index)
    if not (has_ids or is_list or (named and is_numbered)):  # the index has the ids
        title = str(frame.index.name) if mapping.get("id") else "id"
        header, cells = [title, *header], [[label, *row] for label, row in zip(frame.index, cells)]
    return _grid("DataFrame", header, cells, mapping, decimal)


def vehicles_grid(frame: Any, mapping: Mapping, decimal: str | None) -> Grid:
    """The index holds the ids unless it only numbers the rows."""
    if frame.index.name is not None or not all(isinstance(label, int) for label in frame.index):
        frame = frame.reset_index(names=frame.index.name or "id", allow_duplicates=True)
    return _grid("input.vehicles", [str(title) for title in frame.columns], _cells(frame), mapping, decimal)


def _cells(frame: Any) -> list[list[Any]]:
    return list(frame.astype(object).mask(frame.isna(), "").to_numpy().tolist())


def _grid(name: str, header: list[str], cells: list[list[Any]], mapping: Mapping, decimal: str | None) -> Grid:
    rows = [Row(line, list(map(_text, row))) for line, row in enumerate([header, *cells])]
    return Grid(Path(name), rows.__iter__, len(rows).__gt__, decimal=decimal, mapping=mapping)


def _text(cell: Any) -> str:
    if isinstance(cell, list | tuple | set | frozenset | np.ndarray):  # of skills, ids or windows
        return "; ".join(" - ".join(map(str, one)) if isinstance(one, list | tuple) else str(one) for one in cell)
    return Exact(cell) if isinstance(cell, float) else str(cell).strip()


def array_times(times: Any, what: str = "time") -> Times:
    """A frame's labels count if they are the same on both sides, and not its default numbers."""
    labels = None
    if is_frame(times) and set(times.index) == set(times.columns) and list(times.index) != list(range(len(times))):
        times, labels = times.loc[:, times.index], [str(label) for label in times.index]
    try:
        values: Floats = np.array(np.ma.filled(np.ma.asarray(times, dtype=float), np.nan), order="C")
    except (TypeError, ValueError):
        raise InputError(f"The {what}s are not all numbers. Give a square array, row = from.") from None
    if values.ndim != 2 or len(values) != values.shape[1]:
        raise InputError(
            f"The {what}s have the shape {values.shape}. Give a square array, with a row for each stop. "
            "Coordinates go in a DataFrame with the columns x and y."
        )
    diagonal = Diagonal.of(values, "the array")
    return Times("The array", checked_square(values, "The array", what, labels), labels, diagonal=diagonal)
