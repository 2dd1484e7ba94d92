"""Tables of best known values: a user's, or the bundled ones."""

import re
from collections import defaultdict
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from mlrun.model.bundled import REFERENCES
from mlrun.model.errors import InputError
from mlrun.model.stored import FLEET_COSTS, StoredRun
from mlrun.readers.cells.notation import Notation
from mlrun.readers.cells.words import is_number
from mlrun.readers.cells.workbook import grid_of
from mlrun.readers.source import Source

BUNDLED = "best_known"
_NAMES = ("instance", "file", "name")
_VALUES = ("best_known", "reference", "optimum", "target", "value", "cost", "latency")
_CONDITIONS = ("problem", "objective", "rounding", "capacity", "vehicles", "loading")
# What each bundled table takes for granted, besides its own columns.
_TABLES = {
    "mlp": {"problem": "mlp"},
    "mlpdp": {"problem": "mlpdp", "loading": "lifo", "rounding": "none"},
    "ccvrp": {"problem": "fleet"},
    "fleet": {"problem": "fleet", "rounding": "none"},
    "windows": {"problem": "fleet", "rounding": "none"},
}
# With one of these keys, a public file is another instance than the published one.
_CHANGES = ("matrix", "roads", "depot", "speed", "vehicles", "diagonal")
_RULES = ("problem.capacity", "problem.penalty", "problem.max_wait", "problem.max_ride")


class Case(NamedTuple):
    """An instance, and the terms on which it was solved."""

    instance: str
    problem: str
    conventions: dict[str, Any]
    choices: dict[str, Any]


class References:
    def __init__(self, path: Path, implied: dict[str, str] | None = None) -> None:
        grid = grid_of(Source(path))
        start = next((number for number, row in enumerate(grid.head) if set(_titles(row.cells)) & set(_VALUES)), 0)
        header, *rows = grid.below_titles(start)
        titles = _titles(header.cells)
        name, value = (next((title for title in known if title in titles), None) for known in (_NAMES, _VALUES))
        if name is None or value is None:
            raise InputError(
                f"{path}, line {header.line}: a reference table needs the columns instance and best_known."
            )
        self._path, self._value = path, value
        listed = [(row.line, (implied or {}) | dict(zip(titles, row.cells))) for row in rows]
        self._notation = Notation(grid, [[row.get(value, "") for _, row in listed]])
        self._rows = defaultdict(list)  # by the instance's name, as it is written and without its folder and ending
        for line, row in listed:
            for spelling in {cell := row.get(name, ""), PurePosixPath(cell.replace("\\", "/")).stem}:
                self._rows[spelling].append((line, row))

    def value_for(self, run: StoredRun) -> float | None:
        return self.value_of(
            Case(run.result["instance"], run.result["problem"], run.result["conventions"], run.choices)
        )

    def value_of(self, case: Case) -> float | None:
        """Of the row that names the instance, and whose conditions it meets."""
        found = {
            self._number(row[self._value], line): line
            for line, row in self._rows.get(case.instance, ())
            if row.get(self._value) and _applies(row, case)
        }
        if len(found) > 1:
            raise InputError(
                f"{self._path}, lines {' and '.join(map(str, found.values()))}: {case.instance} has several "
                "values. Keep one, or add a column such as objective that tells them apart."
            )
        return next(iter(found), None)

    def _number(self, cell: str, line: int) -> float:
        return float(self._notation.numbers([cell], lambda _: f"{self._path}, line {line}: {self._value}")[0])


class _BundledReferences(References):
    def __init__(self) -> None:
        self._tables = {name: References(REFERENCES / f"{name}.csv", implied) for name, implied in _TABLES.items()}

    def value_of(self, case: Case) -> float | None:
        choices = case.choices
        is_changed = any(choices.get(f"input.{key}", "ignore") != "ignore" for key in _CHANGES) or "now" in choices
        has_rules = any(choices.get(key, usual) != usual for key, usual in FLEET_COSTS.items())
        if is_changed or (case.problem == "fleet" and (has_rules or choices.keys() & _RULES)):
            return None
        tables = [table for name, table in self._tables.items() if name != "ccvrp" or "problem.vehicles" not in choices]
        return next((value for table in tables if (value := table.value_of(case)) is not None), None)


def references_in(source: str) -> References:
    return _BundledReferences() if source == BUNDLED else References(Path(source).expanduser())


def _titles(cells: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]


def _applies(row: dict[str, str], case: Case) -> bool:
    actual = case.conventions | {"problem": case.problem}

    def agrees(key: str) -> bool:
        if key == "rounding" and row[key] == case.choices.get("input.rounding"):
            return True
        return actual.get(key) == (float(row[key]) if is_number(row[key]) else row[key].lower())

    return all(agrees(key) for key in _CONDITIONS if row.get(key))
