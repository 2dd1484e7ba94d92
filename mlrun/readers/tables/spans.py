"""A table's columns of times. A window or a shift has two of them, or one that holds both ends."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import repeat

from mlrun.model.errors import InputError
from mlrun.readers.cells.moments import Clock, Moment, is_window, moment_in, windows_in
from mlrun.readers.tables import doubts
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.times import Span, Time
from mlrun.readers.tables.titled import Table

_FLAG_TITLE = re.compile("open|close|ready|due", re.I)
_BOTH_ENDS = {"earliest": "window", "latest": "window", "due": "window", "shift_start": "shift", "shift_end": "shift"}
_BOTH_ENDS |= {"break_earliest": "break_window", "break_latest": "break_window"}


def times_in(table: Table, meaning: str, unit: str | None) -> list[Time | None]:
    moments = []
    for row, text in enumerate(table.texts(meaning)):
        try:
            moments.append((row, moment_in(text)))
        except ValueError:
            raise _no_time(table, meaning, row, text) from None
    if not table.grid.separator and any(isinstance(one, Clock) and one.date and one.has_time for _, one in moments):
        # A sheet hands over a date and time at midnight as a date.
        moments = [(row, one._replace(has_time=True) if isinstance(one, Clock) else one) for row, one in moments]
    column = table.columns.get(meaning)
    if (
        column
        and not column.mapped
        and _FLAG_TITLE.fullmatch(column.title)
        and {*table.texts(meaning)} - {"", "0"} == {"1"}
    ):
        raise InputError(
            f"{table.place}: {column.title} holds only 0 and 1. If those are times, give "
            f"{mapping_to({meaning: column.title}, table.mapping_key)}. {table.how_to_ignore(meaning)}"
        )
    return as_times(table, meaning, moments, unit)


def _no_time(table: Table, meaning: str, row: int, text: str) -> InputError:
    cell, title = table.describe(meaning)(row), table.columns[meaning].title
    both = _BOTH_ENDS.get(meaning)
    if both and not table.is_regrouped and all(map(is_window, filter(None, table.texts(meaning)))):
        return InputError(
            f"{cell} is {text[:60]!r}, which has both ends. Give {mapping_to({both: title}, table.mapping_key)}."
        )
    return InputError(
        f"{cell} is {text[:40]!r}, which is no time. Write it like 09:30 or 2026-03-31 09:30, or as a number in the "
        f"unit of the travel times, or clear the cell. {table.how_to_ignore(meaning, row)}"
    )


def as_times(table: Table, meaning: str, moments: Sequence[tuple[int, Moment]], unit: str | None) -> list[Time | None]:
    """Each moment comes with its row."""
    describe, bare = table.describe(meaning), [(row, one) for row, one in moments if isinstance(one, str)]
    numbers: Iterator[tuple[float, float, str | None]] = iter(())
    if bare:
        cells, column = [one for _, one in bare], table.columns[meaning]
        values = table.durations(meaning, cells, unit, lambda index: describe(bare[index][0]))
        typed = table.notation.numbers(cells, lambda index: describe(bare[index][0])) if column.unit else values
        table.grid.notes += doubts.about_bare_times(cells, values, column, unit)
        numbers = zip(values.tolist(), typed.tolist(), repeat(column.unit))
    texts = table.texts(meaning)

    def time(row: int, moment: Clock | str) -> Time:
        value, number, its_unit = (moment, None, None) if isinstance(moment, Clock) else next(numbers)
        return Time(value, texts[row], partial(describe, row), number, its_unit)

    return [time(row, one) if one else None for row, one in moments]


def spans_in(table: Table, meanings: tuple[str, str, str], unit: str | None) -> list[list[Span]]:
    """For each row. The meanings are those of the start, the end, and both."""
    starts, ends = times_in(table, meanings[0], unit), times_in(table, meanings[1], unit)
    found = [[Span(start, end)] if start or end else [] for start, end in zip(starts, ends)]
    moments: list[tuple[int, Moment]] = []
    for row, text in enumerate(table.texts(both := meanings[2])):
        try:
            moments += [(row, moment) for window in (windows_in(text) if text else ()) for moment in window]
        except ValueError:
            raise InputError(
                f"{table.describe(both)(row)} is {text[:60]!r}, which cannot be read. "
                f"Write it like 09:00-12:00{'; 14:00-16:00' * (both == 'window')}, or clear the cell. "
                f"{table.how_to_ignore(both, row)}"
            ) from None
        if text and found[row]:
            other = table.columns[meanings[0 if starts[row] else 1]].title
            raise InputError(f"{table.describe(both)(row)} is {text[:60]}, and {other} is filled too. Clear one.")
    times = as_times(table, both, moments, unit)
    for (row, _), start, end in zip(moments[::2], times[::2], times[1::2]):
        found[row].append(Span(start, end))
    return found


def one_span_each(table: Table, meanings: tuple[str, str, str], unit: str | None, if_several: str) -> list[Span]:
    found = spans_in(table, meanings, unit)
    for row in [row for row, spans in enumerate(found) if len(spans) > 1][:1]:
        raise InputError(f"{table.describe(meanings[2])(row)} has several {if_several}")
    return [spans[0] if spans else Span(None, None) for spans in found]
