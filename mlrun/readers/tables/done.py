"""True finishing times. A `done` column may as well say yes and no, so nothing in it is an error."""

from contextlib import suppress

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.cells.entries import flag_in, is_blank
from mlrun.readers.cells.moments import Clock, Moment, moment_in
from mlrun.readers.tables.spans import as_times
from mlrun.readers.tables.timeline import Timeline
from mlrun.readers.tables.titled import Table


def done_times(stops: Table, timeline: Timeline, unit: str | None) -> dict[int, float]:
    if "done" not in stops.columns:
        return {}
    cells = {row: cell for row, cell in enumerate(stops.cells("done")) if not is_blank(cell)}
    are_flags = not stops.columns["done"].mapped and all(flag_in(cell) is not None for cell in cells.values())
    moments = [(row, moment) for row, cell in cells.items() if not are_flags and (moment := _time_in(cell))]
    for row in sorted(cells.keys() - dict(moments).keys())[:1]:
        stops.grid.notes.append(
            warning(
                f"{stops.describe('done')(row)} is {cells[row][:40]!r}, which is no time, so such cells are "
                "ignored. Write when the stop was finished, like 09:30."
            )
        )
    try:
        times = as_times(stops, "done", moments, unit) if moments else []
        return dict(zip((row for row, _ in moments), timeline.past([time for time in times if time]), strict=True))
    except InputError as error:
        stops.grid.notes.append(warning(f"{stops.columns['done'].title} is ignored. {error}"))
        return {}


def _time_in(cell: str) -> Moment:
    with suppress(ValueError):
        moment = moment_in(cell)
        return None if isinstance(moment, Clock) and not moment.has_time else moment
    return None
