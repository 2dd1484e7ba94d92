"""Rows of cells, from separated text or from a sheet."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

from mlrun.model.errors import InputError
from mlrun.readers.cells.words import Row, is_number
from mlrun.readers.limits import MOST_BYTES
from mlrun.readers.source import Source
from mlrun.readers.tables.columns import PAIR_COLUMNS, STOP_COLUMNS, Mapping, column_mapping, recognised

HEAD_ROWS = 30  # in which a header is sought
_SEPARATORS = "\t;,|"
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_FILLED_LINE = re.compile(r"\w[^\n]*")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[ ;,]*\n', re.I)
_SPACED_NUMBERS = re.compile(r"[0-9]+(,[0-9]+)?( +[0-9]+(,[0-9]+)?)+")
_HEAD_CHARACTERS = 300_000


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

    @property
    def name(self) -> str:
        return f"{self.path}, sheet {self.sheet}" if self.sheet else str(self.path)

    @property
    def short_name(self) -> str:
        return f"{self.path.name} (sheet {self.sheet})" if self.sheet else self.path.name

    def line(self, number: int) -> str:
        return f"{'row' if self.sheet else 'line'} {number}"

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
                    f"Warning: {self.line(line)} has numbers, but stands above the header and is ignored. "
                    "If it is a stop, move it below."
                )
                break


def text_grid(source: Source, meanings: dict[str, str] = STOP_COLUMNS | PAIR_COLUMNS) -> Grid:
    """`meanings` are those of the titles that it may have."""
    text, mapping = source.text, column_mapping(source.settings.columns)
    declared = _DECLARED_SEPARATOR.match(text)
    start = declared.end() if declared else 0
    separator = declared[1] if declared else _separator(text[:_HEAD_CHARACTERS], meanings, mapping)
    if separator == '"':
        raise InputError(f"{source.path}, line 1: a quotation mark cannot be the separator. Remove the line.")

    def exceeds(count: int) -> bool:
        return text.count("\n") >= count and any(islice(_FILLED_LINE.finditer(text), count, None))

    rows = partial(_text_rows, source.path, text, start, separator, source.notes)
    abrupt = not text.endswith("\n")
    return Grid(source.path, rows, exceeds, separator, None, source.settings.decimal, mapping, abrupt, source.notes)


def _separator(opening: str, meanings: dict[str, str], mapping: Mapping) -> str:
    """The one that gives the most known titles, and then the most lines of one length."""
    lines = [line for line in opening.split("\n") if line.strip()][:HEAD_ROWS]
    unquoted = re.sub(r'"[^"]*"', '""', "\n".join(lines)).split("\n")

    def merit(separator: str) -> tuple[int, int]:
        known = max(
            len(recognised(line.split(separator, 500), meanings, mapping)) for line in lines if separator in line
        )
        lengths = Counter(line.count(separator) for line in unquoted if separator in line)
        return known * (known > 1), max(lengths.values())

    present = [separator for separator in _SEPARATORS if any(separator in line for line in unquoted)]
    best = max(present, key=merit, default=None)
    if best:
        holding = [line for line in unquoted if best in line]
        # In 0 1,5 2,5 the commas are decimal, and spaces part the cells.
        if best == "," and all(_SPACED_NUMBERS.fullmatch(line.strip()) for line in holding):
            return " "
        if 2 * len(holding) >= len(unquoted) or merit(best)[0]:
            return best
    of_one_row = {meaning: titles for meaning, titles in meanings.items() if meaning not in PAIR_COLUMNS}
    one_column = any(recognised([line.strip('" ')], of_one_row, mapping) for line in lines)
    return " " if len(unquoted[-1].split()) > 1 and not one_column else best or ","


def _text_rows(path: Path, text: str, start: int, separator: str, notes: list[str]) -> Iterator[Row]:
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for match in _LINE.finditer(text, start):
            taken.append(match[0])
            yield match[0].strip() + "\n" if separator == " " else match[0]

    csv.field_size_limit(MOST_BYTES)  # a GIS export has whole shapes in one cell
    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    number = 1 + bool(start)
    try:
        for cells in reader:
            if len(taken) > 1 or (taken[0].count('"') % 2 and "\n" in "".join(cells[-1:])):
                # A stray quotation mark would swallow the rows below it.
                whole = re.sub(r'" +(?=[\n\t;,|])', '"', "".join(taken))
                next(csv.reader([whole], delimiter=separator, skipinitialspace=True, strict=True))
                # So would a pair of them, such as ditto marks. Then each line has the cells of a whole row.
                if len(cells) > 1 and all(line.count(separator) >= len(cells) - 1 for line in taken):
                    warning = (
                        f"Warning: {path.name}, lines {number} to {number + len(taken) - 1} are read as one row. "
                        "If they are several, remove their quotation marks."
                    )
                    if not any("are read as one row" in note for note in notes):
                        notes.append(warning)
            if any(cells := [cell.strip() for cell in cells]):
                yield Row(number, cells)
            number += len(taken)
            taken.clear()
    except csv.Error:
        raise InputError(
            f"{path}, line {number}: a quotation mark is not closed. Close it, or check that the file is whole."
        ) from None
