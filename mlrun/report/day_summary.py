"""A day's plan for the terminal: the dispatcher's figures, what needs attention, and then the stops."""

from mlrun.model.instance import Instance
from mlrun.model.result import Result, Solution
from mlrun.report.days import day_tables, to_the_minute
from mlrun.report.headline import duration, headline_table
from mlrun.report.sheets import each_sheet
from mlrun.report.tables import Table, as_text

ROWS_SHOWN = 60  # of a longer table, a third as many


def day_lines(instance: Instance, result: Result, solution: Solution) -> list[str]:
    figures = as_text(headline_table(instance, result, solution)).splitlines()
    lines = ["", *figures[0 if result.input_order else 1 :]]
    if (now := solution.details.get("now")) is not None:
        lines += ["", f"Planned again at {to_the_minute(instance)(now)}."]
    tables = day_tables(instance, solution)
    if solution.details.get("changes") and "Changes" not in tables:
        lines += ["", "Nothing has changed."]
    for title, table in tables.items():
        shown = Table(table.header, table.rows[: _how_many(len(table.rows))])
        lines += ["", title, as_text(shown)]
        lines += _more(len(table.rows) - len(shown.rows), "routes.csv" if title == "Late" else "result.json")
    if count := sum(map(len, solution.routes)):
        lines += ["", "Stops", as_text(_stops_table(instance, result, solution, _how_many(count)))]
    return lines + _more(count - _how_many(count), "routes.csv")


def _how_many(rows: int) -> int:
    return rows if rows <= ROWS_SHOWN else ROWS_SHOWN // 3


def _more(count: int, file: str) -> list[str]:
    return [f"... and {count:,} more in {file}"] * bool(count)


def _stops_table(instance: Instance, result: Result, solution: Solution, count: int) -> Table:
    """The first `count` stops and reloads, with the breaks among them. Blank columns are left out."""
    when, rows = to_the_minute(instance), []
    is_whole = count == sum(map(len, solution.routes))
    for name, row in ((sheet.name, row) for sheet in each_sheet(instance, result, solution) for row in sheet.rows):
        if not count and not is_whole:
            break
        if row.kind not in ("start", "end"):
            count -= bool(row.number)
            times = ("" if time is None else when(time) for time in (row.arrival, row.begin, row.leave))
            spans = ("" if span is None else duration(instance, span) for span in (row.wait, row.late or None))
            place = (str(row.number), row.id) if row.number else ("", "")
            rows.append([name, *place, *times, row.window, *spans, row.task, row.status])
    header = ["vehicle", "#", "stop", "arrival", "begin", "leave", "window", "wait", "late", "task", "status"]
    filled = [column for column in zip(header, *rows) if any(column[1:])]
    titles, *cells = zip(*filled)
    return Table(titles, cells)
