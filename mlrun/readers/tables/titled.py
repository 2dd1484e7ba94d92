"""A table under a header, whose columns are found by their titles."""

import math
import re
from collections.abc import Sequence
from functools import partial
from itertools import zip_longest

import numpy as np

from mlrun.model.arrays import Flags, Floats
from mlrun.model.errors import InputError, UnknownUnit
from mlrun.readers.cells.labels import as_shown
from mlrun.readers.cells.moments import Clock, Moment, moment_in
from mlrun.readers.cells.notation import Describe, Notation
from mlrun.readers.cells.points import signed
from mlrun.readers.cells.words import UNCALCULATED, Row
from mlrun.readers.grid import Grid
from mlrun.readers.tables import doubts
from mlrun.readers.tables.columns import Column, mapping_key, mapping_to
from mlrun.readers.tables.timeline import Time
from mlrun.readers.tables.units import with_units

_FLAGS = {
    **dict.fromkeys(("1", "1.0", "1,0", "yes", "y", "true", "t", "x", "ja", "wahr", "oui", "vrai", "sí", "si"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "no", "n", "false", "f", "", "nein", "falsch", "non", "faux"), False),
    **dict.fromkeys(("na", "null", "nan"), False),
}
_BLANKS = ("", "NA", "NULL", "NaN", "nan")  # as R, databases and NumPy write them
_LIST_MARK = re.compile(r"[;,|\n]")
_FLAG_TITLE = re.compile("open|close|ready|due", re.I)
_NO_SKILL = {"none", "-", "n/a"}
SHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", UNCALCULATED)


class Table:
    """A subclass finds `columns`, and then calls `take_cells`."""

    columns: dict[str, Column]

    def __init__(self, grid: Grid, meanings: dict[str, str]) -> None:
        self.grid, self._mapping_key = grid, mapping_key(meanings)
        self._split: dict[str, tuple[str, ...]] = {}  # the meanings whose cells are not those of one column
        self._sources: dict[str, list[str]] = {}  # once regrouped, the meaning that each cell had before
        self._added: set[int] = set()  # the rows that this added
        self.header, *self.rows = grid.below_titles(grid.header(meanings)[0])
        if self._has_row_names():
            self.header = Row(self.header.line, ["", *self.header.cells])
            grid.notes.append("Each row has a cell more than the header. The first is taken for R's row number.")
        if header := with_units(self.header, self.rows):
            grid.notes.append(f"The units of the columns are taken from {grid.line(self.rows[0].line)}.")
            self.header, self.rows = header, self.rows[1:]
        self.place = grid.name if grid.item else grid.place(self.header.line)
        self._cells = list(zip_longest(self.header.cells, *(row.cells for row in self.rows), fillvalue=""))

    def take_cells(self, needed: Sequence[str], worded: Sequence[str]) -> dict[str, Sequence[str]]:
        """No row may end before a `needed` column, and `worded` ones hold no numbers. Returns the ignored columns."""
        self._check_widths(needed)
        self.notation = Notation(self.grid, [self.cells(name) for name in self.columns if name not in worded])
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
            self._split[meaning] = tuple(old[name][row] for name, (row, _) in zip(names, rows))
            self.columns.setdefault(meaning, self.columns[next((name for name in names if name), "pickup_" + meaning)])
        self.rows, self._sources = [self.rows[row] for row, _ in rows], sources
        self._added = {index for index, (_, is_added) in enumerate(rows) if is_added}

    def add_column(self, meaning: str, cells: list[str]) -> None:
        self.columns[meaning], self._split[meaning] = Column(-1, meaning, None, mapped=True), tuple(cells)

    def _source(self, meaning: str, row: int) -> str:
        return (self._sources[meaning][row] if meaning in self._sources else "") or meaning

    def _has_row_names(self) -> bool:
        """As write.table leaves them. Where commas part the cells, the extra one may be a number's decimals."""
        return (
            self.grid.separator in (" ", "\t")
            and all(len(cells) == len(self.header.cells) + 1 and cells[0].isdecimal() for _, cells in self.rows)
            and any(cells[-1] for _, cells in self.rows)
        )

    def _check_widths(self, meanings: Sequence[str]) -> None:
        """Some programs leave out the blank cells at a row's end."""
        titles = self.header.cells
        width, named = len(titles), max(index for index, title in enumerate(titles) if title) + 1
        needed = 1 + max((self.columns[name].index for name in meanings if name in self.columns), default=0)
        odd = [row for row in self.rows if len(row.cells) < named or any(row.cells[width:])]
        for row in odd:
            if not needed <= len(row.cells) < width or (self.grid.ends_abruptly and row is self.rows[-1]):
                raise InputError(
                    f"{self.grid.place(row.line)}: {len(row.cells)} cells, where the header has {width}. Remove it if "
                    "it is no stop. Else check that the file is whole, and that a cell with the separator is quoted."
                )
        for row in odd[:1]:
            self.grid.notes.append(
                f"Warning: {self.grid.line(row.line)} has fewer cells than the header. Its last ones count as blank."
            )
        for row in [row for row in self.rows if any(row.cells[named:])][:1] if named < width else ():
            self.grid.notes.append(f"Warning: {self.grid.line(row.line)} has a cell under no title. It is ignored.")

    def cells(self, meaning: str) -> tuple[str, ...]:
        return self._split.get(meaning) or self.under(self.columns[meaning])

    def under(self, column: Column) -> tuple[str, ...]:
        return self.at(column.index)

    def texts(self, meaning: str) -> list[str]:
        """Blanks of every spelling are empty, and so is all of a column that is absent."""
        cells = self.cells(meaning) if meaning in self.columns else [""] * len(self.rows)
        for index in [index for index, cell in enumerate(cells) if cell in SHEET_ERRORS][:1]:
            raise InputError(f"{self.describe(meaning)(index)} is {cells[index]}. Give it a value, or clear it.")
        return ["" if cell in _BLANKS else cell for cell in cells]

    def describe(self, meaning: str) -> Describe:
        return lambda index: (
            f"{self.grid.place(self.rows[index].line)}: {self.columns[self._source(meaning, index)].title}"
        )

    def how_to_ignore(self, meaning: str, row: int = 0) -> str:
        return f"To ignore the column, give {self._mapping_key}={self._source(meaning, row)}:null."

    def numbers(self, meaning: str) -> Floats:
        return self.notation.numbers(self.cells(meaning), self.describe(meaning))

    def degrees(self, prefix: str = "", blank: str = "") -> Floats:
        columns = {name: self.columns[prefix + name] for name in ("lat", "lon")}
        lat, lon = (
            self.notation.numbers(
                [signed(blank if blank and cell in _BLANKS else cell, name) for cell in self.cells(prefix + name)],
                self.describe(prefix + name),
                small=True,
            )
            for name in columns
        )
        for name, values, limit in (("lat", lat, 90), ("lon", lon, 360)):
            for index in np.flatnonzero(np.abs(values) > limit)[:1]:
                cell = self.cells(prefix + name)[index]
                cure = doubts.cure_for_degrees(lat, lon, index, columns, cell)
                cure = "Give decimal degrees, and check whether lat and lon are swapped." if self._sources else cure
                raise InputError(
                    f"{self.describe(prefix + name)(index)} is {cell}, outside -{limit} to {limit}. {cure}"
                )
        return np.column_stack((lat, lon))

    def filled(self, meaning: str, default: str) -> list[str]:
        cells = self.cells(meaning)
        blank = next(
            (self.rows[at] for at, cell in enumerate(cells) if cell in _BLANKS and at not in self._added), None
        )
        if blank:
            self.grid.notes.append(f"A blank {meaning} counts as {default} (first on {self.grid.line(blank.line)}).")
        return [default if cell in _BLANKS else cell for cell in cells]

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

    def durations(self, meaning: str, cells: Sequence[str], unit: str | None, describe: Describe) -> Floats:
        """In the unit of the travel times."""
        column = self.columns[meaning]
        if column.unit and not unit:
            raise UnknownUnit(f"{self.place}: {column.title} is in {column.unit}")
        return self.notation.durations(cells, describe, unit, column.unit or unit, column.title)

    def times(self, meaning: str, unit: str | None) -> list[Time | None]:
        moments = []
        for row, text in enumerate(self.texts(meaning)):
            try:
                moments.append((row, moment_in(text)))
            except ValueError:
                raise InputError(
                    f"{self.describe(meaning)(row)} is {text[:40]!r}, which is no time. "
                    "Write it like 09:30 or 2026-03-31 09:30, or as a number in the unit of the travel times. "
                    f"{self.how_to_ignore(meaning, row)}"
                ) from None
        if not self.grid.separator and any(isinstance(one, Clock) and one.date and one.has_time for _, one in moments):
            # A sheet hands over a date and time at midnight as a date.
            moments = [(row, one._replace(has_time=True) if isinstance(one, Clock) else one) for row, one in moments]
        column = self.columns.get(meaning)
        if (
            column
            and not column.mapped
            and _FLAG_TITLE.fullmatch(column.title)
            and {*self.texts(meaning)} - {"", "0"} == {"1"}
        ):
            raise InputError(
                f"{self.place}: {column.title} holds only 0 and 1. If those are times, give "
                f"{mapping_to({meaning: column.title}, self._mapping_key)}. {self.how_to_ignore(meaning)}"
            )
        return self.timed(meaning, moments, unit)

    def timed(self, meaning: str, moments: Sequence[tuple[int, Moment]], unit: str | None) -> list[Time | None]:
        """Each moment comes with its row."""
        describe, bare = self.describe(meaning), [(row, one) for row, one in moments if isinstance(one, str)]
        values = np.zeros(0)
        if bare:
            values = self.durations(meaning, [one for _, one in bare], unit, lambda index: describe(bare[index][0]))
            self.grid.notes += doubts.about_bare_times([one for _, one in bare], values, self.columns[meaning], unit)
        numbers, texts = iter(values.tolist()), self.texts(meaning)
        return [
            Time(one if isinstance(one, Clock) else next(numbers), texts[row], partial(describe, row)) if one else None
            for row, one in moments
        ]

    def skills(self) -> list[frozenset[str]]:
        texts = self.texts("skills")
        sets = {text: frozenset(" ".join(as_shown(w).casefold().split()) for w in listed(text)) for text in set(texts)}
        return [sets[text] - _NO_SKILL for text in texts]

    def flags(self, meaning: str) -> Flags | None:
        if meaning not in self.columns:
            return None
        for index, word in enumerate(self.cells(meaning)):
            if word.lower() not in _FLAGS:
                raise InputError(f"{self.describe(meaning)(index)} is {word[:40]!r}. Write yes or no.")
        return np.array([_FLAGS[word.lower()] for word in self.cells(meaning)])


def is_blank(cell: str) -> bool:
    return cell in _BLANKS


def flag_in(cell: str) -> bool | None:
    return _FLAGS.get(cell.lower())


def listed(cell: str) -> list[str]:
    """The words of a cell, which may also be a list as Python writes it."""
    if cell.startswith("[") and cell.endswith("]"):
        return [word for part in cell[1:-1].split(",") if (word := part.strip(" '\""))]
    return [word for part in _LIST_MARK.split(cell) if (word := part.strip())]
