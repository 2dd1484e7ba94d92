"""Pairs: which stop is whose pickup, and what the two share."""

import shlex
from dataclasses import replace

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.day import Day
from mlrun.model.errors import InputError, suggestion
from mlrun.model.notes import warning
from mlrun.readers.cells.labels import Finder, unforced
from mlrun.readers.cells.titles import words_of
from mlrun.readers.depot import named_like_depots
from mlrun.readers.draft import Draft
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.titled import Table


def pickups_in(stops: Table, draft: Draft) -> dict[int, int]:
    """By delivery, before it is known which are bases."""
    if "pickup" not in stops.columns:
        return {}
    finder, column, named = Finder(draft.ids, draft.names), stops.columns["pickup"], {}
    texts = {row: unforced(text) for row, text in enumerate(stops.texts("pickup")) if text}
    for row, text in texts.items():
        if (pickup := finder.index(text)) is None:
            raise InputError(
                f"{stops.describe('pickup')(row)} is {text[:40]}, which is no stop of {draft.name}. Give the id of the "
                f"stop where its demand is collected, or leave it blank.{suggestion(text, draft.ids[:5000])} "
                + stops.how_to_ignore("pickup")
            )
        named[row] = pickup
    if not column.mapped and words_of(column.title) == ("pickup",) and all(map(str.isdecimal, texts.values())):
        draft.notes.append(
            warning(
                f"the numbers in {column.title} are read as the ids of stops. "
                f"If they are amounts to collect, give {mapping_to({'returns': column.title})}."
            )
        )
    return named


def require_depot_row(draft: Draft, pickup_of: dict[int, int]) -> None:
    """Before the first row is taken for the depot. A depot may be the pickup of many."""
    first, pickups = draft.depot, list(pickup_of.values())
    if draft.marked or draft.standard or not (first in pickup_of or pickups.count(first) == 1):
        return
    named = [stop for stop in named_like_depots(draft) if stop not in pickup_of]
    if first in named and draft.ids[first] != f"{draft.ids[first + 1]} pickup":
        return
    example = "52.52,13.40" if draft.degrees is not None else "0,0" if draft.takes_places else "ID"
    example = next((draft.ids[stop] for stop in named if pickups.count(stop) != 1), example)
    raise InputError(
        f"{draft.name} begins with {draft.ids[first]}, which is one end of a pair, so it has no depot. Give the "
        f"depot's id or place, as in {shlex.quote('input.depot=' + example)}, or give input.vehicles their starts."
    )


def with_pairs(draft: Draft, day: Day, stops: Table | None) -> Day:
    """Once the bases are settled. The deliveries get the amounts, and the draft its demands and weights."""
    if not day.pickup_of:
        return day
    pairs = _Pairs(draft, day, stops)
    goods = {suffix: pairs.amounts(suffix, amounts) for suffix, amounts in day.goods.items()}
    draft.demand = None if draft.demand is None else goods[""]
    if pickups := list(pairs.pickup_of.values()):
        given = stops.texts("weight") if stops else [""] * len(draft.ids)
        draft.weight = np.ones(len(draft.ids)) if draft.weight is None else draft.weight
        draft.weight[[pickup for pickup in pickups if not given[pickup]]] = 0.0
        draft.notes.append(
            f"Pairs, each on one vehicle and pickup first: {len(pickups):,}. A pickup weighs 0 unless it has a weight."
        )
    return replace(day, pickup_of=pairs.pickup_of, goods=goods)


class _Pairs:
    def __init__(self, draft: Draft, day: Day, stops: Table | None) -> None:
        self._draft, self._stops, self._named = draft, stops, day.pickup_of
        bases, ids = set(draft.bases), draft.ids
        starts = {start for vehicle in day.vehicles for start in vehicle.starts} or {draft.bases[0]}
        delivery_of: dict[int, int] = {}
        for delivery, pickup in self._named.items():
            if delivery == pickup:
                raise self._fault(delivery, "the stop itself. Name another stop, or leave it blank")
            if delivery in bases:
                raise self._fault(delivery, f"but {ids[delivery]} is a base. Give the delivery a row of its own")
            if pickup in self._named:
                raise self._fault(delivery, "which is a delivery too. Give that place a second row, as the pickup")
            if pickup in bases and starts != {pickup}:
                raise self._fault(
                    delivery, "a base at which not every vehicle starts. Give that place a second row, as the pickup"
                )
            if pickup not in bases and delivery_of.setdefault(pickup, delivery) != delivery:
                other = ids[delivery_of[pickup]]
                raise self._fault(delivery, f"which is that of {other} too. Give that place a row for each delivery")
        self.pickup_of = {delivery: pickup for pickup, delivery in delivery_of.items()}
        for delivery in [delivery for delivery in self._named if delivery not in self.pickup_of][:1]:
            draft.notes.append(
                f"All vehicles start at {ids[self._named[delivery]]}, so a stop with its pickup there, such as "
                f"{ids[delivery]}, is an ordinary delivery."
            )

    def amounts(self, suffix: str, given: Floats) -> Floats:
        """Either end may state the amount, or both with any signs."""
        deliveries, pickups = list(self.pickup_of), list(self.pickup_of.values())
        amounts, ids = given.copy(), self._draft.ids
        amounts[list(self._named)] = np.abs(given[list(self._named)])
        delivered, collected = amounts[deliveries], np.abs(given[pickups])
        for pair in np.flatnonzero((delivered != collected) & (delivered > 0) & (collected > 0))[:1]:
            raise self._fault(
                deliveries[pair],
                f"whose demand{suffix} is {given[pickups[pair]]:.12g}, and its own is {given[deliveries[pair]]:.12g}. "
                "Give both one amount, or leave the pickup's blank",
            )
        for pair in np.flatnonzero(collected)[:1]:
            self._draft.notes.append(
                f"A pickup's demand{suffix} is the same goods as its delivery's, and counts once "
                f"(first {ids[pickups[pair]]} and {ids[deliveries[pair]]})."
            )
        amounts[deliveries], amounts[pickups] = np.maximum(delivered, collected), 0.0
        for stop in [stop for stop in np.flatnonzero(amounts < 0).tolist() if stop not in self._draft.bases][:1]:
            raise InputError(
                f"{self._place(stop)}: {ids[stop]} has a demand{suffix} of {amounts[stop]:.12g}, and is in no pair. "
                f"Name its pickup. If it is collected, put the amount without its sign in a column returns{suffix}."
            )
        return amounts

    def _place(self, stop: int) -> str:
        return self._stops.grid.place(self._stops.rows[stop].line) if self._stops else self._draft.name

    def _fault(self, delivery: int, fault: str) -> InputError:
        ids = self._draft.ids
        return InputError(
            f"{self._place(delivery)}: the pickup of {ids[delivery]} is {ids[self._named[delivery]]}, {fault}."
        )
