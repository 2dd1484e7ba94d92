"""Which columns of the stops hold pairs, returns and finishing times. Their titles have other uses too."""

import re
from collections import Counter

from mlrun.model.notes import warning
from mlrun.readers.cells.entries import flag_in, is_blank
from mlrun.readers.cells.labels import Finder, numbering
from mlrun.readers.cells.titles import words_of
from mlrun.readers.tables.columns import Column, find_columns, rank_as, suffixed_columns
from mlrun.readers.tables.ids import other_names
from mlrun.readers.tables.spellings import EXTRA_COLUMNS
from mlrun.readers.tables.titled import Table

_FIGURE = re.compile(r"[+-]?[.,]?[0-9][0-9.,: ]*(e[+-]?[0-9]+|[ap]m)?", re.I)


def extra_columns(table: Table, has_rides: bool) -> dict[str, Column]:
    """Those that the user maps are taken whatever they hold."""
    mapping, titles = table.grid.mapping, list(table.header.cells)
    for index, title in table.free_titles().items():
        if title in mapping.values():
            continue
        if rank_as(title, "pickup") is not None:
            titles[index] *= not has_rides and _may_name_stops(table, index)
        elif rank_as(title, "returns") is not None or words_of(title)[:1] == ("returns",):
            titles[index] *= any(cell.lstrip("+-.,")[:1].isdecimal() for cell in table.at(index))
    columns = find_columns(titles, EXTRA_COLUMNS, mapping, table.place, table.columns)
    return columns | suffixed_columns(titles, "returns", mapping, table.place, table.columns | columns)


def about_unread(titles: list[str], done: list[str]) -> list[str]:
    """For a problem that holds no day."""
    notes: list[str] = [warning(f"pairs or returns ({', '.join(titles)}) are not modelled. problem=fleet keeps them.")]
    return notes * bool(titles) + [
        warning(f"{title} is ignored, and every stop is planned. problem=fleet re-plans from finishing times.")
        for title in done
    ]


def _may_name_stops(table: Table, index: int) -> bool:
    """Not if it says yes and no, or holds amounts or times. Among pairs, the pickups' own cells are blank."""
    counts = Counter(cell for cell in table.at(index) if not is_blank(cell))
    ids = list(table.cells("id")) if "id" in table.columns else numbering(len(table.rows), 1)
    finder = Finder(ids, other_names(table))
    names_one = any(finder.index(cell) is not None for cell in counts)
    if not all(_FIGURE.fullmatch(cell) or flag_in(cell) is not None for cell in counts):
        return names_one or words_of(table.header.cells[index]) == ("pickup",)
    if counts.total() >= max(2, len(ids) - 1) or (set(counts) <= {"0", "1"} and counts.total() > 1):
        return False
    has_numbers = any(map(str.isdecimal, ids)) and all(map(str.isdecimal, counts))
    return names_one or (bool(counts) and has_numbers)
