"""Files to an Instance. The content decides the format, not the file's name."""

import os
from collections.abc import Callable, Container
from dataclasses import replace
from pathlib import Path
from typing import Any

from mlrun.model.bundled import bundled_instances
from mlrun.model.clock import unit_named
from mlrun.model.errors import InputError, suggestion
from mlrun.model.garbage import without_garbage_collection
from mlrun.model.instance import Instance
from mlrun.model.settings import InputSettings
from mlrun.model.travel import Metric, Travel
from mlrun.readers.benchmarks.pdtsp import is_bare_pdtsp, read_bare_pdtsp
from mlrun.readers.benchmarks.sections import has_keywords
from mlrun.readers.benchmarks.trp import is_trp, read_trp
from mlrun.readers.benchmarks.tsplib import read_tsplib
from mlrun.readers.benchmarks.windows import is_cordeau, is_solomon, is_tsptw, read_cordeau, read_solomon, read_tsptw
from mlrun.readers.cells.frames import array_times, frame_grid, is_frame, vehicles_grid
from mlrun.readers.cells.workbook import Workbook, grid_of
from mlrun.readers.draft import Draft, finish, settle_times
from mlrun.readers.grid import Grid, text_grid
from mlrun.readers.limits import MOST_STOPS
from mlrun.readers.places.vroom import is_vroom, read_vroom
from mlrun.readers.source import Source
from mlrun.readers.tables.columns import PAIR_COLUMNS, RULE_COLUMNS, STOP_COLUMNS, VEHICLE_COLUMNS, column_mapping
from mlrun.readers.tables.day import add_day, drop_day
from mlrun.readers.tables.stops import StopTable
from mlrun.readers.tables.vehicles import VehicleTable, fit_as_vehicles
from mlrun.readers.times import Times
from mlrun.readers.times.block import Block
from mlrun.readers.times.matrix import read_matrix
from mlrun.readers.times.pairs import is_pair_list, read_pairs
from mlrun.readers.times.replies import is_json, parsed_json, read_array, read_reply

_FOR_SOME_FILES = ("sheet", "matrix_sheet", "vehicles_sheet", "vehicles_columns")
_OWN_FORMATS = ((is_solomon, read_solomon), (is_tsptw, read_tsptw), (is_cordeau, read_cordeau))


@without_garbage_collection()
def read_instance(
    source: Any,
    settings: InputSettings | None = None,
    times: Any = None,
    variance: Any = None,
    most_stops: int = MOST_STOPS,
    *,
    as_day: bool = False,
    start: str | None = None,
    vehicles: Any = None,
) -> Instance:
    """`source` is a path, a bundled instance's name, a DataFrame or a square array. The next two are arrays.

    The rules of a day are read only `as_day`. `start` is then its zero, and `vehicles` may be a DataFrame.
    """
    settings = settings or InputSettings()
    reading = _Reading(settings, most_stops, as_day)
    if (fleet := settings.vehicles if vehicles is None else vehicles) is not None:
        reading.take_vehicles(fleet)
    draft = reading.stops(source)
    if (matrix := settings.matrix if times is None else times) is not None:
        found = reading.times(matrix, draft.ids)
        draft.travel, draft.time_unit = Travel(Metric.MATRIX, found.for_stops(draft)), found.unit
    if (spread := settings.variance if variance is None else variance) is not None:
        draft.variance = reading.times(spread, draft.ids, "variance").for_stops(draft)
    reading.refuse_unused_keys()
    settle_times(draft, settings)
    if as_day:
        table = VehicleTable(reading.vehicles) if reading.vehicles else None
        add_day(draft, reading.table, table, settings.depot, start)
    else:
        drop_day(draft, reading.vehicles, settings.depot)
    return finish(draft)


class _Reading:
    """Chooses each file's reader, and keeps track of which keys found a use."""

    def __init__(self, settings: InputSettings, most_stops: int, as_day: bool) -> None:
        self._settings, self._most_stops, self._as_day = settings, most_stops, as_day
        self.table: StopTable | None = None
        self.vehicles: Grid | None = None
        self._unit = unit_named(settings.time_unit or "")
        self._unused = {key: "input." + key for key in _FOR_SOME_FILES if getattr(settings, key)}
        self._unused |= {meaning: f"{meaning} in input.columns" for meaning in column_mapping(settings.columns)}

    def stops(self, given: Any) -> Draft:
        if is_frame(given):
            return self._from_grid(frame_grid(given, self._settings))
        if not isinstance(given, str | os.PathLike):
            return array_times(given).as_draft("array")
        source = Source(_locate(os.fspath(given)), self._settings)
        if source.is_array:
            return read_array(source.path).as_draft(source.path.stem)
        if source.is_workbook:
            return self._from_workbook(Workbook(source))
        if (draft := self._from_own_format(source)) is None:
            return self._from_grid(text_grid(source))
        if not "".join(draft.ids).isascii():  # or else only a comment can be misspelt
            draft.notes += source.notes
        return draft

    def take_vehicles(self, given: Any) -> None:
        if is_frame(given):
            return self._keep_vehicles(vehicles_grid(given, self._settings))
        if not isinstance(given, str | os.PathLike) or (str(given).isdecimal() and not Path(given).exists()):
            raise InputError("input.vehicles takes a table. For a number of equal vehicles, give problem.vehicles.")
        source = Source(Path(given).expanduser(), self._settings)
        if not source.is_workbook:
            return self._keep_vehicles(text_grid(source, VEHICLE_COLUMNS))
        self._keep_vehicles(self._grid(source, "vehicles_sheet", fit_as_vehicles))

    def _keep_vehicles(self, grid: Grid) -> None:
        self._unused.pop("vehicles_columns", None)
        self.vehicles = replace(grid, mapping=column_mapping(self._settings.vehicles_columns, of_vehicles=True))

    def _from_workbook(self, book: Workbook) -> Draft:
        self._unused.pop("sheet", None)
        stops = book.chosen("sheet", lambda grid: self._fit_as_stops(grid) - 2 * (fit_as_vehicles(grid) > 1))

        def fit(grid: Grid) -> int:
            return 0 if grid.sheet == stops.sheet else fit_as_vehicles(grid)

        if self.vehicles is None:
            is_named = self._unused.pop("vehicles_sheet", None)
            if self._settings.vehicles_sheet != "none" and (is_named or any(map(fit, book.filled))):
                self._keep_vehicles(book.chosen("vehicles_sheet", fit) if self._as_day else max(book.filled, key=fit))
        return self._from_grid(stops)

    def _from_own_format(self, source: Source) -> Draft | None:
        """None for text that is only rows of cells."""
        path, text = source.path, source.text
        if is_json(text):
            content = parsed_json(source)
            return read_vroom(path, content) if is_vroom(content) else read_reply(path, content).as_draft(path.stem)
        if is_trp(text):
            return replace(read_trp(path, text), standard=True)
        if has_keywords(text):
            return replace(read_tsplib(path, text, self._most_stops, self._as_day), standard=True)
        for is_format, read in _OWN_FORMATS:
            if is_format(text):
                return replace(read(path, text), standard=True)
        if is_bare_pdtsp(text):
            return replace(read_bare_pdtsp(path, text), standard=True)
        return None

    def times(self, given: Any, ids: list[str], what: str = "time") -> Times:
        if not isinstance(given, str | os.PathLike):
            return array_times(given, what)
        source = Source(Path(given).expanduser(), self._settings)
        if source.is_array:
            return read_array(source.path, what)
        if source.is_text and is_json(source.text):
            found = read_reply(source.path, parsed_json(source), what)
            return replace(found, notes=source.notes + found.notes)
        key = "sheet" if "sheet" in self._unused else "matrix_sheet"
        grid = self._grid(source, key if what == "time" else None, _holds_times)
        return self._times_in(grid, ids, what)

    def refuse_unused_keys(self) -> None:
        for key, name in self._unused.items():
            kind = "table of vehicles" if key == "vehicles_columns" else "table of stops"
            kind = "workbook" if "sheet" in key else "list of pairs" if key in PAIR_COLUMNS else kind
            raise InputError(f"{name} would be ignored, since no {kind} is read for it. Leave it out.")

    def _grid(self, source: Source, key: str | None, fit: Callable[[Grid], int]) -> Grid:
        if source.is_workbook and key:
            self._unused.pop(key, None)
        return grid_of(source, key, fit)

    def _fit_as_stops(self, grid: Grid) -> int:
        """Ranks a workbook's sheets: a table of stops, then times, then a sheet with one known title."""
        if _holds_times(grid):
            return 2
        meanings = grid.header(STOP_COLUMNS)[1]
        return 3 if len(meanings) > 1 or (meanings and self._settings.matrix) else len(meanings)

    def _from_grid(self, grid: Grid) -> Draft:
        lists_stops = self._settings.matrix is not None and "id" in grid.header(STOP_COLUMNS)[1]
        if not lists_stops and _holds_times(grid):
            return self._times_in(grid, None, "time").as_draft(grid.path.stem)
        self._uses([*STOP_COLUMNS, *RULE_COLUMNS, *(key for key in self._unused if key.startswith("demand_"))])
        self.table = StopTable(grid, self._most_stops, self._as_day, self.vehicles is not None)
        return self.table.as_draft()

    def _times_in(self, grid: Grid, ids: list[str] | None, what: str) -> Times:
        if not is_pair_list(grid, ids or ()):
            return read_matrix(grid, ids, self._unit, what)
        self._uses(PAIR_COLUMNS)
        return read_pairs(grid, ids, self._unit, what)

    def _uses(self, meanings: Container[str]) -> None:
        self._unused = {key: name for key, name in self._unused.items() if key not in meanings}


def _holds_times(grid: Grid) -> bool:
    """Whether it is a matrix or a list of pairs, and not a table of stops."""
    meanings = grid.header(STOP_COLUMNS)[1]
    if {"x", "y"} <= meanings or {"lat", "lon"} <= meanings:
        # These titles may be a matrix's labels, but then its corner is blank and its rows have them too.
        corner, *titles = grid.head[0].cells
        return not corner and any(row.cells[0] and row.cells[0] in titles for row in grid.head[1:])
    if is_pair_list(grid):  # beside an id, from and to alone are a stop's time window
        return "time" in grid.header(PAIR_COLUMNS)[1] or "id" not in meanings
    return Block(grid).looks_square()


def _locate(source: str) -> Path:
    path, bundled = Path(source).expanduser(), bundled_instances()
    if not os.path.isfile(path) and source in bundled:  # noqa: PTH113 (Path's fails on a name that is too long)
        return bundled[source]
    if not os.path.exists(path):  # noqa: PTH110
        neighbours = [str(other) for other in path.parent.glob("*")] if len(source) < 250 else []
        raise InputError(
            f"instance={source} does not exist. Give a file's path, or a bundled instance: {', '.join(bundled)}."
            + suggestion(source, [*bundled, *neighbours])
        )
    return path
