"""The figures that a dispatcher reads first, of a plan or of the input's own order."""

import math
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Flags
from mlrun.model.clock import SECONDS_IN
from mlrun.model.instance import Instance
from mlrun.model.result import Result, Solution
from mlrun.model.text import plain_number
from mlrun.report.tables import Table


class Headline(NamedTuple):
    """Times are in the instance's unit."""

    average_wait: float | None  # weighted
    longest_wait: float | None  # among the stops that weigh anything; None where the goods wait, not the stops
    served: int
    late: int
    left_out: int
    vehicles: int
    driving: float  # without a way back that the plan does not ask for
    kilometres: float | None


def goes_home(instance: Instance, result: Result, solution: Solution) -> bool:
    """Whether the routes of a plan that is no day end at the depot."""
    if instance.day:
        return False
    if solution.ways:
        return any(len(way.kilometres) > len(route) for way, route in zip(solution.ways, solution.routes))
    return result.conventions.get("objective") == "circuit" or result.problem == "mldp"


def waits_of(result: Result, solution: Solution) -> list[list[float]] | None:
    """For each stop of each route."""
    if solution.visits:
        return [[visit.wait for visit in visits] for visits in solution.visits]
    return None if result.problem == "mlpdp" else solution.arrivals


def headline(instance: Instance, result: Result, solution: Solution) -> Headline:
    """`solution` is one of the result's plans, or its `input_order`."""
    (served, counts), longest = _customers(instance, solution), None
    if waits := waits_of(result, solution):
        counted = np.concatenate(waits)[counts]
        longest = float(counted.max()) if len(counted) else None
    driving = solution.objectives["distance"]
    if not instance.day and not goes_home(instance, result, solution):
        last = np.array([instance.index_of[route[-1]] for route in solution.routes if route], int)
        driving = max(0.0, driving - math.fsum(instance.travel.times(last, np.zeros_like(last))))
    return Headline(
        average_wait=solution.average_wait,
        longest_wait=longest,
        served=served,
        late=sum(visit.late > 0 for visits in solution.visits or () for visit in visits),
        left_out=instance.customers - served,
        vehicles=sum(map(bool, solution.routes)),
        driving=driving,
        kilometres=math.fsum(math.fsum(way.kilometres) for way in solution.ways) if solution.ways else None,
    )


def _customers(instance: Instance, solution: Solution) -> tuple[int, Flags]:
    """How many visits are to customers, and whose waits count."""
    if not instance.day and instance.weight[1:].all():  # all do, and a long route is slow to look up
        return (visits := sum(map(len, solution.routes))), np.ones(visits, bool)
    stops = np.array([instance.index_of[stop] for route in solution.routes for stop in route], int)
    is_customer = stops >= instance.bases
    return int(is_customer.sum()), is_customer & (instance.weight[stops] > 0)


def headline_table(instance: Instance, result: Result, solution: Solution) -> Table:
    """In words, with a column for the input's order where that is a plan."""
    plans = {"this plan": solution} | ({"input's order": result.input_order} if result.input_order else {})
    columns = [_in_words(instance, headline(instance, result, plan)) for plan in plans.values()]
    return Table(["", *plans], [[name, *(column.get(name, "0") for column in columns)] for name in columns[0]])


def _in_words(instance: Instance, figures: Headline) -> dict[str, str]:
    waits = {"Average wait": figures.average_wait, "Longest wait": figures.longest_wait}
    words = {name: duration(instance, wait) for name, wait in waits.items() if wait is not None}
    words["Served"] = f"{figures.served:,} of {instance.customers:,}"
    if instance.day and np.isfinite(instance.day.due).any():
        words["Late"] = f"{figures.late:,}"
    if figures.left_out:
        words["Left out"] = f"{figures.left_out:,}"
    if (fleet := len(instance.day.vehicles) if instance.day else instance.vehicles or 1) > 1:
        words["Vehicles"] = f"{figures.vehicles:,} of {fleet:,}"
    return words | {"Driving": driving_text(instance, figures.driving, figures.kilometres)}


def driving_text(instance: Instance, time: float, kilometres: float | None) -> str:
    return duration(instance, time) + ("" if kilometres is None else f", {kilometres:,.1f} km")


def duration(instance: Instance, time: float) -> str:
    """Such as 45 s, 7.5 min or 4 h 42 min. A bare number where the unit is unknown."""
    if instance.time_unit is None:
        return plain_number(time)
    seconds = time * SECONDS_IN[instance.time_unit]
    if 0 < seconds < 59.5:
        return f"{plain_number(round(seconds) or seconds)} s"
    if (minutes := round(seconds / 60)) < 60:
        return f"{round(seconds / 60, 1):g} min"
    return f"{minutes // 60:,} h {minutes % 60:02} min"
