"""Cells that hold no number: blanks, yes and no, and lists of words."""

import re

from mlrun.readers.cells.labels import as_shown
from mlrun.readers.cells.words import UNCALCULATED

_FLAGS = {
    **dict.fromkeys(("1", "1.0", "1,0", "yes", "y", "true", "t", "x", "ja", "wahr", "oui", "vrai", "sí", "si"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "no", "n", "false", "f", "", "nein", "falsch", "non", "faux"), False),
    **dict.fromkeys(("na", "null", "nan"), False),
    **dict.fromkeys(("verdadero", "sim", "verdadeiro", "sì", "vero", "waar"), True),
    **dict.fromkeys(("falso", "não", "nao", "nee", "onwaar"), False),
}
_BLANKS = ("", "NA", "NULL", "NaN", "nan")  # as R, databases and NumPy write them
_LIST_MARK = re.compile(r"[;,|\n]")
_NO_SKILL = {"none", "-", "n/a"}
SHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", UNCALCULATED)


def is_blank(cell: str) -> bool:
    return cell in _BLANKS


def flag_in(cell: str) -> bool | None:
    return _FLAGS.get(cell.lower())


def listed(cell: str) -> list[str]:
    """The words of a cell, which may also be a list as Python writes it."""
    if cell.startswith("[") and cell.endswith("]"):
        return [word for part in cell[1:-1].split(",") if (word := part.strip(" '\""))]
    return [word for part in _LIST_MARK.split(cell) if (word := part.strip())]


def skills_in(cells: list[str]) -> list[frozenset[str]]:
    sets = {cell: frozenset(" ".join(as_shown(w).casefold().split()) for w in listed(cell)) for cell in set(cells)}
    return [sets[cell] - _NO_SKILL for cell in cells]
