"""Rows that say, in a column such as `type`, that their goods are collected and not delivered."""

import re
from collections import defaultdict
from collections.abc import Sequence

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.titles import words_of
from mlrun.readers.tables.columns import Column, find_columns
from mlrun.readers.tables.ids import is_order_key
from mlrun.readers.tables.languages import unaccented
from mlrun.readers.tables.spellings import KIND_COLUMNS
from mlrun.readers.tables.titled import Table

_TITLE = re.compile(r"\b(type|kind|category|action|activity|operation|task|direction|tipo|soort|vorgang)\b|(typ|art)$")
_OF_A_VEHICLE = re.compile(r"veh|veic|truck|\bvan\b|\bcar\b|fahrzeug|voertuig")
_COLLECTS = re.compile(
    r"pickups?|collect(ion)?s?|returns?|backhaul|abholung|abholen|retoure?|collecte|enlevement|ramassage|ramasse|"
    r"recogida|recoleccion|retiro|coleta|recolha|retirada|ritiro|raccolta|ophalen|ophaling|afhaling|afhalen"
)
_LETTERS = ({"p", "d"}, {"pu", "do"}, {"pu", "del"})


def kind_column(table: Table) -> dict[str, Column]:
    """It matters only where there are amounts, and some row is a pickup. It may mark the depot too."""
    if "kind" in table.grid.mapping:
        found = find_columns(table.header.cells, KIND_COLUMNS, table.grid.mapping, table.place)
        if found and not any(_pickups(table.under(found["kind"]))):
            raise InputError(
                f"{table.place}: no row of {found['kind'].title} says pickup. Write that word in the rows whose goods "
                "are collected, or leave kind out of input.columns."
            )
        return found
    if not any(name.startswith("demand") for name in table.columns):
        return {}
    for index, title in enumerate(table.header.cells):
        words = " ".join(words_of(title))
        if _TITLE.search(words) and not _OF_A_VEHICLE.search(words) and any(_pickups(table.at(index))):
            return {"kind": Column(index, title, None)}
    return {}


def collected_rows(table: Table, ids: list[str], pickup_of: dict[int, int]) -> list[int]:
    """The ends of a pair are none of them, since their goods go from one to the other."""
    if "kind" not in table.columns:
        return []
    paired = {*pickup_of, *pickup_of.values()}
    rows = [row for row, is_pickup in enumerate(_pickups(table.cells("kind"))) if is_pickup and row not in paired]
    if rows:
        table.grid.notes.append(
            f"Where {table.columns['kind'].title} is {table.cells('kind')[rows[0]]}, as for {ids[rows[0]]}, the demand "
            "is collected and carried to the vehicle's end. If it is delivered, give input.columns=kind:null."
        )
        table.grid.notes += _about_shared_orders(table, ids, set(rows))
    return rows


def _pickups(cells: Sequence[str]) -> list[bool]:
    words = {cell: unaccented("".join(words_of(cell))) for cell in set(cells)}
    is_short = set(words.values()) - {"", "depot"} in _LETTERS
    says = {cell: bool(_COLLECTS.fullmatch(word)) or (is_short and word[:1] == "p") for cell, word in words.items()}
    return [says[cell] for cell in cells]


def _about_shared_orders(table: Table, ids: list[str], collected: set[int]) -> list[str]:
    """Some exports give a pair two rows with one order number."""
    for index, title in table.free_titles().items():
        rows_of = defaultdict[str, list[int]](list)
        for row, cell in enumerate(table.at(index) if is_order_key(title) or "pair" in title.lower() else ()):
            rows_of[cell].append(row)
        for cell, rows in rows_of.items():
            if cell and len(rows) == 2 and len(collected.intersection(rows)) == 1:
                pickup, delivery = (ids[row] for row in sorted(rows, key=lambda row: row not in collected))
                return [
                    warning(
                        f"{pickup} and {delivery} share their {title}, but are planned apart. If the goods go from one "
                        f"to the other, add a column pickup, with {pickup} in the row of {delivery}."
                    )
                ]
    return []
