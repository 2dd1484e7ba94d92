"""Where a matrix stands in its grid, and which of its sides have labels."""

from collections.abc import Iterator
from itertools import islice
from typing import Literal, NamedTuple

from mlrun.model.errors import InputError
from mlrun.readers.cells.labels import is_numbering, loosely
from mlrun.readers.cells.notation import is_numeral, is_zero
from mlrun.readers.cells.words import Row
from mlrun.readers.grid import Grid
from mlrun.readers.limits import require_matrix_size

_ROWS_JUDGED = 6  # to tell a column of text from one of numbers

Half = Literal["upper", "lower"]


class Labelled(NamedTuple):
    columns: bool
    rows: bool


class Block:
    """The matrix and its labels, without title rows, empty columns and columns of remarks."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.titles = _title_rows(grid.head)
        head = [row.cells for row in grid.head[self.titles :]]
        filled = sorted({at for cells in head for at, cell in enumerate(cells) if cell})
        self._end = filled[-1] + 1
        self._columns, self.remarks = _without_remarks(filled, head[0], head[1:])
        self.width = len(self._columns)
        self.head = list(map(self._cells, head))

    def _cells(self, cells: list[str]) -> list[str]:
        return [cells[at] for at in self._columns if at < len(cells)]

    def rows(self, skipped: int) -> Iterator[Row]:
        for line, cells in islice(self._grid.rows(), self.titles + skipped, None):
            if any(cells[self._end :]):
                raise wrong_width(self._grid, line, len(cells), self._end)
            yield Row(line, self._cells(cells) or [""])  # a short row may end before the first column

    def looks_square(self) -> bool:
        """From its first rows alone: both sides name the same stops, or it has numbers and no titles of a table."""
        top, *rows = self.head
        if not rows or len(top) < 2:
            return False
        names = {loosely(cells[0]) for cells in rows if cells}
        if 2 * len(names & set(map(loosely, top))) > len(names):
            return True
        if not _mostly_numbers([cell for cells in rows for cell in cells[1:10]]):
            return False
        return _mostly_numbers(top[1:]) or _zero_diagonal(rows, 0) or (not top[0] and _zero_diagonal(rows, 1))

    def labelled(self, ids: list[str]) -> Labelled:
        """Labels on one side show in the shape. On both or on neither, they leave a square."""
        require_matrix_size(self.width - 1, self._grid.name)
        count = sum(1 for _ in islice(self._grid.rows(), self.titles, self.titles + self.width + 2))
        if abs(count - self.width) > 1:
            rows = f"{count:,}" if count < self.width else f"more than {self.width + 1:,}"
            raise InputError(
                f"{self._grid.name} has {rows} rows and {self.width:,} columns. A matrix has one of each for every "
                "stop. Check that the file is whole, or add a header such as id,x,y or from,to,time if it is no matrix."
            )
        if count != self.width:
            return Labelled(columns=count > self.width, rows=count < self.width)
        both = self._top_is_header(ids)
        return Labelled(both, both)

    def _top_is_header(self, ids: list[str]) -> bool:
        corner, *top = self.head[0]
        if not _mostly_numbers(top) or len(top) + 1 < self.width:
            return True
        names_stops = bool(ids) and set(map(loosely, ids)) <= set(map(loosely, top))
        if is_numeral(corner):  # only the stops can tell these numbers from times
            return len(top) == len(ids) and (names_stops or is_numbering(top))
        if any(cells[at] != corner for at, cells in enumerate(self.head) if at < len(cells)):
            return True
        # The corner is like the whole diagonal, blank or a dash, and so may be part of it.
        side = [cells[0] for cells in self.head[1:] if cells]
        if corner or len(ids) == self.width or side != top[: len(side)]:
            return False
        if not (ids or is_numbering(top)):
            raise InputError(
                f"{self._grid.name}: the first row and column may be labels or times. "
                "If they are labels, write id in the corner. If they are times, write 0 there."
            )
        return names_stops or is_numbering(top)

    def blank_half(self) -> Half | None:
        """A labelled chart may give each pair once, on one side of its diagonal."""
        rows = [cells[1:] for cells in self.head[1:]]
        if len(rows) > 2 and not any(any(cells[at + 1 :]) for at, cells in enumerate(rows)):
            return "upper"
        if len(rows) > 2 and not any(any(cells[:at]) for at, cells in enumerate(rows)):
            return "lower"
        return None


def wrong_width(grid: Grid, line: int, cells: int, needed: int) -> InputError:
    return InputError(f"{grid.place(line)}: {cells} cells, where {needed} are needed. Check that the file is whole.")


def _title_rows(head: list[Row]) -> int:
    """A title fills fewer than four cells, and at most half as many as the fullest row."""
    filled = [sum(map(bool, row.cells)) for row in head]
    least = min(4, max(filled) // 2 + 1) if max(filled) > 2 else 1
    return next(number for number, count in enumerate(filled) if count >= least)


def _without_remarks(columns: list[int], top: list[str], body: list[list[str]]) -> tuple[list[int], list[str]]:
    """The columns to keep, labels first, and the titles of the others. The labels are text that repeats the header."""
    names = set(map(loosely, filter(None, top)))
    below = {at: [cells[at] for cells in body[:_ROWS_JUDGED] if at < len(cells) and cells[at]] for at in columns}
    texts = [at for at, cells in below.items() if cells and not _mostly_numbers(cells)]
    labels = next((at for at in texts if set(map(loosely, below[at])) <= names), None)
    if labels is None:
        return columns, []
    stops = {loosely(cells[labels]) for cells in body if labels < len(cells)}
    remarks = [
        at
        for at in texts
        if at != labels and at < len(top) and loosely(top[at]) not in stops and not any(map(is_numeral, below[at]))
    ]
    kept = [labels, *(at for at in columns if at != labels and at not in remarks)]
    return kept, [top[at] or "one without a title" for at in remarks]


def _zero_diagonal(rows: list[list[str]], first: int) -> bool:
    return all(at < len(cells) and is_zero(cells[at]) for at, cells in enumerate(rows, first))


def _mostly_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:100] if cell]
    return 2 * sum(map(is_numeral, filled)) >= len(filled)
