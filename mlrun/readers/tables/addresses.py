"""The addresses in a table, and the coordinates that they give its rows."""

import re
from dataclasses import replace

from mlrun.model.errors import NeedsADay
from mlrun.readers.addresses import AddressBook
from mlrun.readers.addresses.found import Found, Located
from mlrun.readers.cells.entries import is_blank
from mlrun.readers.cells.labels import numbering, unforced
from mlrun.readers.cells.titles import words_of
from mlrun.readers.cells.words import Exact
from mlrun.readers.tables.columns import Column, find_columns
from mlrun.readers.tables.ids import are_distinct, id_column
from mlrun.readers.tables.layout import check_widths
from mlrun.readers.tables.spellings import ADDRESS_COLUMNS, RIDE_COLUMNS, RIDE_PLACES
from mlrun.readers.tables.titled import Table

Parts = dict[str, Column]  # by the meanings in ADDRESS_COLUMNS
_OF_A_STOP = (
    "",
    "dropoff",
    "delivery",
    "destination",
    "shipping",
    "shipto",
    "ship",
    "liefer",
    "customer",
    "site",
    "to",
)
_OF_A_PICKUP = ("pickup", "collection", "origin", "from", "abhol")
_OF_A_BASE = {"start": ("start", "home", "depot", "base", ""), "end": ("end",)}
_MAY_COUNT_ROWS = ("number", "no", "nr", "num", "nummer", "numero")


def address_parts(table: Table, prefixes: tuple[str, ...], role: str = "") -> Parts:
    """Empty unless there is a street. `role` is what input.columns puts before the meanings, such as pickup_."""
    titles, mapping = table.header.cells, table.grid.mapping
    meanings = {role + meaning: "" for meaning in ADDRESS_COLUMNS}
    named = {meaning: title for meaning, title in mapping.items() if meaning in meanings}
    parts = {name.removeprefix(role): one for name, one in find_columns(titles, meanings, named, table.place).items()}
    taken = {one.index for name, one in (table.columns | parts).items() if name != "id"}
    free = {"".join(words_of(title)): at for at, title in reversed(list(enumerate(titles))) if at not in taken}
    for meaning, spellings in ADDRESS_COLUMNS.items():
        # A town under a plain title serves both ends of a ride.
        starts = (*prefixes, "") if meaning in ("postcode", "city") and role == "pickup_" else prefixes
        keys = [start + middle + word for start in starts for middle in ("", "address") for word in spellings.split()]
        if role + meaning not in mapping and (key := next((key for key in keys if key in free), None)):
            parts[meaning] = Column(free[key], titles[free[key]], None)
    if "address" in parts and "street" in parts:
        is_whole = parts["address"].mapped or (not parts["street"].mapped and not any(table.under(parts["street"])))
        del parts["street" if is_whole else "address"]
    street, number = (
        parts.get("street") or parts.get("address") or table.columns.get(role + "address"),
        parts.get("number"),
    )
    # A bare No. that stands away from the street is more likely the order's.
    if street and number and not number.mapped and "".join(words_of(number.title)) in _MAY_COUNT_ROWS:
        has_own = sum(bool(re.search(r"\d", cell)) for cell in table.under(street)) > len(table.rows) / 2
        if has_own or abs(number.index - street.index) > 1:
            del parts["number"]
    return parts if street else {}


def addresses_in(table: Table, parts: Parts) -> list[str]:
    """Each row's address as one text, which is empty where it has no street."""
    cells = {name: list(map(_as_typed, table.under(column))) for name, column in parts.items()}
    blank, texts = [""] * len(table.rows), []
    columns = (cells.get(name, blank) for name in ("number", "postcode", "city"))
    for street, number, postcode, city in zip(cells.get("street") or cells.get("address", blank), *columns):
        first, comma, rest = street.partition(",")
        town = " ".join(part for part in (postcode, city) if part and part not in rest)
        texts.append(", ".join(filter(None, (f"{first} {number}".strip() + comma + rest, town))) if street else "")
    return texts


def _as_typed(cell: str) -> str:
    """pandas makes 9490.0 of a postcode, if another is blank."""
    cell = f"{float(cell):.15g}" if re.fullmatch(r"\d\.\d+[eE]\+\d\d?", cell) else cell
    text = re.sub(r"\s*\n\s*", ", ", unforced(cell))
    return "" if is_blank(cell) else " ".join(re.sub(r"^(\d+)\.0$", r"\1", text).split())


class StopAddresses:
    """Gives coordinates to the rows that have only an address. Its columns stay among the drivers' remarks."""

    def __init__(self, table: Table, book: AddressBook) -> None:
        self._table, self._book, self._located = table, book, list[Located]()
        self._ends = {
            prefix: parts
            for prefix, starts in (("", _OF_A_STOP), ("pickup_", _OF_A_PICKUP))
            if book.source and (parts := address_parts(table, starts, prefix)) and any(addresses_in(table, parts))
        }
        self.give_places = "" in self._ends
        self._give_all, self.titles = False, set[str]()  # The titles are those that were read.

    def make_rides(self) -> bool:
        """Whether they give both ends of each row."""
        has_places = self._table.columns.keys() & {"x", "pickup_x", "lat", "dropoff_lat"}
        return self.give_places and "pickup_" in self._ends and not has_places

    def fill_in(self, as_day: bool) -> bool:
        """Returns whether the addresses make rides of the rows."""
        table = self._table
        if not self.give_places or table.columns.keys() & {"x", "pickup_x"}:
            return False
        # An unquoted comma shifts a row's cells, which is better said before anything is looked up.
        check_widths(replace(table.grid, notes=[]), table.header, table.rows, 1)
        self._give_all = not table.columns.keys() & {"lat", "dropoff_lat"}
        has_rides = self.make_rides()
        if has_rides and not as_day:
            raise NeedsADay(table.grid.name, "a pickup and a drop-off in its rows")
        self._fill("dropoff_" if "dropoff_lat" in table.columns else "", self._ends[""])
        if has_rides or ("pickup_" in self._ends and "pickup_lat" in table.columns):
            self._fill("pickup_", self._ends["pickup_"])
        if has_rides:
            rules = {name: titles for name, titles in RIDE_COLUMNS.items() if name not in RIDE_PLACES}
            table.columns |= find_columns(table.header.cells, rules, table.grid.mapping, table.place, table.columns)
        self._book.tables["stops"] = table, self._located
        return has_rides

    def settle_ids(self) -> None:
        """A town or a house number names no stop. Whole addresses do, if they differ."""
        table, parts = self._table, self._ends.get("", {})
        chosen, indices = table.columns.get("id"), [column.index for column in parts.values()]
        if not self._give_all or "id" in table.grid.mapping or (chosen and chosen.index not in indices):
            return
        if chosen and "address" in parts and chosen.index == parts["address"].index and are_distinct(table.cells("id")):
            return
        table.columns.pop("id", None)
        others = {index: title for index, title in table.free_titles().items() if index not in indices}
        if (index := id_column(others, table.at)) is not None:
            table.columns["id"] = Column(index, others[index], None)
            return
        if are_distinct(ids := addresses_in(table, parts)):
            table.add_column("id", ids)
        self._located[0] = self._located[0]._replace(ids=ids if "id" in table.columns else numbering(len(ids), 1))

    def _fill(self, prefix: str, parts: Parts) -> None:
        table, names = self._table, (prefix + "lat", prefix + "lon")
        given, found = [table.texts(name) for name in names], list[Found | None]()
        plain = table.texts("lat") if prefix == "dropoff_" else given[0]
        for row, text, *coordinates in zip(table.rows, addresses_in(table, parts), plain, *given):
            where = f"{table.grid.short_name}, {table.grid.line(row.line)}"
            is_asked = not any(coordinates) and (text or not prefix)
            found.append(self._book.place(text, where) if is_asked else None)
        indices = [
            table.columns[name].index if name in table.columns.keys() - table.derived else None for name in names
        ]
        self._located.append(Located(prefix, indices, found, given))
        if not any(found):
            return
        for axis, name in enumerate(names):
            cells = [Exact(one[axis]) if one else cell for one, cell in zip(found, given[axis])]
            table.columns.setdefault(name, Column(-1, name, None, mapped=True))
            table.derived[name] = tuple(cells)
        self.titles |= {column.title for column in parts.values()}
        titles = ", ".join(column.title for column in sorted(parts.values()))
        table.grid.notes.append(f"The {prefix.replace('_', ' ')}addresses are read from {titles}.")


def base_addresses(table: Table, book: AddressBook) -> dict[str, Parts]:
    """Of a table of vehicles, by start and end. Without a map or a server, only columns that say so are taken."""
    sides = {}
    for side, starts in _OF_A_BASE.items():
        whole = table.columns.get(f"{side}_address")
        parts = address_parts(table, starts, side + "_") if book.source else {}
        if parts := {"address": whole} | parts if whole else parts:
            sides[side] = parts
    return sides
