"""One vehicle with time windows: a count, a matrix, and a window on each line."""

import re
from pathlib import Path

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.travel import Metric, Travel
from mlrun.readers.benchmarks.windows import day_of_windows, rows_of_numbers
from mlrun.readers.cells.words import Row, is_number, word_rows
from mlrun.readers.diagonal import Diagonal
from mlrun.readers.draft import Draft
from mlrun.readers.limits import require_matrix_size

_COUNT_LINE = re.compile(r"\s*([0-9]{1,6})[ \t]*\n\s*(.*)")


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
    times, windows = rows_of_numbers(path, rows[:size], size), rows_of_numbers(path, rows[size:], 2)
    # Some of these files add each service time to the legs out of its stop, the one to itself too.
    diagonal = Diagonal(
        path.name, times.diagonal().copy(), is_in_legs=bool((times.min(axis=1) == times.diagonal()).all())
    )
    np.fill_diagonal(times, 0.0)
    draft = Draft(path.stem, list(map(str, range(size))), Travel(Metric.MATRIX, times), vehicles=1, diagonal=diagonal)
    draft.day = day_of_windows(windows, path, [row.line for row in rows[size:]])
    draft.notes.append("Read as a matrix with time windows. Stop 0 is the depot.")
    return draft


def _uncommented(text: str) -> list[Row]:
    return [row for row in word_rows(text) if is_number(row.cells[0]) or not row.cells[0].startswith("#")]
