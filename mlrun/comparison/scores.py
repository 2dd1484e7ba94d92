"""A block's figures: one row for each arm."""

import math
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from mlrun.comparison.figures import EFFORTS, Attempt, attempt_at, attempt_at_proof, own_figures, own_target
from mlrun.comparison.fronts import FRONT_MEASURES, PooledFronts
from mlrun.comparison.grouping import Block
from mlrun.comparison.significance import holm, mann_whitney, welch
from mlrun.model.arrays import Floats
from mlrun.problems import PROBLEMS

MAXIMISED = ("hypervolume", "points")
_DIGITS = 12  # beyond these, two values are the same sum in another order

Row = dict[str, Any]


class Standing(NamedTuple):
    """An arm's place in its block. The lower tuple is the better."""

    unsolved: float  # the share of its runs
    loss: float  # the mean of the measure, with a minus sign if more is better


class Scores:
    def __init__(self, block: Block, measure: str | None, reference: float | None = None) -> None:
        """`reference` is the best known value of the objective. With it, the measure `gap` is the gap to that."""
        problem = PROBLEMS[block.first.result["problem"]]
        self.block, self.front = block, problem.front
        self.objective = "hypervolume" if self.front else problem.objective(block.first.result["conventions"])
        self.measure, self.reference = measure or self.objective, None if self.front else reference
        self.sign = -1 if self.measure in MAXIMISED else 1
        self.values = cache(self._values)
        self._figures = [[own_figures(run) for run in arm.runs] for arm in block.arms]
        self.fronts = PooledFronts(block, self.front) if self.front else None
        for number, arm in enumerate(self._figures):
            for place, figures in enumerate(arm):
                figures |= self.fronts.measures[number][place] if self.fronts else {}
                figures["proof_gap"] = figures["gap"]
                if self.reference is not None:
                    figures["gap"] = _gap(figures.get(self.objective), self.reference)
        # What the gaps are of. Those of an effort would say nothing of the routes.
        is_value = self.measure in FRONT_MEASURES or any(
            self.measure in one["objectives"] for run in block.runs for one in run.result["solutions"][:1]
        )
        self.quality = self.measure if is_value else self.objective
        has_proofs = self.measure in EFFORTS and all(run.result.get("lower_bound") is not None for run in block.runs)
        self.has_goal = has_proofs or any(own_target(run) is not None for run in block.runs)
        self.is_censored = self.has_goal and self.measure in EFFORTS
        self.attempts = self._attempts(has_proofs)

    @property
    def known(self) -> set[str]:
        """The measures that some run has."""
        return {
            name for arm in self._figures for figures in arm for name, value in figures.items() if value is not None
        }

    @property
    def labels(self) -> list[str]:
        return [arm.label for arm in self.block.arms]

    def _values(self, arm: int, name: str | None = None) -> Floats:
        """NaN where a run has none. A run that missed its goal or found nothing has no finishing time."""
        found = [figures.get(name or self.measure) for figures in self._figures[arm]]
        if name is None and self.measure in EFFORTS:
            found = [None if failed else value for value, failed in zip(found, self._failed(arm))]
        return np.array([np.nan if value is None else float(f"{value:.{_DIGITS}g}") for value in found])

    def _failed(self, arm: int) -> list[bool]:
        if self.is_censored:
            return [not one.is_hit for one in self.attempts[arm]]
        return [not run.result["solutions"] for run in self.block.arms[arm].runs]

    def _attempts(self, has_proofs: bool) -> list[list[Attempt]]:
        """A run without a target of its own is held to another run's, the reference, or else the best run's value."""
        targets = [target for run in self.block.runs if (target := own_target(run)) is not None]
        if has_proofs and not targets:
            return [list(map(attempt_at_proof, arm.runs)) for arm in self.block.arms]
        usual = targets[0] if targets else self.reference
        if usual is None and not self.front:
            usual = self.best_of(self.objective)
        if usual is None:
            return [[] for _ in self.block.arms]
        return [
            [attempt_at(run, usual if (own := own_target(run)) is None else own, self.objective) for run in arm.runs]
            for arm in self.block.arms
        ]

    def best_of(self, name: str) -> float | None:
        found = np.concatenate([self.values(arm, name) for arm in range(len(self.block.arms))])
        return None if np.isnan(found).all() else float((np.nanmax if name in MAXIMISED else np.nanmin)(found))

    def gaps(self, arm: int) -> Floats:
        """Of each run, as a share. NaN where there is none."""
        sign = -1 if self.quality in MAXIMISED else 1
        return sign * np.array([_gap(value, self.gap_scale) for value in self.values(arm, self.quality)], float) + 0.0

    @cached_property
    def gap_scale(self) -> float | None:
        """The value that the gaps are to: the reference, or else the best run's."""
        is_referred = self.reference is not None and self.quality == self.objective
        return self.reference if is_referred else self.best_of(self.quality)

    def forget(self, name: str) -> None:
        for figures in (figures for arm in self._figures for figures in arm):
            figures[name] = None

    def standing(self, arm: int) -> Standing | None:
        """None for an arm that lacks the measure. With misses, an effort is the expected one."""
        values, failed = self.values(arm), np.array(self._failed(arm))
        if np.isnan(values[~failed]).all() and not failed.all():
            return None
        if self.is_censored:
            spent = [one.iterations if self.measure == "iterations" else one.seconds for one in self.attempts[arm]]
            lost = sum(effort or 0.0 for effort, is_miss in zip(spent, failed) if is_miss)
            return Standing(0.0, math.inf if failed.all() else float(np.nansum(values) + lost) / (~failed).sum())
        return Standing(float(failed.mean()), math.inf if failed.all() else self.sign * float(np.nanmean(values)))

    def rows(self, baseline: str | None) -> list[Row]:
        rows = [self._row(number) for number in range(len(self.block.arms))]
        if baseline is None or baseline in self.labels:
            first = self.labels.index(baseline) if baseline else 0
            losses = [self._losses(arm) for arm in range(len(rows))]
            for name, test in (("welch", welch), ("rank", mann_whitney)):
                p_values = [None if arm == first else test(losses[first], loss) for arm, loss in enumerate(losses)]
                for row, p, corrected in zip(rows, p_values, holm(p_values)):
                    row |= {f"{name}_p": p, f"{name}_holm": corrected}
        return rows

    def _losses(self, arm: int) -> Floats:
        """A run that failed ranks last. One that merely lacks the measure is not ranked."""
        values, failed = self.sign * self.values(arm), np.array(self._failed(arm))
        return np.where(failed, np.inf, values)[failed | ~np.isnan(values)]

    def _row(self, number: int) -> Row:
        arm, values, attempts = self.block.arms[number], self.values(number), self.attempts[number]
        found = values[~np.isnan(values)]
        # The mean of the hits alone would favour a method that is quick when it is lucky.
        whole = found[:0] if self.is_censored and any(self._failed(number)) else found
        row: Row = {
            "instance": self.block.instance,
            "setting": self.block.setting,
            "value": arm.label,
            "measure": self.measure,
            "runs": len(values),
            "solved": sum(bool(run.result["solutions"]) for run in arm.runs),
            "proven": sum(run.result["status"] == "optimal" for run in arm.runs),
            "best": float(self.sign * (self.sign * found).min()) if len(found) else None,
            "mean": mean_of(whole),
            "deviation": float(whole.std(ddof=1)) if len(whole) > 1 else None,
        }
        others = [name for name in FRONT_MEASURES if self.front and name != self.measure]
        row |= {name: mean_of(self.values(number, name)) for name in (*others, "to_best", "seconds")}
        if self.reference is not None and self.quality == self.objective:
            gaps = self.gaps(number)
            row |= {"reference": self.reference, "best_gap": least_of(gaps), "mean_gap": mean_of(gaps)}
        return row | (to_target(attempts) if self.has_goal else {})


def to_target(attempts: list[Attempt]) -> Row:
    """The expected time is that of starting anew after each miss: all the time spent, over the hits."""
    if not attempts:
        return {"hits": None, "expected_seconds": None}
    hits, seconds = sum(one.is_hit for one in attempts), [one.seconds for one in attempts if one.seconds is not None]
    return {
        "hits": hits,
        "expected_seconds": math.fsum(seconds) / hits if hits and len(seconds) == len(attempts) else None,
    }


def mean_of(values: Any) -> float | None:
    """Of those that there are."""
    found = (known := np.array(values, float))[~np.isnan(known)]
    return float(found.mean()) if len(found) else None


def least_of(values: Floats) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmin(values))


def _gap(value: float | None, best: float | None) -> float | None:
    """There is no share of 0."""
    if value is None or best is None or math.isnan(value):
        return None
    return value / best - 1 if best else 0.0 if value == best else None
