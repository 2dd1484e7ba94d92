"""The times of a VROOM request, as cells. They are seconds from any zero, or else dates."""

from datetime import UTC, datetime
from typing import Any

from mlrun.readers.places.records import Record

_EPOCH = 10**8  # later times are dates
_NEVER = 2**31 - 1


class RequestClock:
    def __init__(self, spans: list[list[float]], notes: list[str]) -> None:
        dates = [time for span in spans for time in span if _EPOCH <= time < _NEVER]
        self._first, self._last, self._notes = min(dates, default=0), max(dates, default=0), notes
        notes += ["Its times are dates, in UTC."] * bool(dates)

    def shift(self, span: list[float] | None) -> Record:
        return dict(zip(("shift_start (s)", "shift_end (s)"), self._cells(span) if span else ()))

    def windows(self, spans: list[list[float]]) -> Record:
        cells = list(map(self._cells, spans))
        if len(cells) < 2:
            return dict(zip(("window start (s)", "window end (s)"), cells[0] if cells else ()))
        last = self._cell(self._last + 86_400) if self._last else _NEVER
        return {"window (s)": "; ".join(f"{opens} - {last if closes is None else closes}" for opens, closes in cells)}

    def rest(self, breaks: list[Record], shift: list[float] | None) -> Record:
        """VROOM takes a break even after the last stop, so its latest must leave room for it in the shift."""
        if not breaks:
            return {}
        length, spans = breaks[0].get("service", 0), breaks[0].get("time_windows") or [[0, _NEVER]]
        opens, closes = spans[0]
        if shift and shift[1] < _NEVER:
            closes = min(closes, max(opens, shift[1] - length))
        self._notes.append("VROOM always takes a break. Here a vehicle that has ended by its latest time takes none.")
        for is_there, what in (
            (breaks[1:], "only the first break of a vehicle is kept, and the plan has no time for its others"),
            (spans[1:], "only the first time window of a break is used"),
            ("max_load" in breaks[0], "the max_load of a break is not modelled, and may be exceeded"),
        ):
            self._notes += [f"Warning: {what}."] * bool(is_there)
        cells = self._cells([opens, closes])
        return {"break (s)": length, "break_earliest (s)": cells[0], "break_latest (s)": cells[1]}

    def _cells(self, span: list[float]) -> tuple[Any, Any]:
        opens, closes = span
        return self._cell(max(opens, self._first)), None if closes >= _NEVER else self._cell(closes)

    def _cell(self, seconds: float) -> Any:
        return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d %H:%M:%SZ") if self._last else seconds
