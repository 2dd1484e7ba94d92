"""Whether a table's first row, which is the depot unless something says otherwise, looks like one more order."""

import re
from collections.abc import Sequence

from mlrun.readers.cells.entries import is_blank
from mlrun.readers.cells.notation import is_numeral, is_zero
from mlrun.readers.cells.titles import words_of
from mlrun.readers.tables.depot_rows import NAMED_LIKE_A_DEPOT
from mlrun.readers.tables.goods import is_like_a_load
from mlrun.readers.tables.ids import is_key
from mlrun.readers.tables.languages import unaccented
from mlrun.readers.tables.titled import Table

# These are too common in customers' names to count as a part of one.
_WHOLE_NAME = re.compile(
    r"((main|central|home|our|the|head) )?(depot|deposito|warehouse|hub|hq|headquarters|yard|base|home|start|origin|"
    r"office|garage|plant|factory|kitchen|shop|store|dc|distribution cent(er|re)|lager|zentrale|betriebshof|entrepot|"
    r"almacen|bodega|armazem|cd|magazzino|sede|magazijn)"
)
_OF_AN_ORDER = ("demand", "returns", "service", "profit", "penalty", "weight")
_ROWS_JUDGED = 200


def likeness_to_orders(table: Table) -> str | None:
    """What the first row has in common with the others, as the end of a sentence. None if it stands out from them."""
    ids = table.cells("id")[:_ROWS_JUDGED] if "id" in table.columns else ("1",)
    every = [table.at(index)[:_ROWS_JUDGED] for index in range(len(table.header.cells))]
    names = [cells for title, cells in zip(table.header.cells, every) if is_key(title)]
    if ids[0] in ("", "D") or any(map(_is_only_depot, [ids, *names])):
        return None
    amounts = {
        name: table.under(column)[:_ROWS_JUDGED]
        for name, column in table.columns.items()
        if name.startswith(_OF_AN_ORDER)
    }
    demands = [column.title for name, column in table.columns.items() if name.startswith("demand")]
    free = [title for title in table.free_titles().values() if not is_key(title)]
    for title in demands or [title for title in free if is_like_a_load(title) or title.lower().startswith("demand")]:
        if is_numeral(cell := every[table.header.cells.index(title)][0]) and _is_stated(cell):
            return f"has an order's {title}, {cell}"
    if _has_own_form(ids) or any(NAMED_LIKE_A_DEPOT.search(cells[0]) and _is_a_name(cells) for cells in every):
        return None
    if any(_lacks(cells, 0.5) for cells in amounts.values()):
        return None
    if "service" in amounts and _is_stated(amounts["service"][0]):
        return f"has an order's {table.columns['service'].title}, {amounts['service'][0]}"
    if is_zero(ids[0]) or all(axis in table.columns and is_zero(table.cells(axis)[0]) for axis in ("x", "y")):
        return None
    known = {table.columns[name].index for name in ("id", "x", "y", "lat", "lon") if name in table.columns}
    gaps = [_lacks(cells, 0.99) for at, cells in enumerate(every) if at not in known and table.header.cells[at]]
    # In a wide table of few rows, any order has some gap of its own.
    stands_out = any(gaps) and (len(table.rows) > 20 or 3 * sum(gaps) >= len(gaps))
    return None if stands_out else "looks like the other rows"


def _is_only_depot(cells: Sequence[str]) -> bool:
    """A word such as store may be the name of many customers."""
    return bool(_WHOLE_NAME.fullmatch(unaccented(" ".join(words_of(cells[0]))))) and _is_a_name(cells)


def _is_a_name(cells: Sequence[str]) -> bool:
    return cells[0] not in cells[1:]


def _is_stated(cell: str) -> bool:
    return not (is_blank(cell) or cell == "-" or (is_numeral(cell) and is_zero(cell)))


def _lacks(cells: Sequence[str], share: float) -> bool:
    """Whether the first is blank or 0, where more than this share of the others are not."""
    return not _is_stated(cells[0]) and sum(map(_is_stated, cells[1:])) > share * len(cells[1:])


def _has_own_form(ids: Sequence[str]) -> bool:
    """Whether the others are numbered in one way, as SO-1 and SO-2 are, and the first is not."""
    first, *others = (re.sub(r"[0-9]+", "0", one) for one in ids)
    return len(set(others)) == 1 and "0" in others[0] and first != others[0]
