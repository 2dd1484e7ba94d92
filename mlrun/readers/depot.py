"""Which stop is the depot."""

import shlex
from typing import TYPE_CHECKING

import numpy as np

from mlrun.model.errors import InputError, suggestion
from mlrun.model.notes import warning
from mlrun.readers.cells.labels import as_spelt_in
from mlrun.readers.cells.points import typed_point
from mlrun.readers.tables.depot_rows import NAMED_LIKE_A_DEPOT
from mlrun.readers.tables.doubts import about_degrees

if TYPE_CHECKING:
    from mlrun.readers.draft import Draft


def choose_depot(draft: "Draft", wanted: str | None) -> int:
    """`wanted` is input.depot: an id, or a place, which is then added."""
    if wanted is not None:
        (wanted,) = as_spelt_in(draft.ids, [wanted])
        if wanted not in draft.ids and wanted in draft.names:
            wanted = draft.ids[draft.names.index(wanted)]
        depot = draft.ids.index(wanted) if wanted in draft.ids else _at_place(draft, wanted)
        draft.notes.append(f"The depot is {wanted}." if wanted in draft.ids else f"The depot is at {wanted}.")
    elif draft.marked:
        depot = draft.marked[0]
        draft.notes.append(f"The depot is {draft.ids[depot]}, as its row says (input.depot names another).")
    else:
        depot = draft.depot
        if not draft.standard:
            draft.notes.append(f"The depot is the first stop, {draft.ids[0]} (input.depot names another).")
            draft.notes += _about_first_row(draft)
            for stop in [stop for stop in named_like_depots(draft)[:1] if stop]:
                cure, cause = shlex.quote("input.depot=" + draft.ids[stop]), why_like_a_depot(draft, stop)
                draft.notes.append(warning(f"{draft.ids[stop]} is a customer, unless you give {cure}. {cause}"))
    return depot


def _about_first_row(draft: "Draft") -> list[str]:
    if not draft.first_row_doubt:
        return []
    other = "add a row for the depot and give its id"
    if draft.takes_places:
        other = f"give the depot's id or place, as in input.depot={'0,0' if draft.degrees is None else '52.52,13.40'}"
    return [
        warning(
            f"the first row, {draft.ids[0]}, is taken for the depot and is not served, but it {draft.first_row_doubt}. "
            f"If it is a customer, {other}. If it is the depot, give {shlex.quote('input.depot=' + draft.ids[0])}."
        )
    ]


def why_like_a_depot(draft: "Draft", stop: int) -> str:
    """A sentence on one of those that are `named_like_depots`."""
    names = {title: cells[stop] for title, cells in (("id", draft.ids), *draft.aliases.items()) if stop < len(cells)}
    title, word = next((title, word) for title, name in names.items() if (word := NAMED_LIKE_A_DEPOT.search(name)))
    return f"Its {title}, {names[title]}, has the word {word[0]}."


def named_like_depots(draft: "Draft") -> list[int]:
    columns = [names for names in (draft.ids, *draft.aliases.values()) if NAMED_LIKE_A_DEPOT.search("\n".join(names))]
    return sorted({stop for names in columns for stop, name in enumerate(names) if NAMED_LIKE_A_DEPOT.search(name)})


def warn_of_other_depots(draft: "Draft") -> None:
    for stop in [stop for stop in draft.marked if stop not in draft.bases][:1]:
        draft.notes.append(
            warning(
                f"the row of {draft.ids[stop]} says that it is a depot, but it counts as a customer. "
                "Remove it, or let vehicles start there in a table of them (input.vehicles)."
            )
        )


def _at_place(draft: "Draft", wanted: str) -> int:
    assert draft.travel is not None
    known = draft.positions if draft.degrees is None else draft.degrees
    if (point := typed_point(wanted)) is None and draft.may_look_up(wanted):
        point = draft.addresses.place(wanted, "input.depot, which is no stop's id")[:2]
    if point is None or known is None:
        place = ", or a place such as 52.52,13.40" * (draft.degrees is not None)
        place += ", or an address with input.addresses" if place and " " in wanted else ""
        raise InputError(
            f"input.depot={wanted} is no stop of {draft.name}. Give one of its ids, such as {draft.ids[0]}{place}."
            + suggestion(wanted, draft.ids)
        )
    if draft.degrees is not None and (abs(point[0]) > 90 or abs(point[1]) > 360):
        raise InputError(f"input.depot={wanted} is no place on Earth. Give the latitude first, as in 52.52,13.40.")
    there = np.flatnonzero((known == point).all(axis=1)).tolist()
    own_row = [stop for stop in there if stop in draft.marked or stop in named_like_depots(draft)]
    if own_row or (there and not draft.takes_places):
        return int((own_row or there)[0])
    if not draft.takes_places:
        raise InputError(
            f"input.depot={wanted} is a place to which the travel times do not lead. "
            "Add it to the stops and the matrix, and give its id."
        )
    for stop_id in [draft.ids[stop] for stop in there[:1]]:
        draft.notes.append(
            warning(
                f"{stop_id} lies at the depot, and is a customer. "
                f"If it is the depot, give {shlex.quote('input.depot=' + stop_id)}."
            )
        )
    depot = draft.add_place("depot", point)
    if draft.degrees is not None:
        draft.notes += [note for note in about_degrees(draft.degrees, draft.ids) if note not in draft.notes]
    return depot
