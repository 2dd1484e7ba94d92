"""Travel times as a file has them, and how they fit a table's stops."""

from dataclasses import dataclass, field

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.model.globe import kilometres, projected
from mlrun.model.travel import Metric, Travel
from mlrun.readers.cells.labels import is_numbering, matched_to, numbering
from mlrun.readers.cells.words import LARGEST
from mlrun.readers.draft import Draft

SNAPPED_KM = 0.5  # a routing engine moves a stop to its nearest road


@dataclass
class Times:
    place: str
    values: Floats  # row = from
    labels: list[str] | None = None
    unit: str | None = None
    degrees: Floats | None = None
    notes: list[str] = field(default_factory=list)
    length_unit: str | None = None  # if they are distances, and say in what

    def __post_init__(self) -> None:
        if len(self.values) > 2 and self.values.any() and _is_triangular(self.values):
            self.notes.append(
                f"Warning: {self.place} has only zeros on one side of its diagonal, so those legs take no time. "
                "If they are missing, fill them in."
            )

    def as_draft(self, name: str) -> Draft:
        """Stops without labels are numbered from 0, as in an array."""
        ids = self.labels or numbering(len(self.values), 0)
        draft = Draft(name, ids, Travel(Metric.MATRIX, self.values), self.degrees, notes=self.notes)
        draft.positions = None if self.degrees is None else projected(self.degrees)
        draft.time_unit, draft.length_unit = self.unit, self.length_unit
        return draft

    def replace_travel(self, draft: Draft) -> None:
        draft.travel = Travel(Metric.MATRIX, self.for_stops(draft))
        draft.time_unit, draft.length_unit = self.unit, self.length_unit

    def for_stops(self, draft: Draft) -> Floats:
        """In the order of the draft's stops, whose notes it adds to."""
        draft.notes += self.notes
        size, ids = len(self.values), draft.ids
        if self.labels:
            labels = matched_to(ids, self.labels, draft.notes)
            # A program's own numbers name no stop, unless they are ids. Counting from 0, they still miss 1, 2, ...
            unrelated = set(labels).isdisjoint(ids) or (labels == numbering(size, 0) and ids == numbering(size, 1))
            if not (unrelated and size == len(ids) and is_numbering(labels)):
                return self._by_label(labels, draft)
        if size != len(ids):
            raise InputError(
                f"{self.place} has {size} rows, but there are {len(ids)} stops. Give one row and one column "
                "for each stop, the depot too."
            )
        draft.notes.append(f"{self.place} names no stops, so its rows and columns are taken in the stops' order.")
        if self.degrees is not None and draft.degrees is not None:
            apart = kilometres(draft.degrees, self.degrees)
            for stop in np.flatnonzero(apart > SNAPPED_KM)[:1]:
                draft.notes.append(
                    f"Warning: the matrix places {ids[stop]} {apart[stop]:,.1f} km from where the table does. "
                    "Check that both have the stops in the same order."
                )
        return self.values

    def _by_label(self, labels: list[str], draft: Draft) -> Floats:
        known = {label: index for index, label in enumerate(labels)}
        for stop_id in [stop_id for stop_id in draft.ids if stop_id not in known][:1]:
            other = next((label for label in labels if label not in set(draft.ids)), None)
            stray = f", and the label {other!r} is no stop's id" if other else ""
            raise InputError(
                f"{self.place}: the stop {stop_id} is missing{stray}. Label the times with the stops' ids, "
                f"choose the ids with input.columns=id:TITLE, or give {len(draft.ids)} by {len(draft.ids)} unlabelled."
            )
        if len(labels) > len(draft.ids):
            draft.notes.append(f"Of its {len(labels):,} places, only the {len(draft.ids):,} stops are used.")
        order = [known[stop_id] for stop_id in draft.ids]
        return self.values[np.ix_(order, order)]


def _is_triangular(values: Floats) -> bool:
    return any(not any(row[:at].any() for at, row in enumerate(side)) for side in (values, values.T))


def checked_square(values: Floats, place: str, what: str, labels: list[str] | None = None) -> Floats:
    """The diagonal is ignored. NaN stands for a time that is null or missing."""
    np.fill_diagonal(values, 0.0)
    for origin, destination in np.argwhere(~((values >= 0) & (values <= LARGEST)))[:1]:
        leg = f"from {labels[origin]} to {labels[destination]}" if labels else f"in row {origin}, column {destination}"
        value = values[origin, destination]
        raise InputError(
            f"{place}: the {what} {leg} is {'nan, null or missing' if np.isnan(value) else value}"
            f"{'' if labels else ' (counting from 0)'}. Give a number from 0 to {LARGEST:g}; a large one bars the leg."
        )
    return values
