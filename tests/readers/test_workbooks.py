"""XLSX, XLS and ODS are read as they show, and nothing in them passes for what it is not."""

import datetime
import io
import random
import re
import zipfile
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest
import xlwt

from mlrun import InputError
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from mlrun.readers.cells.workbook import grid_of
from mlrun.readers.source import Source
from tests.helpers import write
from tests.readers.test_fuzz import TRIES, assert_sound_or_refused, damaged

ODS_NAMES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text", "style")
)
PLACES = [["Depot", 52.52, 13.405], ["Bakery", 52.531, 13.384], ["Clinic", 52.498, 13.391], ["School", 52.507, 13.452]]


class Formatted(NamedTuple):
    value: float
    code: str
    shown: str


def clock(shown, code="h:mm", seconds=None):
    hours, minutes = map(int, shown.split(":")[:2])
    return Formatted((3600 * hours + 60 * minutes if seconds is None else seconds) / 86400, code, shown)


def stops(*cells, title="service"):
    return [["name", "lat", "lon", title], *([*place, cell] for place, cell in zip(PLACES, [None, *cells]))]


def cells_of(rows):
    return ((row, column, cell) for row, cells in enumerate(rows) for column, cell in enumerate(cells))


def xlsx(sheets, merged, hidden):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, column, cell in cells_of(rows):
            written = sheet.cell(row + 1, column + 1, cell.value if isinstance(cell, Formatted) else cell)
            if isinstance(cell, Formatted):
                written.number_format = cell.code
        for top, left, bottom, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["B"].hidden = hidden
    book.save("book.xlsx")
    return "book.xlsx"


def xls(sheets, merged, hidden):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, cell in cells_of(rows):
            if isinstance(cell, Formatted):
                sheet.write(row, column, cell.value, xlwt.easyxf(num_format_str=cell.code))
            elif cell == "#N/A":
                sheet.row(row).set_cell_error(column, "#N/A!")
            elif cell is not None:
                sheet.write(row, column, xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell)
        sheet.merged_ranges.extend((top, bottom, left, right) for top, left, bottom, right in merged)
        sheet.row(2).hidden = sheet.col(1).hidden = hidden
    book.save("book.xls")
    return "book.xls"


def ods_cell(cell, more=""):
    shown = cell.shown if isinstance(cell, Formatted) else cell
    if cell is None or str(cell).startswith("="):
        return f"<table:table-cell {more}" + (f' table:formula="of:{cell}"/>' if cell else "/>")
    if cell == "#N/A":
        held = 'table:formula="of:=NA()" office:value-type="float" office:value="0"'
    elif isinstance(cell, str):
        held = 'office:value-type="string"'
    elif isinstance(cell, Formatted) and ":" in cell.code:
        minutes, seconds = divmod(round(cell.value * 86400), 60)
        held = f'office:value-type="time" office:time-value="PT{minutes // 60:02}H{minutes % 60:02}M{seconds:02}S"'
    else:
        held = f'office:value-type="float" office:value="{getattr(cell, "value", cell)}"'
    return f"<table:table-cell {more} {held}><text:p>{shown}</text:p></table:table-cell>"


def ods_row(cells, more=""):
    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    return f"<table:table-row {more}>{''.join(cells)}{rest}</table:table-row>"


def ods(sheets, merged=(), hidden=False, below=""):
    spans = {
        (top, left): f'table:number-rows-spanned="{bottom - top + 1}" table:number-columns-spanned="{right - left + 1}"'
        for top, left, bottom, right in merged
    }
    hide, tables = 'table:visibility="collapse"' * hidden, ""
    for name, rows in sheets.items():
        tables += f'<table:table table:name="{name}"><table:table-column/><table:table-column {hide}/>'
        for row, cells in enumerate(rows):
            tables += ods_row(
                [ods_cell(one, spans.get((row, at), "")) for at, one in enumerate(cells)], hide * (row == 2)
            )
        tables += below + ods_row([], 'table:number-rows-repeated="1048000"') + "</table:table>"
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:document-content {ODS_NAMES}>{body}</office:document-content>",
    }
    return write("book.ods", packed(parts))


def packed(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(path, pattern, replacement, part="sheets/sheet"):
    parts = {name: re.sub(pattern, replacement, one) if part in name else one for name, one in parts_of(path).items()}
    return write(path, packed(parts))


@pytest.fixture(params=[xlsx, xls, ods])
def book(request):
    return lambda rows, merged=(), hidden=False, **others: request.param({"Stops": rows} | others, merged, hidden)


def plain_xlsx(rows, **others):
    return xlsx({"Stops": rows} | others, (), False)


def said(instance):
    return "\n".join(instance.notes)


def test_each_kind_gives_the_same_day_as_text(book):
    rows = [
        [*row, late] for row, late in zip(stops(5, 1.234, 0), ["latest", None, clock("9:30"), None, clock("14:00")])
    ]
    vans = [["id", "shift_start", "shift_end"], [Formatted(7, "000", "007"), clock("8:00"), clock("26:00", "[h]:mm")]]
    twins = [
        write(name, "\n".join(",".join(str(getattr(one, "shown", one) or "") for one in row) for row in table) + "\n")
        for name, table in (("stops.csv", rows), ("vans.csv", vans))
    ]
    day = read_instance(book(rows, Vans=vans), as_day=True)
    assert day.fingerprint() == read_instance(twins[0], InputSettings(vehicles=twins[1]), as_day=True).fingerprint()
    assert day.day.vehicles[0].id == "007"
    assert "Warning" not in said(day) and "not read" not in said(day)


@pytest.mark.parametrize(("cell", "shown"), [("#N/A", "#N/A"), ("=2*5", "a formula without its value")])
def test_a_broken_cell_is_no_blank(book, cell, shown):
    with pytest.raises(InputError, match=f"sheet Stops, row 5: service is '?{shown}"):
        read_instance(book(stops(1, 2, cell)))
    assert list(grid_of(Source(Path(book([["a"], [], [None, cell]])))).rows())[-1] == (3, ["", shown])


@pytest.mark.parametrize("rows", [stops("=2*5", "=3*5", 1), [[None, "a", "b"], ["a", 0, "=3*2"], ["b", "=3*2", 0]]])
def test_zeros_that_stand_in_for_formulas_are_refused(rows):
    with pytest.raises(InputError, match="a formula without its value"):
        read_instance(edited(plain_xlsx(rows), rb"<v ?/>|<v></v>", b"<v>0</v>"))


def test_formulas_that_were_calculated_are_read():
    path = edited(plain_xlsx(stops("=0", "=0", 1)), rb"<v ?/>|<v></v>", b"<v>0</v>")
    assert read_instance(edited(path, b'fullCalcOnLoad="1"', b"", "workbook")).service.tolist() == [0, 0, 0, 1]
    path = edited(plain_xlsx(stops("=0", "=0", 1), Sums=[["=7"]]), rb"<f>(.)</f><v ?(/>|></v>)", rb"<f>\1</f><v>\1</v>")
    assert read_instance(path).service.tolist() == [0, 0, 0, 1]


@pytest.mark.parametrize("references", [rb' r="[A-Z]+\d+"', rb' r="[A-Z]*\d+"', rb' r="[BD]\d+"'])
def test_cells_without_references_are_counted(references):
    rows = stops(1, "#N/A", 2)
    with pytest.raises(InputError, match="row 4: service is '#N/A'"):
        read_instance(edited(plain_xlsx(rows), references, b""))
    rows[3] = [Formatted(7, "000", "007"), 52, 13, 1]
    assert read_instance(edited(plain_xlsx(rows), references, b"")).ids[2] == "007"


def test_a_merged_cell_counts_in_each_row(book):
    instance = read_instance(book(stops(10, None, None), [(2, 3, 9, 3)]))
    assert instance.service.tolist() == [0, 10, 10, 10]
    assert re.search(r"Warning: .* has merged cells \(D3:D10\)", said(instance))


def test_only_numbers_are_repeated_across(book):
    rows = [["id", None, None], [2026, None, None], ["a", 5, None], ["text", None, 1]]
    grid = grid_of(Source(Path(book(rows, [(0, 0, 0, 2), (1, 0, 1, 2), (2, 1, 2, 2), (3, 0, 3, 1)]))))
    assert [row.cells for row in grid.rows()] == [["id", "", ""], ["2026", "", ""], ["a", "5", "5"], ["text", "", "1"]]
    assert "(B3:C3)" in grid.notes[0]


@pytest.mark.parametrize(
    ("title", "cell", "minutes"),
    [
        ("service (mm:ss)", clock("5:30"), 5.5),
        ("service (mm:ss)", clock("25:30", "[h]:mm"), 25.5),
        ("service", clock("1:30", "hh:mm;@"), 90),
        ("service (min)", clock("0:15"), 15),
        ("service", clock("0:05", seconds=330), 5.5),
        *((title, clock("05:30", "mm:ss", 330), 5.5) for title in ("service", "service (min)", "service (mm:ss)")),
        ("service", clock("00:30", "mm:ss", 30), 0.5),
        ("service (min)", clock("25:30:00", "[h]:mm:ss"), 1530),
    ],
)
def test_a_time_is_read_as_it_shows(book, title, cell, minutes):
    assert read_instance(book(stops(cell, cell, cell, title=title))).service[1] == pytest.approx(minutes)


def test_a_doubtful_time_is_refused_as_in_text(book):
    with pytest.raises(InputError, match="is 5:30, which may be hours and minutes"):
        read_instance(book(stops(clock("5:30"), 1, 1, title="service (min)")))


def test_a_date_stays_with_a_time_that_hides_it():
    path = plain_xlsx([[Formatted(datetime.datetime(2026, 3, 2, 9, 30), "h:mm", "9:30")]])
    assert grid_of(Source(Path(path))).head[0].cells == ["2026-03-02 09:30:00"]


def test_what_is_hidden_or_not_read_is_named(book):
    times = [
        [None, *(name for name, *_ in PLACES)],
        *([name, *(int(name != to) for to, *_ in PLACES)] for name, *_ in PLACES),
    ]
    path = book(stops(1, 2, 3), hidden=True, Times=times, Notes=[["Read me"]], Empty=[])
    notes = said(read_instance(path))
    assert "has hidden or filtered rows" in notes and "has hidden columns" in notes
    assert "that are not read: Times, Notes." in notes
    assert "that are not read: Notes." in said(read_instance(path, InputSettings(matrix=path)))


def test_repeated_rows_and_cells_of_an_ods_are_counted():
    twice = 'table:number-columns-repeated="2"'
    below = ods_row([], 'table:number-rows-repeated="3"')
    below += ods_row([ods_cell(None, twice), ods_cell("#N/A", twice)], 'table:number-rows-repeated="2"')
    rows = list(grid_of(Source(Path(ods({"Stops": [["a"]]}, below=below)))).rows())
    assert rows[1:] == [(line, ["", "", "#N/A", "#N/A"]) for line in (5, 6)]


def test_the_limits_hold_for_each_kind():
    many = 'table:number-rows-repeated="1000000"'
    for make in (
        lambda: ods({"Stops": []}, below=ods_row([ods_cell(1, 'table:number-columns-repeated="999"')], many)),
        lambda: ods({"Stops": []}, below=ods_row([ods_cell("long" * 999)], many)),
        lambda: xls({"Stops": [*[[]] * 60_000, [None] * 250 + [1]]}, (), False),
        lambda: edited(plain_xlsx(stops(1, 2, 3)), rb'<c r="A2"', b'<c  r="XFD999999"'),
    ):
        with pytest.raises(InputError, match="limit"):
            read_instance(make())


def test_what_is_no_readable_workbook_gets_one_clear_error():
    old, opened = Path(xls({"Stops": stops(1, 2, 3)}, (), False)).read_bytes(), parts_of(ods({"Stops": stops(1, 2, 3)}))
    at = old.index("Workbook".encode("utf-16-le"))

    def with_stream(name):
        return old[:at] + name.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(name) + 2]) + old[at + 65 :]

    for content, message in (
        (with_stream("EncryptedPackage"), "password-protected"),
        (old.replace(b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00", 1), "password-protected"),
        (packed(opened | {"META-INF/manifest.xml": "<manifest:encryption-data/>"}), "password-protected"),
        (with_stream("WordDocument"), "no workbook"),
        (packed({"stops.csv": "id,x,y"}), "no workbook"),
        (packed({"xl/workbook.bin": ""}), "XLSB"),
        (old[:2000], "not a whole"),
        (packed(opened | {"content.xml": opened["content.xml"][:-300]}), "not a whole"),
        (packed(opened | {"content.xml": b'<!DOCTYPE a [<!ENTITY b "c">]>' + opened["content.xml"]}), "not a whole"),
    ):
        with pytest.raises(InputError, match=message):
            read_instance(write("file", content))


def test_damaged_xls_and_ods():
    sheets = {"Stops": stops(clock("0:15"), None, Formatted(7, "000", "007"))}
    old, parts = Path(xls(sheets, [(2, 3, 3, 3)], True)).read_bytes(), parts_of(ods(sheets, [(2, 3, 3, 3)], True))
    for seed in range(TRIES):
        chance, changed = random.Random(seed), bytearray(old)
        for _ in range(3):
            changed[chance.randrange(chance.choice([2400, len(old)]))] = chance.choice([0, 1, 127, 255])
        assert_sound_or_refused(bytes(changed) if seed % 4 else damaged(old, chance))
        assert_sound_or_refused(packed(parts | {"content.xml": damaged(parts["content.xml"], chance)}))
