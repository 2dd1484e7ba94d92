"""An instance as its file has it, before the `input` settings apply."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from mlrun.model.arrays import Flags, Floats
from mlrun.model.clock import unit_named
from mlrun.model.day import Day
from mlrun.model.errors import InputError, suggestion
from mlrun.model.instance import Instance
from mlrun.model.settings import InputSettings
from mlrun.model.travel import EARTH_RADIUS_KM, Metric, Rounding, Travel
from mlrun.readers.cells.labels import as_spelt_in

DEFAULT_SPEED = 30.0  # km/h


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
    bases: list[int] = field(default_factory=list)  # where vehicles start and end, once that is settled
    day: Day | None = None
    start: int | None = None
    unread: list[str] = field(default_factory=list)
    standard: bool = False  # whether its format settles the depot and the unit
    time_unit: str | None = None  # of `travel`, if its file says
    length_unit: str | None = None  # of `travel`, if that holds lengths and its file says
    aliases: dict[str, list[str]] = field(default_factory=dict)  # by title, other columns that tell the stops apart
    has_own_ids: bool = True  # or else they only number the rows
    service_in: Callable[[str | None], Floats] | None = None  # a table's service times, given that unit
    notes: list[str] = field(default_factory=list)


def finish(draft: Draft, settings: InputSettings, add_rules: Callable[[Draft], None] | None = None) -> Instance:
    """`add_rules` gets the draft once its times are known, and settles its bases."""
    _settle_times(draft, settings)
    if add_rules:
        add_rules(draft)
    else:
        draft.bases = [choose_depot(draft, settings.depot)]
    return _with_bases_first(draft)


def _settle_times(draft: Draft, settings: InputSettings) -> None:
    """Travel, its unit, and the service times in that."""
    _require_customers(draft, 1)
    if draft.travel is None and draft.degrees is not None:
        draft.travel, draft.time_unit = _great_circle(draft, draft.degrees, settings.speed), "minutes"
    elif settings.speed is not None:
        raise InputError(
            f"input.speed is for a table of latitudes and longitudes, and the times of {draft.name} "
            "do not come from those. Leave it out, or name the columns with input.columns=lat:TITLE,lon:TITLE."
        )
    if draft.travel is None:
        raise InputError(
            f"{draft.name} gives no travel times. Add coordinates (x and y, or lat and lon), name them with "
            "input.columns=lat:TITLE,lon:TITLE, or give input.matrix."
        )
    if settings.rounding != "auto":
        draft.travel = replace(draft.travel, rounding=Rounding[settings.rounding.upper()])
    draft.time_unit = _time_unit(draft, settings.time_unit)
    if draft.service_in:
        draft.service = draft.service_in(draft.time_unit)


def _with_bases_first(draft: Draft) -> Instance:
    assert draft.travel is not None
    stops, bases = len(draft.ids), len(draft.bases)
    _require_customers(draft, bases)
    order = np.concatenate((draft.bases, np.delete(np.arange(stops), draft.bases)))

    def column(values: Floats | None, default: float) -> Floats:
        return np.full(stops, default) if values is None else values[order].astype(float)

    service = column(draft.service, 0.0)
    if service[:bases].any():
        when = "when its shift starts" if draft.day else "at time 0"
        draft.notes.append(f"The depot's service time is ignored: the vehicle leaves {when}.")
        service[:bases] = 0.0
    return Instance(
        name=draft.name,
        ids=[draft.ids[stop] for stop in order],
        travel=draft.travel.reordered(order) if draft.bases != list(range(bases)) else draft.travel,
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
        notes=tuple(draft.notes),
        day=draft.day and draft.day.reordered(order.tolist(), bases),
        unread=tuple(draft.unread),
    )


def _require_customers(draft: Draft, bases: int) -> None:
    if len(draft.ids) <= bases:
        raise InputError(f"{draft.name} has no customers. It needs a depot and at least one more stop.")


def _great_circle(draft: Draft, degrees: Floats, speed: float | None) -> Travel:
    source = "input.speed" if speed else "the default; set input.speed"
    speed = speed or DEFAULT_SPEED
    draft.notes.append(f"Times are minutes of great-circle travel at {speed:g} km/h ({source}).")
    return Travel(Metric.SPHERE, np.radians(degrees), scale=EARTH_RADIUS_KM * 60 / speed)


def _time_unit(draft: Draft, given: str | None) -> str | None:
    assert draft.travel is not None
    unit = unit_named(given or "")
    if unit and draft.time_unit not in (None, unit):
        raise InputError(
            f"input.time_unit={given} does not convert, and the travel times of {draft.name} are {draft.time_unit}. "
            "Leave it out. A column of service times can give its own unit in its title, as in service_min."
        )
    unit = unit or draft.time_unit
    if draft.travel.metric is not Metric.SPHERE and (unit or not draft.standard):
        kind = "Times are" if draft.travel.metric is Metric.MATRIX else "Times are straight-line distances,"
        draft.notes.append(f"{kind} in {unit or 'the unit of the file (input.time_unit names it)'}.")
    return unit


def choose_depot(draft: Draft, wanted: str | None) -> int:
    if wanted is None:
        if not draft.standard:
            draft.notes.append(f"The depot is the first stop, {draft.ids[0]} (input.depot names another).")
            named = [stop_id for stop_id in draft.ids if stop_id.casefold() in ("depot", "dépôt", "warehouse")]
            if named and named[0] != draft.ids[0]:
                draft.notes.append(f"Warning: {named[0]} is a customer, unless you give input.depot={named[0]}.")
        return draft.depot
    (wanted,) = as_spelt_in(draft.ids, [wanted])
    if wanted not in draft.ids:
        raise InputError(
            f"input.depot={wanted} is no stop of {draft.name}. Give one of its ids, such as {draft.ids[0]}."
            + suggestion(wanted, draft.ids)
        )
    draft.notes.append(f"The depot is {wanted}.")
    return draft.ids.index(wanted)
