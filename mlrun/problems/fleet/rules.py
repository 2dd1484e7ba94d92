"""What makes a fleet's routes feasible, and what they cost."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mlrun.model.errors import InputError, require
from mlrun.model.instance import Instance
from mlrun.model.result import Routes, Solution
from mlrun.model.schedule import waiting


@dataclass(frozen=True)
class Rules:
    vehicles: int | None = None
    capacity: float | None = None

    def __post_init__(self) -> None:
        if self.vehicles is not None:
            require(1 <= self.vehicles <= 10**6, "problem.vehicles", self.vehicles, "1 to 1000000")
        if self.capacity is not None:
            require(self.capacity > 0, "problem.capacity", self.capacity, "an amount above 0")


def load_limit(instance: Instance) -> float:
    """The capacity, with room for rounding, so that 0.1 and 0.2 fit into 0.3."""
    return instance.capacity * (1 + 1e-12)


def prepare(instance: Instance, rules: Rules) -> Instance:
    if not (vehicles := rules.vehicles or instance.vehicles):
        raise InputError(f"{instance.name} does not say how many vehicles there are. Give problem.vehicles.")
    for stop in np.flatnonzero(instance.demand[1:] < 0)[:1] + 1:
        raise InputError(
            f"{instance.name}: stop {instance.ids[stop]} has demand {instance.demand[stop]:.12g}, but problem=fleet "
            "takes amounts of 0 or more. For pickups and deliveries, choose problem=mlpdp."
        )
    if instance.demand[0]:
        instance = replace(instance, demand=np.append(0.0, instance.demand[1:])).noting(
            "The depot's demand is ignored."
        )
    instance = replace(instance, vehicles=vehicles, capacity=rules.capacity or instance.capacity)
    if rules.capacity and not instance.demand.any():
        raise InputError(f"{instance.name} has no demands, so problem.capacity would be ignored. Add a demand column.")
    if instance.demand.any() and math.isinf(instance.capacity):
        return instance.noting("There is no capacity, so the demands limit nothing. Give problem.capacity for that.")
    return instance


def obstacle(instance: Instance) -> str | None:
    largest, total, vehicles = int(instance.demand.argmax()), math.fsum(instance.demand), instance.vehicles or 1
    limit, capacity = load_limit(instance), f"{instance.capacity:.12g}"
    if instance.demand[largest] > limit:
        return (
            f"Stop {instance.ids[largest]} needs {instance.demand[largest]:.12g}, more than the capacity of "
            f"{capacity}. Raise problem.capacity, or split the stop."
        )
    cure = "Raise problem.vehicles or problem.capacity."
    if total > vehicles * limit:
        fleet = f"{vehicles} x {capacity} = {vehicles * instance.capacity:.12g}"
        return f"The demands sum to {total:.12g}, but the vehicles carry {fleet}. {cure}"
    amounts = np.sort(instance.demand[1:])[::-1]
    # Of the k x vehicles + 1 largest amounts, some vehicle must take k + 1.
    for count in range(vehicles + 1, len(amounts) + 1, vehicles)[:20]:
        sharing = (count - 1) // vehicles + 1
        if (least := math.fsum(amounts[count - sharing : count])) > limit:
            return (
                f"Of the {count} largest demands, one of {vehicles} vehicles must take {sharing}, which sum to at "
                f"least {least:.12g}, more than the capacity of {capacity}. {cure}"
            )
    return None


def evaluate(instance: Instance, rules: Rules, routes: Routes) -> Solution:
    routes = [route for route in routes if route]
    solution = waiting(instance, routes)
    totals = [math.fsum(instance.demand[route]) for route in routes]
    over = [(vehicle, total) for vehicle, total in enumerate(totals) if total > load_limit(instance)]
    faults = [f"Vehicle {k} carries {total:.12g}, above the capacity of {instance.capacity:.12g}." for k, total in over]
    finishes = [times[-1] + float(instance.service[route[-1]]) for route, times in zip(routes, solution.arrivals)]
    return replace(
        solution,
        loads=[instance.demand[route].cumsum().tolist() for route in routes] if instance.demand.any() else None,
        violation=math.fsum(total - instance.capacity for _, total in over),
        fault=faults[0] if faults else None,
        details={"vehicles": [{"load": load, "finish": finish} for load, finish in zip(totals, finishes)]},
    )
