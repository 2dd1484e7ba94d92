"""A comparison's tables, on the screen and in files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mlrun.comparison.fronts import FRONT_MEASURES
from mlrun.comparison.scores import Row
from mlrun.comparison.study import Study
from mlrun.model.text import plain_number, printable
from mlrun.report.tables import Table, as_latex, as_markdown, as_text, latex_text, markdown_text
from mlrun.report.writing import write_table, write_whole

FILES = ("comparison.csv", "comparison.md", "comparison.tex", "coverage.csv", "convergence-1.png", "summary.csv")
_ROWS_SHOWN, _COVERAGES_SHOWN = 60, 3
_TESTS = {"welch_p": "t-test p", "welch_holm": "Holm", "rank_p": "rank p", "rank_holm": "Holm"}
_TITLES = _TESTS | {"to_best": "to best, s", "k_distance": "k-distance", "m1": "M1*", "igd_plus": "IGD+"}
_TITLES |= {"expected_seconds": "expected s", "p_wilcoxon": "Wilcoxon p", "record": "win/tie/loss"}
_ORDER = (
    *("instance", "setting", "value", "measure", "runs", "solved", "proven", "best", "mean", "deviation"),
    *(*FRONT_MEASURES, "to_best", "seconds", "reference", "best_gap", "mean_gap", *_TESTS, "hits", "expected_seconds"),
)
_SUMMARY = (
    *("group", "setting", "value", "measure", "instances", "runs", "solved", "mean_gap", "best_gap"),
    *("wins", "ties", "losses", "p_wilcoxon", "p_uncorrected", "effect", "mean_rank", "ranked", "p_friedman"),
    *("hits", "expected_seconds", "mean", *FRONT_MEASURES, "seconds"),
)
_SUMMARY_SHOWN = (
    *("group", "setting", "value", "measure", "instances", "solved", "mean_gap", "best_gap", "record"),
    *("p_wilcoxon", "effect", "mean_rank", "hits", "expected_seconds"),
)
_KEYS = ("instance", "group", "setting", "value")
_DOCUMENT = r"""\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{booktabs}
\setlength{\textwidth}{18cm} \setlength{\oddsidemargin}{-1cm}
\setlength{\textheight}{25cm} \setlength{\topmargin}{-1.5cm}
\setlength{\parindent}{0pt} \setlength{\parskip}{2ex}
\begin{document}
\footnotesize
BODY
\end{document}
"""

Titled = dict[str, Table]


def write_comparison(folder: Path, study: Study, notes: list[str]) -> str:
    """Returns the text for the screen."""
    by, measures = study.question.title, ", ".join(dict.fromkeys(row["measure"] for row in study.rows))
    _write_rows(folder / "comparison.csv", study, study.rows, _ORDER)
    idle = [name for name in ("group", "setting") if not any(row[name] for row in study.summary)]
    _write_rows(folder / "summary.csv", study, study.summary, [name for name in _SUMMARY if name not in idle])
    if study.left_out:
        write_table(folder / "left-out.csv", ("run", "why"), study.left_out)
    main, (each, overall) = {f"By {by}: {measures}": _main_table(study)}, _coverages(folder, study)
    summary = {f"Summary by {by}: {measures}{_friedman(study)}": _summary_table(study)}
    rows_are = f"Means for each value of {study.question.group_by}," if study.question.group_by else "Each instance"
    wide = {f"{rows_are} by {by}: {measures}": _wide_table(folder, study)}
    _write_pages(folder, "comparison", main | each, notes, has_booktabs=False)
    _write_pages(folder, "summary", summary, notes)
    _write_pages(folder, "wide", wide | overall, [])
    parts = [
        (next(iter(tables)), name) for tables, name in ((summary, "summary"), (wide, "wide"), (main, "comparison"))
    ]
    body = [rf"\subsection*{{{latex_text(title)}}}" + f"\n\\input{{{name}}}\n" for title, name in parts]
    write_whole(
        folder / "tables.tex", _DOCUMENT.replace("BODY", "\n".join([*body, *(f"{latex_text(one)}\n" for one in notes)]))
    )
    if len({(one.block.instance, one.block.version) for one in study.scores}) == 1:
        shown = main | each
    else:
        shown = (wide if len(study.rows) > _ROWS_SHOWN or study.question.group_by else main) | summary
        shown |= each if len(each) <= _COVERAGES_SHOWN else overall
    return "\n\n".join([*(_on_screen(title, table) for title, table in shown.items()), printable("\n".join(notes))])


def _on_screen(title: str, table: Table) -> str:
    more = len(table.rows) - _ROWS_SHOWN
    text = as_text(table._replace(rows=table.rows[:_ROWS_SHOWN]))
    return f"{_one_line(title)}\n\n{text}" + (f"\n... and {more:,} more rows" if more > 0 else "")


def _one_line(title: str) -> str:
    return printable(" ".join(title.split()))


def _write_pages(folder: Path, name: str, tables: Titled, notes: list[str], has_booktabs: bool = True) -> None:
    pages = [f"## {markdown_text(_one_line(title))}\n\n{as_markdown(table)}" for title, table in tables.items()]
    write_whole(folder / f"{name}.md", "\n".join([*pages, *(f"{markdown_text(note)}\n" for note in notes)]))
    parts = [f"% {_one_line(title)}\n{as_latex(table, has_booktabs)}" for title, table in tables.items()]
    write_whole(folder / f"{name}.tex", "\n".join(parts))


def _title(study: Study, name: str) -> str:
    return {"value": study.question.title, "group": study.question.group_by}.get(name) or name


def _write_rows(path: Path, study: Study, rows: list[Row], order: Sequence[str]) -> None:
    columns = [name for name in order if any(name in row for row in rows)]
    write_table(path, [_title(study, name) for name in columns], ([row.get(name) for name in columns] for row in rows))


def _table(study: Study, rows: list[Row], order: Sequence[str], idle: dict[str, bool]) -> Table:
    """Without the columns that say nothing."""
    idle |= {
        "measure": len({row["measure"] for row in rows}) == 1,
        "solved": all(row["solved"] == row["runs"] for row in rows),
    }
    columns = [name for name in order if not idle.get(name) and any(row.get(name) not in (None, "") for row in rows)]
    header = [_title(study, name) if name in _KEYS else _spoken(name) for name in columns]
    cells = [[_cell(name, row.get(name), row["measure"]) for name in columns] for row in rows]
    return Table(header, cells, keys=sum(name in _KEYS for name in columns))


def _spoken(name: str) -> str:
    return _TITLES.get(name, name.replace("_", " "))


def _main_table(study: Study) -> Table:
    rows, measures = study.rows, {row["measure"] for row in study.rows}
    idle = {"proven": not any(row["proven"] for row in rows), "seconds": measures == {"seconds"}, "reference": True}
    return _table(study, rows, _ORDER, idle | dict.fromkeys(("best_gap", "mean_gap"), measures == {"gap"}))


def _summary_table(study: Study) -> Table:
    def shown(row: Row) -> Row:
        record = None if row["wins"] is None else f"{row['wins']}/{row['ties']}/{row['losses']}"
        gaps = {name: None if row[name] is None else row[name] / 100 for name in ("mean_gap", "best_gap")}
        return row | gaps | {"record": record, "hits": None if row["hits"] is None else f"{row['hits']}/{row['runs']}"}

    return _table(study, list(map(shown, study.summary)), _SUMMARY_SHOWN, {})


def _friedman(study: Study) -> str:
    p = study.summary[0]["p_friedman"] if len(study.pools) == 1 else None
    return "" if p is None else f". Friedman's p is {_cell('p_friedman', p, '')}"


def _wide_table(folder: Path, study: Study) -> Table:
    """It also writes wide.csv, with all digits."""
    rows, named = study.wide, study.question.named
    cells = [
        (label, name)
        for label in study.labels
        for name in study.columns
        if name == study.columns[0] or any(row.values.get((label, name)) is not None for row in rows)
    ]
    keys = {study.question.group_by or "instance": [row.title for row in rows]}
    keys |= {"setting": [row.setting for row in rows]} if any(row.setting for row in rows) else {}
    is_referred = any(one.reference is not None for one in study.scores)
    known = [row.best_known for row in rows]
    bests = {"best known" if is_referred else "best found": known} if any(one is not None for one in known) else {}
    is_plain = len(study.columns) == 1
    titles = [label if is_plain else f"{label} {name}" for label, name in cells]
    raw = [[row.values.get(cell) for cell in cells] for row in rows]
    leading = list(zip(*keys.values(), *bests.values()))
    header = [*keys, *(title.replace(" ", "_") for title in bests), *titles]
    write_table(folder / "wide.csv", header, ([*first, *values] for first, values in zip(leading, raw)))
    width = len(keys) + len(bests)
    return Table(
        header=[*keys, *bests, *(named(label) if is_plain else _spoken(name) for label, name in cells)],
        rows=[
            [
                *(_cell("", one, "") for one in first),
                *(_cell(name, one, row.measure) for (_, name), one in zip(cells, values)),
            ]
            for row, first, values in zip(rows, leading, raw)
        ],
        keys=width,
        above=() if is_plain else [*[""] * width, *(named(label) for label, _ in cells)],
        bold=frozenset(
            (line, width + at) for line, row in enumerate(rows) for at, one in enumerate(cells) if one in row.bold
        ),
    )


def _coverages(folder: Path, study: Study) -> tuple[Titled, Titled]:
    """A table for each block of fronts, and one of their means. It also writes coverage.csv."""
    by, each, shares, means = study.question.title, {}, [], []
    for pool in study.pools:
        pairs: dict[tuple[str, str], list[float]] = {}
        for one in pool.scores:
            if one.fronts and len(one.labels) > 1:
                matrix = one.fronts.coverage().tolist()
                cells = [[label, *(f"{share:.1%}" for share in line)] for label, line in zip(one.labels, matrix)]
                each[f"Coverage of each column by each row, on {one.block.title}"] = Table([by, *one.labels], cells)
                own = {(a, b): share for a, line in zip(one.labels, matrix) for b, share in zip(one.labels, line)}
                shares += [(one.block.instance, one.block.setting, *pair, share) for pair, share in own.items()]
                for pair, share in own.items():
                    pairs.setdefault(pair, []).append(share)
        title = f"{pool.group} {pool.setting}".strip() or "all"
        means += [(title, {pair: f"{np.mean(own):.1%}" for pair, own in pairs.items()})] if pairs else []
    if not shares:
        return {}, {}
    write_table(folder / "coverage.csv", ("instance", "setting", "covering", "covered", "share"), shares)
    columns = [(a, b) for a in study.labels for b in study.labels if a != b and any((a, b) in own for _, own in means)]
    header = [study.question.group_by or "instances", *(f"C({a}, {b})" for a, b in columns)]
    table = Table(header, [[title, *(own.get(pair, "") for pair in columns)] for title, own in means])
    return each, {"Mean coverage C(A, B): the share of B's points that A dominates or equals": table}


def _cell(name: str, value: Any, measure: str) -> str:
    if not isinstance(value, float):
        return "" if value is None else str(value)
    name = measure if name in ("best", "mean", "deviation") else name
    if name.endswith("gap"):
        return f"{round(value, 4) + 0.0:.2%}"
    if name in _TESTS or name.startswith("p_"):
        return f"{value:.3f}" if value >= 0.001 else f"{value:.0e}"
    if name in ("hypervolume", "k_distance", "m1", "igd_plus"):
        return f"{value:.5f}"
    if name in ("seconds", "to_best", "expected_seconds"):
        return f"{value:.3f}"
    return f"{value:.2f}" if abs(value) >= 1 or not value or name == "effect" else plain_number(value)
