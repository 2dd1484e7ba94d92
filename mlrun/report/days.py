"""A day's plan as tables, for the summary and the page."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mlrun.model.clock import SECONDS_IN
from mlrun.model.instance import Instance
from mlrun.model.result import Solution
from mlrun.model.text import plain_number
from mlrun.report.headline import duration
from mlrun.report.tables import Table

INCOMPLETE = "INCOMPLETE: this plan keeps every rule, but leaves out stops that must be served."
UNITLESS = ("profit", "cost", "penalties", "fixed_costs", "moved", "other_costs")


def shown_values(instance: Instance, solution: Solution) -> dict[str, float]:
    """A day's cost comes first. A plain fleet's is only its latency again."""
    values = {name: value for name, value in solution.objectives.items() if name != "cost"}
    return {"cost": solution.objectives["cost"]} | values if instance.day and "cost" in solution.objectives else values


def path_of(instance: Instance, solution: Solution, route: int) -> list[int]:
    """From its start, and in a day to its end."""
    ends = solution.details["vehicles"][route] if instance.day else {"start": instance.ids[0], "end": None}
    return [instance.index_of[stop] for stop in (ends["start"], *solution.routes[route], ends["end"]) if stop]


def vehicle_names(solution: Solution) -> list[str]:
    """For each route: its vehicle's id, or its number from 1."""
    vehicles = solution.details.get("vehicles") or [{}] * len(solution.routes)
    return [vehicle.get("id", str(number)) for number, vehicle in enumerate(vehicles, 1)]


def shown_arrivals(instance: Instance, solution: Solution, route: int) -> list[float]:
    """A vehicle that sets out later, so as not to idle, also arrives later at its first stop."""
    arrivals = solution.arrivals[route]
    if not (instance.day and solution.visits and arrivals):
        return arrivals
    start, first = np.array(path_of(instance, solution, route)[:2])[:, None]
    driven = solution.details["vehicles"][route]["departure"] + float(instance.travel.times(start, first)[0])
    return [min(max(arrivals[0], driven), solution.visits[route][0].begin), *arrivals[1:]]


def is_mandatory(instance: Instance, stop: str) -> bool:
    """Of a fleet's customer."""
    return not instance.day or bool(instance.day.penalty[instance.index_of[stop]] == np.inf)


def day_tables(instance: Instance, solution: Solution) -> dict[str, Table]:
    """By their titles, with what needs attention first. None is empty."""
    assert solution.visits is not None
    when = to_the_minute(instance)
    late = [
        [stop, name, when(visit.begin - visit.late), when(visit.begin), duration(instance, visit.late)]
        for name, route, visits in zip(vehicle_names(solution), solution.routes, solution.visits)
        for stop, visit in zip(route, visits)
        if visit.late
    ]
    left_out = [
        [stop, "yes" if is_mandatory(instance, stop) else "no", reason]
        for stop, reason in solution.details["why_left_out"].items()
    ]
    tables = {
        "Left out": Table(["stop", "mandatory", "why"], sorted(left_out, key=lambda row: row[1] == "no")),
        "Late": Table(["stop", "vehicle", "due", "begin", "late"], late),
        "Changes": changes_table(instance, solution),
        "Vehicles": _vehicles_table(instance, solution),
    }
    return {title: table for title, table in tables.items() if table.rows}


def _vehicles_table(instance: Instance, solution: Solution) -> Table:
    when, vehicles = to_the_minute(instance), solution.details["vehicles"]
    loads = [f"load{suffix}" for suffix in instance.day.goods] if instance.day else ["load"]
    loads = [name for name in loads if any(one[name] for one in vehicles)]
    has_breaks, ways = any(one.get("break") for one in vehicles), solution.ways
    rows = [
        [
            *(one["id"], str(sum(instance.index_of[stop] >= instance.bases for stop in route)), one["start"]),
            *(when(one["departure"]), one["end"] or route[-1], when(one["back"]), duration(instance, one["driving"])),
            *([f"{sum(ways[number].kilometres):,.1f}"] if ways else []),
            *(plain_number(one[name]) for name in loads),
            *[_break_of(one, route, when)] * has_breaks,
        ]
        for number, (one, route) in enumerate(zip(vehicles, solution.routes))
    ]
    header = ["vehicle", "stops", "start", "leaves", "end", "ends", "driving", *["km"] * bool(ways), *loads]
    return Table([*header, *["break"] * has_breaks], rows)


def _break_of(vehicle: dict[str, Any], route: list[str], when: Callable[[float], str]) -> str:
    if not (rest := vehicle.get("break")):
        return "none"
    count, is_before = divmod(rest["position"], 2)
    where = f"before {route[count]}" if is_before else f"after {route[count - 1]}" if count else "at the start"
    return f"{when(rest['begin'])} to {when(rest['end'])}, {where}"


def changes_table(instance: Instance, solution: Solution) -> Table:
    """A change of time that does not show to the minute is none."""
    rows: dict[str, list[str]] = {}
    when = to_the_minute(instance)
    if changes := solution.details.get("changes"):
        said = [
            *((stop, f"added to {vehicle}") for stop, vehicle in changes["added"].items()),
            *((stop, "cancelled") for stop in changes["cancelled"]),
            *((stop, "now left out") for stop in changes["dropped"]),
            *((stop, f"moved from {old} to {new}") for stop, (old, new) in changes["moved"].items()),
            *(
                (stop, f"now at {when(new)}, was {when(old)}")
                for stop, (old, new) in changes["retimed"].items()
                if when(old) != when(new)
            ),
        ]
        for stop, text in said:
            rows.setdefault(stop, []).append(text)
    return Table(["stop", "change"], [[stop, "; ".join(texts)] for stop, texts in rows.items()])


def to_the_minute(instance: Instance) -> Callable[[float], str]:
    if instance.start is None or instance.time_unit is None:
        return plain_number
    minute = 60 / SECONDS_IN[instance.time_unit]
    start = instance.start / 60
    return lambda time: instance.moment((round(start + time / minute) - start) * minute)
