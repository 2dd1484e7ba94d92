"""An instance as its file has it, before the `input` settings apply."""

import datetime
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from mlrun.model.arrays import Flags, Floats, Ints
from mlrun.model.day import Day
from mlrun.model.errors import InputError, UnknownUnit
from mlrun.model.globe import projected
from mlrun.model.instance import Instance
from mlrun.model.settings import InputSettings
from mlrun.model.travel import Metric, Rounding, Travel
from mlrun.model.zones import zone_named
from mlrun.readers.addresses import AddressBook
from mlrun.readers.cells.labels import unused_label
from mlrun.readers.depot import choose_depot
from mlrun.readers.diagonal import Diagonal, settle_diagonal
from mlrun.readers.speeds import DEFAULT_SPEED, settle_travel

__all__ = ["DEFAULT_SPEED", "Draft", "finish"]


@dataclass
class Draft:
    name: str
    ids: list[str]
    travel: Travel | None = None
    degrees: Floats | None = None  # latitude and longitude, which need a speed to become times
    positions: Floats | None = None
    service: Floats | None = None
    weight: Floats | None = None
    demand: Floats | None = None
    capacity: float = math.inf
    vehicles: int | None = None
    profit: Floats | None = None
    mandatory: Flags | None = None
    variance: Floats | None = None
    depot: int = 0
    marked: list[int] = field(default_factory=list)  # as depots, by a column
    bases: list[int] = field(default_factory=list)  # where vehicles start and end, once that is settled
    day: Day | None = None
    start: int | None = None
    date: datetime.date | None = None
    zone: datetime.tzinfo | None = None
    unread: list[str] = field(default_factory=list)
    standard: bool = False  # whether its format settles the depot and the unit
    time_unit: str | None = None  # of `travel`, if its file says
    length_unit: str | None = None  # of `travel`, if that holds lengths and its file says
    warning_without_speed: str | None = None  # that lengths count as times
    kilometres_in_one: float | None = None  # of the values of `travel`, if they stand for lengths
    kilometres: Floats | None = None  # a matrix of distances that came with the times
    aliases: dict[str, list[str]] = field(default_factory=dict)  # by title, other columns that tell the stops apart
    remarks: dict[str, list[str]] = field(default_factory=dict)  # as in an Instance
    has_own_ids: bool = True  # or else they only number the rows
    id_column: str | None = None  # the title that gave the ids
    names: list[str] = field(default_factory=list)  # by which a base or a pickup may be called, beside its id
    first_row_doubt: str | None = None  # what the first row has in common with the orders
    service_in: Callable[[str | None], Floats] | None = None  # a table's service times, given that unit
    notes: list[str] = field(default_factory=list)
    diagonal: Diagonal | None = None  # of the matrix that `travel` came from
    addresses: AddressBook = field(default_factory=lambda: AddressBook(None))  # for bases that have no row

    def may_look_up(self, text: str) -> bool:
        """Whether a base that is no stop's id can be taken for an address."""
        is_worded = any(map(str.isalpha, text)) and len(text.replace(",", " ").split()) > 1
        return bool(self.addresses.source) and is_worded and self.degrees is not None and self.takes_places

    def add_place(self, label: str, point: tuple[float, ...]) -> int:
        """A base that has no row. The times must come from coordinates."""
        assert self.travel is not None
        self.ids = [*self.ids, unused_label(label, self.ids)]
        self.remarks = {title: [*cells, ""] for title, cells in self.remarks.items()}
        values = np.vstack((self.travel.values, point if self.degrees is None else np.radians(point)))
        self.travel = replace(self.travel, values=values)
        if self.degrees is not None:
            self.degrees = np.vstack((self.degrees, point))
        self.positions = values if self.degrees is None else projected(self.degrees)
        for name in ("service", "weight", "demand", "profit", "mandatory"):
            if (column := getattr(self, name)) is not None:
                setattr(self, name, np.pad(column, (0, 1)))
        return len(self.ids) - 1

    @property
    def takes_places(self) -> bool:
        """Whether the times to any other place are known."""
        assert self.travel is not None
        return self.travel.metric is not Metric.MATRIX and self.travel.values.shape[1] == 2 and self.variance is None


def finish(draft: Draft, settings: InputSettings, add_rules: Callable[[Draft], None] | None = None) -> Instance:
    """`add_rules` gets the draft once its times are known, and settles its bases."""
    _require_customers(draft, 0 if settings.depot or settings.vehicles else 1)
    settle_travel(draft, settings)
    draft.zone = zone_named(settings.time_zone or "")
    try:
        if draft.service_in:
            draft.service = draft.service_in(draft.time_unit)
        settle_diagonal(draft, settings.diagonal)
        if add_rules:
            add_rules(draft)
        else:
            draft.bases = [choose_depot(draft, settings.depot)]
    except UnknownUnit as fault:
        if not draft.length_unit:
            raise
        raise InputError(
            f"{fault.what}, but the stops are apart in {draft.length_unit}, not in time. "
            f"Give the vehicles' speed in km/h, as in input.speed={DEFAULT_SPEED:g}."
        ) from None
    return _with_bases_first(draft)


def _with_bases_first(draft: Draft) -> Instance:
    assert draft.travel is not None
    stops, bases = len(draft.ids), len(draft.bases)
    _require_customers(draft, bases)
    order = np.concatenate((draft.bases, np.delete(np.arange(stops), draft.bases)))

    def column(values: Floats | None, default: float) -> Floats:
        return np.full(stops, default) if values is None else values[order].astype(float)

    service = column(draft.service, 0.0)
    reloads = {base for vehicle in draft.day.vehicles for base in vehicle.reloads} if draft.day else set()
    idle = [place for place, base in enumerate(draft.bases) if base not in reloads]
    if service[idle].any():
        when = "when its shift starts" if draft.day else "at time 0"
        draft.notes.append(f"The depot's service time is ignored: the vehicle leaves {when}.")
        service[idle] = 0.0
    travel = draft.travel.reordered(order) if draft.bases != list(range(bases)) else draft.travel
    return Instance(
        name=draft.name,
        ids=[draft.ids[stop] for stop in order],
        travel=travel,
        lengths=_lengths(draft, travel, order),
        service=service,
        weight=column(draft.weight, 1.0),
        demand=column(draft.demand, 0.0),
        capacity=draft.capacity,
        vehicles=draft.vehicles,
        profit=None if draft.profit is None else draft.profit[order],
        mandatory=None if draft.mandatory is None else draft.mandatory[order],
        variance=None if draft.variance is None else draft.variance[np.ix_(order, order)],
        positions=None if draft.positions is None else draft.positions[order],
        degrees=None if draft.degrees is None else draft.degrees[order],
        time_unit=draft.time_unit,
        start=draft.start,
        date=draft.date,
        zone=draft.zone,
        has_own_ids=draft.has_own_ids,
        id_column=draft.id_column,
        notes=tuple(draft.notes),
        day=draft.day and draft.day.reordered(order.tolist(), bases),
        unread=tuple(draft.unread),
        remarks={title: list(map(cells.__getitem__, order.tolist())) for title, cells in draft.remarks.items()},
    )


def _lengths(draft: Draft, travel: Travel, order: Ints) -> Travel | None:
    if draft.kilometres is not None:
        return Travel(Metric.MATRIX, draft.kilometres).reordered(order)
    return replace(travel, scale=draft.kilometres_in_one, rounding=Rounding.NONE) if draft.kilometres_in_one else None


def _require_customers(draft: Draft, bases: int) -> None:
    if len(draft.ids) <= bases:
        raise InputError(f"{draft.name} has no customers. It needs a depot and at least one more stop.")
