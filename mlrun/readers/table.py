"""A table of stops."""

import math
import re
from pathlib import Path

import numpy as np

from mlrun.model.arrays import Flags, Floats
from mlrun.model.errors import InputError
from mlrun.model.globe import projected
from mlrun.model.travel import Metric, Travel
from mlrun.readers.draft import Draft
from mlrun.readers.text import Row, number

# Headers are compared in lower case, without spaces and punctuation.
_SPELLINGS = {
    "id": ("id", "stopid"),
    "name": ("name", "stop"),
    "x": ("x", "xcoord"),
    "y": ("y", "ycoord"),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "service": ("service", "servicetime"),
    "weight": ("weight",),
    "demand": ("demand",),
    "profit": ("profit",),
    "mandatory": ("mandatory",),
}
_FLAGS = dict.fromkeys(("1", "1.0", "yes", "y", "true", "x"), True) | dict.fromkeys(
    ("0", "0.0", "no", "n", "false", ""), False
)
_MEANINGS = {spelling: meaning for meaning, spellings in _SPELLINGS.items() for spelling in spellings}


def _meaning(title: str) -> str | None:
    return _MEANINGS.get(re.sub(r"[\W_]", "", title.lower()))


def names_stops(header: list[str]) -> bool:
    return any(_meaning(title) in ("id", "name") for title in header)


def read_table(path: Path, rows: list[Row]) -> Draft:
    table = _Table(path, rows)
    draft = Draft(path.stem, table.ids())
    if table.has_pair("x", "y"):
        draft.positions = np.column_stack((table.numbers("x"), table.numbers("y")))
        draft.travel = Travel(Metric.EUCLIDEAN, draft.positions)
    if table.has_pair("lat", "lon"):
        if draft.travel is not None:
            raise InputError(f"{path} has both x, y and lat, lon. Remove or rename one pair of columns.")
        draft.degrees = np.column_stack((table.angles("lat", 90), table.angles("lon", 360)))
        draft.positions = projected(draft.degrees)
    draft.service = table.optional("service", default=0.0, lowest=0.0)
    draft.weight = table.optional("weight", default=1.0, lowest=0.0)
    draft.demand = table.optional("demand", default=0.0)
    draft.profit = table.optional("profit", default=0.0, lowest=0.0)
    draft.mandatory = table.flags("mandatory")
    draft.notes = table.notes()
    return draft


class _Table:
    def __init__(self, path: Path, rows: list[Row]) -> None:
        self.path = path
        self.header, *self.rows = rows
        self.columns = self._find_columns()
        self.blank_notes: list[str] = []
        if not self.rows:
            raise InputError(f"{path} has a header but no stops. Add a row for the depot and for each customer.")
        width = len(self.header.cells)
        named = max(index for index, title in enumerate(self.header.cells) if title) + 1
        for row in self.rows:
            if len(row.cells) < named or any(row.cells[width:]):
                raise InputError(
                    f"{path}, line {row.line}: {len(row.cells)} cells, where the header has {width}. "
                    "Check that the file is whole, and that a cell with the separator in it is quoted."
                )

    def _find_columns(self) -> dict[str, int]:
        columns: dict[str, int] = {}
        place = f"{self.path}, line {self.header.line}"
        for index, title in enumerate(self.header.cells):
            meaning = _meaning(title)
            if meaning in columns:
                raise InputError(f"{place}: two columns give {meaning}. Remove or rename one.")
            if meaning:
                columns[meaning] = index
        if (name := columns.pop("name", None)) is not None:
            columns.setdefault("id", name)
        if "id" not in columns:
            raise InputError(
                f"{place}: no column is called id. A table begins with a header such as id,x,y or id,lat,lon."
            )
        return columns

    def ids(self) -> list[str]:
        lines: dict[str, int] = {}
        for row in self.rows:
            stop_id = row.cells[self.columns["id"]]
            if not stop_id or stop_id in lines:
                fault = f"the id {stop_id} is also on line {lines[stop_id]}" if stop_id else "the id is blank"
                raise InputError(f"{self.path}, line {row.line}: {fault}. Give each stop an id of its own.")
            lines[stop_id] = row.line
        if stop_id.lower().rstrip(":") in ("total", "totals", "grand total", "sum"):
            raise InputError(
                f"{self.path}, line {row.line}: the last row, {stop_id}, looks like a sum. "
                "Remove it, or rename it if it is a stop."
            )
        return list(lines)

    def has_pair(self, one: str, other: str) -> bool:
        if (one in self.columns) != (other in self.columns):
            present, absent = (one, other) if one in self.columns else (other, one)
            raise InputError(f"{self.path}, line {self.header.line}: there is {present} but no {absent}. Add it.")
        return one in self.columns

    def numbers(self, meaning: str, blank: str = "", lowest: float = -math.inf) -> Floats:
        index = self.columns[meaning]
        return np.array([number(row.cells[index] or blank, self.path, row.line, meaning, lowest) for row in self.rows])

    def angles(self, meaning: str, limit: int) -> Floats:
        values = self.numbers(meaning)
        for index in np.flatnonzero(np.abs(values) > limit):
            raise InputError(
                f"{self.path}, line {self.rows[index].line}: {meaning} is {values[index]:g}. Give degrees from "
                f"-{limit} to {limit}, and check that lat and lon are not swapped."
            )
        return values

    def optional(self, meaning: str, default: float, lowest: float = -math.inf) -> Floats | None:
        if meaning not in self.columns:
            return None
        if blanks := [row.line for row in self.rows if not row.cells[self.columns[meaning]]]:
            self.blank_notes.append(f"A blank {meaning} counts as {default:g} (first on line {blanks[0]}).")
        return self.numbers(meaning, str(default), lowest)

    def flags(self, meaning: str) -> Flags | None:
        if meaning not in self.columns:
            return None
        words = [row.cells[self.columns[meaning]] for row in self.rows]
        for row, word in zip(self.rows, words):
            if word.lower() not in _FLAGS:
                raise InputError(f"{self.path}, line {row.line}: {meaning} is {word!r}. Write yes or no.")
        return np.array([_FLAGS[word.lower()] for word in words])

    def notes(self) -> list[str]:
        used = self.columns.values()
        ignored = [title for index, title in enumerate(self.header.cells) if title and index not in used]
        return self.blank_notes + ([f"Ignored columns: {', '.join(ignored)}."] if ignored else [])
