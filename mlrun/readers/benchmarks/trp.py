"""The traveling repairman text files of Salehipour, Sörensen, Goos and Bräysy."""

import re
from pathlib import Path

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.travel import Metric, Travel
from mlrun.readers.benchmarks.sections import numbered_rows
from mlrun.readers.cells.words import is_number, word_rows
from mlrun.readers.draft import Draft

_COUNT = re.compile(r"^\s*Number-of-machines\s*:\s*([0-9]{1,9})", re.I | re.M)


def is_trp(text: str) -> bool:
    return _COUNT.search(text[:4096]) is not None


def read_trp(path: Path, text: str) -> Draft:
    count = _COUNT.search(text)
    assert count is not None
    rows = word_rows(text)
    start = next((index for index, row in enumerate(rows) if is_number(row.cells[0])), len(rows))
    stops = numbered_rows(path, rows[start:], 2, "the coordinates")
    if len(stops) != int(count[1]) + 1:
        raise InputError(
            f"{path} lists {len(stops)} stops, but Number-of-machines is {count[1]}, and the depot is one more. "
            "Correct the number, or check that the file is not cut off."
        )
    points = np.array(list(stops.values()))
    return Draft(path.stem, list(stops), Travel(Metric.EUCLIDEAN, points), positions=points)
