"""A table of vehicles."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mlrun.model.day import Break, Vehicle
from mlrun.model.errors import InputError, suggestion
from mlrun.readers.cells.labels import Finder, as_shown, is_total, unforced
from mlrun.readers.cells.points import typed_point
from mlrun.readers.cells.titles import words_of
from mlrun.readers.draft import Draft
from mlrun.readers.grid import HEAD_ROWS, Grid
from mlrun.readers.limits import MOST_VEHICLES
from mlrun.readers.tables import doubts
from mlrun.readers.tables.columns import (
    STOP_COLUMNS,
    VEHICLE_COLUMNS,
    as_read,
    find_columns,
    suffixed_columns,
)
from mlrun.readers.tables.reloads import reloads_in
from mlrun.readers.tables.spans import spans_in
from mlrun.readers.tables.timeline import Span
from mlrun.readers.tables.titled import Table, listed

_OF_VEHICLES = {"vehicle", "vehicles", "vans", "trucks", "fleet", "fahrzeuge"}  # words in a sheet's name
_OF_PEOPLE = {"drivers", "technicians", "crews"}
_PLACE = {"start_lat", "start_lon", "start_x", "start_y"}
_ONLY_OF_VEHICLES = {"shift_start", "shift_end", "shift", "capacity", "fixed_cost", "max_stops", "max_driving"}
_NO_RULE = re.compile(r"\b(name|id|plate|registration|phone|mail|email|notes?|comments?|colou?r|model|driver)\b")
_NOWHERE = ("none", "open", "-")


def fit_as_vehicles(grid: Grid) -> int:
    """Of a workbook's sheet: 1 for the titles of vehicles, 2 for a name that says so, and 3 for both."""
    start, meanings = grid.header(VEHICLE_COLUMNS)
    meanings |= {"capacity" for title in grid.head[start].cells if words_of(title)[:1] == ("capacity",)}
    name, of_stops = set(words_of(grid.sheet or "")), grid.header(STOP_COLUMNS)[1]
    has_places = bool({"x", "lat"} & of_stops)
    is_titled = meanings & (_ONLY_OF_VEHICLES | _PLACE | {"start"}) and not has_places and len(meanings) > 1
    has_rules = meanings - {"id"} - (_PLACE if has_places else set())
    is_named = (name & _OF_VEHICLES and meanings and not any(map(str.isdigit, name))) or (
        name & _OF_PEOPLE and has_rules
    )
    return bool(is_titled and not {"service", "demand"} & of_stops) + 2 * bool(is_named)


class Fleet(NamedTuple):
    vehicles: list[Vehicle]
    ids: dict[str, list[str]]  # what each name stands for: a vehicle, or all those of a row


class VehicleTable(Table):
    def __init__(self, grid: Grid) -> None:
        if grid.exceeds(MOST_VEHICLES + HEAD_ROWS):
            raise InputError(
                f"{grid.name} has more than {MOST_VEHICLES:,} vehicles, which is the limit. Split the day."
            )
        super().__init__(grid, VEHICLE_COLUMNS)
        titles = self.header.cells
        self.columns = find_columns(titles, VEHICLE_COLUMNS, grid.mapping, self.place)
        self.columns |= suffixed_columns(titles, "capacity", grid.mapping, self.place, self.columns)
        if not self.columns or not self.rows:
            raise InputError(
                f"{self.place}: a table of vehicles needs a header such as id,start,shift_start,shift_end,capacity, "
                "and a row for each vehicle. input.vehicles_columns=id:TITLE names other titles."
            )
        ignored = list(self.take_cells(("id",), ("id", "start", "end", "skills", "shift", "break_window", "reload")))
        grid.notes.append(f"Read the vehicles from {grid.short_name}: {as_read(self.columns)}.")
        if ignored:
            may_be_rules = not all(_NO_RULE.search(" ".join(words_of(title))) for title in ignored)
            cure = " input.vehicles_columns gives a column its meaning." * may_be_rules
            lead = "Warning: ignored" if may_be_rules else "Ignored"
            grid.notes.append(f"{lead} columns of the vehicles: {', '.join(ignored[:30])}.{cure}")

    @property
    def goods(self) -> list[str]:
        """The suffixes of the capacities that some vehicle has."""
        capacities = [name for name in self.columns if name.startswith("capacity") and any(self.texts(name))]
        return [name.removeprefix("capacity") for name in capacities]

    def shifts(self, unit: str | None) -> list[Span]:
        found = spans_in(self, ("shift_start", "shift_end", "shift"), unit)
        for row in [row for row, spans in enumerate(found) if len(spans) > 1][:1]:
            raise InputError(f"{self.describe('shift')(row)} has several shifts. Give each a row of its own.")
        return [spans[0] if spans else Span(None, None) for spans in found]

    def fleet(
        self, draft: Draft, shifts: list[Span], breaks: list[Break | None], goods: list[str], depot: Callable[[], int]
    ) -> Fleet:
        """A base that is given by its coordinates is added to the draft."""
        names, counts = self._names(), self.counts("count", 1)
        if not 0 < counts.sum() <= MOST_VEHICLES:
            raise InputError(f"{self.place}: the counts sum to {counts.sum():,.0f}. Give 1 to {MOST_VEHICLES:,}.")
        places: dict[tuple[float, ...], int] = {}
        starts, ends = (self._bases(side, names, draft, places) for side in ("start", "end"))
        homes = [tuple(stop for stop in stops if stop is not None) or (depot(),) for stops in starts]
        reloads = reloads_in(self, draft, homes)
        capacities = [self._capacities(suffix, is_only=len(goods) == 1) for suffix in goods]
        skills, fixed, most = self.skills(), self.amounts("fixed_cost", 0.0), self.counts("max_stops", math.inf)
        driving = self._max_driving(draft.time_unit)
        fleet, lines, bases = Fleet([], {}), dict[str, int](), list[int]()
        for row, (name, count) in enumerate(zip(names, map(int, counts))):
            ids = [name] if count == 1 else [f"{name}-{number}" for number in range(1, count + 1)]
            for taken in dict.fromkeys([name, *ids]):
                if lines.setdefault(as_shown(taken), row) != row:
                    raise InputError(
                        f"{self.grid.place(self.rows[row].line)}: the vehicle {taken} is also on "
                        f"{self.grid.line(self.rows[lines[as_shown(taken)]].line)}. Give each an id of its own, "
                        "or give equal ones one row and a count."
                    )
                fleet.ids[taken] = ids if taken == name else [taken]
            rules = (
                homes[row],
                ends[row],
                shifts[row].opens,
                shifts[row].closes,
                tuple(column[row] for column in capacities),
                skills[row],
            )
            limits = (float(fixed[row]), float(most[row]), driving[row])
            fleet.vehicles.extend(Vehicle(one, *rules, *limits, breaks[row], reloads[row]) for one in ids)
            bases += [stop for stop in (*rules[0], *ends[row]) if stop is not None]
        draft.bases = list(dict.fromkeys(draft.bases + bases + [stop for stops in reloads for stop in stops]))
        return fleet

    def _names(self) -> list[str]:
        names = [unforced(text) or str(number) for number, text in enumerate(self.texts("id"), 1)]
        if is_total(names[-1]):
            raise InputError(f"{self.describe('id')(-1)} is {names[-1]}, which looks like a sum. Remove the row.")
        rules = [column.index for meaning, column in self.columns.items() if meaning != "id"]
        bare = [row for row in self.rows if not any(cell for at, cell in enumerate(row.cells) if at in rules)]
        for row in bare[:1] if len(bare) < len(self.rows) and len(rules) > 1 else ():
            self.grid.notes.append(
                f"Warning: {self.grid.place(row.line)} is a vehicle with no limit at all. If it is a remark, remove it."
            )
        return names

    def _capacities(self, suffix: str, is_only: bool) -> list[float | None]:
        """problem.capacity fills the blanks. Without a column it holds only for `demand`, or the only goods."""
        if suffix and not is_only and "capacity" + suffix not in self.columns:
            return [math.inf] * len(self.rows)
        return [None if math.isnan(one) else one for one in self.amounts("capacity" + suffix, math.nan).tolist()]

    def _max_driving(self, unit: str | None) -> list[float]:
        if not any(texts := self.texts("max_driving")):
            return [math.inf] * len(texts)
        values = self.durations("max_driving", [text or "0" for text in texts], unit, self.describe("max_driving"))
        return [value if text else math.inf for text, value in zip(texts, values.tolist())]

    def _bases(
        self, side: str, names: list[str], draft: Draft, places: dict[tuple[float, ...], int]
    ) -> list[tuple[int | None, ...]]:
        finder, found = Finder(draft.ids), []
        for row, (text, point) in enumerate(zip(self.texts(side), self._points(side, draft))):
            words = [text] if text and finder.index(text) is not None else listed(text)
            if not point and words[1:] and text.count(".") == 2 and all(finder.index(word) is None for word in words):
                point = self._typed_place(side, row, draft)
                words = [] if point else words
            if point and words and not any(finder.index(word) is not None or word in _NOWHERE for word in words):
                words, label = [], text  # the place's name
            else:
                label = f"{names[row]} {side}"
            if point and words:
                raise InputError(f"{self.describe(side)(row)} is {text}, and has coordinates too. Give one of the two.")
            if point and point not in places:
                places[point] = draft.add_place(label, point)
            stops = [self._base(side, row, word, finder, draft) for word in words]
            found.append((places[point],) if point else tuple(dict.fromkeys(stops)))
        return found

    def _typed_place(self, side: str, row: int, draft: Draft) -> tuple[float, ...]:
        """Both coordinates in the cell of a base."""
        point = typed_point(self.cells(side)[row]) if draft.takes_places else None
        if point and draft.degrees is not None:
            labels = [*draft.ids, f"the {side} on {self.grid.line(self.rows[row].line)}"]
            self.grid.notes += doubts.about_degrees(np.vstack((draft.degrees, point)), labels)
            return point if abs(point[0]) <= 90 else ()
        return point or ()

    def _base(self, side: str, row: int, word: str, finder: Finder, draft: Draft) -> int | None:
        if (stop := finder.index(word)) is None and not (side == "end" and word.lower() in _NOWHERE):
            cure = f" If it is a time, call the column shift_{side}." if re.match(r"[0-9]{1,2}:[0-9]", word) else ""
            raise InputError(
                f"{self.describe(side)(row)} is {word[:40]}, which is no stop of {draft.name}. Add it to the stops, "
                f"or give {side}_lat and {side}_lon.{cure}" + suggestion(word, draft.ids[:5000])
            )
        return stop

    def _points(self, side: str, draft: Draft) -> list[tuple[float, ...]]:
        """Empty where a row has none."""
        axes = ("x", "y") if draft.degrees is None else ("lat", "lon")
        given = [name for name in ("lat", "lon", "x", "y") if any(self.texts(f"{side}_{name}"))]
        if not given:
            return [()] * len(self.rows)
        title = self.columns[f"{side}_{given[0]}"].title
        if not draft.takes_places:
            raise InputError(
                f"{self.place}: {title} gives a place to which the travel times do not lead. "
                f"Add it to the stops and the matrix, and give its id as {side}."
            )
        if tuple(given) != axes:
            raise InputError(
                f"{self.place}: there is {title}, and the stops have {' and '.join(axes)}. "
                f"Give {side}_{axes[0]} and {side}_{axes[1]}."
            )
        columns = [f"{side}_{name}" for name in axes]
        filled = np.array([list(map(bool, self.texts(name))) for name in columns]).T
        for row, axis in np.argwhere(~filled & filled[:, ::-1])[:1]:
            raise InputError(f"{self.describe(columns[axis])(row)} is blank. Fill it in.")
        if draft.degrees is None:
            points = np.column_stack([self.amounts(name, 0.0, -math.inf) for name in columns])
        else:
            points = self.degrees(side + "_", blank="0")
            labels = [*draft.ids, *(f"the {side} on {self.grid.line(row.line)}" for row in self.rows)]
            known = np.vstack((draft.degrees, np.where(filled, points, draft.degrees[0])))
            self.grid.notes += [note for note in doubts.about_degrees(known, labels) if note not in draft.notes]
        return [tuple(point) if has else () for point, has in zip(points.tolist(), filled[:, 0])]
