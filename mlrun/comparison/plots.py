"""A comparison's figures, as PNG and PDF: some for each instance, and two over all instances."""

import io
import math
import shutil
import warnings
from pathlib import Path
from typing import Any

import moocore
import numpy as np
from matplotlib import rc_context, ticker
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from mlrun.comparison.fronts import points_of
from mlrun.comparison.grouping import grouped
from mlrun.comparison.scores import Scores
from mlrun.comparison.study import Study
from mlrun.comparison.summary import Pool
from mlrun.model.arrays import Floats
from mlrun.model.stored import StoredRun
from mlrun.model.text import printable
from mlrun.report.folders import folder_name
from mlrun.report.picture import panels, save
from mlrun.report.writing import write_whole

_SAMPLES = 200
_INSTANT = 1e-4  # seconds. A logarithmic axis has no 0
_COLOURS, _MARKS, _DASHES = 10, "osD^vP*X<>", ("-", "--", "-.", (0, (3, 1, 1, 1, 1, 1)))
_LEGEND_WIDTH = 11  # characters for each inch


class Figures:
    """A method has one colour and one mark in all of them."""

    def __init__(self, folder: Path, study: Study) -> None:
        self._folder, self._study, self._taken = folder, study, set[str]()
        self._numbers = {label: number for number, label in enumerate(study.labels)}

    def draw(self, most: int | None) -> int:
        """For `most` instances, spread evenly over all. Returns how many have no figures of their own."""
        for pool in self._study.pools:
            self._time_to_target(pool)
            self._profile(pool)
        places = {one: number for number, one in enumerate(self._study.scores, 1)}
        cases = list(grouped(self._study.scores, lambda one: one.block.title).values())
        count = len(cases) if most is None else min(most, len(cases))
        for case in (cases[round(at)] for at in np.linspace(0, len(cases) - 1, count)):
            for scores in case:
                drawn = self._convergence(scores, only=scores.labels if len(case) > 1 else [])
                shutil.copyfile(drawn, self._folder / f"convergence-{places[scores]}.png")
            if case[0].front:
                self._fronts(case)
                self._attainment(case)
        return len(cases) - count

    def _style(self, label: str) -> dict[str, Any]:
        number = self._numbers[label]
        width = 1.2 + 1.6 * (1 - number / max(1, len(self._numbers) - 1))  # so that lines which coincide all show
        return {"color": f"C{number % _COLOURS}", "linestyle": _DASHES[number // _COLOURS % len(_DASHES)], "lw": width}

    def _mark(self, label: str) -> dict[str, Any]:
        number = self._numbers[label]
        return {"color": f"C{number % _COLOURS}", "marker": _MARKS[(number + number // _COLOURS) % len(_MARKS)]}

    def _save(self, axes: Axes, name: str, labels: list[str], keys: dict[str, Line2D] | None = None) -> Path:
        """The legend stands below the axes, where it can hide nothing."""
        figure: Any = axes.figure
        entries = {
            self._study.question.named(label): Line2D([], [], **self._style(label) | self._mark(label))
            for label in labels
        } | (keys or {})
        texts = [" " + printable(text) for text in entries]  # matplotlib would skip one that begins with _
        width, height = figure.get_size_inches()
        columns = int(np.clip(_LEGEND_WIDTH * width // (max(map(len, texts)) + 6), 1, len(texts)))
        figure.set_size_inches(width, height + 0.25 * math.ceil(len(texts) / columns))
        legend = figure.legend(entries.values(), texts, loc="outside lower center", ncols=columns, frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)
        stem = folder_name(name.strip(" -").replace(" ", "-").replace("=", "-"))
        while stem.lower() in self._taken or stem.removeprefix("convergence-").isdecimal():
            stem += "_"
        self._taken.add(stem.lower())
        save(figure, self._folder / f"{stem}.png")
        figure.set_layout_engine("none")  # the layout of the PNG holds
        content = io.BytesIO()
        with warnings.catch_warnings(), rc_context({"pdf.fonttype": 42}):  # publishers refuse the default fonts
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure.savefig(content, format="pdf")
        write_whole(self._folder / f"{stem}.pdf", content.getvalue())
        return self._folder / f"{stem}.png"

    def _convergence(self, scores: Scores, only: list[str]) -> Path:
        block, field = scores.block, "hypervolume" if scores.front else "best"
        # Different algorithms mean different things by an iteration.
        one_algorithm = len({run.choices.get("algo.name", run.result["algo"]) for run in block.runs}) == 1
        clocks = ({"iteration": "iterations"} if one_algorithm else {}) | {"seconds": "seconds of search"}
        title = " ".join([block.title, *(f"{self._study.question.title}={label}" for label in only[:1])])
        *curves, ends = panels(printable(title), len(clocks) + 1, width=5)
        for axes, (clock, label) in zip(curves, clocks.items()):
            for arm in block.arms:
                self._draw_curve(axes, arm.label, [_curve(run, clock, field) for run in arm.runs], clock)
            _logarithmic(axes)
            axes.ticklabel_format(axis="y", useOffset=False)
            name = "hypervolume in the instance's box" if scores.front else f"best {scores.objective}"
            axes.set(xlabel=label, ylabel=name)
        self._draw_ends(ends, scores)
        keys = {
            "some runs have ended": Line2D([], [], color="0.3", linestyle=":"),
            "a mark: all have ended": Line2D([], [], color="0.3", linestyle="", marker="o"),
        }
        return self._save(ends, f"convergence-{title}", scores.labels, keys)

    def _draw_curve(self, axes: Axes, label: str, curves: list[Floats], clock: str) -> None:
        """The mean, from when every run has a value until the last has ended, in a band between the quartiles."""
        if not (curves := [curve for curve in curves if len(curve)]):
            return
        first = max(1.0 if clock == "iteration" else _INSTANT, *(curve[0, 0] for curve in curves))
        ends = np.maximum(first, [curve[-1, 0] for curve in curves])
        times = np.union1d(np.geomspace(first, ends.max(), _SAMPLES).clip(first, ends.max()), [ends.min(), ends.max()])
        values = np.array([curve[np.searchsorted(curve[:, 0], times, "right") - 1, 1] for curve in curves])
        style, mean = self._style(label), values.mean(axis=0)
        axes.fill_between(times, *np.quantile(values, [0.25, 0.75], axis=0), color=style["color"], alpha=0.15, lw=0)
        axes.plot(times[times <= ends.min()], mean[times <= ends.min()], **style)
        axes.plot(times[times >= ends.min()], mean[times >= ends.min()], color=style["color"], linestyle=":")
        axes.plot(times[-1], mean[-1], **self._mark(label))

    def _draw_ends(self, axes: Axes, scores: Scores) -> None:
        """The legend tells the methods apart, where their names would not fit below them."""
        for number, label in enumerate(scores.labels):
            values = scores.values(number)
            axes.scatter(number + np.linspace(-0.2, 0.2, len(values) + 2)[1:-1], values, s=20, **self._mark(label))
            if not np.isnan(values).any():
                axes.hlines(values.mean(), number - 0.3, number + 0.3, color="0.2", linewidth=1.2, zorder=0)
        fits = len(scores.labels) * (max(map(len, scores.labels)) + 2) <= 48
        axes.set_xticks(
            *((range(len(scores.labels)), map(printable, scores.labels)) if fits else ([], [])), parse_math=False
        )
        runs = "each hit" if scores.is_censored else "each run"
        axes.set(ylabel=f"{scores.measure} of {runs}, and the mean", xlim=(-0.5, len(scores.labels) - 0.5))
        axes.ticklabel_format(axis="y", useOffset=False)
        if scores.measure.endswith("gap"):
            axes.yaxis.set_major_formatter(ticker.PercentFormatter(1.0))

    def _fronts(self, case: list[Scores]) -> None:
        """Each method's front of the most points. Earlier methods get larger marks, so that equal points all show."""
        front, arms = case[0].front, [arm for scores in case for arm in scores.block.arms]
        assert front is not None
        (axes,) = panels(printable(f"{case[0].block.title}: each front of the most points"), 1)
        for number, arm in enumerate(arms):
            points = max((points_of(run, front) for run in arm.runs), key=len)
            size = 20 + 70 * (len(arms) - 1 - number) / max(1, len(arms) - 1)
            axes.scatter(points[:, 0], points[:, 1], s=size, lw=0, **self._mark(arm.label))
        self._save(
            _with_objectives(axes, front.objectives), f"fronts-{case[0].block.title}", [arm.label for arm in arms]
        )

    def _attainment(self, case: list[Scores]) -> None:
        """What half of a method's runs attain, in a band from what all attain to what one does."""
        front, arms = case[0].front, [arm for scores in case for arm in scores.block.arms]
        assert front is not None
        (axes,) = panels(printable(f"{case[0].block.title}: attainment surfaces"), 1)
        fronts = {arm.label: [points_of(run, front) * front.signs for run in arm.runs] for arm in arms}
        everything = np.concatenate([points for own in fronts.values() for points in own])
        if not len(everything):
            return
        edge = everything.max(axis=0) + 0.05 * np.maximum(np.ptp(everything, axis=0), 1e-9)
        for label, own in fronts.items():
            across, (best, median, worst) = _surfaces(own, edge)
            x, style = across * front.signs[0], self._style(label)
            axes.fill_between(
                x, best * front.signs[1], worst * front.signs[1], step="post", color=style["color"], alpha=0.15, lw=0
            )
            shown = np.flatnonzero(median < edge[1])
            corner = ([x[shown[0]]], [edge[1]]) if len(shown) else ([], [])
            axes.step(
                [*corner[0], *x[shown]], np.array([*corner[1], *median[shown]]) * front.signs[1], where="post", **style
            )
        keys = {"half of the runs": Line2D([], [], color="0.3"), "one to all runs": Line2D([], [], color="0.85", lw=8)}
        self._save(_with_objectives(axes, front.objectives), f"attainment-{case[0].block.title}", list(fronts), keys)

    def _time_to_target(self, pool: Pool) -> None:
        """A curve ends with its method's longest run, and misses keep it below the top."""
        tried = {
            label: attempts
            for label in pool.labels
            if (
                attempts := [
                    one for scores, arm in pool.arms(label) for one in scores.attempts[arm] if one.seconds is not None
                ]
            )
        }
        if not tried:
            return
        (axes,) = panels(self._about("Time to target", pool), 1)
        times = {label: np.maximum(_INSTANT, [one.seconds or 0.0 for one in own]) for label, own in tried.items()}
        start = 0.7 * min(own.min() for own in times.values())
        for label, own in tried.items():
            hits = np.sort(times[label][[one.is_hit for one in own]])
            self._draw_shares(axes, label, hits, len(own), start, times[label].max())
        first = pool.scores[0]
        goal = "their target or proof" if first.has_goal else "the best run's value"
        goal = "the best known value" if first.reference is not None and not first.has_goal else goal
        axes.set(xlabel="seconds of search", ylabel=f"runs that have reached {goal}")
        _logarithmic(axes)
        self._save(axes, f"time-to-target-{self._name_of(pool)}", list(tried))

    def _profile(self, pool: Pool) -> None:
        """Dolan and Moré's: on what share of the instances a method is within a factor of the best one."""
        ratios: dict[str, list[float]] = {label: [] for label in pool.labels}
        for scores in pool.scores:
            for label, ratio in _ratios(scores).items():
                ratios[label].append(ratio)
        if not any(ratios.values()):
            return
        (axes,) = panels(self._about("Performance profile", pool), 1)
        largest = max((ratio for own in ratios.values() for ratio in own if ratio < math.inf), default=1.0)
        end = max(largest**1.05, 1.001)
        for label, own in ratios.items():
            if own:
                self._draw_shares(axes, label, np.sort([one for one in own if one < math.inf]), len(own), 1.0, end)
        first = pool.scores[0]
        name = first.objective if first.measure == "gap" and first.reference is not None else first.measure
        mean = "expected" if first.is_censored else "mean"
        axes.set(xlabel=f"factor from the best method's {mean} {name}", ylabel="instances within that factor")
        _logarithmic(axes) if end > 4 else axes.ticklabel_format(axis="x", useOffset=False)
        self._save(axes, f"performance-profile-{self._name_of(pool)}", [label for label, own in ratios.items() if own])

    def _draw_shares(self, axes: Axes, label: str, steps: Floats, total: int, start: float, end: float) -> None:
        shares = np.append(np.arange(len(steps) + 1), len(steps)) / total
        axes.step([start, *steps, end], shares, where="post", **self._style(label))
        axes.plot(end, shares[-1], **self._mark(label))
        axes.set(ylim=(-0.03, 1.03))
        axes.yaxis.set_major_formatter(ticker.PercentFormatter(1.0))

    def _name_of(self, pool: Pool) -> str:
        group = f"{self._study.question.group_by}={pool.group}" if pool.group else ""
        return f"{group} {pool.setting}".strip()

    def _about(self, figure: str, pool: Pool) -> str:
        count = len({(one.block.instance, one.block.version) for one in pool.scores})
        on = f"{count:,} instances" if count > 1 else pool.scores[0].block.instance
        return printable(f"{figure} on {on}\n{self._name_of(pool)}".strip())


def _curve(run: StoredRun, clock: str, field: str) -> Floats:
    """An outside solver has only its answer, at the time that it took."""
    points = [(getattr(point, clock), getattr(point, field)) for point in run.progress]
    if not points and clock == "seconds" and run.result["solutions"] and "task.seconds" in run.choices:
        final = run.result["measures"] or run.result["solutions"][0]["objectives"]
        points = [(run.choices["task.seconds"], final.get("hypervolume", final.get("cost", final.get("latency"))))]
    return np.array([point for point in points if point[1] is not None], float).reshape(-1, 2)


def _surfaces(fronts: list[Floats], edge: Floats) -> tuple[Floats, list[Floats]]:
    """The best, median and worst attainment surface, as heights over the same steps. Both axes are minimised."""
    fronts = [points if len(points) else edge[None] for points in fronts]
    sets = np.repeat(np.arange(1, len(fronts) + 1), list(map(len, fronts)))
    levels = [100 * runs / len(fronts) for runs in (1, math.ceil(len(fronts) / 2), len(fronts))]
    found = moocore.eaf(np.concatenate(fronts), sets=sets, percentiles=sorted(set(levels)))
    across, heights = np.append(np.unique(found[:, 0]), edge[0]), []
    for level in levels:
        own = found[np.isclose(found[:, 2], level)]
        own = own[own[:, 0].argsort()]
        heights.append(np.append(edge[1], own[:, 1])[np.searchsorted(own[:, 0], across, "right")])
    return across, heights


def _ratios(scores: Scores) -> dict[str, float]:
    """Infinite for a method that failed there, and none if the block has no rivals or no positive best."""
    shift = 1.0 if scores.measure.endswith("gap") else 0.0  # a gap of 2% is a factor of 1.02
    standings = {label: one for arm, label in enumerate(scores.labels) if (one := scores.standing(arm))}
    fewest = min((one.unsolved for one in standings.values()), default=0.0)
    values = {label: scores.sign * one.loss + shift for label, one in standings.items() if one.unsolved == fewest}
    finite = [value for value in values.values() if math.isfinite(value)]
    if len(standings) < 2:
        return {}
    best = (min if scores.sign > 0 else max)(finite, default=math.nan)

    def ratio(value: float) -> float:
        low, high = sorted((value, best))
        return 1.0 if value == best else high / low if low > 0 and math.isfinite(value) else math.inf

    return {label: ratio(values.get(label, math.inf)) for label in standings}


def _logarithmic(axes: Axes) -> None:
    """With plain numbers, and few enough of them that none overlap."""
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    decades = math.log10(high / low)
    if decades < 0.7:
        axes.xaxis.set_major_locator(ticker.MaxNLocator(4))
    else:
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if decades < 2 else (1,), numticks=8))
    axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_locator(ticker.NullLocator())


def _with_objectives(axes: Axes, names: tuple[str, str]) -> Axes:
    axes.set(xlabel=names[0], ylabel=names[1])
    axes.ticklabel_format(useOffset=False)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(6))
    return axes
