"""Solomon's text for vehicles with time windows."""

import re
from pathlib import Path

import numpy as np

from mlrun.model.errors import InputError
from mlrun.readers.benchmarks.sections import numbered_rows
from mlrun.readers.benchmarks.windows import day_of_windows, on_plane, require_amounts
from mlrun.readers.cells.words import number, whole_number, word_rows
from mlrun.readers.draft import Draft

_SOLOMON = re.compile(r"^\s*VEHICLE\s+NUMBER\s+CAPACITY\s*$", re.I | re.M)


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
    require_amounts(path, rows, values[:, 2:])
    draft = on_plane(path, list(stops), values[:, :2], values[:, 5], values[:, 2])
    draft.vehicles, draft.capacity = whole_number(count, path, line, "NUMBER", 1), number(capacity, path, line, "it", 0)
    draft.day = day_of_windows(values[:, 3:5], path, [row.line for row in rows])
    draft.notes.append("Read as Solomon's text: READY TIME is earliest, and DUE DATE is latest, a hard limit.")
    return draft
