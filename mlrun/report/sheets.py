"""Each driver's day, row by row. The workbook, the GPX file and the page's printed sheets all show this."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.result import Result, Solution
from mlrun.report.days import path_of, shown_arrivals, to_the_minute, vehicle_names
from mlrun.report.handling import Handling, handling_along
from mlrun.report.headline import goes_home, waits_of

NAVIGATION = "https://www.google.com/maps/dir/?api=1&destination="


class Row(NamedTuple):
    """Times are in the instance's unit, from its zero."""

    kind: str  # start, stop, pickup, delivery, reload, break or end
    stop: int  # the place's index in the instance; a break has that of its stop
    id: str  # of that place
    number: int | None = None  # the position in the route, from 1, as in routes.csv
    arrival: float | None = None
    begin: float | None = None
    leave: float | None = None
    window: str = ""  # such as "09:00-12:00; due 11:00"
    wait: float | None = None
    late: float = 0.0
    task: str = ""  # such as "Deliver 3; collect 40 kg", or "Break"
    load: str = ""  # aboard on leaving
    kilometres: float | None = None  # of the leg that leads here
    remarks: tuple[str, ...] = ()  # under the titles of Instance.remarks
    link: str | None = None
    status: str = ""  # in a plan that was made again: past, or under way if it is begun or being driven to

    @property
    def is_past(self) -> bool:
        return self.status == "past"


class Sheet(NamedTuple):
    name: str
    route: int  # its index in the solution
    rows: list[Row]
    driving: float
    kilometres: float | None

    @property
    def customers(self) -> int:
        return sum(row.kind in ("stop", "pickup", "delivery") for row in self.rows)


def driver_sheets(instance: Instance, result: Result, solution: Solution) -> list[Sheet]:
    """One for each vehicle that is used."""
    return list(each_sheet(instance, result, solution))


def each_sheet(instance: Instance, result: Result, solution: Solution) -> Iterator[Sheet]:
    returns, waits = goes_home(instance, result, solution), waits_of(result, solution)
    for route, name in enumerate(vehicle_names(solution)):
        if solution.routes[route]:
            path = path_of(instance, solution, route)[: None if instance.day else len(solution.routes[route]) + 1]
            path += [0] * returns
            legs = instance.travel.times(np.array(path[:-1]), np.array(path[1:])).tolist()
            handled = handling_along(instance, result, solution, route, path)
            rows = list(_rows(instance, solution, route, path, legs[-1], handled, waits[route] if waits else None))
            length = math.fsum(solution.ways[route].kilometres) if solution.ways else None
            yield Sheet(name, route, _with_break(instance, solution, route, rows), math.fsum(legs), length)


def degrees_of(instance: Instance, stop: int) -> tuple[float, float]:
    """With a longitude from -180 up to 180."""
    assert instance.degrees is not None
    lat, lon = instance.degrees[stop].tolist()
    return lat, lon if -180 <= lon < 180 else (lon + 180) % 360 - 180


def navigation_link(instance: Instance, stop: int) -> str | None:
    """Directions from wherever the driver is. It holds nothing but the coordinates."""
    if instance.degrees is None:
        return None
    return NAVIGATION + "{:.6f}%2C{:.6f}".format(*degrees_of(instance, stop))


def window_text(instance: Instance, stop: int) -> str:
    if not instance.day:
        return ""
    when, parts = to_the_minute(instance), []
    for opens, closes in instance.day.windows[stop]:
        if closes < math.inf:
            parts.append(f"{when(opens)}-{when(closes)}" if opens else f"by {when(closes)}")
        elif opens:
            parts.append(f"from {when(opens)}")
    due = float(instance.day.due[stop])
    return "; ".join([*parts, f"due {when(due)}"] if due < math.inf else parts)


def _vehicle(solution: Solution, route: int) -> dict[str, Any]:
    return solution.details["vehicles"][route] if solution.visits else {}


def _status(solution: Solution, leave: float) -> str:
    """Of what has begun. A driver must not take the stop that lies just ahead for one that is done."""
    return "past" if leave <= solution.details["now"] else "under way"


def _rows(
    instance: Instance,
    solution: Solution,
    route: int,
    path: list[int],
    last_leg: float,
    handled: list[Handling],
    waits: list[float] | None,
) -> Iterator[Row]:
    vehicle, arrivals = _vehicle(solution, route), shown_arrivals(instance, solution, route)
    lengths: list[float | None] = [None, *(solution.ways[route].kilometres if solution.ways else ())]
    lengths += [None] * (len(path) - len(lengths))
    kept = vehicle.get("kept", 0)

    def row(place: int, **fields: Any) -> Row:
        stop, (kind, task, load) = path[place], handled[place]
        if instance.roads and instance.degrees is not None:
            task = "; ".join(filter(None, (task, instance.roads.caution(instance.degrees[stop]))))
        remarks = tuple(cells[stop] for cells in instance.remarks.values())
        fields |= {"kilometres": lengths[place], "remarks": remarks, "link": navigation_link(instance, stop)}
        status = _status(solution, fields["leave"]) if kept and place <= kept else ""
        return Row(kind, stop, instance.ids[stop], task=task, load=load, status=status, **fields)

    yield row(0, leave=vehicle.get("departure", 0.0))
    leave = 0.0
    for place, (stop, arrival) in enumerate(zip(path[1:], arrivals), 1):
        begin, late, leave = arrival, 0.0, arrival + float(instance.service[stop])
        if solution.visits:
            begin, _, late, leave = solution.visits[route][place - 1]
        wait = waits[place - 1] if waits and stop >= instance.bases else None
        window = window_text(instance, stop)
        yield row(place, number=place, arrival=arrival, begin=begin, leave=leave, window=window, wait=wait, late=late)
    if len(path) > len(arrivals) + 1:
        yield row(len(path) - 1, arrival=vehicle.get("back", leave + last_leg))


def _with_break(instance: Instance, solution: Solution, route: int, rows: list[Row]) -> list[Row]:
    if not (rest := _vehicle(solution, route).get("break")):
        return rows
    after, is_before = divmod(rest["position"], 2)
    at, now = rows[after + is_before], solution.details.get("now")
    task = "Break, on arriving at the next stop" if is_before else "Break" if after else "Break, before setting out"
    status = _status(solution, rest["end"]) if now is not None and rest["begin"] < now else ""
    times = {"begin": rest["begin"], "leave": rest["end"]}
    pause = Row("break", at.stop, at.id, task=task, remarks=("",) * len(instance.remarks), status=status, **times)
    return [*rows[: after + 1], pause, *rows[after + 1 :]]
