"""The coordinates in a table."""

import re
from itertools import chain

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.readers.addresses import HOW_TO_NAME_ONE
from mlrun.readers.cells.entries import is_blank
from mlrun.readers.cells.points import signed
from mlrun.readers.cells.titles import length_in
from mlrun.readers.tables import doubts
from mlrun.readers.tables.axis_pairs import paired_axes
from mlrun.readers.tables.columns import Column, find_columns
from mlrun.readers.tables.joined import joined_column, split
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.spellings import JOINED_COLUMNS
from mlrun.readers.tables.titled import Table

AXES = (("x", "y"), ("lat", "lon"))
_ADDRESS = re.compile(
    r"(?<!mail )(?<!ip )add?ress?e?\b|^addr|street|stra(ss|ß)e|post(al)?.?code|\bzip|\bplz\b|direcci[oó]n|anschrift",
    re.I,
)


def find_places(table: Table, needed: bool, has_addresses: bool) -> None:
    """Settles which columns give the coordinates. They are `needed` unless the times come from elsewhere.

    Where the table `has_addresses` that can be looked up, those stand in for coordinates that are missing.
    """
    columns, place, mapping = table.columns, table.place, table.grid.mapping
    wanted = {name: JOINED_COLUMNS[name] for name in JOINED_COLUMNS if mapping.get(name)}
    joined = next(iter(find_columns(table.header.cells, wanted, mapping, place).items()), None)
    chosen = [pair for pair in AXES if any(name in columns and columns[name].mapped for name in pair)]
    for name in chain(*(pair for pair in AXES if joined or (chosen and pair not in chosen))):
        columns.pop(name, None)
    if all(name in columns for name in chain(*AXES)):
        raise InputError(
            f"{place}: there are both x, y and lat, lon. Choose with {mapping_to({'lat': columns['lat'].title})} "
            f"or {mapping_to({'x': columns['x'].title})}."
        )
    for one, other in (*AXES, *(pair[::-1] for pair in AXES)):
        if one in columns and other not in columns:
            raise InputError(
                f"{place}: there is {one} but no {other}. Add it, or name it with input.columns={other}:TITLE."
            )
    given = [name for name in chain(*AXES) if name in columns]
    if not given and not set(JOINED_COLUMNS) & set(mapping):
        joined = joined_column(dict(enumerate(table.header.cells)), table.at)
    if joined:
        _take_joined(table, *joined, needed, has_addresses)
    elif needed and not given:
        columns |= (pair := paired_axes(table))
        given = list(pair)
    has_blanks = not table.derived and "lat" in given and any(map(is_blank, table.cells("lat")))
    has_none = not table.derived and not any(any(table.cells(name)) for name in given)
    if needed and not has_addresses and (has_none or has_blanks) and table.rows:
        for title in [title for title in table.header.cells if _ADDRESS.search(title.replace("_", " "))][:1]:
            blank = next(row for row, text in zip(table.rows, table.texts("lat")) if not text)
            raise InputError(
                f"{table.grid.name} has addresses ({title}) but no coordinates"
                f"{'' if has_none else ' on ' + table.grid.line(blank.line)}. {HOW_TO_NAME_ONE}. Or add lat and lon, "
                "or give travel times as input.matrix. Columns with other titles are named as in "
                "input.columns=address:TITLE or input.columns=lat:TITLE,lon:TITLE."
            )


def _take_joined(table: Table, meaning: str, column: Column, needed: bool, may_be_blank: bool) -> None:
    filled = {row: cell for row, cell in enumerate(table.under(column)) if not (may_be_blank and is_blank(cell))}

    def describe(index: int) -> str:
        return f"{table.grid.place(table.rows[list(filled)[index]].line)}: {column.title}"

    if may_be_blank and not filled:
        return
    try:
        axes, note = split(meaning, column, list(filled.values()), describe)
    except InputError:
        if needed or column.mapped:
            raise
        return
    by_row = {axis: dict(zip(filled, cells)) for axis, cells in axes.items()}
    table.derived = {axis: tuple(by_row[axis].get(row, "") for row in range(len(table.rows))) for axis in axes}
    table.columns |= dict.fromkeys(axes, column)
    table.grid.notes.append(note)


def length_unit_in(table: Table) -> str | None:
    east, north = (table.columns[axis].title for axis in ("x", "y"))
    if len(units := {length_in(east), length_in(north)} - {None}) > 1:
        raise InputError(f"{table.place}: {east} and {north} are in different units. Give both in one.")
    return units.pop() if units else None


def degrees_in(table: Table, prefix: str = "", blank: str = "") -> Floats:
    columns = {name: table.columns[prefix + name] for name in ("lat", "lon")}
    lat, lon = (
        table.notation.numbers(
            [signed(blank if blank and is_blank(cell) else cell, name) for cell in table.cells(prefix + name)],
            table.describe(prefix + name),
            small=True,
        )
        for name in columns
    )
    for name, values, limit in (("lat", lat, 90), ("lon", lon, 360)):
        for index in np.flatnonzero(np.abs(values) > limit)[:1]:
            cell = table.cells(prefix + name)[index]
            cure = doubts.cure_for_degrees(lat, lon, index, columns, cell)
            cure = "Give decimal degrees, and check whether lat and lon are swapped." if table.is_regrouped else cure
            raise InputError(f"{table.describe(prefix + name)(index)} is {cell}, outside -{limit} to {limit}. {cure}")
    return np.column_stack((lat, lon))
