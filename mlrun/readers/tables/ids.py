"""The ids of a table's stops, and the column that gives them."""

import re
from collections.abc import Sequence

from mlrun.model.errors import InputError
from mlrun.readers.cells.entries import SHEET_ERRORS
from mlrun.readers.cells.labels import as_shown, is_total, numbering, unforced
from mlrun.readers.cells.titles import words_of
from mlrun.readers.cells.words import Row
from mlrun.readers.tables import doubts
from mlrun.readers.tables.columns import Column, rank_as
from mlrun.readers.tables.languages import SMALL_WORDS, unaccented
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.spellings import STOP_TITLES
from mlrun.readers.tables.titled import Cells, Ignored, Table

_KEY = re.compile(
    r"(id|\bno|\bnr|num|number|nummer|\bref|reference|\bcode|\bkey|name)$|^(cust|client|kunde|order|job|title)$"
    r"|^(cliente|klant|nom|nombre|nome|naam|codigo|codice|numero|referencia|auftrag|commande|pedido|ordine)$"
    r"|^(id|cod|codigo|codice|nom|nombre|nome) (client|cliente)$"
)
_ORDER = (
    "order|salesorder|workorder|job|ticket|shipment|consignment|delivery|task|booking|tracking|auftrags?|bestell|"
    "bestellung|sendungs|lieferschein|commande|livraison|pedido|orden|envio|encomenda|ordine|spedizione|bestelling|"
    "opdracht|zending"
)
_NUMBER = "id|n|no|nr|num|number|nummer|numero|ref|reference|code|codigo|codice|key"
_OF_AN_ORDER = re.compile(f"({_ORDER})({_NUMBER})|({_NUMBER})({_ORDER})|auftrag|commande|pedido")
_SERIAL = re.compile(r"(\bid|\bno|\bnr|number|nummer|\bref|reference)$")
_OF_SOMETHING_ELSE = re.compile(
    r"vehicle|\bvan\b|truck|driver|technician|route|zone|zip|post|phone|tel|fax|mobile|house|street|depot|pickup|paid"
)


def are_distinct(cells: Sequence[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells) == len(set(map(as_shown, cells)))


def may_be_ids(cells: Sequence[str]) -> bool:
    """A depot in the first row often has no order number."""
    return are_distinct(cells if cells[:1] and cells[0] else cells[1:]) and any(cells)


def is_key(title: str) -> bool:
    words = unaccented(" ".join(words_of(title)))
    is_usual = rank_as(title, "id") is not None or is_order_key(title)
    return is_usual or bool(_KEY.search(words) and not _OF_SOMETHING_ELSE.search(words))


def is_order_key(title: str) -> bool:
    """Such as order_id, Order # or N° de commande."""
    words = words_of(unaccented(title.replace("#", " no")))
    return bool(_OF_AN_ORDER.fullmatch("".join(word for word in words if word not in SMALL_WORDS)))


def other_names(table: Table) -> list[str]:
    """The names or addresses that gave way to an order's number. Other cells may still call a stop by them."""
    usual = [(rank, at) for at, title in table.free_titles().items() if (rank := rank_as(title, "id")) is not None]
    if "id" not in table.columns or rank_as(table.columns["id"].title, "id") == 0:
        return []
    return next((list(map(unforced, table.at(at))) for _, at in sorted(usual) if are_distinct(table.at(at))), [])


def _lasting_column(table: Table, usual: Column) -> int | None:
    """A customer or an address may come twice later in the day, and an order's number does not."""
    if rank_as(usual.title, "id") in (0, 1) or is_order_key(usual.title):
        return None
    titles = table.free_titles()
    keys = [index for index, title in titles.items() if is_order_key(title)]
    if words_of(usual.title) == ("address",):
        keys += [at for at, title in titles.items() if is_key(title) and _SERIAL.search(" ".join(words_of(title)))]
    return next((index for index in keys if may_be_ids(table.at(index))), None)


def id_column(titles: dict[int, str], cells: Cells) -> int | None:
    """The first that tells the stops apart: an order's number, one of the usual titles, or another key."""
    ranked = sorted((rank, index) for index, title in titles.items() if (rank := rank_as(title, "id")) is not None)
    orders = [index for index, title in titles.items() if is_order_key(title)]
    keys = [*orders, *(index for _, index in ranked), *(index for index, title in titles.items() if is_key(title))]
    return next((index for fits in (are_distinct, may_be_ids) for index in keys if fits(cells(index))), None)


def find_ids(table: Table, earlier: str | None = None) -> None:
    """Unless the user chose it or called it id, a column with repeats gives way to one without.

    The `earlier` title gave the ids of a plan that is planned again, and gives them still.
    """
    first, titles = table.columns.get("id"), table.header.cells
    is_place = first and not first.mapped and any(table.columns[axis].index == first.index for axis in table.derived)
    kept = [index for index, title in enumerate(titles) if earlier and words_of(title) == words_of(earlier)]
    if kept and "id" not in table.grid.mapping:
        table.columns.pop("id", None)
        table.columns = {"id": Column(kept[0], titles[kept[0]], None)} | table.columns
    elif first is None and not titles[0] and all(row.cells[0] for row in table.rows) and table.columns:
        table.columns = {"id": Column(0, "", None)} | table.columns
    elif "id" not in table.grid.mapping and (first is None or rank_as(first.title, "id")):
        is_fit = first and not is_place and are_distinct(table.under(first))
        index = _lasting_column(table, first) if first else None
        if index is not None or (not is_fit and (index := id_column(table.free_titles(), table.at)) is not None):
            table.columns.pop("id", None)
            table.columns = {"id": Column(index, titles[index], None)} | table.columns
            if first and not is_place and not is_fit:
                table.grid.notes.append(f"{first.title} has repeats or blanks, so {titles[index]} gives the ids.")
        elif is_place:
            del table.columns["id"]
    if not table.columns.keys() & set(STOP_TITLES):
        raise InputError(
            f"{table.place}: no column is called id, x, y, lat or lon. Add a header such as id,lat,lon, "
            "or name yours with input.columns=id:TITLE,lat:TITLE,lon:TITLE. If it is a matrix, give its first row "
            "and its first column the same labels."
        )


def ids_in(table: Table, ignored: Ignored, earlier: str | None = None) -> list[str]:
    if "id" not in table.columns:
        return numbering(len(table.rows), 1)
    ids, seen = list(map(unforced, table.cells("id"))), dict[str, Row]()
    if not ids[0] and ids[1:] and any(char.isdecimal() for char in "".join(table.rows[0].cells)):
        ids[0] = "depot"
        table.grid.notes.append(
            f"The id on {table.grid.line(table.rows[0].line)} is blank, so that stop is called depot."
        )
    for row, stop_id in zip(table.rows, map(as_shown, ids)):
        if not stop_id or stop_id in seen or (table.grid.sheet and stop_id in SHEET_ERRORS):
            again = f"{stop_id} is also on {table.grid.line(seen[stop_id].line)}" if stop_id in seen else None
            cure = f"Give each stop an id of its own, or {_other_ids(table, ignored)}."
            if earlier and words_of(earlier) == words_of(table.columns["id"].title):
                cure = f"The earlier plan knows its stops by {earlier}, so give the new row a value of its own there."
            fault = again or "is " + (stop_id or "blank")
            raise InputError(f"{table.grid.place(row.line)}: the id {fault}. {cure}")
        seen[stop_id] = row
    if is_total(ids[-1]):
        raise InputError(
            f"{table.grid.place(table.rows[-1].line)}: the last row, {ids[-1]}, looks like a sum. "
            "Remove it, or rename it if it is a stop."
        )
    table.grid.notes += doubts.about_ids(ids)
    return ids


def _other_ids(table: Table, ignored: Ignored) -> str:
    for title in [title for title, cells in ignored.items() if are_distinct(cells) and title in table.header.cells]:
        return f"take them from another column with {mapping_to({'id': title})}"
    return "number the stops with input.columns=id:null"
