"""report.html: one file that works offline. Python gives it the data, and its scripts draw."""

import math
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from mlrun.model.clock import SECONDS_IN
from mlrun.model.instance import Instance
from mlrun.model.result import Result
from mlrun.model.settings import Settings, chosen_keys
from mlrun.model.tiles import OPENSTREETMAP, tile_origin
from mlrun.report.days import UNITLESS, shown_values
from mlrun.report.files import write_whole
from mlrun.report.fronts import featured, front_of, highlights
from mlrun.report.page_plans import plan_data, sheets_data
from mlrun.report.page_stops import road_shapes, stops_data
from mlrun.report.summary import ending

_TEMPLATES = Path(__file__).with_name("templates")
_MOST_VISITS = 500_000  # over all solutions, which keeps the file below about 10 MB
_MOST_PRINTED = 30_000  # likewise, on drivers' sheets
_CURVE_POINTS = 1000


def write_page(folder: Path, instance: Instance, settings: Settings, result: Result) -> None:
    tiles = settings.general.tiles or OPENSTREETMAP
    data = _data(instance, result) | {"tiles": tiles}
    page = _template().render(
        result=result,
        customers=f"{instance.customers:,}",
        ending=ending(result) if result.progress else None,
        settings=chosen_keys(settings.tree, instance.name),
        tile_origin=tile_origin(tiles) if data["layout"] == "earth" else None,
        data=data,
    )
    write_whole(folder / "report.html", page)


@cache
def _template() -> Template:
    environment = Environment(loader=FileSystemLoader(_TEMPLATES), autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    names = ("leaflet.js", "leaflet.css", "LICENSE")  # as released, so Jinja must not read them
    leaflet = {name: (_TEMPLATES / "leaflet" / name).read_text(encoding="utf-8") for name in names}
    return environment.get_template("report.html", globals={"leaflet": leaflet})


def _data(instance: Instance, result: Result) -> dict[str, Any]:
    front = front_of(result)
    solutions = result.solutions or [one for one in [result.least_violating] if one]
    marked = highlights(result, front) if front else {}
    size = instance.customers * (3 if instance.day else 1)  # a day's visit has more times
    step = math.ceil(len(solutions) * size / _MOST_VISITS) or 1
    first = [featured(result), *marked.values()] if solutions else []
    drawn = list(dict.fromkeys([*first, *range(0, len(solutions), step)]))
    printed = set(drawn[: _MOST_PRINTED // max(1, instance.customers)])
    unit = instance.time_unit
    return stops_data(instance) | {
        "name": result.instance,
        "objective": "cost" if instance.day else "latency",
        "unitless": UNITLESS,
        "unit": unit,
        "clock": None if instance.start is None or unit is None else [instance.start, SECONDS_IN[unit]],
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
