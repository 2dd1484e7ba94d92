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
_KIND = re.compile(r"(^| )(type|kind|role|category|typ|art|tipo|folder)$")
_FLAG = re.compile(r"depot$|is (depot|warehouse|hub|base)$")
_DEPOT = re.compile(r"((main|central|home) )?(d[eé]p[oô]t|dep[oó]sito)s?")
_MAYBE_DEPOT = re.compile(r"warehouse|hub|base|start|origin|dc|hq|lager|distribution cent(er|re)")
NAMED_LIKE_A_DEPOT = re.compile(
    r"(?<![^\W\d_])(d[eé]p[oô]t|dep[oó]sito|warehouse|hub|(zentral)?lager|hq)(?![^\W\d_])", re.I
)
_YES, _NO = {"1", "yes", "y", "true", "x", "ja"}, {"", "0", "no", "n", "false", "nein"}

Cells = Callable[[int], Sequence[str]]  # under the title of this index


def are_distinct(cells: Sequence[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells) == len(set(map(as_shown, cells)))


def may_be_ids(cells: Sequence[str]) -> bool:
    """A depot in the first row often has no order number."""
    return are_distinct(cells if cells[:1] and cells[0] else cells[1:]) and any(cells)


def is_key(title: str) -> bool:
    words = " ".join(words_of(title))
    return rank_as(title, "id") is not None or bool(_KEY.search(words) and not _OF_SOMETHING_ELSE.search(words))


def id_column(titles: dict[int, str], cells: Cells) -> int | None:
    """The first that tells the stops apart: by the usual titles, and then such as order_id."""
    ranked = sorted((rank, index) for index, title in titles.items() if (rank := rank_as(title, "id")) is not None)
    keys = [*(index for _, index in ranked), *(index for index, title in titles.items() if is_key(title))]
    return next((index for fits in (are_distinct, may_be_ids) for index in keys if fits(cells(index))), None)


def depot_rows(titles: dict[int, str], cells: Cells, first_id: str) -> tuple[int | None, list[int]]:
    """The column that says so, and the rows. A word such as warehouse may be a customer's type too.

    So it counts only if one row has it, and nothing speaks for the first row.
    """
    spelt = {index: " ".join(words_of(title)) for index, title in titles.items()}
    flags, kinds = (
        {at: list(map(loosely, cells(at))) for at in spelt if fits(spelt[at])} for fits in (_FLAG.match, _KIND.search)
    )
    marks = [(at, [word in _YES for word in words]) for at, words in flags.items() if set(words) <= _YES | _NO]
    marks += [(at, [bool(_DEPOT.fullmatch(word)) for word in words]) for at, words in kinds.items()]
    for at, words in kinds.items() if not NAMED_LIKE_A_DEPOT.search(first_id) else ():
        maybe = [bool(_MAYBE_DEPOT.fullmatch(word)) for word in words]
        marks += [(at, maybe)] * (sum(maybe) == 1 and bool(words[0]))
    for at, is_depot in marks:
        if any(is_depot) and not all(is_depot):
            return at, [row for row, marked in enumerate(is_depot) if marked]
    return None, []
