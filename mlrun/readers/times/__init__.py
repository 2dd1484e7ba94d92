"""Travel times as a file has them, and how they fit a table's stops."""

from dataclasses import dataclass, field

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.model.globe import projected
from mlrun.model.notes import warning
from mlrun.model.travel import Metric, Travel
from mlrun.readers.cells.labels import numbering
from mlrun.readers.cells.words import LARGEST
from mlrun.readers.diagonal import Diagonal
from mlrun.readers.draft import Draft
from mlrun.readers.times.names import order_by_addresses, order_by_labels
from mlrun.readers.times.places import Waypoints, about_far_stops, order_by_places


@dataclass
class Times:
    place: str
    values: Floats  # row = from
    labels: list[str] | None = None
    unit: str | None = None
    degrees: Floats | None = None
    notes: list[str] = field(default_factory=list)
    length_unit: str | None = None  # if they are distances, and say in what
    kilometres: Floats | None = None  # the distances that came with them
    snapped: Floats | None = None  # kilometres by which the engine moved each place to a road
    addresses: list[str] | None = None  # unlike labels, they need not be the stops' ids
    had_other_targets: bool = False  # whether the columns came in another order than the rows
    warning_without_speed: str | None = None  # if they seem to be distances
    diagonal: Diagonal | None = None  # as the file has it, if it could hold service times; that of `values` is 0

    def as_draft(self, name: str) -> Draft:
        """Stops without labels are numbered from 0, as in an array."""
        ids = self.labels or numbering(len(self.values), 0)
        draft = Draft(name, ids, Travel(Metric.MATRIX, self.values), self.degrees, notes=self._all_notes())
        draft.positions = None if self.degrees is None else projected(self.degrees)
        draft.kilometres, draft.diagonal = self.kilometres, self.diagonal
        self._give_units(draft)
        return draft

    def replace_travel(self, draft: Draft) -> None:
        order = self._order_for(draft)
        draft.travel = Travel(Metric.MATRIX, self._values_in(order, draft))
        draft.kilometres = None if self.kilometres is None else self.kilometres[np.ix_(order, order)]
        draft.diagonal = self.diagonal and self.diagonal.reordered(order)
        self._give_units(draft)

    def for_stops(self, draft: Draft) -> Floats:
        """In the order of the draft's stops."""
        return self._values_in(self._order_for(draft), draft)

    def _give_units(self, draft: Draft) -> None:
        draft.time_unit, draft.length_unit = self.unit, self.length_unit
        draft.warning_without_speed = self.warning_without_speed

    def _all_notes(self) -> list[str]:
        if len(self.values) <= 2 or not self.values.any() or not _is_triangular(self.values):
            return list(self.notes)
        return [
            *self.notes,
            warning(
                f"{self.place} has only zeros on one side of its diagonal, so those legs take no time. "
                "If they are missing, fill them in."
            ),
        ]

    def _order_for(self, draft: Draft) -> list[int]:
        """It adds to the draft's notes, and may give it better ids."""
        draft.notes += self._all_notes()
        size, stops = len(self.values), len(draft.ids)
        order = order_by_labels(self.place, self.labels, draft) if self.labels else None
        if self.degrees is not None and draft.degrees is not None and size >= stops:
            waypoints = Waypoints(self.degrees, self.snapped)
            if order is None:
                order = order_by_places(self.place, waypoints, draft)
            else:
                draft.notes += about_far_stops(waypoints, order, draft)
        if order is None and self.addresses and size >= stops:
            order = order_by_addresses(self.place, self.addresses, draft)
        if order is None:
            order = self._as_given(draft)
        if size > stops:
            draft.notes.append(f"Of its {size:,} places, only the {stops:,} stops are used.")
        return order

    def _values_in(self, order: list[int], draft: Draft) -> Floats:
        values = self.values if order == list(range(len(self.values))) else self.values[np.ix_(order, order)]
        # A list may lack the pairs of places that were not known to be stops.
        return checked_square(values, self.place, "time", draft.ids) if np.isnan(values.sum()) else values

    def _as_given(self, draft: Draft) -> list[int]:
        if len(self.values) != len(draft.ids):
            raise InputError(
                f"{self.place} has {len(self.values)} rows, but there are {len(draft.ids)} stops. Give one row and "
                "one column for each stop, the depot too."
            )
        if self.had_other_targets:
            raise InputError(
                f"{self.place} has its sources and its targets in two orders, and the stops do not show which is "
                "theirs. Ask the engine again, with the stops in their order on both sides."
            )
        draft.notes.append(f"{self.place} names no stops, so its rows and columns are taken in the stops' order.")
        return list(range(len(self.values)))


def _is_triangular(values: Floats) -> bool:
    return any(not any(row[:at].any() for at, row in enumerate(side)) for side in (values, values.T))


def checked_square(values: Floats, place: str, what: str, labels: list[str] | None = None) -> Floats:
    """The diagonal becomes 0. NaN stands for a time that is null or missing."""
    np.fill_diagonal(values, 0.0)
    for origin, destination in np.argwhere(~((values >= 0) & (values <= LARGEST)))[:1]:
        leg = f"from {labels[origin]} to {labels[destination]}" if labels else f"in row {origin}, column {destination}"
        value = values[origin, destination]
        raise InputError(
            f"{place}: the {what} {leg} is {'nan, null or missing' if np.isnan(value) else value}"
            f"{'' if labels else ' (counting from 0)'}. Give a number from 0 to {LARGEST:g}; 999999999 bars the leg."
        )
    return values
