"""Weights from a column of priorities."""

import re
import shlex
from collections.abc import Sequence

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.labels import loosely
from mlrun.readers.cells.notation import Describe, is_numeral
from mlrun.readers.cells.titles import words_of
from mlrun.readers.cells.words import LARGEST, is_number
from mlrun.readers.tables.columns import Column
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.titled import Table

_USUAL = {
    0.25: "lowest, very low",
    0.5: "low, minor, mild, niedrig, baja, basse",
    1.0: "normal, medium, med, standard, regular, routine, no, false, moderate, mittel, media, moyenne",
    2.0: "high, major, yes, true, important, hoch, alta, haute",
    4.0: "urgent, very high, highest, severe, rush, asap, dringend, urgente",
    8.0: "critical, emergency, immediate, kritisch, notfall",
}
_WEIGHT_OF = {word: weight for weight, words in _USUAL.items() for word in words.split(", ")}
_TITLE = re.compile(r"\b(prio|priority|priorität|prioridad|priorité|urgency|urgent|importance|severity)\b")
_RANK = re.compile(r"^p?[0-9]+\s*[-.:)]?\s+(?=[^\W\d])|^p?[0-9]+[-.:)](?=[^\W\d])")
_MOST_WORDS = 20  # in an example
_ENTRY = re.compile(r"\s*(.+?)\s*[:=]\s*(\S+)\s*")

Priorities = dict[str, float]


def priorities_in(text: str | None) -> Priorities:
    """From input.priorities."""
    found = {}
    for entry in text.strip("{} ").split(",") if text else ():
        match = _ENTRY.fullmatch(entry)
        if not match or not is_number(match[2]) or not 0 <= float(match[2]) <= LARGEST:
            raise InputError(f"input.priorities={text} is not valid. Write it like input.priorities=high:5,low:1.")
        found[_word(match[1].strip("'\""))] = float(match[2])
    return found


def find_priorities(table: Table, given: Priorities) -> list[str]:
    """Returns a warning if such a column is left out."""
    found = [Column(at, title, None, True) for at, title in table.free_titles().items() if _is_priority(title)]
    if "weight" in table.grid.mapping or not found or not any(cells := _without_blanks(table.under(found[0]))):
        return []
    if given or ("weight" not in table.columns and _are_usual_words(cells)):
        table.columns["weight"] = found[0]
    return [] if table.columns.get("weight") is found[0] else [_why_ignored(found[0].title, cells)]


def weights_in(table: Table, given: Priorities) -> Floats | None:
    if "weight" not in table.columns and given:
        raise InputError(
            f"{table.place}: input.priorities finds no column for it. Name one with input.columns=weight:TITLE."
        )
    if "weight" not in table.columns or not (given or _has_worded_weights(table)):
        return table.optional("weight", default="1", lowest=0.0)
    title, cells = table.columns["weight"].title, _without_blanks(table.texts("weight"))
    weights, note = _weights_of(cells, given, title, table.describe("weight"))
    table.grid.notes.append(note)
    return weights


def _has_worded_weights(table: Table) -> bool:
    cells = _without_blanks(table.cells("weight"))
    return _are_words(cells) and (table.columns["weight"].mapped or _are_usual_words(cells))


def _is_priority(title: str) -> bool:
    return bool(_TITLE.search(" ".join(words_of(title))))


def _without_blanks(cells: Sequence[str]) -> list[str]:
    """A depot's cell may hold a dash, or a 0 among words."""
    blanks = {"na", "n/a", "null", "nan", "none", "-"} | (
        {"0"} if any(cell[:1].isalpha() for cell in set(cells) - {"NA"}) else set()
    )
    return ["" if cell.lower() in blanks else cell for cell in cells]


def _are_usual_words(cells: Sequence[str]) -> bool:
    words = set(map(_word, set(cells) - {""}))
    return bool(words) and words <= set(_WEIGHT_OF)


def _are_words(cells: Sequence[str]) -> bool:
    return any(cells) and not any(map(is_numeral, set(cells)))


def _weights_of(cells: Sequence[str], given: Priorities, title: str, describe: Describe) -> tuple[Floats, str]:
    """And a note that states them. A blank weighs 1."""
    known = {"": 1.0} | _WEIGHT_OF | given
    weights = {cell: known.get(_word(cell)) for cell in dict.fromkeys(cells)}
    for cell in [cell for cell, weight in weights.items() if weight is None][:1]:
        raise InputError(
            f"{describe(cells.index(cell))} is {cell[:40]!r}, whose weight is not known. "
            f"Give each its weight, as in {_example(cells, known)}."
        )
    used = sorted({(known[word], word or "blank") for word in map(_word, weights)})
    stated = ", ".join(f"{word} {weight:g}" for weight, word in used)
    note = f"{title} gives the weights: {stated} (input.priorities sets others, and input.columns=weight:null none)."
    return np.array([weights[cell] for cell in cells], float), note


def _why_ignored(title: str, cells: Sequence[str]) -> str:
    if _are_words(cells):
        form = _example(cells, _WEIGHT_OF)
        return warning(f"{title} is ignored. Give each of its words a weight, larger if more urgent, as in {form}.")
    return warning(
        f"{title} is ignored, since 1 may mean most or least urgent. If a larger number is more urgent, "
        f"give {mapping_to({'weight': title})}. Else give each a weight, as in {_example(cells, {})}."
    )


def _word(cell: str) -> str:
    """1 - High is high."""
    return _RANK.sub("", " ".join(loosely(cell).replace("_", " ").split())).removesuffix(" priority")


def _example(cells: Sequence[str], known: Priorities) -> str:
    words = sorted(set(map(_word, set(cells))) - {""}, key=lambda word: word.zfill(20))[:_MOST_WORDS]
    # Only numbers tell their order.
    guesses = [len(words) - place if word[-1].isdecimal() else 1 for place, word in enumerate(words)]
    weights = (f"{word}:{known.get(word, guess):g}" for word, guess in zip(words, guesses))
    return shlex.quote("input.priorities=" + ",".join(weights))
