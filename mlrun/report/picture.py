"""route.png: the route, and how the search got there."""

import io
import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from mlrun.model.instance import Instance
from mlrun.model.result import Result, Solution
from mlrun.model.text import plain_number
from mlrun.report.files import write_whole

_MOST_LABELS = 60


def draw_run(folder: Path, instance: Instance, result: Result) -> None:
    if not result.solutions:
        return
    solution = result.solutions[0]
    panels = 2 if result.progress else 1
    figure = Figure(figsize=(6 * panels, 5.2), layout="constrained")
    latency = plain_number(solution.objectives["latency"])
    figure.suptitle(f"{result.problem} on {result.instance}: latency {latency}", parse_math=False)
    draw = _draw_arrivals if instance.positions is None else _draw_map
    draw(figure.add_subplot(1, panels, 1), instance, solution)
    if result.progress:
        _draw_progress(figure.add_subplot(1, panels, 2), result)
    save(figure, folder / "route.png")


def save(figure: Figure, path: Path) -> None:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # an id in a script that the font lacks
        figure.savefig(picture, format="png", dpi=110)
    write_whole(path, picture.getvalue())


def _draw_map(axes: Axes, instance: Instance, solution: Solution) -> None:
    assert instance.positions is not None
    stops = [0, *(instance.index_of[stop_id] for stop_id in solution.routes[0])]
    points = instance.positions[stops]
    few = len(stops) <= _MOST_LABELS + 1
    legs = LineCollection(list(np.stack((points[:-1], points[1:]), axis=1)), linewidths=1.8 if few else 0.8)
    legs.set_array(solution.arrivals[0])
    axes.add_collection(legs)
    axes.figure.colorbar(legs, ax=axes, label=f"arrival {instance.time_unit or 'time'}", shrink=0.8)
    if few:
        axes.scatter(points[:, 0], points[:, 1], s=14, color="0.25", zorder=3)
        for stop, point in zip(stops, points):
            label = instance.ids[stop][:16]
            axes.annotate(label, point, xytext=(4, 4), textcoords="offset points", fontsize=7, parse_math=False)
    axes.scatter(points[0, 0], points[0, 1], marker="s", s=60, color="crimson", zorder=4)
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale()
    axes.set_axis_off()


def _draw_arrivals(axes: Axes, instance: Instance, solution: Solution) -> None:
    arrivals = solution.arrivals[0]
    axes.step([0, *arrivals], range(len(arrivals) + 1), where="post")
    axes.set(xlabel=instance.time_unit or "time", ylabel="customers reached")
    axes.spines[["top", "right"]].set_visible(False)


def _draw_progress(axes: Axes, result: Result) -> None:
    seconds, _, best = np.array(result.progress, dtype=float).T
    axes.step(seconds, best, where="post")
    axes.set(xlabel="seconds of search", ylabel="best latency", xscale="log")
    axes.spines[["top", "right"]].set_visible(False)
