"""A table of stops."""

from collections.abc import Callable
from contextlib import suppress
from itertools import chain

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError, NeedsADay
from mlrun.model.globe import projected
from mlrun.model.travel import Metric, Travel
from mlrun.readers.addresses import AddressBook
from mlrun.readers.cells.labels import unforced
from mlrun.readers.cells.notation import states_unit
from mlrun.readers.draft import Draft
from mlrun.readers.grid import HEAD_ROWS, Grid
from mlrun.readers.limits import too_many_stops
from mlrun.readers.tables import doubts, extras, rides
from mlrun.readers.tables.addresses import StopAddresses
from mlrun.readers.tables.columns import Column, as_read, find_columns, suffixed_columns
from mlrun.readers.tables.coordinates import AXES, degrees_in, find_places, length_unit_in
from mlrun.readers.tables.depot_rows import depot_rows
from mlrun.readers.tables.ids import are_distinct, find_ids, ids_in
from mlrun.readers.tables.ignored import about_columns
from mlrun.readers.tables.outliers import about_far_points
from mlrun.readers.tables.priorities import find_priorities, priorities_in, weights_in
from mlrun.readers.tables.remarks import remarks_in
from mlrun.readers.tables.spellings import NEED_VEHICLES, RULE_COLUMNS, STOP_COLUMNS, STOP_TITLES
from mlrun.readers.tables.titled import Table


class StopTable(Table):
    def __init__(
        self,
        grid: Grid,
        most_stops: int,
        *,
        as_day: bool,
        has_vehicles: bool,
        has_times: bool,
        priorities: str | None,
        book: AddressBook,
    ) -> None:
        """The columns of a day's rules are taken only `as_day`. Vehicles and times may come from other tables."""
        if grid.exceeds(most_stops + HEAD_ROWS):
            raise too_many_stops(grid.name, most_stops)
        super().__init__(grid, STOP_TITLES)
        self._as_day, self._priorities = as_day, priorities_in(priorities)
        self.columns = find_columns(self.header.cells, STOP_COLUMNS, grid.mapping, self.place)
        ride_ends = self._if_clear(lambda: rides.ride_columns(self))
        self._has_rides = as_day and bool(ride_ends)
        self._addresses = addresses = StopAddresses(self, book)
        find_places(self, needed=not has_times and not ride_ends, has_addresses=addresses.give_places)
        if ride_ends and not as_day and not has_times and not any(all(self.texts(axis)) for axis, _ in AXES):
            raise NeedsADay(grid.name, "a pickup and a drop-off in its rows")
        rules = {name: titles for name, titles in RULE_COLUMNS.items() if has_vehicles or name not in NEED_VEHICLES}
        if as_day:
            self.columns |= ride_ends
            self.columns |= find_columns(self.header.cells, rules, grid.mapping, self.place, self.columns)
            self.columns |= suffixed_columns(self.header.cells, "demand", grid.mapping, self.place, self.columns)
        self._has_rides |= (as_day or not ride_ends) and addresses.fill_in(as_day)
        find_ids(self)
        addresses.settle_ids()
        if not self.rows:
            raise InputError(f"{grid.name} has a header but no stops. Add a row for the depot and for each customer.")
        about_priorities = find_priorities(self, self._priorities)
        self._depots = self._find_depots()
        extra = self._if_clear(lambda: extras.extra_columns(self, bool(ride_ends)))
        self.columns |= extra if as_day else {}
        self._ignored = self.take_cells(("id", *chain(*AXES)))
        self._unread = self._note_columns(rules, {} if as_day else ride_ends | extra, about_priorities)

    def as_draft(self) -> Draft:
        ids, marked, remarks = ids_in(self, self._ignored), self._depots, remarks_in(self)
        if self._has_rides:
            ids, marked, remarks = rides.unfold(self, ids, marked, remarks)
        draft = Draft(self.grid.path.stem, ids, marked=marked, unread=self._unread, notes=self.grid.notes)
        draft.has_own_ids, draft.remarks = "id" in self.columns, remarks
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
        notes += warnings + extras.about_unread(of_goods, done)
        return unread + [title for title in of_goods if title not in unread]

    def _stated(self, meanings: dict[str, str]) -> list[str]:
        """The titles of the rules that have a value somewhere."""
        with suppress(InputError):
            rules = find_columns(self.header.cells, meanings, self.grid.mapping, self.place, self.columns)
            return [column.title for column in rules.values() if any(self.under(column))]
        return ["rules that cannot be told apart"]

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
