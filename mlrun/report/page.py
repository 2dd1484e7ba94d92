"""report.html: one file that works offline. Python gives it the data, and its script draws."""

import math
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from mlrun.model.arrays import Floats
from mlrun.model.clock import SECONDS_IN
from mlrun.model.instance import Instance
from mlrun.model.result import Result, Solution
from mlrun.model.settings import Settings, chosen_keys
from mlrun.report.days import UNITLESS, day_tables, shown_values
from mlrun.report.files import write_whole
from mlrun.report.fronts import featured, front_of, highlights
from mlrun.report.summary import ending

_MOST_VISITS = 500_000  # over all solutions, which keeps the file below about 10 MB
_CURVE_POINTS = 1000
_PIVOTS = 30


def write_page(folder: Path, instance: Instance, settings: Settings, result: Result) -> None:
    page = _template().render(
        result=result,
        customers=f"{instance.customers:,}",
        ending=ending(result) if result.progress else None,
        settings=chosen_keys(settings.tree, instance.name),
        data=_data(instance, result),
        day=day_tables(instance, plan)
        if (plan := _shown(result)) and plan.visits and (instance.day or result.incomplete)
        else {},
    )
    write_whole(folder / "report.html", page)


@cache
def _template() -> Template:
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template("report.html")


def _data(instance: Instance, result: Result) -> dict[str, Any]:
    front = front_of(result)
    solutions = result.solutions or [one for one in [result.least_violating] if one]
    marked = highlights(result, front) if front else {}
    step = math.ceil(len(solutions) * instance.customers / _MOST_VISITS) or 1
    drawn = {*range(0, len(solutions), step), *marked.values()}
    positions = _sketch(instance) if instance.positions is None else instance.positions
    unit = instance.time_unit
    return {
        "ids": instance.ids,
        "bases": instance.bases,
        "objective": "cost" if instance.day else "latency",
        "unitless": UNITLESS,
        "points": _rounded((positions - positions.min(axis=0)).T),
        "layout": "sketch" if instance.positions is None else "plane" if instance.degrees is None else "km",
        "unit": unit,
        "clock": None if instance.start is None or unit is None else [instance.start, SECONDS_IN[unit]],
        "capacity": instance.capacity if instance.capacity < math.inf and not instance.day else None,
        "solutions": [
            {"values": shown_values(instance, one) | {"average_wait": one.average_wait}}
            | (_visits(instance, one) if number in drawn else {})
            for number, one in enumerate(solutions)
        ],
        "shown": featured(result),
        "front": front and {"objectives": front.objectives, "signs": front.signs, "marked": marked},
        "bound": result.lower_bound,
        "curves": {name: _curve(result, name) for name in ("best", "lower_bound", "hypervolume")},
    }


def _visits(instance: Instance, solution: Solution) -> dict[str, Any]:
    return _of_a_day(instance, solution) | {
        "routes": [[instance.index_of[stop] for stop in route] for route in solution.routes],
        "arrivals": [_rounded(np.array(times)) for times in solution.arrivals],
        "loads": solution.loads and [_rounded(np.array(loads)) for loads in solution.loads],
    }


def _of_a_day(instance: Instance, solution: Solution) -> dict[str, Any]:
    if not instance.day or solution.visits is None:
        return {}
    vehicles = solution.details["vehicles"]
    return {
        "vehicles": [
            {"id": one["id"], **{end: instance.index_of.get(one[end]) for end in ("start", "end")}} for one in vehicles
        ],
        "times": [_rounded(np.array(visits)) for visits in solution.visits],
        "why": [[instance.index_of[stop], reason] for stop, reason in solution.details["why_left_out"].items()],
    }


def _shown(result: Result) -> Solution | None:
    return result.solutions[featured(result)] if result.solutions else result.least_violating


def _rounded(values: Floats) -> Any:
    """Seven digits of the largest value, and two decimals at least."""
    largest = np.abs(values).max(initial=0.0) or 1.0
    return values.round(min(300, max(2, 6 - math.floor(math.log10(largest))))).tolist()


def _curve(result: Result, name: str) -> list[tuple[float, float]]:
    points = [(point.seconds, value) for point in result.progress if (value := getattr(point, name)) is not None]
    return points[: -1 : 1 + len(points) // _CURVE_POINTS] + points[-1:]


def _sketch(instance: Instance) -> Floats:
    """Places whose distances suggest the travel times, by pivot scaling (Brandes and Pich)."""
    stops = np.arange(instance.stops)[:, None]
    pivots = np.unique(np.linspace(0, instance.stops - 1, _PIVOTS).astype(int))[None, :]
    squares = (instance.travel.times(stops, pivots) + instance.travel.times(pivots, stops)) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    return directions[:, :2] * np.sqrt(sizes[:2])
