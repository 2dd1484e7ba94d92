"""A square table of travel times, with or without labels."""

from collections.abc import Iterator
from itertools import islice
from unicodedata import normalize

import numpy as np

from mlrun.model.errors import InputError
from mlrun.readers.columns import unit_in
from mlrun.readers.grid import Grid
from mlrun.readers.limits import require_matrix_size
from mlrun.readers.notation import Notation, is_numeral, is_zero, states_unit
from mlrun.readers.times import Times, require_distinct
from mlrun.readers.words import Row

_SAMPLE = 200  # rows and columns that show how numbers are written


def read_matrix(grid: Grid, ids: list[str] | None, unit: str | None, what: str = "time") -> Times:
    """`ids` are the stops of a table that the matrix goes with. `unit` is input.time_unit."""
    block = _Block(grid)
    has_header, has_labels = block.layout(len(ids or ()))
    size = block.width - has_labels
    require_matrix_size(size, grid.name)
    header = block.head[0] if has_header else []
    if has_header and len(header) < size:
        raise _wrong_width(grid, grid.head[block.titles].line, len(header), size)
    stated = unit_in(header[0]) if len(header) > size else None
    sample = [cell for row in islice(block.rows(has_header), _SAMPLE) for cell in row.cells[has_labels:_SAMPLE]]
    bare = stated or (unit if states_unit(sample) else None)
    unit, notation = bare or ("minutes" if states_unit(sample) else None), Notation(grid, [sample])
    origins = [row.cells[0] for row in block.rows(has_header)] if has_labels else []
    labels, order = _labels(grid, header[-size:], origins)
    names = labels or (ids if ids and len(ids) == size else [f"stop {stop}" for stop in range(size)])
    values = np.zeros((size, size))
    for origin, (line, cells) in zip(order or range(size), block.rows(has_header)):
        cells = cells[has_labels:] + [""] * (len(cells) - has_labels == size - 1 == origin and sample[:1] == [""])
        if len(cells) != size:
            raise _wrong_width(grid, line, len(cells) + has_labels, block.width)
        if not (ids or (header and origins)) and is_numeral(cells[origin]) and not is_zero(cells[origin]):
            raise InputError(
                f"{grid.place(line)}: {cells[origin]} is on the diagonal, so this may be no matrix. Add a header such "
                "as id,x,y if it is a table of stops. Else check that it is whole, or label its rows and columns."
            )
        cells[origin] = "0"

        def describe(to: int, line: int = line, start: str = names[origin]) -> str:
            return f"{grid.place(line)}: the {what} from {start} to {names[to]}"

        values[origin] = notation.durations(cells, describe, unit, bare)
    grid.below_titles(block.titles)
    grid.notes.append(f"Read a matrix of {size:,} by {size:,} {what}s from {grid.short_name}, row = from.")
    grid.notes += [f"Ignored columns of the matrix: {', '.join(block.remarks)}."] if block.remarks else []
    return Times(grid.name, values, labels or None, unit, notes=grid.notes)


def looks_square(grid: Grid) -> bool:
    """Whether its first row and its first column name the same stops, or it has only numbers."""
    top, *rows = _Block(grid).head
    if not rows or len(top) < 2:
        return False
    names = {_loosely(cells[0]) for cells in rows if cells}
    if 2 * len(names & set(map(_loosely, top))) > len(names):
        return True
    if not _mostly_numbers([cell for cells in rows for cell in cells[1:10]]):
        return False
    return _mostly_numbers(top[1:]) or all(is_zero("".join(cells[at : at + 1])) for at, cells in enumerate(rows))


class _Block:
    """The matrix and its labels, without title rows, empty columns and columns of remarks."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        filled = [[index for index, cell in enumerate(row.cells) if cell] for row in grid.head]
        least = min(4, max(map(len, filled)) // 2 + 1) if max(map(len, filled)) > 2 else 1
        self.titles = next(number for number, places in enumerate(filled) if len(places) >= least)
        self._columns = sorted(set().union(*filled[self.titles :]))
        self._end, self.remarks = self._columns[-1] + 1, list[str]()
        self._sort_out_text(*(row.cells for row in grid.head[self.titles :]))
        self.width = len(self._columns)
        self.head = [self._cells(row.cells) for row in grid.head[self.titles :]]

    def _sort_out_text(self, top: list[str], *body: list[str]) -> None:
        """Under a header, the column that repeats it holds the labels, wherever it stands."""
        names = set(map(_loosely, filter(None, top)))
        below = {at: [cells[at] for cells in body[:6] if at < len(cells) and cells[at]] for at in self._columns}
        texts = [at for at, cells in below.items() if cells and not _mostly_numbers(cells)]
        for labels in [at for at in texts if set(map(_loosely, below[at])) <= names][:1]:
            places = {_loosely(cells[labels]) for cells in body if labels < len(cells)}
            remarks = [at for at in texts if at != labels and at < len(top) and _loosely(top[at]) not in places]
            remarks = [at for at in remarks if not any(map(is_numeral, below[at]))]
            self._columns = [labels, *(at for at in self._columns if at != labels and at not in remarks)]
            self.remarks = [top[at] or "one without a title" for at in remarks]

    def _cells(self, cells: list[str]) -> list[str]:
        return [cells[at] for at in self._columns if at < len(cells)]

    def rows(self, skipped: int) -> Iterator[Row]:
        for line, cells in islice(self._grid.rows(), self.titles + skipped, None):
            if any(cells[self._end :]):
                raise _wrong_width(self._grid, line, len(cells), self._end)
            yield Row(line, self._cells(cells))

    def layout(self, stops: int) -> tuple[bool, bool]:
        """Whether there is a row of labels, and a column. One alone shows in the shape; both leave a square."""
        require_matrix_size(self.width - 1, self._grid.name)
        count = sum(1 for _ in islice(self._grid.rows(), self.titles, self.titles + self.width + 2))
        if abs(count - self.width) > 1:
            rows = f"{count:,}" if count < self.width else f"more than {self.width + 1:,}"
            raise InputError(
                f"{self._grid.name} has {rows} rows and {self.width:,} columns. A matrix has one of each for every "
                "stop. Check that the file is whole, or add a header such as id,x,y or from,to,time if it is no matrix."
            )
        if count != self.width:
            return count > self.width, count < self.width
        top, blank_diagonal = self.head[0], not is_numeral("".join(self.head[-1][len(self.head) - 1 :][:1]))
        named = not _mostly_numbers(top[1:]) or len(top) < self.width or stops == self.width - 1
        both = named or not (is_numeral(top[0]) or (blank_diagonal and stops == self.width))
        return both, both


def _mostly_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:100] if cell]
    return 2 * sum(map(is_numeral, filled)) >= len(filled)


def _loosely(label: str) -> str:
    return normalize("NFC", label).casefold()


def _wrong_width(grid: Grid, line: int, cells: int, needed: int) -> InputError:
    return InputError(f"{grid.place(line)}: {cells} cells, where {needed} are needed. Check that the file is whole.")


def _labels(grid: Grid, columns: list[str], origins: list[str]) -> tuple[list[str], list[int]]:
    """The stops in the order of the columns, and which of them each row is."""
    require_distinct(columns, f"{grid.name}, first row")
    require_distinct(origins, f"{grid.name}, first column")
    if not (columns and origins):
        return columns or origins, []
    exact, loose = ({key(label): at for at, label in enumerate(columns)} for key in (str, _loosely))
    order = [exact.get(label, loose.get(_loosely(label), -1)) for label in origins]
    spelt = dict(zip(order, origins))
    for label, at in zip(origins, order):
        if at < 0 or spelt[at] != label:
            raise InputError(
                f"{grid.name}: the label {label!r} has a row but no column. Label both alike, or check that the file "
                "is whole."
            )
    return [spelt[at] for at in range(len(columns))], order
