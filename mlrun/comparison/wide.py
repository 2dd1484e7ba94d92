"""The table that papers print: instances or their groups as rows, methods as columns, and the winners in bold."""

import math
from typing import NamedTuple

from mlrun.comparison.fronts import FRONT_MEASURES
from mlrun.comparison.grouping import grouped
from mlrun.comparison.scores import MAXIMISED, Row, Scores, least_of, mean_of, to_target
from mlrun.comparison.summary import Pool
from mlrun.model.errors import InputError, suggestion

TESTS = ("welch_p", "welch_holm", "rank_p", "rank_holm")
_OF_A_ROW = ("mean", "best", "deviation", "solved", "proven", *TESTS)
_OF_AN_ARM = ("mean_gap", "best_gap", "hits", "expected_seconds")
_HAVE_WINNERS = ("mean", "best", *_OF_AN_ARM, *FRONT_MEASURES)
_LEVEL = 0.05  # below which a p-value is bold

Cell = tuple[str, str]  # a method and a figure


class WideRow(NamedTuple):
    title: str
    setting: str
    measure: str
    best_known: float | None
    values: dict[Cell, float | None]
    bold: set[Cell]


def columns_of(typed: str | None, scores: list[Scores]) -> list[str]:
    if typed is None:
        return ["expected_seconds", "hits"] if any(one.is_censored for one in scores) else ["mean"]
    names = [name.strip() for name in typed.strip("[]").split(",")]
    known = {*_OF_A_ROW, *_OF_AN_ARM}.union(*(one.known for one in scores))
    for name in names:
        if name not in known and name not in (FRONT_MEASURES if any(one.front for one in scores) else ()):
            hint = suggestion(name, known) or f" Choose among {', '.join(sorted(known))}."
            raise InputError(f"columns={typed} has {name}, which is no figure of these runs.{hint}")
    return names


def wide_rows(pools: list[Pool], rows: dict[Scores, list[Row]], columns: list[str], is_grouped: bool) -> list[WideRow]:
    """The blocks of one instance share a row if only the compared key tells them apart, as with risk.alpha."""
    found = []
    for pool in pools:
        parts = grouped(pool.scores, lambda one: (one.block.instance, one.block.version))
        for title, scores in (
            [(pool.group, pool.scores)] if is_grouped else [(its[0].block.name, its) for its in parts.values()]
        ):
            found.append(_row(title, Pool(pool.group, pool.setting, scores), rows, columns))
    return found


def _row(title: str, pool: Pool, rows: dict[Scores, list[Row]], columns: list[str]) -> WideRow:
    first, values = pool.scores[0], dict[Cell, float | None]()
    for label in pool.labels:
        for name in columns:
            own = [_figure(scores, arm, rows[scores][arm], name) for scores, arm in pool.arms(label)]
            # A group has no test, and no mean time if one of its instances has none.
            lacks = len(own) > 1 and (name in TESTS or (first.is_censored and None in own))
            values[label, name] = None if lacks else own[0] if len(own) == 1 else mean_of(own)
    rivals = [label for label in pool.labels if len(pool.arms(label)) == len(pool.scores)]
    bold = {cell for name in columns for cell in _winners(pool, rivals, values, name)}
    bold |= {cell for cell, value in values.items() if cell[1] in TESTS and value is not None and value < _LEVEL}
    bests = [one.gap_scale for one in pool.scores if not one.front and one.quality == one.objective]
    is_known = bool(rivals) and len(bests) == len(pool.scores) and None not in bests
    return WideRow(title, pool.setting, first.measure, mean_of(bests) if is_known else None, values, bold)


def _figure(scores: Scores, arm: int, row: Row, name: str) -> float | None:
    if name in ("mean_gap", "best_gap"):
        return (mean_of if name == "mean_gap" else least_of)(scores.gaps(arm))
    if name in _OF_AN_ARM:
        return to_target(scores.attempts[arm])[name]
    return row.get(name) if name in _OF_A_ROW else mean_of(scores.values(arm, name))


def _winners(pool: Pool, rivals: list[str], values: dict[Cell, float | None], name: str) -> list[Cell]:
    """Among the methods that ran on all of the row's instances. One that solved fewer of its runs cannot win."""
    if name not in _HAVE_WINNERS or len(rivals) < 2:
        return []
    unsolved = {
        label: sum(standing.unsolved for scores, arm in pool.arms(label) if (standing := scores.standing(arm)))
        for label in rivals
    }
    sign = pool.scores[0].sign if name in ("mean", "best") else -1 if name in (*MAXIMISED, "hits") else 1
    losses = {
        label: sign * value
        for label in rivals
        if (value := values[label, name]) is not None and (name == "best" or unsolved[label] == min(unsolved.values()))
    }
    least = min(losses.values(), default=0.0)
    return [(label, name) for label, loss in losses.items() if math.isclose(loss, least, rel_tol=1e-9)]
