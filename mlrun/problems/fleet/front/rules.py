"""A fleet's rules, with distance and latency kept apart. All its other costs are added to both."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from mlrun.model.box import Box
from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.notes import warning
from mlrun.model.result import Routes, Solution
from mlrun.problems.base import OTHER_COSTS
from mlrun.problems.fleet import rules as fleet
from mlrun.problems.fleet.keys import Rules

_NOISE = 1e-13  # of a difference, relative to its terms


@dataclass(frozen=True)
class FrontRules:
    """None is the fleet's default."""

    day: bool | None = None  # None is whether there are vehicles
    vehicles: int | None = None
    capacity: float | None = None
    lateness: float | None = None
    penalty: float | None = None
    max_wait: float | None = None
    riding: float | None = None
    max_ride: float | None = None

    def __post_init__(self) -> None:
        self.weighted()  # checks the values
        for key in self.given if self.day is False else ():
            raise InputError(f"problem.day=false would ignore problem.{key}. Leave one out.")

    @property
    def given(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None and key != "day"}

    def weighted(self, driving: float = 0.5) -> Rules:
        """The fleet whose cost is this weighted sum of the two objectives."""
        return Rules(**self.given, driving=driving, waiting=1.0 - driving)


def without_vehicles(instance: Instance, rules: FrontRules) -> Instance:
    """For the one vehicle that has no day."""
    for key in rules.given:
        raise InputError(f"problem.{key} needs vehicles. Give problem.vehicles or input.vehicles, or leave it out.")
    if not instance.unread or rules.day is False:
        return instance
    return instance.noting(
        warning(
            f"without vehicles, problem=mldp ignores {', '.join(instance.unread)}. With problem.vehicles=1 or "
            "more, or input.vehicles, it keeps a day's rules as problem=fleet does."
        )
    )


def prepare(instance: Instance, rules: FrontRules) -> Instance:
    instance = fleet.prepare(instance, rules.weighted())
    assert instance.day is not None
    if np.isfinite(instance.day.penalty[instance.bases :]).any():
        return instance.noting(
            "What a stop that is left out would cost counts waiting and the other costs, and no driving."
        )
    return instance


def obstacle(instance: Instance, rules: FrontRules) -> str | None:
    return fleet.obstacle(instance, rules.weighted())


def conventions(instance: Instance, rules: FrontRules) -> dict[str, Any]:
    return {key: value for key, value in fleet.conventions(instance, rules.weighted()).items() if key in asdict(rules)}


def evaluate(instance: Instance, rules: FrontRules, routes: Routes) -> Solution:
    """Breaks stand where they would in a fleet that minds only waiting, since their place changes no distance."""
    solution = fleet.evaluate(instance, rules.weighted(0.0), routes)
    terms = dict(solution.objectives)
    cost, own = terms.pop("cost"), {name: terms.pop(name) for name in ("distance", "latency")}
    other = cost - own["latency"]
    return replace(solution, objectives=own | {OTHER_COSTS: other if other > _NOISE * cost else 0.0} | terms)


def box(instance: Instance, rules: FrontRules) -> Box:
    """From nothing to twice the values of driving out and back to each stop, once the last window has opened."""
    day, fleet_rules, stops = instance.day, rules.weighted(), np.arange(instance.stops)
    assert day is not None
    distance = float((instance.travel.times(0 * stops, stops) + instance.travel.times(stops, 0 * stops)).sum())
    opens, closes = np.array([(windows[0][0], windows[-1][1]) for windows in day.windows]).T
    last = max(*(windows[-1][0] for windows in day.windows), *map(day.ready, day.vehicles))
    last += (distance + instance.service.sum()) / (instance.vehicles or 1)
    begins = closes.clip(max=min(last, max(vehicle.shift_end for vehicle in day.vehicles)))
    weight = instance.weight * (stops >= day.bases)
    latency = float(weight @ (begins - opens).clip(min=0))
    other = fleet_rules.lateness * float(weight @ (begins - day.due).clip(min=0)) + fleet_rules.riding * latency
    other += float(day.penalty[day.penalty < np.inf].sum()) + sum(vehicle.fixed_cost for vehicle in day.vehicles)
    return Box((0.0, 0.0), (2 * (distance + other), 2 * (latency + other)))
