"""A sheet of an XLSX workbook as a Grid."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any
from xml.etree import ElementTree

from mlrun.model.errors import InputError, suggestion
from mlrun.readers.cells.separated import text_grid
from mlrun.readers.cells.words import Exact, Row
from mlrun.readers.grid import Grid
from mlrun.readers.limits import MOST_SHEET_CELLS, MOST_WORKBOOK_BYTES
from mlrun.readers.source import Source, without_invisible
from mlrun.readers.tables.columns import Mapping

_FILLED_CELL = re.compile(rb' r="([A-Z]+)([0-9]+)"[^>/]*>')
_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*[^/])>(.*?)</(?:\w+:)?c>", re.S)
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_STYLE = re.compile(rb' s="([0-9]+)"')
_HIDDEN_ROW = re.compile(rb'row [^>]*hidden="(?:1|true)"')
_UNCALCULATED = "a formula without its value"

Shown = dict[int, dict[int, str]]  # by row and column, from 0


def grid_of(source: Source) -> Grid:
    """Of a workbook, its only sheet."""
    return Workbook(source).chosen(lambda grid: 0) if source.is_workbook else text_grid(source)


@contextmanager
def _if_whole(source: Source) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except InputError:
        raise
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        ElementTree.ParseError,
        EOFError,
        OSError,
        LookupError,
        ValueError,
        RuntimeError,
    ):
        raise InputError(f"{source.path} is not a whole XLSX workbook. Save it again, as XLSX or CSV.") from None


class Workbook:
    """calamine reads the values, ten times as fast as openpyxl. What it would drop is looked up in the XML."""

    def __init__(self, source: Source, mapping: Mapping | None = None) -> None:
        self._mapping = mapping or {}
        with _if_whole(source):
            self._open(source)

    def _open(self, source: Source) -> None:
        from python_calamine import CalamineWorkbook

        self._source, self._archive = source, zipfile.ZipFile(io.BytesIO(source.raw))
        if sum(part.file_size for part in self._archive.infolist() if ".xml" in part.filename) > MOST_WORKBOOK_BYTES:
            raise InputError(
                f"{source.path} unpacks to more than {MOST_WORKBOOK_BYTES // 10**6} MB, which is the limit. "
                "Remove the sheets and rows that you do not need, or save the one sheet as CSV."
            )
        targets = {link.get("Id"): link.get("Target", "") for link in self._xml("xl/_rels/workbook.xml.rels")}
        self._parts: dict[str, str] = {}
        self._visible: list[str] = []
        for sheet in self._xml("xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
            target = targets[next((value for key, value in sheet.items() if key.endswith("}id")), None)]
            if "chartsheets/" not in target:
                self._parts[sheet.attrib["name"]] = target[1:] if target.startswith("/") else f"xl/{target}"
                self._visible += [sheet.attrib["name"]] * (sheet.get("state", "visible") == "visible")
        self._values = CalamineWorkbook.from_filelike(io.BytesIO(source.raw))

    @cached_property
    def filled(self) -> list[Grid]:
        """The visible sheets that hold anything."""
        return [grid for grid in map(self._grid, self._visible) if any(grid.rows())]

    def chosen(self, fit: Callable[[Grid], int], key: str | None = None, wanted: str | None = None) -> Grid:
        """The sheet that is `wanted` by input.KEY, or else the one that fits best."""
        path, names = self._source.path, list(self._parts)
        if wanted:
            found = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
            found = found or [name for place, name in enumerate(names, 1) if str(place) == wanted]
            if not found:
                raise InputError(
                    f"input.{key}={wanted} is no sheet of {path}. Choose one of {', '.join(names)}."
                    + suggestion(wanted, names)
                )
            return self._grid(found[0])
        if not (filled := self.filled):
            raise InputError(f"{path} has only empty cells. Check that it was saved whole.")
        fits = list(map(fit, filled))
        if len(fitting := [grid for grid, its in zip(filled, fits) if its == max(fits)]) > 1:
            cure = f"Choose one with input.{key}" if key else "Save the one that you mean as a file of its own"
            raise InputError(f"{path} has the sheets {', '.join(str(grid.sheet) for grid in fitting)}. {cure}.")
        return fitting[0]

    def _xml(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(part))

    def _grid(self, name: str) -> Grid:
        with _if_whole(self._source):
            xml = self._archive.read(self._parts[name])
            self._require_size(name, xml)
            values = self._values.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = partial(_rows, values, self._as_shown(xml))
        grid = Grid(
            self._source.path, rows, lambda count: len(values) > count, None, name, self._source.spelling.decimal
        )
        grid.mapping = self._mapping
        if b"hidden=" in xml and _HIDDEN_ROW.search(xml):
            grid.notes.append(f"Warning: {grid.short_name} has hidden or filtered rows. They are read too.")
        return grid

    def _require_size(self, name: str, xml: bytes) -> None:
        """calamine takes memory for the whole rectangle, however empty."""
        letters, last = {b"A"}, b"1"
        for start in range(0, len(xml), 2**22):
            if cells := _FILLED_CELL.findall(xml, start, start + 2**22 + 200):
                letters, last = letters | {column for column, _ in cells}, cells[-1][1]
        widest = max(letters, key=_column_number)
        if int(last) * (_column_number(widest) + 1) > MOST_SHEET_CELLS:
            raise InputError(
                f"{self._source.path}, sheet {name} reaches to {(widest + last).decode()}, past the limit of "
                f"{MOST_SHEET_CELLS:,} cells. Remove stray cells, or save it as CSV."
            )

    def _as_shown(self, xml: bytes) -> Shown:
        """Errors and formulas that were never calculated must not pass for blanks, and 007 is stored as 7."""
        widths, shown = self._padded_styles(), Shown()
        for attributes, content in _CELL.findall(xml) if widths or b' t="e"' in xml or _FORMULA.search(xml) else ():
            value, style = _VALUE.search(content), _STYLE.search(attributes)
            if value is None:
                text = _UNCALCULATED if _FORMULA.search(content) and b't="str"' not in attributes else None
            elif b' t="e"' in attributes:
                text = value[1].decode()
            elif style and int(style[1]) in widths and b' t="s' not in attributes and value[1].isdigit():
                text = value[1].decode().zfill(widths[int(style[1])])
            else:
                continue
            if text and (place := _FILLED_CELL.search(attributes + b">")):
                shown.setdefault(int(place[2]) - 1, {})[_column_number(place[1])] = text
        return shown

    def _padded_styles(self) -> dict[int, int]:
        if "xl/styles.xml" not in self._archive.namelist():
            return {}
        styles = self._xml("xl/styles.xml")
        codes = {one.get("numFmtId"): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/*")}
        used = [codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*")]
        return {number: len(code) for number, code in enumerate(used) if re.fullmatch("00+", code)}


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _rows(values: list[list[Any]], shown: Shown) -> Iterator[Row]:
    width = max([len(values[0]) if values else 0, *(max(columns) + 1 for columns in shown.values())])
    for number in range(max([len(values), *(row + 1 for row in shown)])):
        cells = list(map(_text, values[number])) if number < len(values) else []
        cells += [""] * (width - len(cells))
        for column, text in shown.get(number, {}).items():
            cells[column] = text
        if any(cells):
            yield Row(number + 1, cells)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return Exact(int(value) if value.is_integer() and abs(value) < 1e21 else value)
    if isinstance(value, str):
        return without_invisible(value).strip()
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).upper()
