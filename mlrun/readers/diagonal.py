"""A matrix's diagonal, which is no leg, and which may hold the service times."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.barred import looks_infinite
from mlrun.model.errors import InputError
from mlrun.model.notes import warning

if TYPE_CHECKING:
    from mlrun.readers.draft import Draft

_KEY = "input.diagonal=service"
_BLANK = re.compile(r"[-\N{EN DASH}\N{EM DASH}xX]*")
_FAR_ABOVE = 5  # times the longest leg


@dataclass(frozen=True)
class Diagonal:
    place: str
    values: Floats
    fault: str | None = None  # why its cells are no times, which matters only if they are asked for
    doubt: str | None = None  # a note that its values caused, and that service times would explain
    is_in_legs: bool = False  # whether the legs seem to include these times already

    @classmethod
    def of(cls, matrix: Floats, place: str) -> "Diagonal":
        """A null counts as 0, like a blank cell in a column of service times."""
        return cls(place, np.where(np.isnan(matrix.diagonal()), 0.0, matrix.diagonal()))

    @classmethod
    def of_cells(cls, cells: Sequence[str], place: str, read: Callable[[list[str]], Floats]) -> "Diagonal":
        try:
            return cls(place, read(["0" if _BLANK.fullmatch(cell) else cell for cell in cells]))
        except InputError as error:
            return cls(place, np.zeros(len(cells)), str(error))

    def reordered(self, order: Sequence[int] | Ints) -> "Diagonal":
        return replace(self, values=self.values[np.asarray(order)])

    def first_without_a_time(self) -> int | None:
        return next((stop for stop, time in enumerate(self.values.tolist()) if time < 0 or looks_infinite(time)), None)


def settle_diagonal(draft: "Draft", meaning: str | None) -> None:
    """`meaning` is input.diagonal. Without it the diagonal is ignored too, but not silently."""
    if meaning == "service":
        _take_as_service(draft)
    elif meaning is None and (diagonal := draft.diagonal) and _could_be_service(diagonal, draft):
        stop = int(diagonal.values.argmax())
        cure = (
            "The stops' own service times count" if _has_service(draft) else f"If it holds service times, give {_KEY}"
        )
        draft.notes.append(
            warning(
                f"the diagonal of {diagonal.place} is ignored, though it has {diagonal.values[stop]:g} for stop "
                f"{draft.ids[stop]}. {cure}. input.diagonal=ignore ends this warning."
            )
        )


def _has_service(draft: "Draft") -> bool:
    return draft.service is not None and bool(draft.service.any())


def _could_be_service(diagonal: Diagonal, draft: "Draft") -> bool:
    values = diagonal.values
    if not values.any() or diagonal.is_in_legs or diagonal.first_without_a_time() is not None:
        return False
    if (values != values[0]).any():
        return True
    assert draft.travel is not None
    # One number for the depot too is a bar if it is far above the legs, or a round one that none exceeds.
    is_round = re.fullmatch(r"99+|100+", f"{values[0]:.12g}")
    return bool(values[0] < draft.travel.values.max() * (1 if is_round else _FAR_ABOVE))


def _take_as_service(draft: "Draft") -> None:
    if (diagonal := draft.diagonal) is None:
        raise InputError(
            f"{_KEY} would be ignored, since {draft.name} comes with no matrix whose diagonal could hold service "
            "times. Leave it out."
        )
    if diagonal.fault:
        raise InputError(f"{diagonal.fault} With {_KEY}, that is a service time.")
    if (stop := diagonal.first_without_a_time()) is not None:
        raise InputError(
            f"{diagonal.place} has {diagonal.values[stop]:.12g} on its diagonal for stop {draft.ids[stop]}, which is "
            f"no service time. Correct it, or leave {_KEY} out."
        )
    if not diagonal.values.any():
        raise InputError(f"{_KEY} would be ignored, since {diagonal.place} has no times on its diagonal. Leave it out.")
    if _has_service(draft):
        raise InputError(f"{draft.name} has service times of its own. Remove them, or leave {_KEY} out.")
    draft.service = diagonal.values
    draft.notes[:] = [note for note in draft.notes if note != diagonal.doubt]
    draft.notes.append(f"The service times are the diagonal of {diagonal.place}, in the unit of the travel times.")
