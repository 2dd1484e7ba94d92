"""A table of best known values."""

import re
from pathlib import Path, PurePosixPath

from mlrun.model.errors import InputError
from mlrun.model.stored import StoredRun
from mlrun.readers.cells.notation import Notation
from mlrun.readers.cells.words import is_number
from mlrun.readers.cells.workbook import grid_of
from mlrun.readers.source import Source

_NAMES = ("instance", "file", "name")
_VALUES = ("best_known", "reference", "optimum", "target", "value", "cost", "latency")
_CONDITIONS = ("problem", "objective", "rounding", "capacity", "vehicles", "loading")


class References:
    def __init__(self, path: Path) -> None:
        grid = grid_of(Source(path))
        start = next((number for number, row in enumerate(grid.head) if set(_titles(row.cells)) & set(_VALUES)), 0)
        header, *rows = grid.below_titles(start)
        titles = _titles(header.cells)
        name, value = (next((title for title in known if title in titles), None) for known in (_NAMES, _VALUES))
        if name is None or value is None:
            raise InputError(
                f"{path}, line {header.line}: a reference table needs the columns instance and best_known."
            )
        self._path, self._name, self._value = path, name, value
        self._rows = [(row.line, dict(zip(titles, row.cells))) for row in rows]
        self._notation = Notation(grid, [[row.get(value, "") for _, row in self._rows]])

    def value_for(self, run: StoredRun) -> float | None:
        """Of the row that names the run's instance, and whose conditions the run meets."""
        found = {
            self._number(row[self._value], line): line
            for line, row in self._rows
            if row.get(self._value) and _names(row.get(self._name, ""), run) and _applies(row, run)
        }
        if len(found) > 1:
            raise InputError(
                f"{self._path}, lines {' and '.join(map(str, found.values()))}: {run.result['instance']} has several "
                "values. Keep one, or add a column such as objective that tells them apart."
            )
        return next(iter(found), None)

    def _number(self, cell: str, line: int) -> float:
        return float(self._notation.numbers([cell], lambda _: f"{self._path}, line {line}: {self._value}")[0])


def _titles(cells: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]


def _names(cell: str, run: StoredRun) -> bool:
    return run.result["instance"] in (cell, PurePosixPath(cell.replace("\\", "/")).stem)


def _applies(row: dict[str, str], run: StoredRun) -> bool:
    actual = run.result["conventions"] | {"problem": run.result["problem"]}

    def agrees(key: str) -> bool:
        if key == "rounding" and row[key] == run.choices.get("input.rounding"):
            return True
        return actual.get(key) == (float(row[key]) if is_number(row[key]) else row[key].lower())

    return all(agrees(key) for key in _CONDITIONS if row.get(key))
