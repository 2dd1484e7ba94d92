"""A column that holds both coordinates."""

import re
from collections.abc import Sequence

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.notation import Describe
from mlrun.readers.cells.points import pair_in
from mlrun.readers.cells.titles import words_of
from mlrun.readers.cells.words import is_number
from mlrun.readers.tables.columns import Column, rank_as
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.spellings import JOINED_COLUMNS
from mlrun.readers.tables.titled import Cells

_AXES = {"latlon": ("lat", "lon"), "lonlat": ("lon", "lat"), "xy": ("x", "y")}
_CELLS_JUDGED = 20


def joined_column(titles: dict[int, str], cells: Cells) -> tuple[str, Column] | None:
    """By its title, or by cells that can be nothing else. The meaning is the title's, and may yet be wrong."""
    found = []
    for index, title in titles.items():
        meaning = next((meaning for meaning in JOINED_COLUMNS if rank_as(title, meaning) is not None), None)
        pairs = [pair_in(cell) for cell in cells(index)[:_CELLS_JUDGED] if cell]
        sure = [one for one in pairs if one and (one.form != "plain" or not any(map(str.isdecimal, one[:2])))]
        if 2 * len(sure) > len(pairs) or (meaning and any(pairs)):
            found.append((meaning or "latlon", Column(index, title, None)))
    return found[0] if len(found) == 1 else None


def split(meaning: str, column: Column, cells: Sequence[str], describe: Describe) -> tuple[dict[str, list[str]], str]:
    """The cells of each axis, and a note on their order."""
    pairs = []
    for row, cell in enumerate(cells):
        if not (pair := pair_in(cell)):
            raise InputError(
                f"{describe(row)} is {repr(cell[:60]) if cell else 'blank'}, which is no point. "
                "Write it like 52.52, 13.40 or POINT (13.40 52.52)."
            )
        pairs.append(pair)
    forms = {pair.form for pair in pairs}
    if "wkt" in forms and len(forms) > 1:
        row = next(row for row, pair in enumerate(pairs) if pair.form != pairs[0].form)
        raise InputError(f"{describe(row)} is {cells[row][:60]}, unlike the first row. Write all points alike.")
    axes = [[pair.first for pair in pairs], [pair.second for pair in pairs]]
    told, is_a_guess = meaning if column.mapped or meaning == "xy" else _order_in(column.title), False
    first, second = (np.abs([float(cell) for cell in axis if is_number(cell)] or [0]) for axis in axes)
    is_whole = all(cell.lstrip("+-").isdecimal() for axis in axes for cell in axis)
    if told:
        meaning = told
    elif max(np.median(first), np.median(second)) > 360 or is_whole:
        meaning = "xy"
    elif "wkt" in forms or np.median(first) > 90:
        meaning = "lonlat"
    elif second.max() > 90:
        meaning = "latlon"
    elif "list" in forms:  # GeoJSON's lists have the longitude first, and Python's mostly the latitude
        meaning, is_a_guess = "lonlat", True
    one, other = _AXES[meaning]
    cure = mapping_to({"lonlat" if meaning == "latlon" else "latlon": column.title})
    plane = mapping_to({"xy": column.title})
    cures = f"If it is the other way round, give {cure}, and on a plane {plane}."
    cures = f"If they are degrees, give {cure}." if meaning == "xy" else cures
    order = f"cells of {column.title} are {one}, then {other}." + f" {cures}" * (not told)
    return dict(zip((one, other), axes)), warning(f"the {order}") if is_a_guess else f"The {order}"


def _order_in(title: str) -> str | None:
    spelt = "".join(words_of(title))
    lat, lon = (re.search(axis, spelt) for axis in ("lat", "lon|lng"))
    return None if not lat or not lon else "latlon" if lat.start() < lon.start() else "lonlat"
