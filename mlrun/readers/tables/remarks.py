"""The columns of a table of stops that no rule reads, kept as typed for the drivers."""

from collections.abc import Sequence

from mlrun.readers.cells.labels import unforced
from mlrun.readers.cells.words import Exact
from mlrun.readers.tables.titled import Table

Remarks = dict[str, list[str]]


def remarks_in(table: Table) -> Remarks:
    """Blank columns are dropped, and a repeated title is numbered."""
    used, remarks = {column.index for column in table.columns.values()}, Remarks()
    for index, title in enumerate(table.header.cells):
        if index not in used and (title or 0 < index < max(used)) and any(cells := table.at(index)):
            name, count = title or f"column {index + 1}", 1
            while name in remarks:
                name = f"{title} ({(count := count + 1)})"
            remarks[name] = _as_typed(cells)
    return remarks


def _as_typed(cells: Sequence[str]) -> list[str]:
    """pandas makes 9490.0 of a postcode, if another is blank."""
    return [str(cell).removesuffix(".0") if type(cell) is Exact else unforced(cell) for cell in cells]
