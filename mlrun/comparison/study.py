"""A comparison, worked out: its blocks' scores, their summary, and the notes that a reader needs."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from mlrun.comparison.grouping import blocks_of
from mlrun.comparison.scores import Row, Scores
from mlrun.comparison.summary import Pool, pools_of, summary_rows
from mlrun.comparison.wide import WideRow, columns_of, wide_rows
from mlrun.model.errors import InputError, suggestion
from mlrun.model.listing import some_of
from mlrun.model.stored import LeftOut, StoredRun


class Question(NamedTuple):
    """The keys of task=compare, with a preset's defaults filled in."""

    by: list[str]
    measure: str | None = None
    baseline: str | None = None
    group_by: str | None = None
    columns: str | None = None
    reference_of: Callable[[StoredRun], float | None] | None = None

    @property
    def title(self) -> str:
        return " ".join(self.by) if len(self.by) <= 2 else "variant"

    def named(self, label: str) -> str:
        """A number or a switch says nothing without its key."""
        return f"{self.title}={label}" if re.fullmatch(r"true|false|[-0-9.e]+", label) else label


@dataclass
class Study:
    question: Question
    scores: list[Scores]
    pools: list[Pool]
    rows: list[Row]  # for each instance and method
    summary: list[Row]
    columns: list[str]  # of each method in the wide table
    wide: list[WideRow]
    left_out: list[LeftOut]
    notes: list[str]

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(label for one in self.scores for label in one.labels))


def study_of(runs: list[StoredRun], question: Question) -> Study:
    blocks, repeated, notes = blocks_of(runs, question.by)
    labels, baseline = list(dict.fromkeys(arm.label for block in blocks for arm in block.arms)), question.baseline
    if baseline is not None and baseline not in labels:
        raise InputError(f"baseline={baseline} is not among those compared. Choose one of {', '.join(labels)}.")
    reference_of = question.reference_of or (lambda run: None)
    scores = [Scores(block, question.measure, reference_of(block.first)) for block in blocks]
    if question.reference_of:
        notes += _on_references(scores, question.measure)
    notes += _on_the_measure(scores, question.measure)
    rows, pools = {one: one.rows(baseline) for one in scores}, pools_of(scores, question.group_by)
    summary = [row for pool in pools for row in summary_rows(pool, baseline)]
    columns = columns_of(question.columns, scores)
    wide = wide_rows(pools, rows, columns, question.group_by is not None)
    every_row = [row for own in rows.values() for row in own]
    notes += _on_the_tests(scores, every_row, summary, baseline)
    return Study(question, scores, pools, every_row, summary, columns, wide, repeated, notes)


def _on_references(scores: list[Scores], measure: str | None) -> list[str]:
    if not (lacking := [one for one in scores if one.reference is None]):
        return []
    names = some_of(list(dict.fromkeys(one.block.instance for one in lacking)))
    text = f"No reference value fits {names}, under the conventions of the runs."
    if measure != "gap":
        return [f"{text} The gaps there are to the best run."]
    if len(lacking) == len(scores):
        raise InputError(f"{text} Check its names, and its columns such as objective and rounding.")
    for one in lacking:
        one.forget("gap")  # the gap of a proof is another thing
    return [text]


def _on_the_measure(scores: list[Scores], measure: str | None) -> list[str]:
    solved = [one for one in scores if any(run.result["solutions"] for run in one.block.runs)]
    lacking = [one for one in solved if one.measure not in one.known]
    if lacking and len(lacking) == len(solved):
        offered = sorted(set().union(*(one.known for one in solved)))
        cure = f"Choose one of {', '.join(offered)}." + suggestion(str(measure), offered)
        if measure == "gap":
            cure = "For the gap to the best known values, add reference=best_known, or reference= a table of them."
        raise InputError(f"measure={measure} is no figure of these runs. {cure}")
    return [f"No run on {some_of([one.block.title for one in lacking])} has the measure {measure}."] if lacking else []


def _on_the_tests(scores: list[Scores], rows: list[Row], summary: list[Row], baseline: str | None) -> list[str]:
    notes = []
    if any(row.get("rank_p") is not None for row in rows):
        notes.append(
            f"Each p of an instance is one-tailed, for {baseline or 'its first row'} being better than that row: by "
            "Welch's t-test, and by Mann-Whitney's rank test. Holm's correction is within each instance."
        )
    if any(row["wins"] is not None and row["instances"] > 1 for row in summary):
        notes.append(
            f"In the summary, wins, ties and losses are against {baseline or 'the first row'}, and so is Wilcoxon's "
            "test, which is two-sided and has Holm's correction."
        )
    if partly := [row for row in summary if 0 < row["ranked"] < row["instances"]]:
        ranked = sum({(row["group"], row["setting"]): row["ranked"] for row in partly}.values())
        notes.append(f"Mean ranks count only the instances that have every method: {ranked:,}.")
    misses = Counter(not hit.is_hit for one in scores if one.is_censored for arm in one.attempts for hit in arm)
    if misses[True]:
        notes.append(
            f"Runs that missed their target or proof: {misses[True]:,} of {misses.total():,}. They have no finishing "
            "time, and rank last. The expected seconds are all the time spent, over the hits."
        )
    return notes
