"""Tests of significance: one-tailed ones between runs on one instance, and paired ones over instances."""

import warnings

import numpy as np
from scipy import stats

from mlrun.model.arrays import Floats


def welch(baseline: Floats, other: Floats) -> float | None:
    """Undefined where a run has no value, or where neither arm varies."""
    if min(len(baseline), len(other)) < 2 or not np.isfinite([*baseline, *other]).all():
        return None
    if np.ptp(baseline) == np.ptp(other) == 0:
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # SciPy frets over an arm of equal values
        return float(stats.ttest_ind(baseline, other, equal_var=False, alternative="less").pvalue)


def mann_whitney(baseline: Floats, other: Floats) -> float | None:
    """A run that has no value is infinite, and ranks last."""
    if min(len(baseline), len(other)) < 2:
        return None
    return float(stats.mannwhitneyu(baseline, other, alternative="less").pvalue)


def holm(p_values: list[float | None]) -> list[float | None]:
    """Holm's step-down correction, over the tests that are defined."""
    ranked = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted, highest = list(p_values), 0.0
    for rank, (p, index) in enumerate(ranked):
        adjusted[index] = highest = max(highest, min(1.0, (len(ranked) - rank) * p))
    return adjusted


def wilcoxon(differences: Floats) -> float | None:
    """Two-sided, on paired differences. Ties are dropped, so it is undefined if all are ties."""
    if not (moved := differences[differences != 0]).size:
        return None
    return float(stats.wilcoxon(moved).pvalue)


def rank_biserial(differences: Floats) -> float | None:
    """The effect size that goes with Wilcoxon's test: 1 if every difference is negative, and -1 if all are positive."""
    if not (moved := differences[differences != 0]).size:
        return 0.0 if differences.size else None
    ranks = stats.rankdata(np.abs(moved))
    return float(-(np.sign(moved) @ ranks) / ranks.sum()) + 0.0


def friedman(ranks: Floats) -> float | None:
    """`ranks` has a row for each instance, and a column for each of at least three methods."""
    if len(ranks) < 2 or ranks.shape[1] < 3 or not np.ptp(ranks, axis=1).any():
        return None
    return float(stats.friedmanchisquare(*ranks.T).pvalue)
