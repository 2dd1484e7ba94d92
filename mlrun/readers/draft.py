"""An instance as its file has it, before the `input` settings apply."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from mlrun.model.arrays import Flags, Floats
from mlrun.model.errors import InputError, suggestion
from mlrun.model.instance import Instance
from mlrun.model.settings import InputSettings
from mlrun.model.travel import EARTH_RADIUS_KM, Metric, Rounding, Travel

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
    notes: list[str] = field(default_factory=list)


def finish(draft: Draft, settings: InputSettings) -> Instance:
    stops = len(draft.ids)
    if stops < 2:
        raise InputError(f"{draft.name} has no customers. It needs a depot and at least one more stop.")
    time_unit = None
    if draft.travel is None and draft.degrees is not None:
        draft.travel, time_unit = _great_circle(draft, draft.degrees, settings.speed), "minutes"
    elif settings.speed is not None:
        raise InputError(
            f"input.speed is for a table of latitudes and longitudes, and the times of {draft.name} "
            "do not come from those. Leave it out."
        )
    if draft.travel is None:
        raise InputError(
            f"{draft.name} gives no travel times. Add coordinates (x and y, or lat and lon), or give input.matrix."
        )
    if settings.rounding != "auto":
        draft.travel = replace(draft.travel, rounding=Rounding[settings.rounding.upper()])
    depot = _depot(draft, settings.depot)
    order = np.array([depot, *range(depot), *range(depot + 1, stops)])

    def column(values: Floats | None, default: float) -> Floats:
        return np.full(stops, default) if values is None else values[order].astype(float)

    service = column(draft.service, 0.0)
    if service[0]:
        draft.notes.append("The depot's service time is ignored: the vehicle leaves at time 0.")
        service[0] = 0.0
    return Instance(
        name=draft.name,
        ids=[draft.ids[stop] for stop in order],
        travel=draft.travel.reordered(order) if depot else draft.travel,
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
        time_unit=time_unit,
        notes=tuple(draft.notes),
    )


def _great_circle(draft: Draft, degrees: Floats, speed: float | None) -> Travel:
    source = "input.speed" if speed else "the default; set input.speed"
    speed = speed or DEFAULT_SPEED
    draft.notes.append(f"Times are minutes of great-circle travel at {speed:g} km/h ({source}).")
    return Travel(Metric.SPHERE, np.radians(degrees), scale=EARTH_RADIUS_KM * 60 / speed)


def _depot(draft: Draft, wanted: str | None) -> int:
    if wanted is None:
        return draft.depot
    if wanted not in draft.ids:
        raise InputError(
            f"input.depot={wanted} is no stop of {draft.name}. Give one of its ids, such as {draft.ids[0]}."
            + suggestion(wanted, draft.ids)
        )
    return draft.ids.index(wanted)
