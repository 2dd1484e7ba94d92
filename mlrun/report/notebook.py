"""A result as a notebook shows it: plain tables, with no script."""

from mlrun.model.instance import Instance
from mlrun.model.notes import warnings_among
from mlrun.model.result import Result, Solution
from mlrun.model.text import plain_number, printable
from mlrun.report.days import INCOMPLETE, day_tables, vehicle_names
from mlrun.report.fronts import featured, figures, front_columns, front_of
from mlrun.report.headline import headline_table
from mlrun.report.page import templates
from mlrun.report.summary import ending
from mlrun.report.tables import Table

_MOST_ROWS, _MOST_IDS = 20, 30


def notebook_view(instance: Instance | None, result: Result) -> str:
    remarks = [result.reason, INCOMPLETE if result.incomplete else None]
    remarks += warnings_among(result.notes)
    return (
        templates()
        .get_template("notebook.html")
        .render(
            title=printable(f"{result.problem} on {result.instance}: {result.status}"),
            tables=_tables(instance, result) if result.plans else {},
            most_rows=_MOST_ROWS,
            remarks=[printable(remark) for remark in remarks if remark],
            notes=[printable(note) for note in result.notes if note not in remarks],
            ending=ending(result) if result.progress else None,
        )
    )


def _tables(instance: Instance | None, result: Result) -> dict[str, Table]:
    """By their titles."""
    tables, shown = {}, featured(result)
    plan = result.plans[shown]
    if front := front_of(result):
        columns = front_columns(result, front)
        tables[f"The front, of {len(result.solutions):,}"] = Table(list(columns), list(zip(*columns.values())))
    values = {name.replace("_", " "): plain_number(one) for name, one in figures(plan).items() if one is not None}
    tables[f"Solution {shown}" if len(result.plans) > 1 else "Objectives"] = Table(list(values), [[*values.values()]])
    if instance:
        tables["Figures"] = headline_table(instance, result, plan)
    if instance and (instance.day or result.incomplete):
        tables |= day_tables(instance, plan)
    elif left_out := plan.details.get("left_out"):
        tables["Left out"] = Table(["stops"], [[_some(left_out)]])
    return tables | {"Routes": _routes(plan)}


def _routes(plan: Solution) -> Table:
    return Table(["vehicle", "stops"], [[name, _some(route)] for name, route in zip(vehicle_names(plan), plan.routes)])


def _some(ids: list[str]) -> str:
    return ", ".join(ids[:_MOST_IDS]) + f" and {len(ids) - _MOST_IDS:,} more" * (len(ids) > _MOST_IDS)
