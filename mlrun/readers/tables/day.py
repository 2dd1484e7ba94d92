"""A day's rules, from the table of stops and the table of vehicles together."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import chain, islice

import numpy as np

from mlrun.model.day import ALWAYS, Day, Window
from mlrun.model.errors import InputError, suggestion
from mlrun.model.notes import warning
from mlrun.readers.cells.entries import listed, skills_in
from mlrun.readers.cells.labels import Finder, first_of
from mlrun.readers.depot import choose_depot, named_like_depots, warn_of_other_depots, why_like_a_depot
from mlrun.readers.draft import Draft
from mlrun.readers.grid import Grid
from mlrun.readers.tables.breaks import break_windows, breaks_in
from mlrun.readers.tables.done import done_times
from mlrun.readers.tables.goods import goods_and_returns
from mlrun.readers.tables.pairs import pickups_in, require_depot_row, with_pairs
from mlrun.readers.tables.spans import spans_in, times_in
from mlrun.readers.tables.timeline import PlacedSpan, Span, Timeline
from mlrun.readers.tables.titled import Table
from mlrun.readers.tables.vehicles import Fleet, VehicleTable


def add_day(
    draft: Draft, stops: Table | None, vehicles: VehicleTable | None, depot_id: str | None, start: str | None
) -> None:
    """Settles the draft's bases too."""

    @cache
    def depot() -> int:
        if depot_id is None:
            require_depot_row(draft, pickup_of)
        chosen = choose_depot(draft, depot_id)
        draft.bases = [chosen, *(base for base in draft.bases if base != chosen)]
        return chosen

    rows, unit = len(draft.ids), draft.time_unit
    day = draft.day or Day.without_rules(rows)
    pickup_of = pickups_in(stops, draft) if stops else day.pickup_of
    shifts, breaks = (vehicles.shifts(unit), break_windows(vehicles, unit)) if vehicles else ([], [])
    windows = spans_in(stops, ("earliest", "latest", "window"), unit) if stops else []
    dues = [Span(None, time) for time in times_in(stops, "due", unit)] if stops else []
    timeline = Timeline(shifts, breaks, [*chain(*windows), *dues], unit, start, draft.notes, draft.zone)
    draft.start, draft.date, draft.zone = timeline.zero, timeline.first_date, timeline.zone
    goods, returns = goods_and_returns(draft, stops, vehicles, pickup_of)
    if stops:
        placed = iter(timeline.windows)
        day = replace(
            day,
            windows=[_merged(islice(placed, len(own))) for own in windows],
            due=np.array([due.closes for due in placed]),
            skills=skills_in(stops.texts("skills")),
            penalty=stops.amounts("penalty", math.inf),
            done=done_times(stops, timeline, unit),
        )
    if vehicles:
        rests = breaks_in(vehicles, timeline.breaks, timeline.shifts, unit)
        fleet = vehicles.fleet(draft, timeline.shifts, rests, list(goods), depot)
        day = replace(
            day, vehicles=tuple(fleet.vehicles), served_by=_served_by(stops, fleet) if stops else day.served_by
        )
        draft.notes += vehicles.grid.notes
        draft.vehicles, draft.bases = None, list(dict.fromkeys(draft.bases + draft.marked))
    if depot_id or not draft.bases:
        depot()
    elif vehicles and not draft.standard:
        _note_bases(draft)
    warn_of_other_depots(draft)
    day = replace(day, goods=goods, returns=returns, pickup_of=pickup_of).padded(len(draft.ids) - rows)
    draft.day = with_pairs(draft, day, stops)


def rules_in(draft: Draft) -> list[str]:
    """What makes a research file a day."""
    if not draft.day:
        return []
    if draft.bases[1:]:
        return ["several depots"]
    return ["pairs and time windows" if draft.day.pickup_of else "time windows"]


def drop_day(draft: Draft, vehicles: Grid | None, depot_id: str | None) -> None:
    """For a problem that has no such rules."""
    for rules in rules_in(draft):
        draft.unread.append(rules)
        others = " The other depots count as customers." * bool(draft.bases[1:])
        draft.notes.append(warning(f"the file's {rules} are not modelled.{others} problem=fleet keeps them."))
    if vehicles:
        draft.unread.append("vehicles")
        draft.notes.append(warning(f"the vehicles in {vehicles.short_name} are ignored. problem=fleet uses them."))
    draft.day, draft.bases = None, [choose_depot(draft, depot_id)]
    warn_of_other_depots(draft)


def _merged(spans: Iterable[PlacedSpan]) -> tuple[Window, ...]:
    windows: list[Window] = []
    for opens, closes in sorted((span.opens, span.closes) for span in spans):
        if windows and opens <= windows[-1][1]:
            windows[-1] = (windows[-1][0], max(closes, windows[-1][1]))
        else:
            windows.append((opens, closes))
    return tuple(windows) or ALWAYS


def _served_by(stops: Table, fleet: Fleet) -> list[frozenset[str]]:
    names, texts = list(fleet.ids), stops.texts("vehicle")
    finder, sets = Finder(names), {"": frozenset[str]()}
    for row, text in enumerate(texts):
        if text not in sets:
            words = [text] if finder.index(text) is not None else listed(text)
            found = [finder.index(word) for word in words]
            for word in [word for word, index in zip(words, found) if index is None][:1]:
                raise InputError(
                    f"{stops.describe('vehicle')(row)} is {word[:40]}, which is no vehicle's id. Give one of "
                    f"{first_of(names, 8)}, or leave it blank." + suggestion(word, names)
                )
            ids = frozenset(one for index in found if index is not None for one in fleet.ids[names[index]])
            sets[text] = ids or frozenset(words)  # a row with a count of 0 serves nobody
    return [sets[text] for text in texts]


def _note_bases(draft: Draft) -> None:
    shown = first_of([draft.ids[base] for base in draft.bases], 10)
    draft.notes.append(f"Bases, which are no customers: {shown}.")
    for stop in [stop for stop in named_like_depots(draft) if stop not in draft.bases][:1]:
        cause = why_like_a_depot(draft, stop)
        draft.notes.append(warning(f"{draft.ids[stop]} is a customer, since no vehicle starts or ends there. {cause}"))
