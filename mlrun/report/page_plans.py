"""One plan as the page's scripts take it. Whatever is put into words is worded here, as in the other files."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.result import Result, Solution
from mlrun.report.days import day_tables, path_of, shown_arrivals, to_the_minute, vehicle_names
from mlrun.report.headline import driving_text, duration, goes_home, headline_table
from mlrun.report.page_stops import rounded
from mlrun.report.sheets import Row, driver_sheets
from mlrun.report.tables import Table


def plan_data(instance: Instance, result: Result, solution: Solution) -> dict[str, Any]:
    returns = goes_home(instance, result, solution)
    tables = (
        day_tables(instance, solution) if solution.visits is not None and "why_left_out" in solution.details else {}
    )
    return {
        "figures": headline_table(instance, result, solution).rows,
        "tables": {title: _table(table) for title, table in tables.items()},
        "trips": [
            _trip(instance, solution, route, returns) | {"id": name}
            for route, name in enumerate(vehicle_names(solution))
            if solution.routes[route]
        ],
        "why": [(instance.index_of[stop], why) for stop, why in solution.details.get("why_left_out", {}).items()],
        "now": solution.details.get("now"),
        "isReplanned": "changes" in solution.details,
        "onRoads": any(way.shapes for way in solution.ways or ()),
        "flaw": _flaw(result, solution),
    }


def _table(table: Table) -> dict[str, Any]:
    return {"header": table.header, "rows": table.rows, "numeric": table.is_numeric()}


def _flaw(result: Result, solution: Solution) -> str | None:
    if solution is result.incomplete:
        return "INCOMPLETE: this plan leaves out stops that must be served."
    return None if result.solutions else f"NOT TO BE DRIVEN: this plan breaks a rule. {solution.fault or ''}"


def _trip(instance: Instance, solution: Solution, route: int, returns: bool) -> dict[str, Any]:
    visited = path_of(instance, solution, route)
    stops, path = visited[1 : 1 + len(solution.routes[route])], np.array(visited + [0] * returns)
    legs, has_end = instance.travel.times(path[:-1], path[1:]), len(path) > len(stops) + 1
    trip = {
        "start": int(path[0]),
        "stops": stops,
        "end": int(path[-1]) if has_end else None,
        "homeward": float(legs[-1]) if has_end else 0,
        "arrivals": rounded(np.array(shown_arrivals(instance, solution, route))),
        "loads": solution.loads and rounded(np.array(solution.loads[route])),
    }
    if not instance.day or solution.visits is None:
        return trip
    vehicle = solution.details["vehicles"][route]
    times = {"legs": rounded(legs), "times": rounded(np.array(solution.visits[route]))}
    return trip | times | {key: vehicle[key] for key in ("departure", "back", "break")}


def sheets_data(instance: Instance, result: Result, solution: Solution) -> list[dict[str, Any]]:
    """By column, and without the empty ones. The page adds what it knows of each stop."""
    when = to_the_minute(instance)

    def at(time: float | None) -> str:
        return "" if time is None else when(time)

    cells: dict[str, Callable[[Row], Any]] = {
        "stop": lambda row: row.stop,
        "number": lambda row: row.number or "",
        "kind": lambda row: "" if row.kind == "stop" else row.kind,
        "arrive": lambda row: at(row.arrival),
        "begin": lambda row: "" if row.begin == row.arrival else at(row.begin),
        "leave": lambda row: "" if row.leave == row.arrival else at(row.leave),
        "late": lambda row: duration(instance, row.late) if row.late else "",
        "task": lambda row: row.task,
        "load": lambda row: row.load,
        "isPast": lambda row: int(row.is_past),
    }
    return [
        {
            "driving": driving_text(instance, sheet.driving, sheet.kilometres),
            "customers": sheet.customers,
            "columns": {name: column for name, cell in cells.items() if any(column := list(map(cell, sheet.rows)))},
        }
        for sheet in driver_sheets(instance, result, solution)
    ]
