"""route.png and front.png: the answer, and how the search got there."""

import io
import warnings
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mlrun.model.instance import Instance
from mlrun.model.result import Result, Solution
from mlrun.model.text import plain_number, printable
from mlrun.problems.base import Front
from mlrun.report.days import path_of, vehicle_names
from mlrun.report.fronts import featured, front_of, highlights, objective_of, spoken
from mlrun.report.writing import write_whole

_MOST_LABELS, _MOST_NAMED_VEHICLES = 60, 20


class Picture(Figure):
    """A notebook shows a plain Figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        return _png(self)


def draw_run(folder: Path, instance: Instance, result: Result) -> None:
    if not result.plans:
        return
    save(_routes_figure(instance, result, featured(result), None), folder / "route.png")
    if front := front_of(result):
        row = panels(
            f"{_subject(result)}: {'the complete front' if result.status == 'optimal' else 'the front found'}",
            1 + bool(result.progress),
        )
        _draw_front(row[0], result, front)
        if result.progress:  # an outside solver's front has none
            _draw_progress(row[1], result, "hypervolume", "hypervolume")
        save(row[0].figure, folder / "front.png")


def result_figure(instance: Instance | None, result: Result, number: int | None) -> Figure:
    """One plan's routes, beside the front that it lies on or else the progress."""
    return _routes_figure(instance, result, featured(result) if number is None else number, front_of(result))


def _routes_figure(instance: Instance | None, result: Result, number: int, beside: Front | None) -> Figure:
    solution, front = result.plans[number], front_of(result)
    names = front.objectives if front else (objective_of(result),)
    title = ", ".join(f"{spoken(name)} {plain_number(solution.objectives[name])}" for name in names)
    has_curve = bool(result.progress and result.solutions and not front)
    row = panels(f"{_subject(result)}: {title}", 2 if beside or has_curve else 1)
    if instance is None or instance.positions is None:
        _draw_arrivals(row[0], result.conventions.get("time_unit"), solution)
    else:
        _draw_map(row[0], instance, solution)
    if beside:
        _draw_front(row[1], result, beside)
        point = beside.points([solution])
        row[1].scatter(point[:, 0], point[:, 1], s=200, facecolors="none", edgecolors="0.15", zorder=5)
    elif has_curve:
        _draw_progress(row[1], result, "best", f"best {names[0]}")
    return cast(Figure, row[0].figure)


def _subject(result: Result) -> str:
    return f"{result.problem} on {result.instance}" + ", incomplete" * bool(result.incomplete)


def panels(title: str, count: int, width: float = 6.0) -> list[Axes]:
    figure = Picture(figsize=(width * count, 0.87 * width), layout="constrained")
    figure.suptitle(title, parse_math=False)
    row = [figure.add_subplot(1, count, number + 1) for number in range(count)]
    for axes in row:
        axes.spines[["top", "right"]].set_visible(False)
    return row


def save(figure: Any, path: Path) -> None:
    write_whole(path, _png(figure))


def _png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # an id in a script that the font lacks
        figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()


def _draw_map(axes: Axes, instance: Instance, solution: Solution) -> None:
    """One route is coloured by arrival, and several by vehicle."""
    assert instance.positions is not None
    points, few = instance.positions, instance.customers <= _MOST_LABELS
    paths = [points[path_of(instance, solution, vehicle)] for vehicle in range(len(solution.routes))]
    if len(paths) != 1 or instance.day:
        colours = colormaps["tab20" if len(paths) > 10 else "tab10"].colors  # type: ignore[attr-defined]
        legs = LineCollection(paths, colors=colours)
        _name_vehicles(axes, vehicle_names(solution), colours)
    else:
        legs = LineCollection(list(np.stack((paths[0][:-1], paths[0][1:]), axis=1)), array=solution.arrivals[0])
        axes.figure.colorbar(legs, ax=axes, label=f"arrival {instance.time_unit or 'time'}", shrink=0.8)
    legs.set_linewidth(1.8 if few else 0.8)
    axes.add_collection(legs)
    left_out = points[[instance.index_of[stop_id] for stop_id in solution.details.get("left_out", [])]]
    axes.scatter(left_out[:, 0], left_out[:, 1], s=18, color="white", edgecolors="0.4", zorder=4)
    if few:
        axes.scatter(points[:, 0], points[:, 1], s=14, color="0.25", zorder=3)
        for stop_id, point in zip(instance.ids, points):
            axes.annotate(stop_id[:16], point, xytext=(4, 4), textcoords="offset points", fontsize=7, parse_math=False)
    axes.scatter(points[: instance.bases, 0], points[: instance.bases, 1], marker="s", s=60, color="crimson", zorder=4)
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale()
    axes.set_axis_off()


def _name_vehicles(axes: Axes, names: list[str], colours: Any) -> None:
    """Not if the colours repeat."""
    if 1 < len(names) <= _MOST_NAMED_VEHICLES:
        lines, labels = [Line2D([], [], color=colour) for colour in colours], [printable(name)[:16] for name in names]
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0.0), "ncols": 4}
        legend = axes.legend(lines[: len(names)], ["-"] * len(names), frameon=False, fontsize=8, **place)
        for text, label in zip(legend.get_texts(), labels):  # a legend would drop _a, and take $a$ for a formula
            text.set(text=label, parse_math=False)


def _draw_arrivals(axes: Axes, time_unit: str | None, solution: Solution) -> None:
    arrivals = sorted(arrival for route in solution.arrivals for arrival in route)
    axes.step([0, *arrivals], range(len(arrivals) + 1), where="post")
    axes.set(xlabel=time_unit or "time", ylabel="customers reached")


def _draw_front(axes: Axes, result: Result, front: Front) -> None:
    points = front.points(result.solutions)
    axes.step(*points.T, where="post" if front.signs[0] > 0 else "pre", color="0.75", linewidth=1)
    axes.scatter(points[:, 0], points[:, 1], s=18 if len(points) < 150 else 4, zorder=3)
    for name, number in highlights(result, front).items():
        axes.scatter(points[number, 0], points[number, 1], s=50, color="crimson", zorder=4)
        side = 1 if front.signs[0] > 0 else -1
        place = {"xytext": (7 * side, 7), "textcoords": "offset points", "ha": "left" if side > 0 else "right"}
        axes.annotate(name, points[number], fontsize=9, **place)  # type: ignore[arg-type]
    axes.margins(0.14, 0.08)
    axes.set(xlabel=spoken(front.objectives[0]), ylabel=spoken(front.objectives[1]))


def _draw_progress(axes: Axes, result: Result, field: str, label: str) -> None:
    seconds, values = np.array([(point.seconds, getattr(point, field)) for point in result.progress], float).T
    axes.step(seconds, values, where="post", label=label)
    if result.lower_bound:
        bounds = np.array([point.lower_bound or np.nan for point in result.progress])
        axes.step(seconds, bounds, where="post", label="lower bound")
        axes.legend(frameon=False)
    axes.set(xlabel="seconds of search", ylabel=label, xscale="log")
    axes.ticklabel_format(axis="y", useOffset=False)
