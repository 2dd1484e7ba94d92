"""A table of vehicles."""

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mlrun.model.arrays import Flags
from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.model.vehicles import Break, Vehicle
from mlrun.readers.addresses import AddressBook
from mlrun.readers.cells.entries import flag_in, is_blank, skills_in
from mlrun.readers.cells.labels import as_shown, first_of, is_total, unforced
from mlrun.readers.cells.titles import words_of
from mlrun.readers.draft import Draft
from mlrun.readers.grid import HEAD_ROWS, Grid
from mlrun.readers.limits import MOST_VEHICLES
from mlrun.readers.tables.addresses import base_addresses
from mlrun.readers.tables.bases import bases_in
from mlrun.readers.tables.columns import Column, as_read, find_columns, is_further, suffixed_columns
from mlrun.readers.tables.ids import are_distinct
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.reloads import reloads_in
from mlrun.readers.tables.spans import one_span_each
from mlrun.readers.tables.spellings import VEHICLE_COLUMNS
from mlrun.readers.tables.timeline import PlacedSpan, Span
from mlrun.readers.tables.titled import Table

_NO_RULE = re.compile(r"\b(name|id|plate|registration|phone|mail|email|notes?|comments?|colou?r|model|driver)\b")


class Fleet(NamedTuple):
    vehicles: list[Vehicle]
    ids: dict[str, list[str]]  # what each name stands for: a vehicle, or all those of a row


class VehicleTable(Table):
    def __init__(self, grid: Grid, book: AddressBook) -> None:
        if grid.exceeds(MOST_VEHICLES + HEAD_ROWS):
            raise InputError(
                f"{grid.name} has more than {MOST_VEHICLES:,} vehicles, which is the limit. Split the day."
            )
        super().__init__(grid, VEHICLE_COLUMNS)
        titles = self.header.cells
        self.columns = find_columns(titles, VEHICLE_COLUMNS, grid.mapping, self.place)
        self.columns |= suffixed_columns(titles, "capacity", grid.mapping, self.place, self.columns)
        self.columns = {name: column for name, column in self.columns.items() if self._fits(name, column)}
        if "id" not in self.columns and "id" not in grid.mapping:
            self.columns = self._spanish_names() | self.columns
        self._addresses = base_addresses(self, book)
        self.columns |= {f"{side}_{name}": one for side, its in self._addresses.items() for name, one in its.items()}
        if not self.rows:
            raise InputError(
                f"{self.place}: a table of vehicles needs a header such as id,start,shift_start,shift_end,capacity, "
                "and a row for each vehicle."
            )
        if not self.columns:
            found = list(filter(None, titles))
            raise InputError(
                f"{self.place}: none of the titles {first_of(found, 30)} is known for vehicles. Say which column is "
                f"which, as in {mapping_to({'id': found[0]}, self.mapping_key)}, and likewise for capacity, start, "
                "shift_start and shift_end. If these are no titles, add a header such as id,capacity."
            )
        ignored = list(self.take_cells(("id",)))
        grid.notes.append(f"Read the vehicles from {grid.short_name}: {as_read(self.columns)}.")
        if ignored:
            may_be_rules = not all(_NO_RULE.search(" ".join(words_of(title))) for title in ignored)
            which = f"columns of the vehicles: {', '.join(ignored[:30])}."
            cure = "input.vehicles_columns gives a column its meaning."
            grid.notes.append(warning(f"ignored {which} {cure}") if may_be_rules else f"Ignored {which}")

    def _fits(self, meaning: str, column: Column) -> bool:
        """Some titles have other uses too, and count only if the cells bear them out."""
        cells = [cell for cell in self.under(column) if not is_blank(cell)]
        if column.mapped or meaning not in VEHICLE_COLUMNS:
            return True
        if meaning == "available":
            return all(flag_in(cell) is not None for cell in cells)
        if not is_further(column.title, meaning, VEHICLE_COLUMNS):
            return True
        if meaning == "count":  # Without a capacity beside it, an amount may be what the vehicle carries.
            has_capacity = any(name.startswith("capacity") for name in self.columns)
            is_clear = has_capacity or words_of(column.title) != ("amount",)
            return is_clear and all(cell.removesuffix(".0").isdecimal() for cell in cells)
        if meaning == "shift":  # It may also be the name of one, such as early.
            return all(any(map(str.isdecimal, cell)) and len(cell) > 2 for cell in cells)
        return meaning != "id" or are_distinct(self.under(column))

    def _spanish_names(self) -> dict[str, Column]:
        """Nombre is a name in Spanish, and a count in French."""
        for index, title in self.free_titles().items():
            if (
                words_of(title) == ("nombre",)
                and are_distinct(cells := self.at(index))
                and not "".join(cells).isdecimal()
            ):
                return {"id": Column(index, title, None)}
        return {}

    def _available(self, names: list[str]) -> Flags:
        """A blank is yes, unless the column only ticks those that are."""
        if (flags := self.flags("available")) is None:
            return np.full(len(names), True)
        title, blank = self.columns["available"].title, np.array([not text for text in self.texts("available")])
        flags = flags if flags.any() and (flags | blank).all() else flags | blank
        if not flags.any():
            raise InputError(f"{self.place}: {title} says no for every vehicle. Write yes for those that drive.")
        if out := [name for name, is_available in zip(names, flags) if not is_available]:
            self.grid.notes.append(f"Vehicles that do not drive, as {title} says: {first_of(out, 10)}.")
        return flags

    @property
    def goods(self) -> list[str]:
        """The suffixes of the capacities that some vehicle has."""
        capacities = [name for name in self.columns if name.startswith("capacity") and any(self.texts(name))]
        return [name.removeprefix("capacity") for name in capacities]

    def shifts(self, unit: str | None) -> list[Span]:
        return one_span_each(self, ("shift_start", "shift_end", "shift"), unit, "shifts. Give each a row of its own.")

    def fleet(
        self,
        draft: Draft,
        shifts: list[PlacedSpan],
        breaks: list[Break | None],
        goods: list[str],
        depot: Callable[[], int],
    ) -> Fleet:
        """A base that is given by its coordinates is added to the draft."""
        names, counts = self._names(), self.counts("count", 1)
        counts *= self._available(names)
        if not 0 < counts.sum() <= MOST_VEHICLES:
            raise InputError(f"{self.place}: the counts sum to {counts.sum():,.0f}. Give 1 to {MOST_VEHICLES:,}.")
        places: dict[tuple[float, ...], int] = {}
        starts, ends = (
            bases_in(self, side, names, draft, places, self._addresses.get(side, {})) for side in ("start", "end")
        )
        homes = [tuple(stop for stop in stops if stop is not None) or (depot(),) for stops in starts]
        reloads = reloads_in(self, draft, homes)
        capacities = [self._capacities(suffix, is_only=len(goods) == 1) for suffix in goods]
        rules: dict[str, list[Any]] = {  # by the fields of a Vehicle, a value for each row
            "starts": homes,
            "ends": ends,
            "shift_start": [shift.opens for shift in shifts],
            "shift_end": [shift.closes for shift in shifts],
            "capacity": list(zip(*capacities)) or [()] * len(names),
            "skills": skills_in(self.texts("skills")),
            "fixed_cost": self.amounts("fixed_cost", 0.0).tolist(),
            "max_stops": self.counts("max_stops", math.inf).tolist(),
            "max_driving": self.optional_durations("max_driving", math.inf, draft.time_unit).tolist(),
            "rest": breaks,
            "reloads": reloads,
        }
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
            own = {field: values[row] for field, values in rules.items()}
            fleet.vehicles.extend(Vehicle(one, **own) for one in ids)
            bases += [stop for stop in (*homes[row], *ends[row]) if stop is not None]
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
                warning(f"{self.grid.place(row.line)} is a vehicle with no limit at all. If it is a remark, remove it.")
            )
        return names

    def _capacities(self, suffix: str, is_only: bool) -> list[float | None]:
        """problem.capacity fills the blanks. Without a column it holds only for `demand`, or the only goods."""
        if suffix and not is_only and "capacity" + suffix not in self.columns:
            return [math.inf] * len(self.rows)
        return [None if math.isnan(one) else one for one in self.amounts("capacity" + suffix, math.nan).tolist()]
