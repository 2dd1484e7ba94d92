"""Where a table's header stands, and whether its rows fit under it."""

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.words import Row
from mlrun.readers.grid import Grid
from mlrun.readers.tables.units import with_units


def header_and_rows(grid: Grid, meanings: dict[str, str]) -> tuple[Row, list[Row]]:
    header, *rows = grid.below_titles(grid.header(meanings)[0])
    if _has_row_names(grid, header, rows):
        header = Row(header.line, ["", *header.cells])
        grid.notes.append("Each row has a cell more than the header. The first is taken for R's row number.")
    if header_with_units := with_units(header, rows):
        grid.notes.append(f"The units of the columns are taken from {grid.line(rows[0].line)}.")
        return header_with_units, rows[1:]
    return header, rows


def _has_row_names(grid: Grid, header: Row, rows: list[Row]) -> bool:
    """As write.table leaves them. Where commas part the cells, the extra one may be a number's decimals."""
    return (
        grid.separator in (" ", "\t")
        and all(len(cells) == len(header.cells) + 1 and cells[0].isdecimal() for _, cells in rows)
        and any(cells[-1] for _, cells in rows)
    )


def check_widths(grid: Grid, header: Row, rows: list[Row], fewest_cells: int) -> None:
    """Some programs leave out the blank cells at a row's end."""
    width, named = len(header.cells), max(index for index, title in enumerate(header.cells) if title) + 1
    odd = [row for row in rows if len(row.cells) < named or any(row.cells[width:])]
    for row in odd:
        if not fewest_cells <= len(row.cells) < width or (grid.ends_abruptly and row is rows[-1]):
            raise InputError(
                f"{grid.place(row.line)}: {len(row.cells)} cells, where the header has {width}. Remove it if "
                "it is no stop. Else check that the file is whole, and that a cell with the separator is quoted."
            )
    for row in odd[:1]:
        grid.notes.append(
            warning(f"{grid.line(row.line)} has fewer cells than the header. Its last ones count as blank.")
        )
    for row in [row for row in rows if any(row.cells[named:])][:1] if named < width else ():
        grid.notes.append(warning(f"{grid.line(row.line)} has a cell under no title. It is ignored."))
