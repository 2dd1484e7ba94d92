"""Shows which column became what, with one of its values as it was understood."""

import math
from collections.abc import Callable, Iterable
from itertools import zip_longest

from mlrun.model.arrays import Floats
from mlrun.model.instance import Instance
from mlrun.model.text import plain_number
from mlrun.model.vehicles import Vehicle
from mlrun.readers.cells.entries import is_blank
from mlrun.readers.tables.titled import Table

_WIDEST = 40  # characters of a cell
_ROWS_SOUGHT = 500

Understood = Callable[[str, int], str | None]  # a meaning's value in a row; None is the cell as it stands


def about_stops(table: Table, ids: list[str], instance: Instance) -> list[str]:
    """`ids` are those of the table's rows. Customers make better samples than bases."""
    stops = [instance.index_of[one] for one in ids[: min(len(table.rows), _ROWS_SOUGHT)]]
    rows = [row for row, stop in enumerate(stops) if stop >= instance.bases]
    return _note(table, "stops", rows, lambda meaning, row: _of_a_stop(instance, meaning, stops[row]))


def about_vehicles(table: Table, instance: Instance) -> list[str]:
    assert instance.day is not None
    vehicles, counts = instance.day.vehicles, table.counts("count", 1)[:_ROWS_SOUGHT]
    firsts = (counts.cumsum() - counts).astype(int).tolist()
    rows = [row for row, count in enumerate(counts) if count and firsts[row] < len(vehicles)]
    return _note(table, "vehicles", rows, lambda meaning, row: _of_a_vehicle(instance, meaning, vehicles[firsts[row]]))


def _note(table: Table, what: str, rows: list[int], understood: Understood) -> list[str]:
    """A table that has the manual's titles, and is taken as it stands, needs no check."""
    lines = []
    for meaning in [meaning for meaning, column in table.columns.items() if column.index >= 0]:  # those in the file
        cells = table.cells(meaning)
        for row in [row for row in rows if row < len(cells) and not is_blank(cells[row])][:1]:
            title, cell = table.title_at(meaning, row), cells[row]
            lines.append(list(map(_short, (title, cell, meaning, understood(meaning, row) or cell))))
    if all(line[:2] == line[2:] for line in lines):
        return []
    lines.insert(0, ["column", "such as", "is read as", "with the value"])
    widths = [max(map(len, column)) for column in zip(*lines)]
    table_lines = ("  ".join(["", *map(str.ljust, line, widths)]).rstrip() for line in lines)
    return ["\n".join([f"The columns of the {what}:", *table_lines])]


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _WIDEST else text[: _WIDEST - 3] + "..."


def _of_a_stop(instance: Instance, meaning: str, stop: int) -> str | None:
    day = instance.day
    amounts: dict[str, Floats | None] = {"weight": instance.weight, "demand": instance.demand}
    amounts["profit"] = instance.profit
    for pairs, names in ((instance.degrees, ("lat", "lon")), (instance.positions, ("x", "y"))):
        if pairs is not None and meaning in names:
            return _number(pairs[stop, names.index(meaning)])
    if day:
        amounts["penalty"] = day.penalty
        for kind, goods in (("demand", day.goods), ("returns", day.returns)):
            amounts |= {kind + suffix: values for suffix, values in goods.items()}
    if (values := amounts.get(meaning)) is not None:
        return _number(values[stop])
    match meaning:
        case "id":
            return instance.ids[stop]
        case "service":
            return _duration(instance, instance.service[stop])
        case "mandatory" if instance.mandatory is not None:
            return "yes" if instance.mandatory[stop] else "no"
        case "earliest" | "latest" | "window" if day:
            return _bound(instance, meaning, day.windows[stop])
        case "due" if day:
            return _moment(instance, day.due[stop])
        case "done" if day and stop in day.done:
            return _moment(instance, day.done[stop])
        case "skills" if day:
            return _listed(sorted(day.skills[stop]))
    return None


def _of_a_vehicle(instance: Instance, meaning: str, vehicle: Vehicle) -> str | None:
    assert instance.day is not None
    if meaning.startswith("capacity"):
        limit = dict(zip_longest(instance.day.goods, vehicle.capacity)).get(meaning.removeprefix("capacity"))
        return None if limit is None else _number(limit)
    match meaning:
        case "start" | "end":
            stops = vehicle.starts if meaning == "start" else vehicle.ends
            return _listed("the last customer" if stop is None else instance.ids[stop] for stop in stops)
        case "shift_start" | "shift_end" | "shift":
            return _bound(instance, meaning, [(vehicle.shift_start, vehicle.shift_end)])
        case "break_earliest" | "break_latest" | "break_window" if vehicle.rest:
            return _bound(instance, meaning, [(vehicle.rest.earliest, vehicle.rest.latest)])
        case "break" if vehicle.rest:
            return _duration(instance, vehicle.rest.length)
        case "max_driving":
            return _duration(instance, vehicle.max_driving)
        case "fixed_cost" | "max_stops":
            return _number(getattr(vehicle, meaning))
        case "skills":
            return _listed(sorted(vehicle.skills))
    return None


def _bound(instance: Instance, meaning: str, spans: Iterable[tuple[float, float]]) -> str:
    """The end of the spans that the meaning names, or else all of them."""
    ends = [(_moment(instance, opens), _moment(instance, closes)) for opens, closes in spans]
    if meaning.endswith(("earliest", "start")):
        return ends[0][0]
    return ends[-1][1] if meaning.endswith(("latest", "end")) else _listed(map("-".join, ends))


def _moment(instance: Instance, time: float) -> str:
    if math.isinf(time):
        return "no limit"
    return _duration(instance, time) if instance.start is None else instance.moment(time)


def _duration(instance: Instance, time: float) -> str:
    return "no limit" if math.isinf(time) else f"{plain_number(time)} {instance.time_unit or ''}".rstrip()


def _number(value: float) -> str:
    return f"{value:.12g}"


def _listed(texts: Iterable[str]) -> str:
    return ", ".join(texts)
