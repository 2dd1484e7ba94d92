"""What task=locate writes: the tables, and the page to check their places on."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mlrun.model.text import guard_cell, xml_text
from mlrun.model.tiles import OPENSTREETMAP, tile_origin
from mlrun.report.writing import write_whole

_WORST_FIRST = ("none", "street", "close", "exact")
_HARMLESS = re.compile(r"""[+-][0-9 .,:/()°-]*|="\w*"|'.*""")  # a signed number, a phone number, or guarded text


class Sheet(NamedTuple):
    titles: list[str]
    rows: list[list[str | float]]
    separator: str
    has_decimal_commas: bool

    @property
    def lines(self) -> list[Sequence[str | float]]:
        return [self.titles, *self.rows]


class Check(NamedTuple):
    where: str
    address: str
    found: str
    match: str
    doubt: str
    place: tuple[float, float] | None


def write_sheets(path: Path, sheets: dict[str, Sheet]) -> list[Path]:
    """The stops and the vehicles go into one workbook, or into a CSV file each."""
    if path.suffix.lower() == ".xlsx":
        write_whole(path, _workbook(sheets))
        return [path]
    paths = [path if name == "stops" else path.with_stem(f"{path.stem}-{name}") for name in sheets]
    for one, sheet in zip(paths, sheets.values()):
        write_whole(one, _separated(sheet))
    return paths


def _separated(sheet: Sheet) -> str:
    def shown(cell: str | float) -> str:
        if isinstance(cell, str):
            return cell if _HARMLESS.fullmatch(cell) else guard_cell(cell)
        return f"{cell:.15g}".replace(".", "," if sheet.has_decimal_commas else ".")

    text = io.StringIO()
    writer = csv.writer(text, delimiter=sheet.separator, lineterminator="\n")
    writer.writerows(map(shown, row) for row in sheet.lines)
    return text.getvalue()


def _workbook(sheets: dict[str, Sheet]) -> bytes:
    from openpyxl import Workbook

    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, sheet in sheets.items():
        page = book.create_sheet(name)
        for line, row in enumerate(sheet.lines, 1):
            for column, value in enumerate(row, 1):
                if not isinstance(value, str):
                    page.cell(line, column, value)
                elif value:
                    page.cell(line, column, xml_text(value)).data_type = "s"  # Text that begins with = is no formula.
        page.freeze_panes = "A2"
    book.save(content)
    return content.getvalue()


def write_check_page(path: Path, name: str, checks: list[Check], tiles: str | None) -> None:
    from mlrun.report.page import templates

    folder, tiles = Path(__file__).with_name("templates") / "leaflet", tiles or OPENSTREETMAP
    leaflet = {one: (folder / one).read_text(encoding="utf-8") for one in ("leaflet.js", "leaflet.css", "LICENSE")}
    checks = sorted(checks, key=lambda one: _WORST_FIRST.index(one.match))
    counts = {match: sum(one.match == match for one in checks) for match in _WORST_FIRST}
    facts = {"name": name, "checks": checks, "counts": counts, "tiles": tiles, "tile_origin": tile_origin(tiles)}
    write_whole(path, templates().get_template("located.html").render(facts, leaflet=leaflet))
