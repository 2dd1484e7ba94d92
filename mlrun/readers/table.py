"""A table of stops."""

import math
from itertools import chain, zip_longest

import numpy as np

from mlrun.model.arrays import Flags, Floats
from mlrun.model.errors import InputError
from mlrun.model.globe import projected
from mlrun.model.travel import Metric, Travel
from mlrun.readers import doubts
from mlrun.readers.columns import STOP_COLUMNS, Column, as_read, find_columns
from mlrun.readers.draft import Draft
from mlrun.readers.grid import HEAD_ROWS, Grid
from mlrun.readers.labels import as_shown, is_total, unforced
from mlrun.readers.limits import MOST_STOPS, too_many_stops
from mlrun.readers.notation import Describe, Notation, states_unit
from mlrun.readers.words import Row

_FLAGS = {
    **dict.fromkeys(("1", "1.0", "1,0", "yes", "y", "true", "t", "x", "ja", "wahr", "oui", "vrai", "sí", "si"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "no", "n", "false", "f", "", "nein", "falsch", "non", "faux"), False),
    **dict.fromkeys(("na", "null", "nan"), False),
}
_PAIRS = (("x", "y"), ("lat", "lon"))
_BLANKS = ("", "NA", "NULL", "NaN", "nan")  # as R, databases and NumPy write them
_HEMISPHERES = {"lat": ("N", "S"), "lon": ("E", "W")}
_SHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "a formula without its value")


def read_table(grid: Grid, most_stops: int = MOST_STOPS) -> Draft:
    if grid.exceeds(most_stops + HEAD_ROWS):
        raise too_many_stops(grid.name, most_stops)
    table = _Table(grid)
    draft = Draft(grid.path.stem, table.ids(), notes=grid.notes)
    if "x" in table.columns:
        draft.positions = np.column_stack((table.numbers("x"), table.numbers("y")))
        draft.travel = Travel(Metric.EUCLIDEAN, draft.positions)
        draft.notes += doubts.about_plane(draft.positions, table.columns)
    if "lat" in table.columns:
        draft.degrees = table.degrees()
        draft.positions = projected(draft.degrees)
        draft.notes += doubts.about_degrees(draft.degrees, draft.ids)
    draft.weight = table.optional("weight", default="1", lowest=0.0)
    draft.demand = table.optional("demand", default="0")
    draft.profit = table.optional("profit", default="0", lowest=0.0)
    draft.mandatory = table.flags("mandatory")
    if "service" in table.columns:
        draft.service_in = table.service
    return draft


class _Table:
    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.header, *self.rows = grid.below_titles(grid.header(STOP_COLUMNS)[0])
        if self._has_row_names():
            self.header = Row(self.header.line, ["", *self.header.cells])
            grid.notes.append("Each row has a cell more than the header. The first is taken for R's row number.")
        self.columns = self._find_columns()
        if not self.rows:
            raise InputError(f"{grid.name} has a header but no stops. Add a row for the depot and for each customer.")
        self._check_widths()
        self._cells = list(zip_longest(self.header.cells, *(row.cells for row in self.rows), fillvalue=""))
        self._notation = Notation(grid, [self.cells(name) for name in self.columns if name not in ("id", "mandatory")])
        used = {column.index for column in self.columns.values()}
        ignored = [title for index, title in enumerate(self.header.cells) if title and index not in used]
        ignored += [
            f"column {index + 1} (no title)"
            for index, (title, *cells) in enumerate(self._cells)
            if not title and index not in used and any(cells) and 0 < index < max(used)
        ]
        grid.notes.append(f"Read {len(self.rows):,} stops from {grid.short_name}: {as_read(self.columns)}.")
        grid.notes += doubts.about_columns(ignored, self.columns)

    def _has_row_names(self) -> bool:
        """As write.table leaves them. Where commas part the cells, the extra one may be a number's decimals."""
        return (
            self.grid.separator in (" ", "\t")
            and all(len(cells) == len(self.header.cells) + 1 and cells[0].isdecimal() for _, cells in self.rows)
            and any(cells[-1] for _, cells in self.rows)
        )

    def _find_columns(self) -> dict[str, Column]:
        titles, place = self.header.cells, self.grid.place(self.header.line)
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

    def _check_widths(self) -> None:
        """Some programs leave out the blank cells at a row's end."""
        titles = self.header.cells
        width, named = len(titles), max(index for index, title in enumerate(titles) if title) + 1
        needed = 1 + max(
            (self.columns[name].index for name in ("id", *chain(*_PAIRS)) if name in self.columns), default=0
        )
        odd = [row for row in self.rows if len(row.cells) < named or any(row.cells[width:])]
        for row in odd:
            if not needed <= len(row.cells) < width or (self.grid.ends_abruptly and row is self.rows[-1]):
                raise InputError(
                    f"{self.grid.place(row.line)}: {len(row.cells)} cells, where the header has {width}. Remove it if "
                    "it is no stop. Else check that the file is whole, and that a cell with the separator is quoted."
                )
        for row in odd[:1]:
            self.grid.notes.append(
                f"Warning: {self.grid.line(row.line)} has fewer cells than the header. Its last ones count as blank."
            )
        for row in [row for row in self.rows if any(row.cells[named:])][:1] if named < width else ():
            self.grid.notes.append(f"Warning: {self.grid.line(row.line)} has a cell under no title. It is ignored.")

    def cells(self, meaning: str) -> tuple[str, ...]:
        return self._cells[self.columns[meaning].index][1:]

    def _describe(self, meaning: str) -> Describe:
        return lambda index: f"{self.grid.place(self.rows[index].line)}: {self.columns[meaning].title}"

    def ids(self) -> list[str]:
        if "id" not in self.columns:
            self.grid.notes.append("No column is called id, so the stops are numbered from 1. See input.columns.")
            return [str(number) for number in range(1, len(self.rows) + 1)]
        ids, seen = list(map(unforced, self.cells("id"))), dict[str, Row]()
        for row, stop_id in zip(self.rows, map(as_shown, ids)):
            if not stop_id or stop_id in seen or (self.grid.sheet and stop_id in _SHEET_ERRORS):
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

    def numbers(self, meaning: str) -> Floats:
        return self._notation.numbers(self.cells(meaning), self._describe(meaning))

    def degrees(self) -> Floats:
        lat, lon = (
            self._notation.numbers([_signed(cell, name) for cell in self.cells(name)], self._describe(name), small=True)
            for name in ("lat", "lon")
        )
        for name, values, limit in (("lat", lat, 90), ("lon", lon, 360)):
            for index in np.flatnonzero(np.abs(values) > limit)[:1]:
                raise InputError(
                    f"{self._describe(name)(index)} is {self.cells(name)[index]}, outside -{limit} to {limit}. "
                    + doubts.cure_for_degrees(lat, lon, index, self.columns, self.cells(name)[index])
                )
        return np.column_stack((lat, lon))

    def _filled(self, meaning: str, default: str) -> list[str]:
        cells = self.cells(meaning)
        blank = next((row for row, cell in zip(self.rows, cells) if cell in _BLANKS), None)
        if blank:
            self.grid.notes.append(f"A blank {meaning} counts as {default} (first on {self.grid.line(blank.line)}).")
        return [default if cell in _BLANKS else cell for cell in cells]

    def optional(self, meaning: str, default: str, lowest: float = -math.inf) -> Floats | None:
        if meaning not in self.columns:
            return None
        return self._notation.numbers(self._filled(meaning, default), self._describe(meaning), lowest)

    def service(self, unit: str | None) -> Floats:
        """In the unit of the travel times."""
        cells, column = self._filled("service", "0"), self.columns["service"]
        if column.unit and not unit:
            raise InputError(
                f"{self.grid.place(self.header.line)}: {column.title} is in {column.unit}, but the unit of the travel "
                "times is unknown. Give input.time_unit=seconds, minutes or hours."
            )
        values = self._notation.durations(cells, self._describe("service"), unit, column.unit or unit, column.title)
        if values.any():
            longest = cells[int(values.argmax())]
            why = "" if column.unit or states_unit([longest]) else ", like the travel times"
            meant = f"{values.max():g} {unit}{why}" if unit else "in the unit of the travel times"
            self.grid.notes.append(f"A service time of {longest} is {meant}.")
            if why and unit != "hours":
                self.grid.notes += doubts.about_days(values, column.title)
        return values

    def flags(self, meaning: str) -> Flags | None:
        if meaning not in self.columns:
            return None
        for index, word in enumerate(self.cells(meaning)):
            if word.lower() not in _FLAGS:
                raise InputError(f"{self._describe(meaning)(index)} is {word[:40]!r}. Write yes or no.")
        return np.array([_FLAGS[word.lower()] for word in self.cells(meaning)])


def _signed(cell: str, meaning: str) -> str:
    """13.4° W is -13.4."""
    positive, negative = _HEMISPHERES[meaning]
    if cell[:1].isdecimal() and cell.endswith((positive, negative)):
        return "-" * cell.endswith(negative) + cell[:-1].rstrip("° ")
    return cell.rstrip("° ") if "°" in cell else cell
