"""A table's cells again, with the places that its addresses gave."""

from mlrun.readers.addresses.found import Located
from mlrun.readers.cells.words import Exact
from mlrun.readers.tables.titled import Table
from mlrun.report.located import Sheet


def with_places(table: Table, all_located: list[Located]) -> Sheet:
    """Columns that the table has already are filled in, so that a located table can be located again."""
    titles = list(table.header.cells)
    cells = [list(table.at(index)) for index in range(len(titles))]
    count = len(cells[0])

    def column(title: str, index: int | None = None) -> list[str]:
        if index is None and title not in titles:
            titles.append(title)
            cells.append([""] * count)
        return cells[titles.index(title) if index is None else index]

    for prefix, indices, found, given, ids in all_located:
        if ids:
            column("id")[:] = ids
        axes = [column(prefix + name, index) for name, index in zip(("lat", "lon"), indices)]
        # A table of vehicles warns of columns that are no rules.
        words = [column(prefix + name) for name in ("found", "match") if prefix not in ("start_", "end_")]
        for row, one in enumerate(found):
            values = [axis[row] for axis in given]
            if one:
                values = [Exact(value) if one.address else "" for value in one[:2]] + [one.address, one.match]
            for target, value in zip((*axes, *words), values):
                target[row] = value
    rows = [[float(cell) if type(cell) is Exact else cell for cell in row] for row in zip(*cells)]
    return Sheet(titles, rows, ";" if table.grid.separator == ";" else ",", _has_decimal_commas(table, cells))


def _has_decimal_commas(table: Table, cells: list[list[str]]) -> bool:
    if table.grid.decimal or table.grid.separator != ";":
        return table.grid.decimal == "comma"
    return any("," in cell and cell.replace(",", "", 1).lstrip("-").isdecimal() for column in cells for cell in column)
