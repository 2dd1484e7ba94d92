"""A table of stops."""

from contextlib import suppress
from itertools import chain

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.model.globe import projected
from mlrun.model.travel import Metric, Travel
from mlrun.readers.cells.labels import as_shown, is_total, unforced
from mlrun.readers.cells.notation import states_unit
from mlrun.readers.cells.words import Row
from mlrun.readers.draft import Draft
from mlrun.readers.grid import HEAD_ROWS, Grid
from mlrun.readers.limits import MOST_STOPS, too_many_stops
from mlrun.readers.tables import doubts
from mlrun.readers.tables.columns import RULE_COLUMNS, STOP_COLUMNS, Column, as_read, find_columns, suffixed_columns
from mlrun.readers.tables.titled import SHEET_ERRORS, Table

_PAIRS = (("x", "y"), ("lat", "lon"))
_NEED_VEHICLES = ("skills", "vehicle")


class StopTable(Table):
    def __init__(self, grid: Grid, most_stops: int = MOST_STOPS, as_day: bool = False, vehicles: bool = False) -> None:
        """The columns of a day's rules are taken only `as_day`, and some only beside a table of `vehicles`."""
        if grid.exceeds(most_stops + HEAD_ROWS):
            raise too_many_stops(grid.name, most_stops)
        super().__init__(grid, STOP_COLUMNS)
        self.columns = self._find_columns()
        if not self.rows:
            raise InputError(f"{grid.name} has a header but no stops. Add a row for the depot and for each customer.")
        meanings = {name: titles for name, titles in RULE_COLUMNS.items() if vehicles or name not in _NEED_VEHICLES}
        if as_day:
            self.columns |= find_columns(self.header.cells, meanings, grid.mapping, self.place, self.columns)
            self.columns |= suffixed_columns(self.header.cells, "demand", grid.mapping, self.place, self.columns)
        ignored = self.take_cells(("id", *chain(*_PAIRS)), ("id", "mandatory", "window", *_NEED_VEHICLES))
        self.unread = [] if as_day else self._stated(meanings)
        grid.notes.append(f"Read {len(self.rows):,} stops from {grid.short_name}: {as_read(self.columns)}.")
        grid.notes += doubts.about_columns(ignored, self.columns, self.unread, as_day)

    def as_draft(self) -> Draft:
        draft = Draft(self.grid.path.stem, self.ids(), unread=self.unread, notes=self.grid.notes)
        if "x" in self.columns:
            draft.positions = np.column_stack((self.numbers("x"), self.numbers("y")))
            draft.travel = Travel(Metric.EUCLIDEAN, draft.positions)
            draft.notes += doubts.about_plane(draft.positions, self.columns)
        if "lat" in self.columns:
            draft.degrees = self.degrees()
            draft.positions = projected(draft.degrees)
            draft.notes += doubts.about_degrees(draft.degrees, draft.ids)
        draft.weight = self.optional("weight", default="1", lowest=0.0)
        draft.demand = self.optional("demand", default="0")
        draft.profit = self.optional("profit", default="0", lowest=0.0)
        draft.mandatory = self.flags("mandatory")
        if "service" in self.columns:
            draft.service_in = self.service
        return draft

    def _find_columns(self) -> dict[str, Column]:
        titles, place = self.header.cells, self.place
        columns = find_columns(titles, STOP_COLUMNS, self.grid.mapping, place)
        chosen = [pair for pair in _PAIRS if any(name in columns and columns[name].mapped for name in pair)]
        for name in chain(*(pair for pair in _PAIRS if chosen and pair not in chosen)):
            columns.pop(name, None)
        if all(name in columns for name in chain(*_PAIRS)):
            raise InputError(
                f"{place}: there are both x, y and lat, lon. Choose with input.columns=lat:{columns['lat'].title} "
                f"or input.columns=x:{columns['x'].title}."
            )
        for one, other in (*_PAIRS, *(pair[::-1] for pair in _PAIRS)):
            if one in columns and other not in columns:
                raise InputError(
                    f"{place}: there is {one} but no {other}. Add it, or name it with input.columns={other}:TITLE."
                )
        if not columns:
            raise InputError(
                f"{place}: no column is called id, x, y, lat or lon. Add a header such as id,lat,lon, "
                "or name yours with input.columns=id:TITLE,lat:TITLE,lon:TITLE. If it is a matrix, give its first row "
                "and its first column the same labels."
            )
        if "id" not in columns and not titles[0] and all(row.cells[0] for row in self.rows):
            columns = {"id": Column(0, "", None)} | columns
        return columns

    def _stated(self, meanings: dict[str, str]) -> list[str]:
        """The titles of the rules that have a value somewhere."""
        with suppress(InputError):
            rules = find_columns(self.header.cells, meanings, self.grid.mapping, self.place, self.columns)
            return [column.title for column in rules.values() if any(self.under(column))]
        return ["rules that cannot be told apart"]

    def ids(self) -> list[str]:
        if "id" not in self.columns:
            self.grid.notes.append("No column is called id, so the stops are numbered from 1. See input.columns.")
            return [str(number) for number in range(1, len(self.rows) + 1)]
        ids, seen = list(map(unforced, self.cells("id"))), dict[str, Row]()
        for row, stop_id in zip(self.rows, map(as_shown, ids)):
            if not stop_id or stop_id in seen or (self.grid.sheet and stop_id in SHEET_ERRORS):
                again = f"{stop_id} is also on {self.grid.line(seen[stop_id].line)}" if stop_id in seen else None
                raise InputError(
                    f"{self.grid.place(row.line)}: the id {again or 'is ' + (stop_id or 'blank')}. "
                    "Give each stop an id of its own, or choose another column with input.columns=id:TITLE."
                )
            seen[stop_id] = row
        if is_total(ids[-1]):
            raise InputError(
                f"{self.grid.place(self.rows[-1].line)}: the last row, {ids[-1]}, looks like a sum. "
                "Remove it, or rename it if it is a stop."
            )
        self.grid.notes += doubts.about_ids(ids)
        return ids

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
