"""The vehicles' breaks."""

import math

from mlrun.model.errors import InputError, UnknownUnit
from mlrun.model.notes import warning
from mlrun.model.tolerances import with_room
from mlrun.model.vehicles import Break
from mlrun.readers.cells.moments import Clock
from mlrun.readers.tables.given_units import units_to
from mlrun.readers.tables.spans import one_span_each
from mlrun.readers.tables.times import PlacedSpan, Span
from mlrun.readers.tables.titled import Table

_NONE = ("", "no", "none", "-")


def break_windows(vehicles: Table, unit: str | None) -> list[Span]:
    return one_span_each(vehicles, ("break_earliest", "break_latest", "break_window"), unit, "windows. Keep one.")


def breaks_in(
    vehicles: Table, windows: list[PlacedSpan], shifts: list[PlacedSpan], unit: str | None
) -> list[Break | None]:
    texts, lengths = vehicles.texts("break"), _lengths(vehicles, unit)
    breaks: list[Break | None] = []
    doubts: dict[str, int] = {}
    for row, (length, window, shift) in enumerate(zip(lengths, windows, shifts)):
        if window.times and not texts[row]:
            time = window.times[0]
            raise InputError(
                f"{time.place()} is {time.text}, but the break has no length. "
                "Give it in a column called break, like 00:30, or clear this cell."
            )
        if not length:
            breaks.append(None)
            continue
        earliest = max(window.opens, shift.opens) if window.start else shift.opens
        if window.times and (window.closes < shift.opens or earliest > shift.closes):
            time = window.times[-1 if window.closes < shift.opens else 0]
            raise InputError(f"{time.place()} is {time.text}, which is outside the shift. Move the break into it.")
        if (
            window.start
            and window.end
            and window.closes - window.opens > shift.closes - shift.opens
            and _is_reversed(window)
        ):
            raise InputError(f"{window.end.place()} is {window.end.text}, before the break's earliest. Swap the two.")
        if earliest + length > with_room(shift.closes):
            raise InputError(
                f"{vehicles.describe('break')(row)} is {texts[row]}, which would end after the shift. "
                "It is a length, like 00:30. Shorten it, or let it begin earlier."
                + (f" If it is seconds, give {units_to('break', 'seconds')}." if _may_be_seconds(texts[row]) else "")
            )
        latest = window.closes if window.end else max(earliest, shift.closes - length)
        if latest >= shift.closes:
            cure = "Give break_latest" if latest == math.inf else "Let break_latest lie before shift_end"
            doubts.setdefault(f"is never needed, since a vehicle that has ended by its latest takes none. {cure}", row)
        elif not window.end:
            doubts.setdefault("may come at any time until the shift ends. Give break_latest", row)
        breaks.append(Break(length, earliest, latest))
    for doubt, row in doubts.items():
        vehicles.grid.notes.append(warning(f"{vehicles.grid.place(vehicles.rows[row].line)}: the break {doubt}."))
    return breaks


def _may_be_seconds(text: str) -> bool:
    return text.isdecimal() and len(text) > 2


def _is_reversed(window: Span) -> bool:
    first, last = (time.value for time in window.times)
    return isinstance(first, Clock) and isinstance(last, Clock) and not last.date and last.seconds < first.seconds


def _lengths(vehicles: Table, unit: str | None) -> list[float]:
    cells = ["0" if text.lower() in _NONE else text for text in vehicles.texts("break")]
    if set(cells) == {"0"}:
        return [0.0] * len(cells)
    try:
        return list(vehicles.durations("break", cells, unit, vehicles.describe("break")).tolist())
    except UnknownUnit:
        raise
    except InputError as error:
        raise InputError(
            f"{error} A break is a length, like 00:30, and break_window says when it may begin. "
            + vehicles.how_to_ignore("break")
        ) from None
