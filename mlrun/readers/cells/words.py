"""Lines of words, and numbers as programs write them."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from mlrun.model.errors import InputError

PLAIN_NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_NUMBER = re.compile(PLAIN_NUMBER)
UNCALCULATED = "a formula without its value"
LARGEST = 1e15  # whole numbers are exact below this, and sums of them cannot overflow


class Row(NamedTuple):
    line: int
    cells: list[str]


class Exact(str):
    """A number that a sheet holds as a number, and not as someone typed it."""


def word_rows(text: str) -> list[Row]:
    return [Row(line, words) for line, content in enumerate(text.split("\n"), 1) if (words := content.split())]


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def fault_of(text: str, value: float, lowest: float) -> str | None:
    """`value` is NaN if the text is no number."""
    if text == UNCALCULATED:
        return f"is {text}. Open the file in a spreadsheet, let it calculate, and save it"
    if math.isnan(value):
        return f"is {text[:40]!r}. Write a plain number" if text else "is blank. Fill it in"
    if abs(value) > LARGEST:
        return f"is {text[:40]}. Keep it below {LARGEST:g}, by using a larger unit"
    return f"is {text[:40]}. It must be {lowest:g} or more" if value < lowest else None


def number(text: str, path: Path, line: int, what: str, lowest: float = -math.inf) -> float:
    value = float(text) if is_number(text) else math.nan
    if fault := fault_of(text, value, lowest):
        raise InputError(f"{path}, line {line}: {what} {fault}{', with a point for decimals' * (',' in text)}.")
    return value


def whole_number(text: str, path: Path, line: int, what: str, lowest: int = 0) -> int:
    value = number(text, path, line, what, lowest)
    if not value.is_integer():
        raise InputError(f"{path}, line {line}: {what} is {text}. Write a whole number.")
    return int(value)
