"""Which column tells the stops apart, and which says that a row is a depot."""

import re
from collections.abc import Callable, Sequence

from mlrun.readers.cells.labels import as_shown, loosely
from mlrun.readers.cells.titles import words_of
from mlrun.readers.tables.columns import rank_as

_KEY = re.compile(
    r"(id|\bno|\bnr|num|number|nummer|\bref|reference|\bcode|\bkey|name)$|^(cust|client|kunde|order|job|title)$"
)
_OF_SOMETHING_ELSE = re.compile(
    r"vehicle|\bvan\b|truck|driver|technician|route|zone|zip|post|phone|tel|fax|mobile|house|street|depot|pickup|paid"
)
_KIND = re.compile(r"^((stop|location|node|site|place|point|row|record) )?(type|kind|role|category|typ|art|tipo)$")
_FLAG = re.compile(r"^(is )?(depot|warehouse|hub|base)$")
_DEPOT = {"depot", "dépôt", "depósito", "deposito", "start", "origin"}
_MAYBE_DEPOT = {"warehouse", "hub", "base", "dc", "hq", "lager", "distribution center", "distribution centre"}
_YES, _NO = {"1", "yes", "y", "true", "x", "ja"}, {"", "0", "no", "n", "false", "nein"}

Cells = Callable[[int], Sequence[str]]  # under the title of this index


def are_distinct(cells: Sequence[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells) == len(set(map(as_shown, cells)))


def id_column(titles: dict[int, str], cells: Cells) -> int | None:
    """The first that tells the stops apart: by the usual titles, and then such as order_id."""
    ranked = sorted((rank, index) for index, title in titles.items() if (rank := rank_as(title, "id")) is not None)
    spelt = {index: " ".join(words_of(title)) for index, title in titles.items()}
    keys = [index for index, words in spelt.items() if _KEY.search(words) and not _OF_SOMETHING_ELSE.search(words)]
    return next((index for index in [*(index for _, index in ranked), *keys] if are_distinct(cells(index))), None)


def depot_rows(titles: dict[int, str], cells: Cells) -> tuple[int | None, list[int]]:
    """The column that says so, and the rows. Among shops, several warehouses are customers too."""
    for index, title in titles.items():
        spelt = " ".join(words_of(title))
        if not _KIND.match(spelt) and not _FLAG.match(spelt):
            continue
        words = list(map(loosely, cells(index)))
        if _FLAG.match(spelt):
            rows = [row for row, word in enumerate(words) if word in _YES] if set(words) <= _YES | _NO else []
        else:
            maybe = [row for row, word in enumerate(words) if word in _MAYBE_DEPOT]
            rows = [row for row, word in enumerate(words) if word in _DEPOT] or (maybe if len(maybe) == 1 else [])
        if 0 < len(rows) < len(words):
            return index, rows
    return None, []
