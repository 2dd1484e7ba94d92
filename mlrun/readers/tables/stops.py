"""A table of stops."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import chain

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError, NeedsADay
from mlrun.model.globe import projected
from mlrun.model.travel import Metric, Travel
from mlrun.readers.addresses import AddressBook
from mlrun.readers.asked import AsDay, DayIf
from mlrun.readers.cells.labels import unforced
from mlrun.readers.cells.notation import states_unit
from mlrun.readers.draft import Draft
from mlrun.readers.grid import HEAD_ROWS, Grid
from mlrun.readers.limits import too_many_stops
from mlrun.readers.tables import doubts, extras, rides
from mlrun.readers.tables.addresses import StopAddresses
from mlrun.readers.tables.collected import kind_column
from mlrun.readers.tables.columns import Column, as_read, find_columns, suffixed_columns
from mlrun.readers.tables.coordinates import AXES, degrees_in, find_places, length_unit_in
from mlrun.readers.tables.depot_rows import depot_rows
from mlrun.readers.tables.first_row import likeness_to_orders
from mlrun.readers.tables.hidden_windows import about_hidden_windows
from mlrun.readers.tables.ids import are_distinct, find_ids, ids_in, other_names
from mlrun.readers.tables.ignored import about_columns
from mlrun.readers.tables.outliers import about_far_points
from mlrun.readers.tables.priorities import find_priorities, priorities_in, weights_in
from mlrun.readers.tables.remarks import remarks_in
from mlrun.readers.tables.spellings import NEED_VEHICLES, RULE_COLUMNS, STOP_COLUMNS, STOP_TITLES
from mlrun.readers.tables.titled import Table

# A column with a rule's title, and no such cell, holds something else: a balance that is due, or a window's colour.
_TIME_OR_AMOUNT = re.compile(r"[^$€£]*[0-9][^$€£]*")
_RIDES, _UNCLEAR = "a pickup and a drop-off in its rows", "rules that cannot be told apart"


class StopTable(Table):
    def __init__(
        self,
        grid: Grid,
        most_stops: int,
        *,
        as_day: AsDay,
        has_vehicles: bool,
        has_times: bool,
        priorities: str | None,
        book: AddressBook,
        earlier_ids: str | None = None,
    ) -> None:
        """The columns of a day's rules are taken only `as_day`. Vehicles and times may come from other tables."""
        if grid.exceeds(most_stops + HEAD_ROWS):
            raise too_many_stops(grid.name, most_stops)
        super().__init__(grid, STOP_TITLES)
        self._as_day, self._priorities = as_day is True, priorities_in(priorities)
        self.columns = find_columns(self.header.cells, STOP_COLUMNS, grid.mapping, self.place)
        rules = {name: titles for name, titles in RULE_COLUMNS.items() if has_vehicles or name not in NEED_VEHICLES}
        ride_ends = self._if_clear(lambda: rides.ride_columns(self))
        self._addresses = addresses = StopAddresses(self, book)
        find_places(self, needed=not has_times and not ride_ends, has_addresses=addresses.give_places)
        self.stated = self._of_a_day(rules, ride_ends) if as_day is DayIf.RULES else []
        self._as_day |= bool(self.stated)
        self._has_rides = self._as_day and bool(ride_ends)
        if ride_ends and not self._as_day and not has_times and not any(all(self.texts(axis)) for axis, _ in AXES):
            raise NeedsADay(grid.name, _RIDES)
        if self._as_day:
            self._take_rules(rules, ride_ends)
        self._earlier_ids = earlier_ids
        self._has_rides |= (self._as_day or not ride_ends) and addresses.fill_in(self._as_day)
        self._find_ids()
        if not self.rows:
            raise InputError(f"{grid.name} has a header but no stops. Add a row for the depot and for each customer.")
        about_priorities = find_priorities(self, self._priorities)
        self._depots = self._find_depots()
        extra = self._if_clear(lambda: extras.extra_columns(self, bool(ride_ends)))
        if as_day is DayIf.RULES:  # pairs can be told only by the ids
            self.stated += [one.title for name, one in extra.items() if "done" not in name and any(self.under(one))]
        if self.stated and not self._as_day:
            self._as_day = True
            self._take_rules(rules, ride_ends)
        if self._as_day:
            self.columns |= extras.extra_columns(self, bool(ride_ends))
            self.columns |= {} if ride_ends else kind_column(self)
        self._ignored = self.take_cells(("id", *chain(*AXES)))
        self._unread = self._note_columns(rules, {} if self._as_day else ride_ends | extra, about_priorities)

    def as_draft(self) -> Draft:
        ids, marked, remarks = ids_in(self, self._ignored, self._earlier_ids), self._depots, remarks_in(self)
        likeness = None if marked else likeness_to_orders(self)
        if self._has_rides:
            ids, marked, remarks = rides.unfold(self, ids, marked, remarks)
        draft = Draft(self.grid.path.stem, ids, marked=marked, unread=self._unread, notes=self.grid.notes)
        draft.has_own_ids, draft.remarks = "id" in self.columns, remarks
        draft.id_column = self.columns["id"].title if "id" in self.columns else None
        draft.first_row_doubt, draft.names = likeness, [] if self._has_rides else other_names(self)
        others = {} if self._has_rides else self._ignored
        draft.aliases = {title: list(map(unforced, its)) for title, its in others.items() if are_distinct(its)}
        if "x" in self.columns:
            draft.positions = np.column_stack((self.numbers("x"), self.numbers("y")))
            draft.travel, draft.length_unit = Travel(Metric.EUCLIDEAN, draft.positions), length_unit_in(self)
            draft.notes += [] if draft.length_unit else doubts.about_plane(draft.positions, self.columns)
            draft.notes += about_far_points(draft.positions, draft.ids)
        if "lat" in self.columns:
            draft.degrees = degrees_in(self)
            draft.positions = projected(draft.degrees)
            draft.notes += doubts.about_degrees(draft.degrees, draft.ids)
        draft.weight = weights_in(self, self._priorities)
        draft.demand = self.optional("demand", default="0")
        draft.profit = self.optional("profit", default="0", lowest=0.0)
        draft.mandatory = self.flags("mandatory")
        if "service" in self.columns:
            draft.service_in = self.service
        return draft

    def _if_clear(self, find: Callable[[], dict[str, Column]]) -> dict[str, Column]:
        """Columns that are only warned of must not stop a run."""
        with suppress(*[] if self._as_day else [InputError]):
            return find()
        return {}

    def _take_rules(self, rules: dict[str, str], ride_ends: dict[str, Column]) -> None:
        titles, mapping = self.header.cells, self.grid.mapping
        self.columns |= ride_ends
        self.columns |= find_columns(titles, rules, mapping, self.place, self.columns)
        self.columns |= suffixed_columns(titles, "demand", mapping, self.place, self.columns)

    def _find_ids(self) -> None:
        said = len(self.grid.notes)
        find_ids(self, self._earlier_ids)
        found = self.columns.get("id")
        self._addresses.settle_ids()
        if self.columns.get("id") != found:  # what was said of that column no longer holds
            del self.grid.notes[said:]

    def _find_depots(self) -> list[int]:
        index, rows = depot_rows(self.free_titles(), self.at, self.cells("id")[0] if "id" in self.columns else "")
        if index is not None:
            self.columns["depot"] = Column(index, self.header.cells[index], None)
        return rows

    def _note_columns(self, rules: dict[str, str], left: dict[str, Column], warnings: list[str]) -> list[str]:
        """Says what is read, and what is not. Returns the titles that only problem=fleet would read."""
        unread, notes = [] if self._as_day else self._stated(rules), self.grid.notes
        filled = {name: column.title for name, column in left.items() if any(self.under(column))}
        of_goods = [title for name, title in filled.items() if not name.endswith("done")]
        done = [title for name, title in filled.items() if name.endswith("done")]
        notes.append(f"Read {len(self.rows):,} stops from {self.grid.short_name}: {as_read(self.columns)}.")
        ignored = {title: cells for title, cells in self._ignored.items() if title not in self._addresses.titles}
        notes += about_columns(ignored, self.columns, unread, self._as_day, of_goods + done)
        if not self.columns.keys() & {"earliest", "latest", "window"}:
            notes += about_hidden_windows(ignored, notes)
        notes += warnings + extras.about_unread(of_goods, done)
        return unread + [title for title in of_goods if title not in unread]

    def _stated(self, meanings: dict[str, str]) -> list[str]:
        """The titles of the rules that have a value somewhere."""
        with suppress(InputError):
            rules = find_columns(self.header.cells, meanings, self.grid.mapping, self.place, self.columns)
            return [column.title for column in rules.values() if any(self.under(column))]
        return [_UNCLEAR]

    def _of_a_day(self, meanings: dict[str, str], ride_ends: dict[str, Column]) -> list[str]:
        """The titles of the columns in which some cell may be a rule. A fault in another cell is then an error."""
        try:
            rules = find_columns(self.header.cells, meanings, self.grid.mapping, self.place, self.columns | ride_ends)
        except InputError:
            return [_UNCLEAR]
        titles = [
            column.title
            for meaning, column in rules.items()
            if any(
                cell and (column.mapped or meaning == "penalty" or _TIME_OR_AMOUNT.fullmatch(cell))
                for cell in self.under(column)
            )
        ]
        return titles + [_RIDES] * bool(ride_ends or self._addresses.make_rides())

    def service(self, unit: str | None) -> Floats:
        cells, column = self.filled("service", "0"), self.columns["service"]
        values = self.durations("service", cells, unit, self.describe("service"))
        if values.any():
            longest = cells[int(values.argmax())]
            why = "" if column.unit or states_unit([longest]) else ", like the travel times"
            meant = f"{values.max():g} {unit}{why}" if unit else "in the unit of the travel times"
            self.grid.notes.append(f"A service time of {longest} is {meant}.")
            if why and unit != "hours":
                self.grid.notes += doubts.about_days(values, column.title)
        return values
