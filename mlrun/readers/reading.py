"""Chooses each file's reader, and hands it its keys."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from mlrun.model.clock import unit_named
from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.settings import InputSettings
from mlrun.readers.addresses import AddressBook
from mlrun.readers.asked import AsDay, DayIf
from mlrun.readers.cells.frames import array_times, frame_grid, is_frame, vehicles_grid
from mlrun.readers.cells.separated import USUAL_TITLES, text_grid
from mlrun.readers.cells.workbook import Workbook, about_unread_sheets
from mlrun.readers.draft import Draft, finish
from mlrun.readers.formats import Formats, Request, read_by_first
from mlrun.readers.grid import Grid
from mlrun.readers.source import Source, Spelling, instance_path
from mlrun.readers.tables import samples
from mlrun.readers.tables.day import add_day, drop_day, rules_in
from mlrun.readers.tables.given_units import GivenUnits
from mlrun.readers.tables.kinds import fit_as_stops, fit_as_vehicles, holds_times
from mlrun.readers.tables.mapping import Mapping, column_mapping
from mlrun.readers.tables.service_doubts import about_service
from mlrun.readers.tables.spellings import (
    PAIR_COLUMNS,
    STOP_COLUMNS,
    STOP_TITLES,
    VEHICLE_COLUMNS,
)
from mlrun.readers.tables.stops import StopTable
from mlrun.readers.tables.vehicles import VehicleTable
from mlrun.readers.times import Times
from mlrun.readers.times.matrix import read_matrix
from mlrun.readers.times.pairs import is_pair_list, read_pairs
from mlrun.readers.unused_keys import UnusedKeys


class Reading:
    def __init__(
        self,
        formats: Formats,
        settings: InputSettings,
        most_stops: int,
        as_day: AsDay,
        has_times: bool,
        book: AddressBook,
    ) -> None:
        self._formats, self._settings, self._most_stops, self._as_day = formats, settings, most_stops, as_day
        self._has_times = has_times
        self._stated: list[str] = []  # what made the input a day, if that was open
        self._is_request = False
        self.earlier_ids: str | None = None
        self._addresses = book
        self._table: StopTable | None = None
        self._vehicles: Grid | None = None
        self._books: list[Workbook] = []
        self._mapping = column_mapping(settings.columns)
        self._vehicles_mapping = column_mapping(settings.vehicles_columns, of_vehicles=True)
        self._unused = UnusedKeys(settings, self._mapping)
        self._units = GivenUnits(settings.units)

    def stops(self, given: Any) -> Draft:
        if is_frame(given):
            return self._from_grid(frame_grid(given, self._mapping, self._settings.decimal))
        if not isinstance(given, str | os.PathLike):
            return array_times(given).as_draft("array")
        source = self._source(instance_path(os.fspath(given)))
        if source.is_workbook:
            return self._from_workbook(self._workbook(source, self._mapping))
        formats = self._formats
        content = (
            read_by_first(formats.tables, source)
            or read_by_first(formats.times("time"), source)
            or read_by_first(formats.research, source)
        )
        match content or self._as_separated_text(source, self._mapping):
            case Times() as times:
                of_encoding = [] if "".join(times.labels or ()).isascii() else source.notes
                return replace(times, notes=of_encoding + times.notes).as_draft(source.path.stem)
            case Grid() as grid if content:
                return self._from_table(replace(grid, mapping=self._mapping))
            case Grid() as grid:
                return self._from_grid(grid)
            case Request() as request:
                return self._from_request(request)
            case draft:
                self._found(DayIf.RULES, rules_in(draft))
                return draft

    def take_vehicles(self, given: Any) -> None:
        if is_frame(given):
            return self._keep_vehicles(vehicles_grid(given, self._vehicles_mapping, self._settings.decimal))
        if not isinstance(given, str | os.PathLike) or (str(given).isdecimal() and not Path(given).exists()):
            raise InputError("input.vehicles takes a table. For a number of equal vehicles, give problem.vehicles.")
        source = self._source(given)
        if source.is_workbook:
            book = self._workbook(source, self._vehicles_mapping)
            return self._keep_vehicles(self._sheet(book, "vehicles_sheet", fit_as_vehicles))
        content = read_by_first(self._formats.tables, source)
        if content is None and source.json is None:
            content = self._as_separated_text(source, self._vehicles_mapping, VEHICLE_COLUMNS)
        if not (grid := content.vehicles if isinstance(content, Request) else content):
            raise InputError(f"{source.path} is no table of vehicles. Give one with a row for each vehicle.")
        self._keep_vehicles(grid)

    def times(self, given: Any, ids: list[str], what: str = "time") -> Times:
        if not isinstance(given, str | os.PathLike):
            return array_times(given, what)
        source = self._source(given)
        if times := read_by_first(self._formats.times(what), source):
            return replace(times, notes=source.notes + times.notes)
        if not source.is_workbook:
            return self._times_in(text_grid(source, self._mapping), ids, what)
        key = "sheet" if "sheet" in self._unused else "matrix_sheet"
        book = self._workbook(source, self._mapping)
        grid = self._sheet(book, key, holds_times) if what == "time" else book.chosen(holds_times)
        return self._times_in(grid, ids, what)

    def finish(self, draft: Draft, start: str | None) -> Instance:
        self._unused.require_none()
        draft.addresses = self._addresses
        draft.notes += about_unread_sheets(self._books)
        if not draft.has_own_ids:
            draft.notes.append("The stops are numbered from 1. input.columns=id:TITLE takes their ids from a column.")

        vehicles = VehicleTable(self._vehicles, self._addresses) if self._vehicles and self._as_day is True else None
        if vehicles:
            self._units.give_to(vehicles)

        def add_rules(draft: Draft) -> None:
            if self._as_day is True:
                add_day(draft, self._table, vehicles, self._settings.depot, start)
            else:
                drop_day(draft, self._vehicles, self._settings.depot)

        instance = finish(draft, self._settings, add_rules)
        # Columns that were made from a request's keys are not the user's own.
        shown = samples.about_stops(self._table, draft.ids, instance) if self._table and not self._is_request else []
        shown += samples.about_vehicles(vehicles, instance) if vehicles and not self._is_request else []
        doubts = self._units.about_unused(bool(instance.unread)) + about_service(instance, self._table)
        return replace(instance, notes=(*instance.notes, *shown, *doubts), stated=tuple(self._stated))

    def _found(self, kind: DayIf, stated: list[str]) -> None:
        """Vehicles are rules too."""
        if stated and self._as_day in (DayIf.RULES, kind):
            self._as_day, self._stated = True, stated

    def _source(self, path: str | os.PathLike[str]) -> Source:
        return Source(Path(path).expanduser(), Spelling(self._settings.encoding, self._settings.decimal))

    @staticmethod
    def _as_separated_text(source: Source, mapping: Mapping, meanings: dict[str, str] = USUAL_TITLES) -> Grid:
        if source.xml is not None:
            raise InputError(f"{source.path} is XML, but neither KML nor GPX. Save its table as XLSX or CSV.")
        return text_grid(source, mapping, meanings)

    def _workbook(self, source: Source, mapping: Mapping) -> Workbook:
        self._books.append(Workbook(source, mapping))
        return self._books[-1]

    def _sheet(self, book: Workbook, key: str, fit: Callable[[Grid], int]) -> Grid:
        self._unused.use([key])
        return book.chosen(fit, key, getattr(self._settings, key))

    def _keep_vehicles(self, grid: Grid) -> None:
        self._unused.use(["vehicles_columns"])
        self._found(DayIf.VEHICLES, ["vehicles"])
        self._vehicles = replace(grid, mapping=self._vehicles_mapping)

    def _from_workbook(self, book: Workbook) -> Draft:
        stops = self._sheet(book, "sheet", lambda grid: fit_as_stops(grid, bool(self._settings.matrix)))

        def fit(grid: Grid) -> int:
            return 0 if grid.sheet == stops.sheet else fit_as_vehicles(grid)

        if self._vehicles is None:
            is_named = "vehicles_sheet" in self._unused
            self._unused.use(["vehicles_sheet"])
            if self._settings.vehicles_sheet != "none" and (is_named or any(map(fit, book.filled))):
                sheet = self._sheet(book, "vehicles_sheet", fit) if self._as_day else max(book.filled, key=fit)
                self._keep_vehicles(sheet)
        return self._from_grid(stops)

    def _from_request(self, request: Request) -> Draft:
        if request.vehicles and self._vehicles is None:
            self._keep_vehicles(request.vehicles)
        elif request.vehicles:
            request.stops.notes.append("The file's own vehicles are replaced by those of input.vehicles.")
        self._is_request = True
        self._found(DayIf.VEHICLES, ["vehicles"] * bool(request.equal_vehicles))
        stops = replace(request.stops, mapping=request.stops.mapping | self._mapping)
        draft = self._from_table(stops, brings_times=request.times is not None)
        if times := request.times:
            replace(times, labels=draft.ids if len(times.values) == len(draft.ids) else None).replace_travel(draft)
        draft.standard, draft.vehicles = request.settles_depot_and_unit, request.equal_vehicles
        draft.marked = draft.marked if request.depot is None else [request.depot]
        if draft.vehicles and not (self._as_day or self._vehicles):
            draft.unread.append("vehicles")
        return draft

    def _from_grid(self, grid: Grid) -> Draft:
        lists_stops = self._settings.matrix is not None and "id" in grid.header(STOP_COLUMNS)[1]
        # Under a row of labels, only a diagonal of zeros or this key tells a matrix from a table.
        is_announced = self._settings.diagonal == "service" and not (self._has_times or grid.header(STOP_TITLES)[1])
        if not lists_stops and (holds_times(grid) or is_announced):
            return self._times_in(grid, None, "time").as_draft(grid.path.stem)
        return self._from_table(grid)

    def _from_table(self, grid: Grid, brings_times: bool = False) -> Draft:
        self._unused.use_those_of_stops()
        self._table = StopTable(
            grid,
            self._most_stops,
            as_day=self._as_day,
            has_vehicles=self._vehicles is not None,
            has_times=self._has_times or brings_times,
            priorities=self._settings.priorities,
            earlier_ids=self.earlier_ids,
            book=self._addresses,
        )
        self._found(DayIf.RULES, self._table.stated)
        self._units.give_to(self._table)
        return self._table.as_draft()

    def _times_in(self, grid: Grid, ids: list[str] | None, what: str) -> Times:
        unit = unit_named(self._settings.time_unit or "")
        if not is_pair_list(grid, ids or ()):
            return read_matrix(grid, ids, unit, what, what == "time" and self._settings.diagonal == "service")
        self._unused.use(PAIR_COLUMNS)
        return read_pairs(grid, ids, unit, what)
