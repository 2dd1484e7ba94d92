"""Text whose cells are parted by commas, tabs and the like."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.words import Row
from mlrun.readers.grid import HEAD_ROWS, Grid
from mlrun.readers.limits import MOST_BYTES
from mlrun.readers.source import Source
from mlrun.readers.tables.columns import recognised
from mlrun.readers.tables.mapping import Mapping
from mlrun.readers.tables.spellings import PAIR_COLUMNS, STOP_TITLES

USUAL_TITLES = STOP_TITLES | PAIR_COLUMNS
_SEPARATORS = "\t;,|"
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_FILLED_LINE = re.compile(r"\w[^\n]*")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[ ;,]*\n', re.I)
_SPACED_NUMBERS = re.compile(r"[0-9]+(,[0-9]+)?( +[0-9]+(,[0-9]+)?)+")
_HEAD_CHARACTERS = 300_000


def text_grid(source: Source, mapping: Mapping | None = None, meanings: dict[str, str] = USUAL_TITLES) -> Grid:
    """`meanings` are those of the titles that it may have."""
    text, mapping = source.text, mapping or {}
    declared = _DECLARED_SEPARATOR.match(text)
    start = declared.end() if declared else 0
    separator = declared[1] if declared else _separator(text[:_HEAD_CHARACTERS], meanings, mapping)
    if separator == '"':
        raise InputError(f"{source.path}, line 1: a quotation mark cannot be the separator. Remove the line.")

    def exceeds(count: int) -> bool:
        return text.count("\n") >= count and any(islice(_FILLED_LINE.finditer(text), count, None))

    rows = partial(_text_rows, source.path, text, start, separator, source.notes)
    abrupt = not text.endswith("\n")
    return Grid(source.path, rows, exceeds, separator, None, source.spelling.decimal, mapping, abrupt, source.notes)


def _separator(opening: str, meanings: dict[str, str], mapping: Mapping) -> str:
    """The one that gives the most known titles, and then the most lines of one length."""
    lines = [line for line in opening.split("\n") if line.strip()][:HEAD_ROWS]
    if (
        lines
        and not set(lines[0]) & set(_SEPARATORS)
        and "address" in recognised([lines[0].strip('" ')], meanings, mapping)
    ):
        return "\t"  # In a list of addresses, the commas are their own.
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
                    doubt = warning(
                        f"{path.name}, lines {number} to {number + len(taken) - 1} are read as one row. "
                        "If they are several, remove their quotation marks."
                    )
                    if not any("are read as one row" in note for note in notes):
                        notes.append(doubt)
            if any(cells := [cell.strip() for cell in cells]):
                yield Row(number, cells)
            number += len(taken)
            taken.clear()
    except csv.Error:
        raise InputError(
            f"{path}, line {number}: a quotation mark is not closed. Close it, or check that the file is whole."
        ) from None
