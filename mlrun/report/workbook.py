"""routes.xlsx: an overview, and a sheet for each driver."""

from collections.abc import Sequence
from textwrap import wrap

from mlrun.model.clock import SECONDS_IN
from mlrun.model.instance import Instance
from mlrun.model.notes import warnings_among
from mlrun.model.result import Result, Solution
from mlrun.report.days import INCOMPLETE, changes_table, is_mandatory, to_the_minute
from mlrun.report.fronts import featured
from mlrun.report.headline import driving_text, headline_table
from mlrun.report.sheets import Row, Sheet
from mlrun.report.worksheets import Book, Cell

Columns = dict[str, list[Cell]]  # by title

_MINUTES_A_DAY = 24 * 60
_WIDEST = 26  # characters; longer text wraps
_WIDEST_LINE = 100  # of a warning, which runs across the columns


def workbook_file(instance: Instance, result: Result, solution: Solution, sheets: list[Sheet]) -> bytes:
    book, said = Book(), _about_the_plan(instance, result, solution)
    tables = _overview(instance, result, solution, sheets)
    rows = [[Cell(f"Plan for {result.instance}", "title")], *said]
    rows += [[Cell(line, "warning")] for note in warnings_among(result.notes) for line in wrap(note, _WIDEST_LINE)]
    for title, table in tables.items():
        rows += [[], *[[Cell(title, "heading")]] * bool(title), *table]
    book.add("Overview", rows, 2 * _WIDEST)
    for sheet in sheets:
        driving = driving_text(instance, sheet.driving, sheet.kilometres)
        facts = f"{sheet.customers:,} stop{'s' * (sheet.customers != 1)}. Driving: {driving}."
        head = [[Cell(f"Vehicle {sheet.name}", "title")], [Cell(facts, "line")], *said]
        book.add(sheet.name, head + _driver_table(instance, sheet), _WIDEST, frozen=len(head) + 1)
    return book.content()


def _about_the_plan(instance: Instance, result: Result, solution: Solution) -> list[list[Cell]]:
    """Stands on every sheet, since each may be printed alone."""
    lines = []
    if len(result.solutions) > 1:
        lines.append(f"One of {len(result.solutions):,} plans: solution {featured(result)} in routes.csv.")
    if (now := solution.details.get("now")) is not None:
        lines.append(f"Planned again at {to_the_minute(instance)(now)}.")
    if instance.start is None and instance.time_unit:
        lines.append(f"Times are {instance.time_unit} from the start.")
    return [[Cell(INCOMPLETE, "warning")]] * bool(result.incomplete) + [[Cell(line, "line")] for line in lines]


def _overview(
    instance: Instance, result: Result, solution: Solution, sheets: list[Sheet]
) -> dict[str, list[list[Cell]]]:
    late = [(sheet, row) for sheet in sheets for row in sheet.rows if row.late]
    reasons, served = solution.details.get("why_left_out", {}), {row.stop for one in sheets for row in one.rows}
    left_out = [instance.ids[stop] for stop in range(instance.bases, instance.stops) if stop not in served]
    needed = {stop for stop in left_out if result.incomplete and is_mandatory(instance, stop)}
    left_out.sort(key=lambda stop: stop not in needed)
    last_times = [one.rows[-1].leave if one.rows[-1].kind != "end" else one.rows[-1].arrival for one in sheets]
    figures = headline_table(instance, result, solution)
    changes = changes_table(instance, solution)
    tables: dict[str, Columns] = {
        "": {
            title.capitalize() or "Figure": list(map(Cell, cells))
            for title, *cells in zip(figures.header, *figures.rows)
        },
        "Left out": {
            "Stop": list(map(Cell, left_out)),
            "Why": [Cell(reasons.get(stop, "It is optional, and not in this solution.")) for stop in left_out],
            "Mandatory": [Cell("yes" * (stop in needed), "late") for stop in left_out],
        },
        "Late": {
            "Stop": [Cell(row.id) for _, row in late],
            "Vehicle": [Cell(sheet.name) for sheet, _ in late],
            "Due": [_time(instance, (row.begin or 0.0) - row.late) for _, row in late],
            "Begin": [_time(instance, row.begin) for _, row in late],
            _in_minutes(instance, "Late"): [_span(instance, row.late) for _, row in late],
        },
        "Changes": {title.capitalize(): list(map(Cell, cells)) for title, *cells in zip(changes.header, *changes.rows)},
        "Vehicles": {
            "Vehicle": [Cell(sheet.name) for sheet in sheets],
            "Driving": [Cell(driving_text(instance, sheet.driving, sheet.kilometres)) for sheet in sheets],
            "Leaves": [_time(instance, sheet.rows[0].leave) for sheet in sheets],
            "Ends": [_time(instance, time) for time in last_times],
            "Stops": [Cell(sheet.customers, format="0") for sheet in sheets],
        },
    }
    return {title: rows for title, columns in tables.items() if (rows := _rows(list(columns.items())))}


def _driver_table(instance: Instance, sheet: Sheet) -> list[list[Cell]]:
    rows = sheet.rows
    idles = any(row.begin not in (None, row.arrival) for row in rows)
    columns: Columns = {
        "#": [Cell(row.number, format="0") for row in rows],
        "Status": [Cell(row.status) for row in rows],
        "Stop": [Cell(row.id * (row.kind != "break")) for row in rows],
        "Arrive": [_time(instance, row.arrival) for row in rows],
        "Begin": [_time(instance, row.begin if idles else None) for row in rows],
        "Leave": [_time(instance, row.leave) for row in rows],
        "Window": [Cell(row.window.replace("; ", "\n")) for row in rows],
        # Without a day's windows, the wait is the arrival again.
        _in_minutes(instance, "Wait"): [_span(instance, row.wait if instance.day else None) for row in rows],
        _in_minutes(instance, "Late"): [_span(instance, row.late or None)._replace(look="late") for row in rows],
        "Task": [Cell(row.task.replace("; ", ";\n")) for row in rows],
        "Load": [Cell(row.load) for row in rows],
        "km": [Cell(None if row.kilometres is None else round(row.kilometres, 3), format="0.0") for row in rows],
    }
    remarks = [(title, [Cell(row.remarks[at]) for row in rows]) for at, title in enumerate(instance.remarks)]
    links = [Cell("Navigate", "link", link=row.link) if row.link else Cell(None) for row in rows]
    header, *body = _rows([*columns.items(), *remarks, ("Map", links)])
    return [header, *(_with_look(cells, row) for cells, row in zip(body, rows))]


def _with_look(cells: list[Cell], row: Row) -> list[Cell]:
    look = "past" if row.is_past else "plain" if row.number and row.kind != "reload" else "aside"
    return cells if look == "plain" else [cell if cell.link else cell._replace(look=look) for cell in cells]


def _rows(columns: Sequence[tuple[str, list[Cell]]]) -> list[list[Cell]]:
    """Under a header. Blank columns are left out."""
    filled = [(title, cells) for title, cells in columns if any(cell.value not in (None, "") for cell in cells)]
    return list(map(list, zip(*([Cell(title, "header", cells[0].format), *cells] for title, cells in filled))))


def _time(instance: Instance, time: float | None) -> Cell:
    """A spreadsheet's time is a fraction of a day. It is rounded as in the summary, since a sheet would cut it."""
    if instance.start is None or instance.time_unit is None:
        return Cell(time, format="0.0" if instance.time_unit == "minutes" else "0.00")
    if time is None:
        return Cell(None, format="hh:mm")
    scale = SECONDS_IN[instance.time_unit]
    rounded = (60 * round((instance.start + time * scale) / 60) - instance.start) / scale
    minutes = round(instance.clock_seconds(rounded) / 60)
    days = minutes // _MINUTES_A_DAY
    shown = minutes % _MINUTES_A_DAY if days < 0 else minutes  # Excel has no negative times
    return Cell(shown / _MINUTES_A_DAY, format="hh:mm" + f'" {days:+}d"' * bool(days))


def _span(instance: Instance, time: float | None) -> Cell:
    if time is None or instance.time_unit is None:
        return Cell(time, format="0.00")
    return Cell(round(time * SECONDS_IN[instance.time_unit] / 60, 3), format="0.0")


def _in_minutes(instance: Instance, title: str) -> str:
    return title + " (min)" * bool(instance.time_unit)
