"""A table of stops."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError, NeedsADay
from mlrun.model.globe import projected
from mlrun.model.travel import Metric, Travel
from mlrun.readers.cells.labels import as_shown, is_total, unforced
from mlrun.readers.cells.notation import states_unit
from mlrun.readers.cells.titles import length_in
from mlrun.readers.cells.words import Row
from mlrun.readers.draft import Draft
from mlrun.readers.grid import HEAD_ROWS, Grid
from mlrun.readers.limits import MOST_STOPS, too_many_stops
from mlrun.readers.tables import doubts, extras, priorities, rides
from mlrun.readers.tables.columns import (
    JOINED_COLUMNS,
    RULE_COLUMNS,
    STOP_COLUMNS,
    STOP_TITLES,
    Column,
    as_read,
    find_columns,
    mapping_to,
    rank_as,
    suffixed_columns,
)
from mlrun.readers.tables.ids import are_distinct, depot_rows, id_column
from mlrun.readers.tables.ignored import about_columns
from mlrun.readers.tables.joined import joined_column, split
from mlrun.readers.tables.remarks import remarks_in
from mlrun.readers.tables.titled import SHEET_ERRORS, Table

_PAIRS = (("x", "y"), ("lat", "lon"))
_NEED_VEHICLES = ("skills", "vehicle")
_ADDRESS = re.compile(
    r"add?ress?e?\b|\baddr|street|stra(ss|ß)e|post(al)?.?code|\bzip|\bplz\b|direcci[oó]n|anschrift", re.I
)


class Beside(NamedTuple):
    """What comes with a table of stops."""

    vehicles: bool = False
    times: bool = False
    priorities: str | None = None  # input.priorities


class StopTable(Table):
    def __init__(self, grid: Grid, most_stops: int = MOST_STOPS, as_day: bool = False, beside: Beside | None = None):
        """The columns of a day's rules are taken only `as_day`, and some only beside vehicles."""
        if grid.exceeds(most_stops + HEAD_ROWS):
            raise too_many_stops(grid.name, most_stops)
        super().__init__(grid, STOP_TITLES)
        beside = beside or Beside()
        self._priorities = priorities.priorities_in(beside.priorities)
        self.columns = find_columns(self.header.cells, STOP_COLUMNS, grid.mapping, self.place)
        ends = self._if_clear(lambda: rides.ride_columns(self), as_day)
        self._has_rides = as_day and bool(ends)
        self._find_places(needed=not beside.times and not ends)
        if ends and not as_day and not beside.times and not self._has_all_places():
            raise NeedsADay(grid.name, "a pickup and a drop-off in its rows")
        meanings = {name: its for name, its in RULE_COLUMNS.items() if beside.vehicles or name not in _NEED_VEHICLES}
        if as_day:
            self.columns |= ends
            self.columns |= find_columns(self.header.cells, meanings, grid.mapping, self.place, self.columns)
            self.columns |= suffixed_columns(self.header.cells, "demand", grid.mapping, self.place, self.columns)
        self._find_ids()
        if not self.rows:
            raise InputError(f"{grid.name} has a header but no stops. Add a row for the depot and for each customer.")
        doubt = self._find_priorities()
        kind, self._marked = depot_rows(
            self.free_titles(), self.at, self.cells("id")[0] if "id" in self.columns else ""
        )
        if kind is not None:
            self.columns["depot"] = Column(kind, self.header.cells[kind], None)
        more = self._if_clear(lambda: extras.extra_columns(self, bool(ends)), as_day)
        self.columns |= more if as_day else {}
        worded = ["id", "mandatory", "window", "depot", *_NEED_VEHICLES, *self._split]
        worded += ["pickup", "done", "pickup_window", "dropoff_window"]
        self.ignored = self.take_cells(("id", *chain(*_PAIRS)), worded)
        self.unread = [] if as_day else self._stated(meanings)
        grid.notes.append(f"Read {len(self.rows):,} stops from {grid.short_name}: {as_read(self.columns)}.")
        left = {} if as_day else {name: one.title for name, one in (ends | more).items() if any(self.under(one))}
        done = [left.pop(name) for name in list(left) if name.endswith("done")]
        grid.notes += about_columns(self.ignored, self.columns, self.unread, as_day, [*left.values(), *done]) + doubt
        grid.notes += extras.about_unread(list(left.values()), done)
        self.unread += [title for title in left.values() if title not in self.unread]

    def as_draft(self) -> Draft:
        ids, marked, remarks = self.ids(), self._marked, remarks_in(self)
        if self._has_rides:
            ids, marked, remarks = rides.unfold(self, ids, marked, remarks)
        draft = Draft(self.grid.path.stem, ids, marked=marked, unread=self.unread, notes=self.grid.notes)
        draft.has_own_ids, draft.remarks = "id" in self.columns, remarks
        others = {} if self._has_rides else self.ignored
        draft.aliases = {title: list(map(unforced, its)) for title, its in others.items() if are_distinct(its)}
        if "x" in self.columns:
            draft.positions = np.column_stack((self.numbers("x"), self.numbers("y")))
            draft.travel, draft.length_unit = Travel(Metric.EUCLIDEAN, draft.positions), self._length_unit()
            draft.notes += [] if draft.length_unit else doubts.about_plane(draft.positions, self.columns)
        if "lat" in self.columns:
            draft.degrees = self.degrees()
            draft.positions = projected(draft.degrees)
            draft.notes += doubts.about_degrees(draft.degrees, draft.ids)
        draft.weight = self._weights()
        draft.demand = self.optional("demand", default="0")
        draft.profit = self.optional("profit", default="0", lowest=0.0)
        draft.mandatory = self.flags("mandatory")
        if "service" in self.columns:
            draft.service_in = self.service
        return draft

    @staticmethod
    def _if_clear(find: Callable[[], dict[str, Column]], needed: bool) -> dict[str, Column]:
        """Columns that are only warned of must not stop a run."""
        with suppress(*[] if needed else [InputError]):
            return find()
        return {}

    def _has_all_places(self) -> bool:
        return any(all(self.texts(axis)) for axis, _ in _PAIRS)

    def _find_places(self, needed: bool) -> None:
        columns, place, mapping = self.columns, self.place, self.grid.mapping
        wanted = {name: JOINED_COLUMNS[name] for name in JOINED_COLUMNS if mapping.get(name)}
        joined = next(iter(find_columns(self.header.cells, wanted, mapping, place).items()), None)
        chosen = [pair for pair in _PAIRS if any(name in columns and columns[name].mapped for name in pair)]
        for name in chain(*(pair for pair in _PAIRS if joined or (chosen and pair not in chosen))):
            columns.pop(name, None)
        if all(name in columns for name in chain(*_PAIRS)):
            raise InputError(
                f"{place}: there are both x, y and lat, lon. Choose with {mapping_to({'lat': columns['lat'].title})} "
                f"or {mapping_to({'x': columns['x'].title})}."
            )
        for one, other in (*_PAIRS, *(pair[::-1] for pair in _PAIRS)):
            if one in columns and other not in columns:
                raise InputError(
                    f"{place}: there is {one} but no {other}. Add it, or name it with input.columns={other}:TITLE."
                )
        given = [name for name in chain(*_PAIRS) if name in columns]
        if not given and not set(JOINED_COLUMNS) & set(mapping):
            joined = joined_column(dict(enumerate(self.header.cells)), self.at)
        if joined:
            self._take_joined(*joined, needed)
        if needed and not self._split and not any(any(self.cells(name)) for name in given) and self.rows:
            for title in [title for title in self.header.cells if _ADDRESS.search(title.replace("_", " "))][:1]:
                raise InputError(
                    f"{self.grid.name} has addresses ({title}) but no coordinates, and mlrun does not look addresses "
                    "up. Add the columns lat and lon with a geocoder, or give travel times as input.matrix. "
                    "If it has coordinates under other titles, give input.columns=lat:TITLE,lon:TITLE."
                )

    def _take_joined(self, meaning: str, column: Column, needed: bool) -> None:
        def describe(row: int) -> str:
            return f"{self.grid.place(self.rows[row].line)}: {column.title}"

        try:
            axes, note = split(meaning, column, self.under(column), describe)
        except InputError:
            if needed or column.mapped:
                raise
            return
        self._split = {axis: tuple(cells) for axis, cells in axes.items()}
        self.columns |= dict.fromkeys(axes, column)
        self.grid.notes.append(note)

    def _find_ids(self) -> None:
        """Unless the user chose it or called it id, a column with repeats gives way to one without."""
        first, titles = self.columns.get("id"), self.header.cells
        is_place = first and not first.mapped and any(self.columns[axis].index == first.index for axis in self._split)
        if first is None and not titles[0] and all(row.cells[0] for row in self.rows) and self.columns:
            self.columns = {"id": Column(0, "", None)} | self.columns
        elif "id" not in self.grid.mapping and (first is None or rank_as(first.title, "id")):
            is_fit = first and not is_place and are_distinct(self.under(first))
            if not is_fit and (index := id_column(self.free_titles(), self.at)) is not None:
                self.columns.pop("id", None)
                self.columns = {"id": Column(index, titles[index], None)} | self.columns
                if first and not is_place:
                    self.grid.notes.append(f"{first.title} has repeats or blanks, so {titles[index]} gives the ids.")
            elif is_place:
                del self.columns["id"]
        if not self.columns.keys() & set(STOP_TITLES):
            raise InputError(
                f"{self.place}: no column is called id, x, y, lat or lon. Add a header such as id,lat,lon, "
                "or name yours with input.columns=id:TITLE,lat:TITLE,lon:TITLE. If it is a matrix, give its first row "
                "and its first column the same labels."
            )

    def _find_priorities(self) -> list[str]:
        """Returns a warning if such a column is left out."""
        found = [
            Column(at, title, None, True) for at, title in self.free_titles().items() if priorities.is_priority(title)
        ]
        if (
            "weight" in self.grid.mapping
            or not found
            or not any(cells := priorities.without_blanks(self.under(found[0])))
        ):
            return []
        if self._priorities or ("weight" not in self.columns and priorities.are_usual_words(cells)):
            self.columns["weight"] = found[0]
        return [] if self.columns.get("weight") is found[0] else [priorities.why_ignored(found[0].title, cells)]

    def _weights(self) -> Floats | None:
        if "weight" not in self.columns and self._priorities:
            raise InputError(
                f"{self.place}: input.priorities finds no column for it. Name one with input.columns=weight:TITLE."
            )
        if "weight" not in self.columns or not (self._priorities or self._has_worded_weights()):
            return self.optional("weight", default="1", lowest=0.0)
        title, cells = self.columns["weight"].title, priorities.without_blanks(self.texts("weight"))
        weights, note = priorities.weights_of(cells, self._priorities, title, self.describe("weight"))
        self.grid.notes.append(note)
        return weights

    def _has_worded_weights(self) -> bool:
        cells = priorities.without_blanks(self.cells("weight"))
        return priorities.are_words(cells) and (self.columns["weight"].mapped or priorities.are_usual_words(cells))

    def _length_unit(self) -> str | None:
        east, north = (self.columns[axis].title for axis in ("x", "y"))
        if len(units := {length_in(east), length_in(north)} - {None}) > 1:
            raise InputError(f"{self.place}: {east} and {north} are in different units. Give both in one.")
        return units.pop() if units else None

    def _stated(self, meanings: dict[str, str]) -> list[str]:
        """The titles of the rules that have a value somewhere."""
        with suppress(InputError):
            rules = find_columns(self.header.cells, meanings, self.grid.mapping, self.place, self.columns)
            return [column.title for column in rules.values() if any(self.under(column))]
        return ["rules that cannot be told apart"]

    def ids(self) -> list[str]:
        if "id" not in self.columns:
            return [str(number) for number in range(1, len(self.rows) + 1)]
        ids, seen = list(map(unforced, self.cells("id"))), dict[str, Row]()
        if not ids[0] and ids[1:] and any(char.isdecimal() for char in "".join(self.rows[0].cells)):
            ids[0] = "depot"
            self.grid.notes.append(
                f"The id on {self.grid.line(self.rows[0].line)} is blank, so that stop is called depot."
            )
        for row, stop_id in zip(self.rows, map(as_shown, ids)):
            if not stop_id or stop_id in seen or (self.grid.sheet and stop_id in SHEET_ERRORS):
                again = f"{stop_id} is also on {self.grid.line(seen[stop_id].line)}" if stop_id in seen else None
                raise InputError(
                    f"{self.grid.place(row.line)}: the id {again or 'is ' + (stop_id or 'blank')}. "
                    f"Give each stop an id of its own, or {self._other_ids()}."
                )
            seen[stop_id] = row
        if is_total(ids[-1]):
            raise InputError(
                f"{self.grid.place(self.rows[-1].line)}: the last row, {ids[-1]}, looks like a sum. "
                "Remove it, or rename it if it is a stop."
            )
        self.grid.notes += doubts.about_ids(ids)
        return ids

    def _other_ids(self) -> str:
        for title in [
            title for title, cells in self.ignored.items() if are_distinct(cells) and title in self.header.cells
        ]:
            return f"take them from another column with {mapping_to({'id': title})}"
        return "number the stops with input.columns=id:null"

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
