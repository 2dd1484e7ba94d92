"""A sheet of an XLSX, XLS or ODS workbook as a Grid."""

import io
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from xml.parsers.expat import ExpatError

from mlrun.model.errors import InputError, suggestion
from mlrun.model.notes import warning
from mlrun.readers.cells.details import Book, no_workbook, require_unpacked_size
from mlrun.readers.cells.separated import text_grid
from mlrun.readers.cells.shown import ShownSheet
from mlrun.readers.cells.xlsx import XlsxBook
from mlrun.readers.grid import Grid
from mlrun.readers.source import Source
from mlrun.readers.tables.mapping import Mapping

_DAMAGE = (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, OSError, LookupError, ValueError, RuntimeError)
_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".emf", ".wmf")


def grid_of(source: Source) -> Grid:
    """Of a workbook, its only sheet."""
    return Workbook(source).chosen(lambda grid: 0) if source.is_workbook else text_grid(source)


class Workbook:
    """calamine reads the values, ten times as fast as openpyxl. A Book of the file's kind gives what it drops."""

    def __init__(self, source: Source, mapping: Mapping | None = None) -> None:
        from python_calamine import CalamineWorkbook

        self.path, self._decimal, self._mapping = source.path, source.spelling.decimal, mapping or {}
        self.used: set[str | None] = set()
        self._sheets: dict[str, ShownSheet] = {}
        with _if_whole(self.path):
            self._book = _book_of(source)  # first, since it checks the sizes
            self._values = CalamineWorkbook.from_filelike(io.BytesIO(source.raw))
        self._visible = [name for name, is_visible in self._book.sheets.items() if is_visible]

    @cached_property
    def filled(self) -> list[Grid]:
        """The visible sheets that hold anything."""
        return [grid for grid in map(self._grid, self._visible) if any(grid.rows())]

    def chosen(self, fit: Callable[[Grid], int], key: str | None = None, wanted: str | None = None) -> Grid:
        """The sheet that is `wanted` by input.KEY, or else the one that fits best."""
        grid = self._named(key, wanted) if wanted else self._fittest(fit, key)
        self.used.add(grid.sheet)
        return grid

    def filled_besides(self, used: set[str | None]) -> Iterator[str]:
        for name in (name for name in self._visible if name not in used):
            try:
                is_filled = any(self._grid(name).rows())
            except InputError:  # which does no harm in a sheet that is not read
                is_filled = True
            if is_filled:
                yield name

    def _named(self, key: str | None, wanted: str) -> Grid:
        names = list(self._book.sheets)
        found = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        found = found or [name for place, name in enumerate(names, 1) if str(place) == wanted]
        if not found:
            raise InputError(
                f"input.{key}={wanted} is no sheet of {self.path}. Choose one of {', '.join(names)}."
                + suggestion(wanted, names)
            )
        return self._grid(found[0])

    def _fittest(self, fit: Callable[[Grid], int], key: str | None) -> Grid:
        if not (filled := self.filled):
            raise InputError(f"{self.path} has only empty cells. Check that it was saved whole.")
        fits = list(map(fit, filled))
        if len(fitting := [grid for grid, its in zip(filled, fits) if its == max(fits)]) > 1:
            cure = f"Choose one with input.{key}" if key else "Save the one that you mean as a file of its own"
            raise InputError(f"{self.path} has the sheets {', '.join(str(grid.sheet) for grid in fitting)}. {cure}.")
        return fitting[0]

    def _grid(self, name: str) -> Grid:
        if name not in self._sheets:
            with _if_whole(self.path):
                details = self._book.details(name)
                values = self._values.get_sheet_by_name(name).to_python(skip_empty_area=False)
                self._sheets[name] = ShownSheet(values, details)
        sheet = self._sheets[name]
        grid = Grid(self.path, sheet.rows, sheet.exceeds, None, name, self._decimal, self._mapping)
        grid.notes += [warning(f"{grid.short_name} {doubt}") for doubt in sheet.warnings]
        return grid


def about_unread_sheets(books: Iterable[Workbook]) -> list[str]:
    """One file may have been opened for the stops, again for the vehicles, and again for the matrix."""
    by_file: dict[Path, list[Workbook]] = {}
    for book in books:
        by_file.setdefault(book.path.resolve(), []).append(book)
    return [
        f"Sheets of {same[0].path.name} that are not read: {', '.join(unread)}."
        for same in by_file.values()
        if (unread := list(same[0].filled_besides({name for book in same for name in book.used})))
    ]


def _book_of(source: Source) -> Book:
    """The readers of the rarer kinds are imported only for them."""
    if not source.raw.startswith(b"PK"):
        from mlrun.readers.cells.xls import XlsBook

        return XlsBook(source.path, source.raw)
    archive = zipfile.ZipFile(io.BytesIO(source.raw))
    sizes = {part.filename: part.file_size for part in archive.infolist()}
    is_ods = "mimetype" in sizes and b"opendocument.spreadsheet" in archive.open("mimetype").read(100)
    if "xl/workbook.bin" in sizes:
        raise InputError(f"{source.path} is a binary workbook (XLSB). Save it as XLSX or CSV.")
    if not is_ods and not any(name.startswith("xl/") for name in sizes):
        raise no_workbook(source.path, "a zip archive or a document, but no workbook")
    require_unpacked_size(source.path, sum(sizes[name] for name in sizes if not name.lower().endswith(_PICTURES)))
    if is_ods:
        from mlrun.readers.cells.ods import OdsBook

        return OdsBook(source.path, archive)
    return XlsxBook(source.path, archive)


@contextmanager
def _if_whole(path: Path) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except InputError:
        raise
    except BaseException as error:  # a panic in calamine is no Exception, and its class cannot be imported
        if isinstance(error, (CalamineError, ArithmeticError, *_DAMAGE)) or type(error).__name__ == "PanicException":
            raise InputError(f"{path} is not a whole XLSX, XLS or ODS workbook. Save it again, or as CSV.") from None
        raise
