"""The blocks summed up over their instances: one row for each method."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from mlrun.comparison.figures import customers_of
from mlrun.comparison.fronts import FRONT_MEASURES
from mlrun.comparison.grouping import grouped, text_of
from mlrun.comparison.scores import Row, Scores, Standing, least_of, mean_of, to_target
from mlrun.comparison.significance import friedman, holm, rank_biserial, wilcoxon
from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError, suggestion

_TIE = 1e-9  # relative. Means of the same values may differ by this much
_DIGITS = 9  # to which two differences must agree to share a rank


@dataclass
class Pool:
    """Blocks that may be summed up: they differ in their instance, and in no setting."""

    group: str  # the value of `group_by`
    setting: str
    scores: list[Scores]

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(label for one in self.scores for label in one.labels))

    def arms(self, label: str) -> list[tuple[Scores, int]]:
        return [(one, one.labels.index(label)) for one in self.scores if label in one.labels]


def pools_of(scores: list[Scores], group_by: str | None) -> list[Pool]:
    def key(one: Scores) -> tuple[Any, ...]:
        setting = " ".join(word for word in one.block.words if word.partition("=")[0] != group_by)
        return _group_of(one, group_by), setting, one.block.first.result["problem"], one.measure

    found = grouped(scores, key)
    if group_by and all(group is None for group, *_ in found):
        known = {"customers", *(name for one in scores for name in one.block.first.choices)}
        hint = suggestion(group_by, known) or " Give customers, or a key that they have."
        raise InputError(f"group_by={group_by} is no setting of these runs.{hint}")
    keys = sorted(found, key=lambda key: key[0] if isinstance(key[0], int | float) else math.inf)
    has_problems = len({key[2] for key in keys}) > 1 and group_by != "problem"
    pools = []
    for group, setting, problem, measure in keys:
        needs_name = has_problems and "problem=" not in setting
        name = f"problem={problem} {setting}".strip() if needs_name else setting
        pools.append(Pool(text_of(group) if group_by else "", name, found[group, setting, problem, measure]))
    return pools


def _group_of(scores: Scores, key: str | None) -> Any:
    runs = scores.block.runs
    if key is None:
        return None
    if key == "customers":
        return next(filter(None, map(customers_of, runs)), None)
    values = {text_of(run.choices[key]): run.choices[key] for run in runs if key in run.choices}
    if len(values) > 1:
        raise InputError(f"group_by={key} differs among the runs that are compared. Give it as by=, or give another.")
    value = next(iter(values.values()), None)
    return text_of(value) if isinstance(value, list | dict) else value


def summary_rows(pool: Pool, baseline: str | None) -> list[Row]:
    labels = pool.labels
    rows = [_row(pool, label) for label in labels]
    first = baseline if baseline is not None else labels[0]
    paired = [None if label == first else _differences(pool, label, first) for label in labels]
    p_values = [None if one is None else wilcoxon(one) for one in paired]
    for row, one, p, corrected in zip(rows, paired, p_values, holm(p_values)):
        row |= dict.fromkeys(("wins", "ties", "losses", "effect"))
        if one is not None and one.size:
            row |= {"wins": int((one < 0).sum()), "ties": int((one == 0).sum()), "losses": int((one > 0).sum())}
            row["effect"] = rank_biserial(one)
        row |= {"p_wilcoxon": corrected, "p_uncorrected": p}
    ranks = _ranks(pool, labels)
    p_friedman = friedman(ranks)
    for row, own in zip(rows, ranks.T):
        row |= {"mean_rank": mean_of(own), "ranked": len(ranks), "p_friedman": p_friedman}
    return rows


def _row(pool: Pool, label: str) -> Row:
    arms = pool.arms(label)
    runs = [run for scores, arm in arms for run in scores.block.arms[arm].runs]
    gaps = [100 * scores.gaps(arm) for scores, arm in arms]
    is_whole = not any(scores.is_censored and np.isnan(scores.values(arm)).any() for scores, arm in arms)
    row = {
        "group": pool.group,
        "setting": pool.setting,
        "value": label,
        "measure": pool.scores[0].measure,
        "instances": len(arms),
        "runs": len(runs),
        "solved": sum(bool(run.result["solutions"]) for run in runs),
        "mean": mean_of([mean_of(scores.values(arm)) for scores, arm in arms]) if is_whole else None,
        "mean_gap": mean_of(list(map(mean_of, gaps))),
        "best_gap": mean_of(list(map(least_of, gaps))),
    }
    for name in (*(FRONT_MEASURES if pool.scores[0].front else ()), "seconds"):
        row[name] = mean_of([mean_of(scores.values(arm, name)) for scores, arm in arms])
    return row | to_target([attempt for scores, arm in arms for attempt in scores.attempts[arm]])


def difference(one: Standing, other: Standing) -> float:
    """Negative if `one` is better. Solving fewer runs, or hitting no target, is worse than any value."""
    if one.unsolved != other.unsolved:
        return math.copysign(math.inf, one.unsolved - other.unsolved)
    return 0.0 if one.loss == other.loss or math.isclose(one.loss, other.loss, rel_tol=_TIE) else one.loss - other.loss


def _differences(pool: Pool, label: str, baseline: str) -> Floats:
    """On each instance that has both. They are differences of gaps where there are such, so that sizes count alike."""
    plain, scales = [], []
    for scores, arm in pool.arms(label):
        theirs = scores.standing(scores.labels.index(baseline)) if baseline in scores.labels else None
        if theirs and (ours := scores.standing(arm)):
            plain.append(difference(ours, theirs))
            scales.append(scores.gap_scale if scores.quality == scores.measure else None)
    found = np.array(plain) / (np.array(scales, float) if all(scales) else 1.0)
    beyond = 1 + 2 * np.abs(found[np.isfinite(found)]).max(initial=0.0)
    return np.array([float(f"{value:.{_DIGITS}g}") for value in found.clip(-beyond, beyond)])


def _ranks(pool: Pool, labels: list[str]) -> Floats:
    """[instance, method], on the instances that have every method. Ties share the mean of their ranks."""
    rows = []
    for scores in pool.scores if len(labels) > 1 else ():
        standings = [scores.standing(scores.labels.index(label)) for label in labels if label in scores.labels]
        if len(known := [one for one in standings if one]) == len(labels):
            rows.append(stats.rankdata([sum(difference(other, one) < 0 for other in known) for one in known]))
    return np.array(rows).reshape(-1, len(labels))
