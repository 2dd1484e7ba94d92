"""Stops and times that a Python program holds."""

from pathlib import Path
from typing import Any

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.model.travel import Metric, Travel
from mlrun.readers.draft import Draft
from mlrun.readers.table import names_stops, read_table
from mlrun.readers.text import LARGEST, Row

_FRAME = Path("DataFrame")


def draft_of(source: Any) -> Draft:
    if hasattr(source, "columns") and hasattr(source, "isna"):
        return read_table(_FRAME, _rows_of(source))
    travel = travel_of(source)
    return Draft("array", [str(stop) for stop in range(len(travel.values))], travel)


def _rows_of(frame: Any) -> list[Row]:
    """As text, so that a frame gets the checks that a file gets. Its line 1 is the first stop."""
    header = [str(title) for title in frame.columns]
    cells = frame.astype(object).mask(frame.isna(), "").to_numpy().tolist()
    if not names_stops(header):
        header, cells = ["id", *header], [[label, *row] for label, row in zip(frame.index, cells)]
    return [Row(line, [str(cell).strip() for cell in row]) for line, row in enumerate([header, *cells])]


def travel_of(times: Any, stops: int | None = None, what: str = "time") -> Travel:
    try:
        values: Floats = np.array(np.ma.filled(np.ma.asarray(times, dtype=float), np.nan), order="C")
    except (TypeError, ValueError):
        raise InputError(f"The {what}s are not all numbers. Give a square array, row = from.") from None
    if values.ndim != 2 or len(values) != values.shape[1] or stops not in (None, len(values)):
        raise InputError(
            f"The {what}s have the shape {values.shape}. Give a square array, with a row for each stop. "
            "Coordinates go in a DataFrame with the columns x and y."
        )
    np.fill_diagonal(values, 0.0)
    for origin, destination in np.argwhere(~((values >= 0) & (values <= LARGEST)))[:1]:
        raise InputError(
            f"The {what} in row {origin}, column {destination} is {values[origin, destination]}. "
            f"Give a number from 0 to {LARGEST:g}."
        )
    return Travel(Metric.MATRIX, values)
