"""What makes a fleet's routes feasible, and what they cost."""

import math
from itertools import chain, repeat
from typing import Any

import numpy as np

from mlrun.model.day import Day
from mlrun.model.instance import Instance
from mlrun.model.packing import too_much
from mlrun.model.result import Routes, Solution
from mlrun.model.stranded import stranded_obstacle
from mlrun.model.tolerances import with_room
from mlrun.problems.fleet.changes import changes_of
from mlrun.problems.fleet.choices import trip_of
from mlrun.problems.fleet.faults import Fault, faults_of
from mlrun.problems.fleet.keys import Rules
from mlrun.problems.fleet.preparation import day_of, prepare
from mlrun.problems.fleet.reach import unreachable
from mlrun.problems.fleet.reasons import why_left_out
from mlrun.problems.fleet.trips import Trip

__all__ = ["Rules", "conventions", "evaluate", "load_limit", "obstacle", "prepare"]

_LEAST_VIOLATION = 1e-9  # of leaving out a mandatory stop of weight 0


def load_limit(instance: Instance) -> float:
    return float(with_room(instance.capacity))


def conventions(instance: Instance, rules: Rules) -> dict[str, Any]:
    fleet = {"vehicles": instance.vehicles, "capacity": instance.capacity if instance.capacity < math.inf else None}
    return fleet | (rules.of_a_day if instance.day else {})


def evaluate(instance: Instance, rules: Rules, routes: Routes) -> Solution:
    """A day's routes go to its vehicles in order. The solution lists those that are used."""
    day, routes = day_of(instance), routes if instance.day else [route for route in routes if route]
    pairs = zip(day.vehicles, chain(routes, repeat([])))
    trips = [trip_of(instance, day, rules, vehicle, route) for vehicle, route in pairs if route or vehicle.kept]
    trips = [trip for trip in trips if trip.stops]
    faults = [fault for trip in trips for fault in faults_of(rules, trip, trip.vehicle.id)]
    if (more := len(trips) - (instance.vehicles or 1)) > 0:
        faults.append(Fault(more, f"{len(trips)} vehicles are used, {more} more than problem.vehicles."))
    served = [stop for trip in trips for stop in trip.customers]
    left_out = np.setdiff1d(np.arange(day.bases, instance.stops), served).tolist()
    missing = [stop for stop in left_out if day.penalty[stop] == math.inf]
    details: dict[str, Any] = {"vehicles": [_vehicle(instance, day, trip) for trip in trips]}
    if instance.day or left_out:
        reasons = why_left_out(instance, day, rules, trips, left_out)
        details["left_out"] = [instance.ids[stop] for stop in left_out]
        details["why_left_out"] = {instance.ids[stop]: reason for stop, reason in reasons.items()}
    if instance.day and instance.start is not None:
        details |= {"zero": instance.start} | ({"date": instance.date.isoformat()} if instance.date else {})
        details |= {"zone": str(instance.zone)} if instance.zone else {}
    if day.earlier:
        details |= {
            "now": day.earlier.now if day.earlier.now > -math.inf else None,
            "changes": changes_of(instance, day.earlier, trips),
        }
    if missing and not faults:
        details["incomplete"] = True
    for stop in missing:
        weight = max(float(instance.weight[stop]), _LEAST_VIOLATION)
        faults.append(Fault(weight, f"Stop {instance.ids[stop]} must be served, and is left out."))
    if faults:
        details["broken"] = [fault.text for fault in faults]
    objectives, weight = _objectives(day, rules, trips, left_out), float(instance.weight[served].sum())
    return Solution(
        routes=[[instance.ids[stop] for stop in trip.stops] for trip in trips],
        objectives=objectives,
        average_wait=objectives["latency"] / weight if weight else None,
        arrivals=[trip.arrivals for trip in trips],
        loads=_loads(day, trips),
        violation=math.fsum(fault.amount for fault in faults),
        fault=faults[0].text if faults else None,
        details=details,
        visits=[trip.visits for trip in trips],
    )


def _loads(day: Day, trips: list[Trip]) -> list[list[float]] | None:
    """Of the first goods: what is aboard if that may grow, and else the demand served so far."""
    if not day.goods or not day.cargo[1][:, 0].any():
        return None
    amounts = next(iter(day.goods.values()))
    return [(trip.loads[1:, 0] if day.moves_goods else amounts[trip.stops].cumsum()).tolist() for trip in trips]


def _objectives(day: Day, rules: Rules, trips: list[Trip], left_out: list[int]) -> dict[str, float]:
    penalties = day.penalty[left_out]
    terms = {  # each one's value, its price, and whether the day has it
        "latency": (math.fsum(wait for trip in trips for wait in trip.weighted_waits), rules.waiting, True),
        "distance": (math.fsum(trip.driving for trip in trips), rules.driving, True),
        "lateness": (math.fsum(trip.lateness for trip in trips), rules.lateness, np.isfinite(day.due).any()),
        "riding": (math.fsum(trip.riding for trip in trips), rules.riding, day.pickup_of),
        "moved": (float(sum(trip.moved for trip in trips)), rules.change, day.earlier),
        "makespan": (max([0.0, *(trip.finish for trip in trips)]), rules.makespan, rules.makespan),
        "longest_drive": (max([0.0, *(trip.driving for trip in trips)]), rules.balance, rules.balance),
        "penalties": (math.fsum(penalties[penalties < math.inf]), 1.0, np.isfinite(day.penalty).any()),
        "fixed_costs": (
            math.fsum(trip.vehicle.fixed_cost for trip in trips),
            1.0,
            any(vehicle.fixed_cost for vehicle in day.vehicles),
        ),
    }
    cost = math.fsum(value * price for value, price, _ in terms.values())
    return {name: value for name, (value, _, is_there) in terms.items() if is_there} | {"cost": cost}


def _vehicle(instance: Instance, day: Day, trip: Trip) -> dict[str, Any]:
    loads = {f"load{suffix}": math.fsum(amounts[trip.customers]) for suffix, amounts in day.goods.items()}
    if day.moves_goods:
        loads = dict(zip(loads, trip.loads.max(axis=0).tolist()))
    start, end = trip.bases
    return (
        {"load": next(iter(loads.values()), 0.0), "finish": trip.finish}
        | loads
        | {
            "id": trip.vehicle.id,
            "start": instance.ids[start],
            "end": None if end is None else instance.ids[end],
            "driving": trip.driving,
            "departure": trip.departure,
            "back": trip.back,
        }
        | (_for_replanning(trip) if instance.day else {})
    )


def _for_replanning(trip: Trip) -> dict[str, Any]:
    """Facts that a changed input would not give again."""
    times = {
        "arrivals": trip.arrivals,
        "begins": [one.begin for one in trip.visits],
        "leaves": [one.leave for one in trip.visits],
    }
    entry: dict[str, Any] = times | {"break": trip.rest and trip.rest._asdict()}
    entry |= {f"carried{suffix}": loads for suffix, loads in zip(trip.day.goods, trip.loads.T.tolist())}
    if (past := trip.vehicle.past) and past.visits:
        entry |= {
            "kept": trip.kept,
            "gone": past.gone,
            "aboard": [trip.instance.ids[stop] for stop in sorted(past.aboard)],
        }
    return entry


def obstacle(instance: Instance, rules: Rules | None = None) -> str | None:
    if not (day := instance.day):
        return stranded_obstacle(instance) or too_much(
            instance.ids, instance.demand, instance.vehicles or 1, instance.capacity
        )
    needed = np.flatnonzero(day.penalty[day.bases :] == math.inf) + day.bases
    for stop, reason in unreachable(instance, day, rules or Rules()).items():
        if day.penalty[stop] == math.inf:
            return f"Stop {instance.ids[stop]} cannot be served. {reason}"
    limits = np.array([[*vehicle.limits, vehicle.max_stops] for vehicle in day.vehicles])
    at_once = needed[:0] if day.earlier or any(one.reloads for one in day.vehicles) else needed  # loaded at the starts
    totals = {f"demand{suffix}": math.fsum(loaded[at_once]) for suffix, loaded in zip(day.goods, day.cargo[0].T)}
    for (name, total), column in zip((totals | {"count": 0 if day.earlier else len(needed)}).items(), limits.T):
        if total > with_room(most := math.fsum(np.sort(column)[::-1][: instance.vehicles])):
            return f"The mandatory stops' {name} is {total:.12g} in all, but the vehicles take {most:.12g}."
    return None
