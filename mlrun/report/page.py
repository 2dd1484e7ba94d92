"""report.html: one file that works offline. Python gives it the data, and its scripts draw."""

import math
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from jinja2.utils import htmlsafe_json_dumps

from mlrun.model.clock import SECONDS_IN
from mlrun.model.instance import Instance
from mlrun.model.notes import remarks_among, warnings_among
from mlrun.model.result import Result
from mlrun.model.settings import Settings, chosen_keys
from mlrun.model.tiles import OPENSTREETMAP, tile_origin
from mlrun.report.days import UNITLESS, shown_values
from mlrun.report.fronts import featured, front_of, highlights, objective_of
from mlrun.report.page_plans import plan_data, sheets_data
from mlrun.report.page_stops import road_shapes, stops_data
from mlrun.report.summary import ending
from mlrun.report.writing import write_whole

_TEMPLATES = Path(__file__).with_name("templates")
_MOST_VISITS = 500_000  # over all solutions, which keeps the file below about 10 MB
_MOST_PRINTED = 30_000  # likewise, on drivers' sheets
_AFTER_INTERRUPT = (20_000, 2_000)  # of those two for a front, so that the user need not wait
_CURVE_POINTS = 1000
_prepared: WeakKeyDictionary[Instance, tuple[str, str]] = WeakKeyDictionary()


def write_page(folder: Path, instance: Instance, settings: Settings, result: Result) -> None:
    tiles = settings.general.tiles or OPENSTREETMAP
    data, (layout, stops_json) = _data(instance, result) | {"tiles": tiles}, prepare_page(instance)
    page = _template().render(
        result=result,
        warnings=warnings_among(result.notes),
        remarks=remarks_among(result.notes),
        customers=f"{instance.customers:,}",
        ending=ending(result) if result.progress else None,
        settings=chosen_keys(settings.tree, instance.name),
        tile_origin=tile_origin(tiles) if layout == "earth" else None,
        data=data,
        data_json=f"{stops_json[:-1]},{_json(data)[1:]}",  # one object
    )
    write_whole(folder / "report.html", page)


def prepare_page(instance: Instance) -> tuple[str, str]:
    """The layout, and the stops as JSON. A run does this before its search, so that Ctrl-C need not wait for it."""
    _template()
    if instance not in _prepared:
        stops = stops_data(instance)
        _prepared[instance] = stops["layout"], _json(stops)
    return _prepared[instance]


def _json(data: dict[str, Any]) -> str:
    return str(htmlsafe_json_dumps(data, separators=(",", ":")))


@cache
def templates() -> Environment:
    return Environment(loader=FileSystemLoader(_TEMPLATES), autoescape=True, undefined=StrictUndefined)


@cache
def _template() -> Template:
    names = ("leaflet.js", "leaflet.css", "LICENSE")  # as released, so Jinja must not read them
    leaflet = {name: (_TEMPLATES / "leaflet" / name).read_text(encoding="utf-8") for name in names}
    return templates().get_template("report.html", globals={"leaflet": leaflet})


def _data(instance: Instance, result: Result) -> dict[str, Any]:
    front = front_of(result)
    solutions = result.solutions or [one for one in [result.least_violating] if one]
    marked = highlights(result, front) if front else {}
    size = instance.customers * (3 if instance.day else 1)  # a day's visit has more times
    in_a_hurry = result.stopped_by == "interrupt" and len(solutions) > 1
    most_drawn, most_printed = _AFTER_INTERRUPT if in_a_hurry else (_MOST_VISITS, _MOST_PRINTED)
    step = math.ceil(len(solutions) * size / most_drawn) or 1
    first = [featured(result), *marked.values()] if solutions else []
    drawn = list(dict.fromkeys([*first, *range(0, len(solutions), step)]))
    printed = set(drawn[: most_printed // max(1, instance.customers)])
    unit = instance.time_unit
    return {
        "name": result.instance,
        "objective": objective_of(result),
        "unitless": UNITLESS,
        "unit": unit,
        "clock": None if instance.start is None or unit is None else [instance.start, SECONDS_IN[unit]],
        "clock_changes": instance.wall_clock.changes(),
        "capacity": instance.capacity if instance.capacity < math.inf and not instance.day else None,
        "solutions": [
            {"values": shown_values(instance, one) | {"average_wait": one.average_wait}}
            | (plan_data(instance, result, one) if number in drawn else {})
            | ({"sheets": sheets_data(instance, result, one)} if number in printed else {})
            for number, one in enumerate(solutions)
        ],
        "shapes": road_shapes(instance, [solutions[number] for number in drawn]),
        "shown": featured(result),
        "front": front and {"objectives": front.objectives, "signs": front.signs, "marked": marked},
        "bound": result.lower_bound,
        "curves": {name: _curve(result, name) for name in ("best", "lower_bound", "hypervolume")},
    }


def _curve(result: Result, name: str) -> list[tuple[float, float]]:
    points = [(point.seconds, value) for point in result.progress if (value := getattr(point, name)) is not None]
    return points[: -1 : 1 + len(points) // _CURVE_POINTS] + points[-1:]
