"""Rows of cells, from separated text or from a sheet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.words import Row, is_number
from mlrun.readers.tables.columns import recognised
from mlrun.readers.tables.mapping import Mapping

HEAD_ROWS = 30  # in which a header is sought


@dataclass
class Grid:
    """Cells are trimmed, and rows that hold nothing are left out."""

    path: Path
    rows: Callable[[], Iterator[Row]]  # read as they are needed, so that a large file can be refused unread
    exceeds: Callable[[int], bool]  # whether there are more rows than this
    separator: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    mapping: Mapping = field(default_factory=dict)
    ends_abruptly: bool = False
    notes: list[str] = field(default_factory=list)
    item: str | None = None  # what a row is called, where the file has no lines or rows of its own

    @property
    def name(self) -> str:
        return f"{self.path}, sheet {self.sheet}" if self.sheet else str(self.path)

    @property
    def short_name(self) -> str:
        return f"{self.path.name} (sheet {self.sheet})" if self.sheet else self.path.name

    def line(self, number: int) -> str:
        return f"{self.item or ('row' if self.sheet else 'line')} {number}"

    def place(self, number: int) -> str:
        return f"{self.name}, {self.line(number)}"

    @cached_property
    def head(self) -> list[Row]:
        if not (rows := list(islice(self.rows(), HEAD_ROWS))):
            raise InputError(f"{self.name} has only empty cells. Check that it was saved whole.")
        return rows

    def header(self, meanings: dict[str, str]) -> tuple[int, set[str]]:
        """The first of the rows with the most known titles, counted from 0, and what they mean."""
        found = [recognised(row.cells, meanings, self.mapping) for row in self.head]
        best = max(range(len(found)), key=lambda index: len(found[index]))
        return best, found[best]

    def below_titles(self, count: int) -> Iterator[Row]:
        """All rows but the first `count`, which stand above the table."""
        self.note_titles(count)
        return islice(self.rows(), count, None)

    def note_titles(self, count: int) -> None:
        if count:
            self.notes.append(f"{self.short_name} is read from {self.line(self.head[count].line)} on.")
        for line, cells in self.head[:count]:
            if sum(is_number(cell.replace(",", ".")) for cell in cells) > 1:
                self.notes.append(
                    warning(
                        f"{self.line(line)} has numbers, but stands above the header and is ignored. "
                        "If it is a stop, move it below."
                    )
                )
                break
