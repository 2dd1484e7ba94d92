"""One picture for each block: how the arms converge, and where their runs end."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mlrun.comparison.scores import Scores
from mlrun.model.arrays import Floats
from mlrun.model.stored import StoredRun
from mlrun.report.picture import panels, save

_SAMPLES = 200


def draw_block(scores: Scores, path: Path) -> None:
    block, field = scores.block, "hypervolume" if scores.front else "best"
    # Different algorithms mean different things by an iteration.
    one_algorithm = len({arm.runs[0].result["algo"] for arm in block.arms}) == 1
    clocks = {"iteration": "iterations"} if one_algorithm else {}
    clocks["seconds"] = "seconds of search"
    *curves, ends = panels(block.title, len(clocks) + 1, width=5)
    for axes, (clock, label) in zip(curves, clocks.items()):
        _draw_convergence(axes, scores, clock, field)
        axes.set(
            xlabel=label, ylabel="hypervolume in the instance's box" if scores.front else f"best {scores.objective}"
        )
    (_draw_fronts if scores.front else _draw_ends)(ends, scores)
    handles = [curves[0].plot([], [], color=f"C{number}")[0] for number in range(len(block.arms))]
    legend = curves[0].legend(handles, [" " + arm.label for arm in block.arms], frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)
    save(ends.figure, path)


def _curve(run: StoredRun, clock: str, field: str) -> Floats:
    points = [(getattr(point, clock), getattr(point, field)) for point in run.progress]
    return np.array([point for point in points if point[1] is not None], float).reshape(-1, 2)


def _draw_convergence(axes: Axes, scores: Scores, clock: str, field: str) -> None:
    """The mean, from when every run has a value, in a band from the first quartile to the third."""
    arms = [[curve for run in arm.runs if len(curve := _curve(run, clock, field))] for arm in scores.block.arms]
    last = max((curve[-1, 0] for arm in arms for curve in arm), default=0.0)
    for number, curves in enumerate(arms):
        if not curves:
            continue
        first = max(1.0 if clock == "iteration" else 1e-4, *(curve[0, 0] for curve in curves))
        times = np.maximum(first, np.geomspace(first, max(last, 1.01 * first), _SAMPLES))
        values = np.array([curve[np.searchsorted(curve[:, 0], times, "right") - 1, 1] for curve in curves])
        axes.fill_between(times, *np.quantile(values, [0.25, 0.75], axis=0), color=f"C{number}", alpha=0.15, lw=0)
        axes.plot(times, values.mean(axis=0), color=f"C{number}")
    axes.set_xscale("log")
    axes.ticklabel_format(axis="y", useOffset=False)


def _draw_ends(axes: Axes, scores: Scores) -> None:
    arms = scores.block.arms
    for number in range(len(arms)):
        values = scores.values(number)
        axes.scatter(number + np.linspace(-0.2, 0.2, len(values) + 2)[1:-1], values, s=14, color=f"C{number}")
        if not np.isnan(values).all():
            axes.hlines(np.nanmean(values), number - 0.3, number + 0.3, color="0.2", linewidth=1.2)
    slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if sum(len(arm.label) for arm in arms) > 40 else {}
    axes.set_xticks(range(len(arms)), [arm.label for arm in arms], parse_math=False, **slant)
    axes.set(ylabel=f"{scores.measure} of each run, and the mean")
    axes.ticklabel_format(axis="y", useOffset=False)


def _draw_fronts(axes: Axes, scores: Scores) -> None:
    """Each arm's run of median hypervolume. Earlier arms get larger marks, so that equal points all show."""
    assert scores.front is not None
    arms = scores.block.arms
    for number, arm in enumerate(arms):
        typical = arm.runs[np.argsort(scores.values(number, "hypervolume"))[len(arm.runs) // 2]]
        points = scores.points(typical)
        axes.scatter(points[:, 0], points[:, 1], s=10 * (len(arms) - number) ** 1.6, color=f"C{number}", lw=0)
    axes.set(xlabel=f"{scores.front.objectives[0]}, in each median run", ylabel=scores.front.objectives[1])
