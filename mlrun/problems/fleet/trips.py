"""One vehicle's route, driven plainly from stop to stop."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mlrun.model.barred import barred_along
from mlrun.model.day import Bases, Day, Vehicle, Window, with_room
from mlrun.model.instance import Instance
from mlrun.model.result import Visit
from mlrun.model.stranded import barred_leg
from mlrun.model.text import plain_number
from mlrun.problems.fleet.keys import Rules


class Fault(NamedTuple):
    amount: float
    text: str


@dataclass(frozen=True)
class Trip:
    vehicle: Vehicle
    bases: Bases
    customers: list[int]
    legs: list[float]  # to each customer, and to the end
    arrivals: list[float]
    visits: list[Visit]
    weighted_waits: list[float]
    lateness: float

    @property
    def driving(self) -> float:
        return math.fsum(self.legs)

    @property
    def finish(self) -> float:
        return self.visits[-1].leave if self.visits else 0.0

    @property
    def back(self) -> float:
        return self.finish + self.legs[-1]

    def cost(self, rules: Rules) -> float:
        """Without the terms that look at all vehicles."""
        moving = rules.driving * self.driving + self.vehicle.fixed_cost * bool(self.customers)
        return rules.waiting * math.fsum(self.weighted_waits) + rules.lateness * self.lateness + moving


def begin_of(windows: tuple[Window, ...], arrival: float) -> float:
    """In the first window that has not closed. After the last, at once."""
    for opens, closes in windows:
        if arrival <= with_room(closes):
            return max(arrival, opens)
    return max(arrival, windows[0][0])


def _path(bases: Bases, customers: list[int]) -> list[int]:
    return [bases.start, *customers, *([] if bases.end is None else [bases.end])]


def drive(instance: Instance, day: Day, vehicle: Vehicle, bases: Bases, customers: list[int]) -> Trip:
    path = np.array(_path(bases, customers))
    legs = [*instance.travel.times(path[:-1], path[1:]).tolist(), 0.0][: len(customers) + 1] if customers else [0.0]
    arrivals, visits, begin, service = [], [], vehicle.shift_start, 0.0
    for stop, leg, its_service, due in zip(
        customers, legs, *(v[customers].tolist() for v in (instance.service, day.due))
    ):
        arrivals.append(begin + (service + leg))
        begin, service = begin_of(day.windows[stop], arrivals[-1]), its_service
        visits.append(Visit(begin, begin - day.windows[stop][0][0], max(0.0, begin - due), begin + service))
    weights = instance.weight[customers].tolist()
    weighted_waits = [weight * visit.wait for weight, visit in zip(weights, visits)]
    lateness = math.fsum(weight * visit.late for weight, visit in zip(weights, visits))
    return Trip(vehicle, bases, customers, legs, arrivals, visits, weighted_waits, lateness)


def faults_of(instance: Instance, day: Day, rules: Rules, trip: Trip, name: str) -> Iterator[Fault]:
    """`name` is the vehicle's."""
    vehicle, when = trip.vehicle, instance.moment

    def span(time: float) -> str:
        return f"{plain_number(time)} {instance.time_unit or ''}".strip()

    for leg in barred_along(instance.travel, _path(trip.bases, trip.customers)):
        yield Fault(1, barred_leg(instance, *leg))
    for stop, visit in zip(trip.customers, trip.visits) if instance.day else ():
        who, closes = instance.ids[stop], day.windows[stop][-1][1]
        if lacking := sorted(day.skills[stop] - vehicle.skills):
            yield Fault(len(lacking), f"Stop {who} needs the skill {', '.join(lacking)}, which vehicle {name} lacks.")
        if day.served_by[stop] and vehicle.id not in day.served_by[stop]:
            yield Fault(1, f"Stop {who} is on vehicle {name}, but is for {', '.join(sorted(day.served_by[stop]))}.")
        if visit.begin > with_room(closes):
            late = visit.begin - closes
            yield Fault(
                late, f"Stop {who} begins at {when(visit.begin)}, {span(late)} after its latest, {when(closes)}."
            )
        if rules.max_wait is not None and visit.begin > with_room(day.windows[stop][0][0] + rules.max_wait):
            more = visit.wait - rules.max_wait
            yield Fault(more, f"Stop {who} waits {span(visit.wait)}, {span(more)} more than problem.max_wait.")
    for (suffix, amounts), limit in zip(day.goods.items(), vehicle.limits):
        if (load := math.fsum(amounts[trip.customers])) > with_room(limit):
            yield Fault(
                load - limit, f"Vehicle {name} carries {load:.12g}, above the capacity{suffix} of {limit:.12g}."
            )
    if (more := len(trip.customers) - vehicle.max_stops) > 0:
        yield Fault(more, f"Vehicle {name} has {len(trip.customers)} stops, {more:g} more than its max_stops.")
    if trip.driving > with_room(vehicle.max_driving):
        more = trip.driving - vehicle.max_driving
        yield Fault(more, f"Vehicle {name} drives {span(trip.driving)}, {span(more)} more than its max_driving.")
    if trip.back > with_room(vehicle.shift_end):
        late = trip.back - vehicle.shift_end
        yield Fault(
            late,
            f"Vehicle {name} ends at {when(trip.back)}, {span(late)} after its shift_end, {when(vehicle.shift_end)}.",
        )


def trip_of(instance: Instance, day: Day, rules: Rules, vehicle: Vehicle, route: list[int]) -> Trip:
    """Between the bases that the route names, or else the vehicle's best."""
    customers = [stop for stop in route if stop >= day.bases]
    named = [bases for bases in vehicle.choices if vehicle.route(bases, customers) == route]
    trips = [drive(instance, day, vehicle, bases, customers) for bases in named[:1] or vehicle.choices]
    if len(trips) == 1:
        return trips[0]

    def standing(trip: Trip) -> tuple[int, float, float, float]:
        peaks = rules.makespan * trip.finish + rules.balance * trip.driving
        broken = sum(fault.amount for fault in faults_of(instance, day, rules, trip, ""))
        barred = len(barred_along(instance.travel, _path(trip.bases, customers)))
        return barred, broken, trip.cost(rules) + peaks, trip.driving

    return min(trips, key=standing)
