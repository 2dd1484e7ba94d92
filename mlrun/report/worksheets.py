"""Sheets of a workbook that print well, and in which users' text stays text."""

import io
import re
from collections.abc import Sequence
from copy import copy
from itertools import count
from textwrap import wrap
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from mlrun.model.text import xml_text

_LONGEST_TEXT, _LONGEST_NAME = 32_767, 31  # Excel's, in units of UTF-16
_LINE, _TALLEST = 15, 409  # points
_NOT_IN_NAMES = re.compile(r"[\\/*?:\[\]\s]+|_(?=x[0-9A-Fa-f]{4}_)")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # a spreadsheet would show _x0041_ as A
_RULED = {"border": Border(bottom=Side("thin", color="CCCCCC"))}
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"font": Font("Calibri", 14, bold=True)},
    "heading": {"font": Font("Calibri", 11, bold=True)},
    "warning": {"font": Font("Calibri", 11, bold=True, color="B00020")},
    "line": {},
    "header": {"font": Font("Calibri", 11, bold=True), "fill": PatternFill("solid", fgColor="DDE3EA")} | _RULED,
    "plain": _RULED,
    "aside": {"fill": PatternFill("solid", fgColor="F3F5F7")} | _RULED,
    "past": {"font": Font("Calibri", 11, italic=True, color="777777")} | _RULED,
    "late": {"font": Font("Calibri", 11, bold=True, color="B00020")} | _RULED,
    "link": {"font": Font("Calibri", 11, underline="single", color="0B57D0")} | _RULED,
}


class Cell(NamedTuple):
    value: str | float | None
    look: str = "plain"
    format: str | None = None  # of a number. Text that has one stands to the right, as a title over numbers
    link: str | None = None


class Book:
    """Write-only, which takes less time and memory."""

    def __init__(self) -> None:
        self._book, self._names = Workbook(write_only=True), {"history"}  # Excel keeps that name for itself
        self._styles: dict[tuple[str, str, bool], Any] = {}

    def add(self, name: str, rows: Sequence[Sequence[Cell]], widest: int, frozen: int = 0) -> None:
        """Text wraps at `widest` characters. The `frozen` rows stay in view, and stand on every printed page."""
        widths = _widths(rows, widest)
        sheet = self._book.create_sheet(self._free_name(name))
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = 1.1 * width + 3
        if any(row[-1].link for row in rows if row):  # which is of no use on paper
            sheet.print_area = f"A1:{get_column_letter(len(widths) - 1)}{len(rows)}"
        if frozen:
            sheet.freeze_panes, sheet.print_title_rows = f"A{frozen + 1}", f"1:{frozen}"
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = 0.5
        sheet.oddFooter.center.text = "&A, page &P of &N"
        for number, row in enumerate(rows, 1):
            if (lines := max(map(_lines, row, widths), default=1)) > 1:  # some programs do not fit a row to its text
                sheet.row_dimensions[number].height = min(_TALLEST, _LINE * lines)
            sheet.append([self._written(sheet, cell) for cell in row])
        sheet.close()  # or else each would keep a file open

    def content(self) -> bytes:
        file = io.BytesIO()
        self._book.save(file)
        return file.getvalue()

    def _written(self, sheet: Any, cell: Cell) -> Any:
        written, is_text = WriteOnlyCell(sheet), isinstance(cell.value, str)
        if isinstance(cell.value, str) and cell.value:
            written.value = _cut(_LIKE_AN_ESCAPE.sub("_x005F_", xml_text(cell.value)), _LONGEST_TEXT)
            written.data_type = "s"  # openpyxl takes =1+1 for a formula, and #N/A for an error
        elif not is_text:
            written.value = cell.value
        # Looking a style up takes openpyxl longer than writing the cell.
        key = (cell.look, "@" if is_text else cell.format or "General", cell.format is not None)
        if key not in self._styles:
            for part, style in _LOOKS[cell.look].items():
                setattr(written, part, style)
            wraps, side = _is_in_a_table(cell), "right" if cell.format else "left"
            written.alignment = Alignment(side, "top", wrap_text=wraps, indent=int(wraps and not cell.format))
            written.number_format = key[1]
            self._styles[key] = written._style
        written._style = copy(self._styles[key])
        if cell.link:
            written.hyperlink = cell.link
        return written

    def _free_name(self, wanted: str) -> str:
        stem = _NOT_IN_NAMES.sub(" ", xml_text(wanted)).strip(" '") or "Vehicle"
        endings = (f" ({number})" * (number > 1) for number in count(1))
        names = (_cut(stem, _LONGEST_NAME - len(ending)) + ending for ending in endings)
        name = next(name for name in names if name.casefold() not in self._names)
        self._names.add(name.casefold())
        return name


def _is_in_a_table(cell: Cell) -> bool:
    return "border" in _LOOKS[cell.look]


def _widths(rows: Sequence[Sequence[Cell]], widest: int) -> list[int]:
    """In characters. A title may wrap between its words."""
    widths: dict[int, int] = {}
    for row in rows:
        for column, (value, look, code, _) in enumerate(row if row and _is_in_a_table(row[0]) else ()):
            if isinstance(value, str):
                width = max(map(len, value.split(" " if look == "header" else "\n")))
            else:
                width = len(code.replace('"', "") if code and ":" in code else f"{value or 0:.2f}") - 1
            widths[column] = min(widest, max(widths.get(column, 1), width))
    return list(widths.values())


def _lines(cell: Cell, width: int) -> int:
    if not isinstance(text := cell.value, str) or (len(text) <= width and "\n" not in text) or not _is_in_a_table(cell):
        return 1
    return sum(len(wrap(line, width)) or 1 for line in text[: width * _TALLEST // _LINE].splitlines())


def _cut(text: str, most: int) -> str:
    if 2 * len(text) <= most or len(units := text.encode("utf-16-le")) <= 2 * most:
        return text
    return units[: 2 * most - 2].decode("utf-16-le", "ignore") + "…"
