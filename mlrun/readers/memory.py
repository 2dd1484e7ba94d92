"""Stops and times that a Python program holds."""

from pathlib import Path
from typing import Any

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.model.settings import InputSettings
from mlrun.readers.columns import column_mapping, rank_as
from mlrun.readers.grid import Grid
from mlrun.readers.times import Times, checked_square
from mlrun.readers.words import Row


def is_frame(source: Any) -> bool:
    return hasattr(source, "columns") and hasattr(source, "isna")


def frame_grid(frame: Any, settings: InputSettings) -> Grid:
    """As text, so that a frame gets the checks that a file gets. Its line 1 is the first stop."""
    header, mapping = [str(title) for title in frame.columns], column_mapping(settings.columns)
    cells = frame.astype(object).mask(frame.isna(), "").to_numpy().tolist()
    if not any(rank_as(title, "id") in range(4) or rank_as(title, "from") is not None for title in header):
        header, cells = ["id", *header], [[label, *row] for label, row in zip(frame.index, cells)]
    rows = [Row(line, [str(cell).strip() for cell in row]) for line, row in enumerate([header, *cells])]
    return Grid(Path("DataFrame"), rows.__iter__, len(rows).__gt__, decimal=settings.decimal, mapping=mapping)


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
    return Times("The array", checked_square(values, "The array", what, labels), labels)
