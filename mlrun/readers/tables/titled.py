"""A table under a header, whose columns are found by their titles."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import zip_longest

import numpy as np

from mlrun.model.arrays import Flags, Floats
from mlrun.model.errors import InputError, UnknownUnit
from mlrun.readers.cells.entries import SHEET_ERRORS, flag_in, is_blank
from mlrun.readers.cells.notation import Describe, Notation
from mlrun.readers.grid import Grid
from mlrun.readers.tables.columns import Column
from mlrun.readers.tables.layout import check_widths, header_and_rows
from mlrun.readers.tables.mapping import mapping_key
from mlrun.readers.tables.spellings import HOLD_MONEY, HOLD_WORDS

Ignored = dict[str, Sequence[str]]  # the cells under each title
Cells = Callable[[int], Sequence[str]]  # under the title of this index

_CURRENCY = re.compile(r"(?:US|R|[AC])?\$|[€£¥₹]|(?<![A-Za-z])(?:USD|EUR|GBP|CHF|BRL|MXN|CAD|AUD|INR)(?![A-Za-z])")


class Table:
    """A subclass finds `columns`, and then calls `take_cells`."""

    columns: dict[str, Column]

    def __init__(self, grid: Grid, meanings: dict[str, str]) -> None:
        self.grid, self.mapping_key = grid, mapping_key(meanings)
        self.derived: dict[str, tuple[str, ...]] = {}  # the meanings whose cells are not those of one column
        self._sources: dict[str, list[str]] = {}  # once regrouped, the meaning that each cell had before
        self._added: set[int] = set()  # the rows that this added
        self.header, self.rows = header_and_rows(grid, meanings)
        self.place = grid.name if grid.item else grid.place(self.header.line)
        self._cells = list(zip_longest(self.header.cells, *(row.cells for row in self.rows), fillvalue=""))

    def take_cells(self, needed: Sequence[str]) -> Ignored:
        """No row may end before a `needed` column. Returns the ignored columns."""
        last = max((self.columns[name].index for name in needed if name in self.columns), default=0)
        check_widths(self.grid, self.header, self.rows, last + 1)
        numeric = [name for name in self.columns if name not in HOLD_WORDS and name not in self.derived]
        self.notation = Notation(self.grid, list(map(self.cells, numeric)))
        used = {column.index for column in self.columns.values()}
        return {
            title or f"column {index + 1} (no title)": cells
            for index, (title, *cells) in enumerate(self._cells)
            if index not in used and (title or (any(cells) and 0 < index < max(used)))
        }

    def free_titles(self) -> dict[int, str]:
        used = {column.index for column in self.columns.values()}
        return {index: title for index, title in enumerate(self.header.cells) if title and index not in used}

    def at(self, index: int) -> tuple[str, ...]:
        return self._cells[index][1:]

    def regroup(self, rows: list[tuple[int, bool]], sources: dict[str, list[str]]) -> None:
        """Each new row is an old one, or an added copy. Its cells come from the `sources`, where "" is blank."""
        old = {meaning: self.cells(meaning) for meaning in self.columns} | {"": ("",) * len(self.rows)}
        for meaning, names in sources.items():
            self.derived[meaning] = tuple(old[name][row] for name, (row, _) in zip(names, rows))
            self.columns.setdefault(meaning, self.columns[next((name for name in names if name), "pickup_" + meaning)])
        self.rows, self._sources = [self.rows[row] for row, _ in rows], sources
        self._added = {index for index, (_, is_added) in enumerate(rows) if is_added}

    def add_column(self, meaning: str, cells: list[str]) -> None:
        self.columns[meaning], self.derived[meaning] = Column(-1, meaning, None, mapped=True), tuple(cells)

    @property
    def is_regrouped(self) -> bool:
        return bool(self._sources)

    def _source(self, meaning: str, row: int) -> str:
        return (self._sources[meaning][row] if meaning in self._sources else "") or meaning

    def cells(self, meaning: str) -> tuple[str, ...]:
        cells = self.derived.get(meaning) or self.under(self.columns[meaning])
        # Sums in two currencies cannot be added, so those stay as they are, and are refused as no numbers.
        if meaning in HOLD_MONEY and len(set(_CURRENCY.findall("\n".join(cells)))) == 1:
            return tuple(_CURRENCY.sub("", cell).strip() if _CURRENCY.search(cell) else cell for cell in cells)
        return cells

    def under(self, column: Column) -> tuple[str, ...]:
        return self.at(column.index)

    def texts(self, meaning: str) -> list[str]:
        """Blanks of every spelling are empty, and so is all of a column that is absent."""
        cells = self.cells(meaning) if meaning in self.columns else [""] * len(self.rows)
        for index in [index for index, cell in enumerate(cells) if cell in SHEET_ERRORS][:1]:
            raise InputError(f"{self.describe(meaning)(index)} is {cells[index]}. Give it a value, or clear it.")
        return ["" if is_blank(cell) else cell for cell in cells]

    def title_at(self, meaning: str, row: int) -> str:
        return self.columns[self._source(meaning, row)].title

    def describe(self, meaning: str) -> Describe:
        return lambda index: f"{self.grid.place(self.rows[index].line)}: {self.title_at(meaning, index)}"

    def how_to_ignore(self, meaning: str, row: int = 0) -> str:
        return f"To ignore the column, give {self.mapping_key}={self._source(meaning, row)}:null."

    def numbers(self, meaning: str) -> Floats:
        return self.notation.numbers(self.cells(meaning), self.describe(meaning))

    def filled(self, meaning: str, default: str) -> list[str]:
        cells = self.cells(meaning)
        blank = next((self.rows[at] for at, cell in enumerate(cells) if is_blank(cell) and at not in self._added), None)
        if blank:
            self.grid.notes.append(f"A blank {meaning} counts as {default} (first on {self.grid.line(blank.line)}).")
        return [default if is_blank(cell) else cell for cell in cells]

    def optional(self, meaning: str, default: str, lowest: float = -math.inf) -> Floats | None:
        if meaning not in self.columns:
            return None
        return self.notation.numbers(self.filled(meaning, default), self.describe(meaning), lowest)

    def amounts(self, meaning: str, blank: float, lowest: float = 0.0) -> Floats:
        """Of a column in which blanks are usual."""
        texts = self.texts(meaning)
        values = self.notation.numbers([text or "0" for text in texts], self.describe(meaning), lowest)
        return np.where(list(map(bool, texts)), values, blank)

    def counts(self, meaning: str, blank: float) -> Floats:
        values = self.amounts(meaning, blank)
        for index in np.flatnonzero(values != np.floor(values))[:1]:
            raise InputError(f"{self.describe(meaning)(index)} is {self.cells(meaning)[index]}. Write a whole number.")
        return values

    def optional_durations(self, meaning: str, blank: float, unit: str | None) -> Floats:
        """Of a column in which blanks are usual."""
        if not any(texts := self.texts(meaning)):
            return np.full(len(texts), blank)
        values = self.durations(meaning, [text or "0" for text in texts], unit, self.describe(meaning))
        return np.where(list(map(bool, texts)), values, blank)

    def durations(self, meaning: str, cells: Sequence[str], unit: str | None, describe: Describe) -> Floats:
        """In the unit of the travel times."""
        column = self.columns[meaning]
        if column.unit and not unit:
            raise UnknownUnit(f"{self.place}: {column.title} is in {column.unit}")
        return self.notation.durations(cells, describe, unit, column.unit or unit, column.title)

    def flags(self, meaning: str) -> Flags | None:
        if meaning not in self.columns:
            return None
        for index, word in enumerate(self.cells(meaning)):
            if flag_in(word) is None:
                raise InputError(f"{self.describe(meaning)(index)} is {word[:40]!r}. Write yes or no.")
        return np.array(list(map(flag_in, self.cells(meaning))))
