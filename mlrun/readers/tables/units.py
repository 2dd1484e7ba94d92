"""A row of units under the header."""

import re

from mlrun.model.lengths import length_named
from mlrun.readers.cells.titles import CLOCK_FORMAT, time_unit_named
from mlrun.readers.cells.words import Row
from mlrun.readers.tables.columns import rank_as

_UNIT = re.compile(
    r"°\s?[NESW]?|deg(rees?)?(\s?(n|e|north|east))?|decimal degrees|dd|wgs\s?84|kg|g|t|lbs?|l|m[3³]|pcs|units?|pallets"
    r"|[€$£%]|eur|usd|yyyy.*|dd.mm.*",
    re.I,
)
_NO_UNIT = re.compile(
    r"[-\u2013#1]?|n/?a|none|unit|id|name|text|string|number|int(eger)?|float|time|list|y(es)?/no?", re.I
)


def with_units(header: Row, rows: list[Row]) -> Row | None:
    """The header with the first row's units in its titles, or None if that row is no row of units."""
    cells = [cell.strip("[]() ") for cell in rows[0].cells] if len(rows) > 1 else []
    units = [index for index, cell in enumerate(cells) if _changes_meaning(cell) or _UNIT.fullmatch(cell)]
    others = [cell for index, cell in enumerate(cells) if index not in units and not _NO_UNIT.fullmatch(cell)]
    if others and (len(units) < 2 or any(char.isdecimal() for char in "".join(others))):
        return None
    titles = list(header.cells)
    is_dashes = not units and cells.count("-") > 1  # a row of units where none has one
    units = [index for index in units if index < len(titles) and rank_as(titles[index], "id") is None]
    if not is_dashes and not any(
        cell.lstrip("+-")[:1].isdecimal() for row in rows[1:6] for at, cell in enumerate(row.cells) if at in units
    ):
        return None
    for index in units:
        is_cargo = rank_as(titles[index], "weight") is not None
        if (_changes_meaning(cells[index]) or is_cargo) and not titles[index].lower().endswith(
            cells[index].lower() + ")"
        ):
            titles[index] += f" ({cells[index]})"
    return Row(header.line, titles)


def _changes_meaning(cell: str) -> bool:
    return bool(time_unit_named(cell.lower()) or length_named(cell) or CLOCK_FORMAT.fullmatch(cell))
