"""A table's windows or shifts: from two columns, or from one that holds both ends."""

from mlrun.model.errors import InputError
from mlrun.readers.cells.moments import Moment, windows_in
from mlrun.readers.tables.timeline import Span
from mlrun.readers.tables.titled import Table


def spans_in(table: Table, meanings: tuple[str, str, str], unit: str | None) -> list[list[Span]]:
    """For each row. The meanings are those of the start, the end, and both."""
    starts, ends = table.times(meanings[0], unit), table.times(meanings[1], unit)
    found = [[Span(start, end)] if start or end else [] for start, end in zip(starts, ends)]
    moments: list[tuple[int, Moment]] = []
    for row, text in enumerate(table.texts(both := meanings[2])):
        try:
            moments += [(row, moment) for window in (windows_in(text) if text else ()) for moment in window]
        except ValueError:
            raise InputError(
                f"{table.describe(both)(row)} is {text[:60]!r}, which cannot be read. "
                f"Write it like 09:00-12:00{'; 14:00-16:00' * (both == 'window')}. {table.how_to_ignore(both, row)}"
            ) from None
        if text and found[row]:
            other = table.columns[meanings[0 if starts[row] else 1]].title
            raise InputError(f"{table.describe(both)(row)} is {text[:60]}, and {other} is filled too. Clear one.")
    times = table.timed(both, moments, unit)
    for (row, _), start, end in zip(moments[::2], times[::2], times[1::2]):
        found[row].append(Span(start, end))
    return found
