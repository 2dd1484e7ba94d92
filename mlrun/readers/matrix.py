"""A square table of travel times, with or without labels."""

from pathlib import Path

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.readers.text import Row, as_spelt_in, number, read_text, table_rows


def read_matrix(path: Path, ids: list[str], what: str = "time") -> Floats:
    """Row = from, in the order of `ids`. The shape shows whether there are labels, and they must be the ids."""
    rows = table_rows(path, read_text(path), spaces_separate=True)
    while all(not row.cells[-1] for row in rows):  # a separator at the end of every line
        rows = [Row(row.line, row.cells[:-1]) for row in rows]
    size = len(ids)
    if len(rows) not in (size, size + 1):
        raise InputError(
            f"{path} has {len(rows)} rows, but there are {size} stops. Give one row and one column "
            "for each stop, the depot too."
        )
    header = rows.pop(0) if len(rows) > size else None
    labelled = len(rows[0].cells) == size + 1
    for row in rows:
        if len(row.cells) != size + labelled:
            raise InputError(
                f"{path}, line {row.line}: {len(row.cells)} cells, where {size + labelled} are needed for "
                f"{size} stops. Check that the file is whole."
            )
    origins = destinations = list(range(size))
    if header:
        labels = header.cells[1:] if labelled and len(header.cells) > size else header.cells
        origins = destinations = _stops(labels, ids, f"{path}, line {header.line}")
    if labelled:
        origins = _stops([row.cells[0] for row in rows], ids, f"{path}, first column")
        destinations = destinations if header else origins
    times = np.zeros((size, size))
    for origin, row in zip(origins, rows):
        times[origin, destinations] = [
            number(cell, path, row.line, f"the {what} from {ids[origin]} to {ids[to]}", 0) if to != origin else 0
            for to, cell in zip(destinations, row.cells[labelled:])
        ]
    return times


def _stops(labels: list[str], ids: list[str], place: str) -> list[int]:
    labels = as_spelt_in(ids, labels)
    known, given = {stop_id: index for index, stop_id in enumerate(ids)}, set(labels)
    cure = f"Label the matrix with the stops' ids, or make it exactly {len(ids)} by {len(ids)} with no labels."
    for label in labels:
        if label not in known:
            raise InputError(f"{place}: the label {label!r} is no stop's id. {cure}")
    for stop_id in ids:
        if stop_id not in given:
            raise InputError(f"{place}: the stop {stop_id} is missing. {cure}")
    if len(labels) > len(ids):
        raise InputError(f"{place}: a label is repeated. {cure}")
    return [known[label] for label in labels]
