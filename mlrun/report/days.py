"""A day's plan as tables, for the summary and the page."""

from collections.abc import Callable

from mlrun.model.clock import SECONDS_IN
from mlrun.model.instance import Instance
from mlrun.model.result import Solution
from mlrun.model.text import plain_number
from mlrun.report.tables import Table

UNITLESS = ("profit", "cost", "penalties", "fixed_costs")


def shown_values(instance: Instance, solution: Solution) -> dict[str, float]:
    """A day's cost comes first. A plain fleet's is only its latency again."""
    values = {name: value for name, value in solution.objectives.items() if name != "cost"}
    return {"cost": solution.objectives["cost"]} | values if instance.day else values


def path_of(instance: Instance, solution: Solution, route: int) -> list[int]:
    """From its start, and in a day to its end."""
    ends = solution.details["vehicles"][route] if instance.day else {"start": instance.ids[0], "end": None}
    return [instance.index_of[stop] for stop in (ends["start"], *solution.routes[route], ends["end"]) if stop]


def stops_table(instance: Instance, solution: Solution) -> Table:
    assert solution.visits is not None
    when, has_dues = _to_the_minute(instance), "lateness" in solution.objectives
    rows = [
        [vehicle["id"], str(place), stop, when(arrival), when(visit.begin), when(visit.leave), plain_number(visit.wait)]
        + [plain_number(visit.late) if visit.late else ""] * has_dues
        for vehicle, *columns in zip(solution.details["vehicles"], solution.routes, solution.arrivals, solution.visits)
        for place, (stop, arrival, visit) in enumerate(zip(*columns), 1)
    ]
    return Table(["vehicle", "#", "stop", "arrival", "begin", "leave", "wait", *["late"] * has_dues], rows)


def day_tables(instance: Instance, solution: Solution) -> dict[str, Table]:
    """By their titles. None is empty."""
    assert solution.visits is not None
    when, vehicles = _to_the_minute(instance), solution.details["vehicles"]
    loads = [f"load{suffix}" for suffix in instance.day.goods] if instance.day else ["load"]
    used = [
        [
            *(one["id"], str(len(route)), one["start"], when(one["departure"]), one["end"] or route[-1]),
            *(when(one["back"]), *(plain_number(one[name]) for name in ("driving", *loads))),
        ]
        for one, route in zip(vehicles, solution.routes)
    ]
    late = [
        [stop, one["id"], when(visit.begin - visit.late), when(visit.begin), plain_number(visit.late)]
        for one, route, visits in zip(vehicles, solution.routes, solution.visits)
        for stop, visit in zip(route, visits)
        if visit.late
    ]
    left_out = [
        [stop, "no" if instance.day and instance.day.penalty[instance.index_of[stop]] < float("inf") else "yes", reason]
        for stop, reason in solution.details["why_left_out"].items()
    ]
    tables = {
        "Vehicles": Table(["vehicle", "stops", "start", "leaves", "end", "ends", "driving", *loads], used),
        "Late": Table(["stop", "vehicle", "due", "begin", "late"], late),
        "Left out": Table(["stop", "mandatory", "why"], sorted(left_out, key=lambda row: row[1] == "no")),
    }
    return {title: table for title, table in tables.items() if table.rows}


def _to_the_minute(instance: Instance) -> Callable[[float], str]:
    if instance.start is None or instance.time_unit is None:
        return plain_number
    minute = 60 / SECONDS_IN[instance.time_unit]
    start = instance.start / 60
    return lambda time: instance.moment((round(start + time / minute) - start) * minute)
