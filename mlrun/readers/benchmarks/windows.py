"""What the research sets with time windows share."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.day import Day
from mlrun.model.errors import InputError
from mlrun.model.travel import Metric, Travel
from mlrun.readers.cells.words import Row, number
from mlrun.readers.draft import Draft


def day_of_windows(windows: Floats, path: Path, lines: list[int]) -> Day:
    for stop in np.flatnonzero(windows[:, 0] > windows[:, 1])[:1]:
        raise InputError(f"{path}, line {lines[stop]}: the window closes before it opens. Correct it.")
    return replace(Day.without_rules(len(windows)), windows=[(tuple(window),) for window in windows.tolist()])


def rows_of_numbers(path: Path, rows: list[Row], width: int) -> Floats:
    for line, words in [row for row in rows if len(row.cells) != width][:1]:
        raise InputError(f"{path}, line {line}: {len(words)} values, where {width} belong. Correct the line.")
    return np.array([[number(word, path, line, "a value", 0) for word in words] for line, words in rows])


def require_amounts(path: Path, rows: list[Row], values: Floats) -> None:
    for stop in np.flatnonzero((values < 0).any(axis=1))[:1]:
        raise InputError(f"{path}, line {rows[stop].line}: a time or a demand is negative. Give 0 or more.")


def on_plane(path: Path, ids: list[str], points: Floats, service: Floats, demand: Floats) -> Draft:
    return Draft(path.stem, ids, Travel(Metric.EUCLIDEAN, points), positions=points, service=service, demand=demand)
