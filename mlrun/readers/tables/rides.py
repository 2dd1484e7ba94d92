"""A table whose rows hold both a pickup and its delivery. Each end gets a row of its own."""

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.labels import unused_label
from mlrun.readers.tables.columns import Column, find_columns
from mlrun.readers.tables.remarks import Remarks
from mlrun.readers.tables.spellings import OF_BOTH_ENDS, OF_EACH_END, RIDE_COLUMNS, RIDE_PLACES, end_of
from mlrun.readers.tables.titled import Table

_AXES = (("lat", "lon"), ("x", "y"))


def ride_columns(table: Table) -> dict[str, Column]:
    """None unless some row has a pickup's place. The delivery's may stand under the plain titles."""
    titles, mapping = table.header.cells, table.grid.mapping
    places = find_columns(titles, RIDE_PLACES, mapping, table.place, table.columns)
    known = places | table.columns
    for axes in _AXES:
        has_pickups = all(f"pickup_{axis}" in places for axis in axes) and any(table.under(places[f"pickup_{axes[0]}"]))
        if has_pickups and any(all(end + axis in known for axis in axes) for end in ("dropoff_", "")):
            wanted = {
                name: its for name, its in RIDE_COLUMNS.items() if name not in RIDE_PLACES or name.split("_")[1] in axes
            }
            return find_columns(titles, wanted, mapping, table.place, table.columns)
    return {}


def unfold(table: Table, ids: list[str], marked: list[int], remarks: Remarks) -> tuple[list[str], list[int], Remarks]:
    """Returns the ids of the new rows, those that are marked as depots, and their remarks."""
    axes = next(axes for axes in _AXES if f"pickup_{axes[0]}" in table.columns)
    for axis in {axis for other in _AXES for axis in other} - set(axes):
        table.columns.pop(axis, None)
    picks_up, drops_off = _filled(table, axes, ("pickup_",)), _filled(table, axes, ("dropoff_", ""))
    rides = (picks_up & drops_off) - set(marked)
    ends = [(row, end) for row in range(len(ids)) for end in ((True, False) if row in rides else (False,))]
    taken = set(ids)
    names = {row: unused_label(f"{ids[row]} pickup", taken) for row in rides}
    sources = {}
    for meaning in dict.fromkeys(name.removeprefix("pickup_").removeprefix("dropoff_") for name in table.columns):
        own = ["pickup_" + meaning, "dropoff_" + meaning] if meaning in OF_EACH_END else ["", ""]
        at_pickups = _first_filled(table, [own[0], meaning * (meaning in OF_BOTH_ENDS)])
        at_deliveries, at_any = _first_filled(table, [own[1], meaning]), _first_filled(table, [own[1], meaning, own[0]])
        sources[meaning] = [
            (at_pickups if is_pickup else at_any if row in picks_up and row not in rides else at_deliveries)[row]
            for row, is_pickup in ends
        ]
        _require_one_unit(table, meaning, sources[meaning])
    table.grid.notes += _notes(table, ids, rides, picks_up - drops_off - {0, *marked}, picks_up)
    table.regroup(ends, sources)
    table.add_column("pickup", ["" if is_pickup else names.get(row, "") for row, is_pickup in ends])
    new_ids = [names[row] if is_pickup else ids[row] for row, is_pickup in ends]
    parted = {title: _at_its_end(end_of(title), cells, ends, rides) for title, cells in remarks.items()}
    return new_ids, [ends.index((row, False)) for row in marked], parted


def _at_its_end(end: str | None, cells: list[str], ends: list[tuple[int, bool]], rides: set[int]) -> list[str]:
    """A driver at the pickup must not read the drop-off's address. Other remarks stand at both ends."""
    return ["" if end and row in rides and is_pickup != (end == "pickup") else cells[row] for row, is_pickup in ends]


def _filled(table: Table, meanings: tuple[str, ...], prefixes: tuple[str, ...]) -> set[int]:
    names = [prefix + meaning for prefix in prefixes for meaning in meanings if prefix + meaning in table.columns]
    return {row for name in names for row, text in enumerate(table.texts(name)) if text}


def _first_filled(table: Table, meanings: list[str]) -> list[str]:
    """For each row, the first of the meanings that has a value there. Else the first that has a column, or ""."""
    meanings = [meaning for meaning in meanings if meaning in table.columns]
    chosen = [meanings[0] if meanings else ""] * len(table.rows)
    for meaning in reversed(meanings if meanings[1:] else ()):
        chosen = [meaning if text else other for text, other in zip(table.texts(meaning), chosen)]
    return chosen


def _require_one_unit(table: Table, meaning: str, sources: list[str]) -> None:
    titles = {table.columns[name].unit: table.columns[name].title for name in dict.fromkeys(sources) if name}
    if len(titles) > 1:
        one, other, *_ = titles.values()
        raise InputError(
            f"{table.place}: {one} and {other} both give {meaning}, in different units. Name one unit in both titles."
        )


def _notes(table: Table, ids: list[str], rides: set[int], undelivered: set[int], picks_up: set[int]) -> list[str]:
    notes = [
        f"A row with both ends is two stops, such as {ids[row]} pickup and {ids[row]}." for row in sorted(rides)[:1]
    ]
    if rides & _filled(table, ("service",), ("",)):
        notes.append(
            f"{table.columns['service'].title} counts at both ends. Columns called pickup_service and dropoff_service "
            "give each its own."
        )
    for row in sorted(undelivered)[:1]:
        notes.append(warning(f"{ids[row]} has a pickup but no drop-off, so it is an ordinary stop at that place."))
    for row in sorted(_filled(table, ("earliest", "latest", "window", "due"), ("pickup_",)) - picks_up)[:1]:
        notes.append(warning(f"{ids[row]} has a time for its pickup but no place, so it is an ordinary stop."))
    return notes
