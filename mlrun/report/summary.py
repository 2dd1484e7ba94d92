"""A result in words."""

from itertools import pairwise

from mlrun.model.instance import Instance
from mlrun.model.result import Result, Solution
from mlrun.model.settings import Settings
from mlrun.model.text import plain_number, printable
from mlrun.problems.base import Front
from mlrun.report.fronts import featured, figures, front_of, highlights

_STOPPED_BY = {
    "time": "the time limit",
    "iterations": "the iteration limit",
    "stall": "the stall limit",
    "target": "reaching the target",
    "finished": "finishing",
    "memory": "the memory cap",
    "interrupt": "an interrupt",
}
_VISITS_SHOWN = 60


def summary(instance: Instance, settings: Settings, result: Result) -> str:
    method = f"algo={result.algo}, seed {result.seed}" if result.algo else "given route"
    lines = [f"{result.problem} on {result.instance} ({instance.customers:,} customers), {method}: {result.status}"]
    lines += [result.reason] if result.reason else []
    lines += result.notes[len(instance.notes) :]  # those on reading were shown before the search
    facts: dict[str, str] = {}
    if front := front_of(result):
        lines += ["", *_front(result, front)]
    if result.solutions:
        shown = featured(result)
        if len(result.solutions) > 1:
            lines += ["", f"Solution {shown} (routes.csv has all {len(result.solutions):,}):"]
        lines += ["", *_timetable(result.solutions[shown])]
        facts |= _values(result.solutions[shown], instance.time_unit)
    elif result.least_violating:
        facts["Violation"] = plain_number(result.least_violating.violation)
    facts["Conventions"] = ", ".join(
        f"{name} {plain_number(value) if isinstance(value, float) else value}"
        for name, value in result.conventions.items()
        if value is not None and name not in ("metric", "time_unit", "box")
    )
    if result.progress:
        facts["Stopped by"] = _ending(result)
    facts["Files"] = str(result.folder)
    if result.run_id:
        facts["MLflow"] = f"run {result.run_id} in experiment {settings.tracking.experiment}"
    return printable("\n".join([*lines, "", *(f"{name:<14}{text}" for name, text in facts.items())]))


def _front(result: Result, front: Front) -> list[str]:
    chosen = highlights(result, front)
    solutions = [result.solutions[number] for number in chosen.values()]
    columns = {"": list(chosen), "solution": list(map(str, chosen.values()))}
    for name in (*front.objectives, "average_wait"):
        columns[name.replace("_", " ")] = [plain_number(figures(solution)[name] or 0.0) for solution in solutions]
    assert result.measures is not None
    size = f"{len(result.solutions):,} point{'s' * (len(result.solutions) > 1)}"
    lines = [f"The front has {size}, and hypervolume {result.measures['hypervolume']:.5f}.", "", *aligned(columns, "")]
    for (start, end), pair in zip(pairwise(chosen), pairwise(solutions)):
        lines.append(f"From {start} to {end}: {front.trade(*pair)}.")
    return lines


def _values(solution: Solution, time_unit: str | None) -> dict[str, str]:
    values = {name.capitalize(): value for name, value in solution.objectives.items()}
    if solution.average_wait is not None:
        values["Average wait"] = solution.average_wait
    return {name: f"{plain_number(value)} {time_unit or ''}".rstrip() for name, value in values.items()}


def _ending(result: Result) -> str:
    effort = f"{result.iterations:,} iterations and {result.seconds['search']:.2f} s"
    to_best = result.seconds["to_best"]
    best = "" if to_best is None else f"; the best came at {to_best:.2f} s"
    return f"{_STOPPED_BY[result.stopped_by]}, after {effort}{best}"


def _timetable(solution: Solution) -> list[str]:
    (route,) = solution.routes
    shown = range(len(route) if len(route) <= _VISITS_SHOWN else _VISITS_SHOWN // 3)
    columns = {
        "#": [str(position + 1) for position in shown],
        "stop": [" ".join(route[position].split()) for position in shown],
        "arrival": [plain_number(solution.arrivals[0][position]) for position in shown],
    }
    if solution.loads:
        columns["load"] = [plain_number(solution.loads[0][position]) for position in shown]
    lines = aligned(columns, left="stop")
    if len(shown) < len(route):
        lines.append(f"... and {len(route) - len(shown):,} more in routes.csv")
    return lines


def aligned(columns: dict[str, list[str]], left: str) -> list[str]:
    """A table's lines. The column called `left` is text, and the others are numbers."""
    padded = []
    for title, cells in columns.items():
        width = max(map(len, [title, *cells]))
        padded.append([cell.ljust(width) if title == left else cell.rjust(width) for cell in [title, *cells]])
    return ["  ".join(row).rstrip() for row in zip(*padded)]
