"""Ids, and the ways in which programs respell them."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from unicodedata import normalize

from mlrun.model.errors import InputError

_FORCED_TEXT = re.compile(r'="(.*)"')  # how exports keep a spreadsheet from turning 007 into 7
_WHOLE_NUMBER = re.compile(r"([0-9]+)(?:\.0)?")
_TOTALS = ("total", "totals", "grand total", "total result", "sum", "summe", "gesamt", "gesamtergebnis")


def unforced(label: str) -> str:
    return forced[1] if label.startswith('="') and (forced := _FORCED_TEXT.fullmatch(label)) else label


def as_shown(label: str) -> str:
    """The same for labels that look the same: an accent has two encodings, and a space several."""
    return label if label.isascii() else normalize("NFC", label).replace("\xa0", " ").replace("\u202f", " ")


def loosely(label: str) -> str:
    """The same in any case, and for 007, 7 and 7.0."""
    label = as_shown(unforced(label)).casefold()
    return number[1].lstrip("0") or "0" if (number := _WHOLE_NUMBER.fullmatch(label)) else label


def as_spelt_in(ids: list[str], labels: list[str]) -> list[str]:
    """Each label as the id that looks like it, if there is one."""
    known = {as_shown(stop_id): stop_id for stop_id in ids} | {stop_id: stop_id for stop_id in ids}
    return [known.get(label) or known.get(as_shown(label), label) for label in labels]


def matched_to(ids: list[str], labels: list[str], notes: list[str]) -> list[str]:
    """Also loosely, where that leaves no doubt."""
    labels = as_spelt_in(ids, labels)
    among_ids, among_labels = Counter(map(loosely, ids)), Counter(map(loosely, labels))
    known = {key: stop_id for stop_id in ids if among_ids[key := loosely(stop_id)] == among_labels[key] == 1}
    matched = [known.get(loosely(label), label) for label in labels]
    if changed := [(label, stop_id) for label, stop_id in zip(labels, matched) if label != stop_id]:
        notes.append(f"The label {changed[0][0]} is taken for the stop {changed[0][1]}, and others likewise.")
    return matched


class Finder:
    """Finds a label among ids: as it looks, or else loosely where that leaves no doubt, or else among other `names`."""

    def __init__(self, ids: list[str], names: Sequence[str] = ()) -> None:
        self._names = {as_shown(name): index for index, name in enumerate(names)}
        self._exact = {as_shown(one): index for index, one in enumerate(ids)}
        self._loose: dict[str, int | None] = {}
        for index, key in enumerate(map(loosely, ids)):
            self._loose[key] = None if key in self._loose else index

    def index(self, label: str) -> int | None:
        return self._exact.get(as_shown(label), self._loose.get(loosely(label), self._names.get(as_shown(label))))


def numbering(count: int, first: int, prefix: str = "") -> list[str]:
    return [f"{prefix}{first + place}" for place in range(count)]


def is_numbering(labels: list[str]) -> bool:
    """Whether these are the labels that pandas and R give to rows and columns that have none."""
    return any(labels == numbering(len(labels), *style) for style in ((0, ""), (1, ""), (1, "V"), (1, "X")))


def as_r_title(label: str) -> str:
    """R's data frames respell their columns' titles, and leave their rows' names alone."""
    return "X" * (not label[:1].isalpha()) + re.sub(r"[^\w.]", ".", label)


def is_total(label: str) -> bool:
    return label.lower().rstrip(":") in _TOTALS


def require_distinct(labels: list[str], place: str) -> None:
    seen = set()
    for label in labels:
        if not label or label in seen:
            fault = f"the label {label} is repeated" if label else "a label is blank"
            raise InputError(f"{place}: {fault}. Give each stop a label of its own.")
        seen.add(label)


def unused_label(label: str, taken: Container[str]) -> str:
    while label in taken:
        label += "'"
    return label


def first_of(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + ", ..." * (len(names) > most)
