"""Which place of a matrix each stop is, by its labels or addresses."""

import shlex
from collections import defaultdict
from itertools import accumulate

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.labels import is_numbering, matched_to, numbering
from mlrun.readers.cells.titles import words_of
from mlrun.readers.draft import Draft
from mlrun.readers.tables.ids import is_key


def order_by_labels(place: str, labels: list[str], draft: Draft) -> list[int] | None:
    """None if they name no stops. A column that holds the labels goes before ids that only number the rows."""
    respelt: list[str] = []
    as_ids = matched_to(draft.ids, labels, respelt)
    order = _positions(draft.ids, as_ids)
    if (order is None or not draft.has_own_ids) and (by_alias := _order_by_alias(place, labels, draft)):
        return by_alias
    draft.notes += respelt
    if order is not None:
        if not draft.has_own_ids and not is_numbering(as_ids):
            draft.notes.append(
                warning(
                    f"no column holds the labels of {place}, so they are taken for the stops' row numbers, "
                    f"from {draft.ids[0]}. If they are not, add them to the table as a column called id."
                )
            )
        return order
    # A program's own numbers name no stop, unless they are ids. Counting from 0, they still miss 1, 2, ...
    size, ids = len(labels), set(draft.ids)
    unrelated = ids.isdisjoint(as_ids) or (as_ids == numbering(size, 0) and draft.ids == numbering(size, 1))
    if unrelated and size == len(ids) and is_numbering(as_ids):
        return None
    known = set(as_ids)
    missing = next(stop_id for stop_id in draft.ids if stop_id not in known)
    other = next((label for label in as_ids if label not in ids), None)
    stray = f", and the label {other!r} is no stop's id" if other else ""
    raise InputError(
        f"{place}: the stop {missing} is missing{stray}. Label the times with the stops' ids, "
        f"choose the ids with input.columns=id:TITLE, or give {len(ids)} by {len(ids)} unlabelled."
    )


def _positions(names: list[str], labels: list[str]) -> list[int] | None:
    known = {label: index for index, label in enumerate(labels)}
    return [known[name] for name in names] if all(name in known for name in names) else None


def _aliases(draft: Draft) -> dict[str, list[str]]:
    return {title: names for title, names in draft.aliases.items() if len(names) == len(draft.ids)}


def _order_by_alias(place: str, labels: list[str], draft: Draft) -> list[int] | None:
    orders = {title: _positions(names, matched_to(names, labels, [])) for title, names in _aliases(draft).items()}
    fitting = [title for title, order in orders.items() if order]
    if draft.has_own_ids and is_numbering(labels):  # a program's own numbers may fit a column such as a floor by chance
        for title in [title for title in fitting if not is_key(title) and orders[title] != list(range(len(labels)))][
            :1
        ]:
            cure = shlex.quote(f"input.columns=id:{title}")
            draft.notes.append(
                warning(f"the labels of {place} count as none. If they are those of {title}, give {cure}.")
            )
        fitting = list(filter(is_key, fitting))
    if not fitting:
        return None
    title = fitting[0]
    for other in [other for other in fitting if orders[other] != orders[title]][:1]:
        one_key, other_key = (shlex.quote(f"input.columns=id:{one}") for one in (title, other))
        raise InputError(
            f"{place}: its labels fit both {title} and {other}, in different orders. "
            f"Choose with {one_key} or {other_key}."
        )
    if draft.has_own_ids:
        draft.notes.append(f"The labels of {place} are not the ids, and are matched to the column {title}.")
    else:
        draft.ids, draft.has_own_ids = list(draft.aliases[title]), True
        draft.notes.append(f"The labels of {place} are in the column {title}, so that gives the stops' ids after all.")
    return orders[title]


def order_by_addresses(place: str, addresses: list[str], draft: Draft) -> list[int] | None:
    """None if they tell nothing against the given order. An engine adds the town and the country after commas."""
    rows = defaultdict(list)
    for row, address in enumerate(addresses):
        openings = accumulate(map(_words, address.split(",")[:10]))
        for opening in {_words(address), *(words for words in openings if not "".join(words).isdecimal())}:
            rows[opening].append(row)

    def row_of(stop: int, name: str) -> int | None:
        found = rows.get(_words(name), []) if _words(name) else []
        return stop if stop in found else found[0] if len({addresses[row] for row in found}) == 1 else None

    columns = [*([draft.ids] if draft.has_own_ids else []), *_aliases(draft).values()]
    matches = [[row_of(stop, name) for stop, name in enumerate(names)] for names in columns]
    found = min(matches, key=lambda match: match.count(None), default=[None])
    order = [row for row in found if row is not None]
    if len(order) == len(draft.ids):
        how = "in the stops' order" if order == list(range(len(order))) else "in another order, and are matched to them"
        draft.notes.append(f"The addresses in {place} name the stops {how}.")
        return order
    for stop, row in [(stop, row) for stop, row in enumerate(found) if row not in (None, stop)][:1]:
        raise InputError(
            f"{place} has {draft.ids[stop]} in row {row} (counting from 0), not in row {stop}, and its addresses do "
            f"not name {draft.ids[found.index(None)]}. Ask the engine again for these stops in their order."
        )
    return None


def _words(text: str) -> tuple[str, ...]:
    return words_of(text.casefold())
