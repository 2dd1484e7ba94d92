"""input.units: the unit of the bare numbers in a column of times or durations."""

import re
import shlex

from mlrun.model.errors import InputError, suggestion
from mlrun.model.notes import warning
from mlrun.readers.cells.titles import time_unit_named, words_of
from mlrun.readers.tables.spellings import HOLD_TIMES
from mlrun.readers.tables.titled import Table

_ALL = ""  # stands for every column that names no unit of its own


class GivenUnits:
    """A column is named by its meaning or by its title, in the table of stops or in that of vehicles."""

    def __init__(self, text: str | None) -> None:
        self._units: dict[str, str] = {}
        for entry in filter(str.strip, (text or "").strip("{} ").split(",")):
            *names, word = (part.strip(" '\"") for part in re.split("[:=](?=[^:=]*$)", entry))
            if not (unit := time_unit_named(word.lower())):
                raise InputError(
                    f"input.units={text} is not valid. Write it like input.units=service:seconds,break:minutes, with "
                    "milliseconds, seconds, minutes or hours. For lengths, give input.length_unit."
                )
            self._units[names[0] if names else _ALL] = unit
        self._unused, self._known = list(self._units), list[str]()

    def give_to(self, table: Table) -> None:
        for meaning, column in table.columns.items():
            if (plain := meaning.removeprefix("pickup_").removeprefix("dropoff_")) not in HOLD_TIMES:
                continue
            self._known.append(meaning)
            spellings = [words_of(name) for name in (column.title, meaning, plain, _ALL)]
            names = [name for words in spellings for name in self._units if words_of(name) == words]
            self._unused = [name for name in self._unused if name not in names]
            if names and (names[0] != _ALL or not column.unit):
                table.columns[meaning] = column._replace(unit=self._units[names[0]])

    def about_unused(self, has_unread_rules: bool) -> list[str]:
        """A name that fits no column is an error, unless it may belong to a rule that this problem does not read."""
        for name in self._unused:
            known = list(dict.fromkeys(self._known))
            fault = f"names {name}, which is no column of times that is read" if name else "would be ignored"
            cure = f"Choose from {', '.join(known)}." if known else "Leave it out."
            message = f"input.units {fault}. {cure} For travel times, give input.time_unit." + suggestion(name, known)
            if has_unread_rules:
                return [warning(message)]
            raise InputError(message)
        return []


def units_to(meaning: str, unit: str) -> str:
    return shlex.quote(f"input.units={meaning}:{unit}")
