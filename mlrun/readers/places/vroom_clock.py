"""The times of a VROOM request, as cells. They are seconds from any zero, or else dates."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.places.records import Record

Span = list[float]

ALWAYS: Span = [0, 2**31 - 1]
_EPOCH = 10**8  # later times are dates
_MARK = re.compile(r"[0-9](9{7,}|0{8,})")  # such as 999999999, which people write for "never"
_MILLISECONDS = (10**12, 4 * 10**12)  # the dates of this century, as JavaScript counts them
_QUARTER_HOUR = 900


class RequestClock:
    def __init__(
        self,
        path: Path,
        shifts: list[Span],
        windows: list[Span],
        head_start: Callable[[], float],
        notes: list[str],
    ) -> None:
        """`head_start` gives the seconds that a vehicle may need before the first date."""
        self._notes = notes
        dates = _dates_among(path, shifts + windows)
        self._last = max(dates, default=0)
        self._open_start = 0.0  # of a shift that states none
        if dates:
            notes.append("Its times are dates, in UTC.")
        if dates and any(opens < _EPOCH for opens, _ in shifts):
            self._open_start = (min(dates) - head_start()) // _QUARTER_HOUR * _QUARTER_HOUR
            notes.append(
                warning(
                    f"a vehicle's shift has no start, so it begins at {self._cell(self._open_start)}, which leaves "
                    "time for the first windows. Give each vehicle's shift a start, since waits count from it."
                )
            )
        self._first_start = min(self._opening(opens, self._open_start) for opens, _ in shifts)

    def shift(self, span: Span | None) -> Record:
        if not span and not self._last:
            return {}
        return dict(zip(("shift_start (s)", "shift_end (s)"), self._cells(span or ALWAYS, self._open_start)))

    def windows(self, spans: list[Span]) -> Record:
        if self._first_start and not self._last and not all(opens for opens, _ in spans or [ALWAYS]):
            spans = spans or [ALWAYS]
            self._notes.append(
                f"A stop without an opening time opens with the first shift, at {self._first_start:.12g}, "
                "and its wait counts from then."
            )
        cells = [self._cells(span, self._first_start) for span in spans]
        if len(cells) < 2:
            return dict(zip(("window start (s)", "window end (s)"), cells[0] if cells else ()))
        # A cell with several windows cannot leave one open.
        last = self._cell(self._last + 86_400) if self._last else _EPOCH - 1
        return {"window (s)": "; ".join(f"{opens} - {last if closes is None else closes}" for opens, closes in cells)}

    def rest(self, breaks: list[Record], shift: Span | None, is_always_taken: bool) -> Record:
        """VROOM takes a break even after the last stop, so its latest must leave room for it in the shift."""
        if not breaks:
            return {}
        length, spans = breaks[0].get("service", 0), breaks[0].get("time_windows") or [ALWAYS]
        opens, closes = spans[0]
        if is_always_taken:
            if shift and not self._is_never(shift[1]):
                latest = max(opens, shift[1] - length)
                closes = latest if self._is_never(closes) else min(closes, latest)
            self._notes.append(
                "VROOM always takes a break. Here a vehicle that has ended by its latest time takes none."
            )
        for is_there, what in (
            (breaks[1:], "only the first break of a vehicle is kept, and the plan has no time for its others"),
            (spans[1:], "only the first time window of a break is used"),
            ("max_load" in breaks[0], "the max_load of a break is not modelled, and may be exceeded"),
        ):
            self._notes += [warning(f"{what}.")] * bool(is_there)
        cells = self._cells([opens, closes], self._first_start if self._last else 0)
        return {"break (s)": length, "break_earliest (s)": cells[0], "break_latest (s)": cells[1]}

    def _cells(self, span: Span, open_start: float) -> tuple[Any, Any]:
        opens, closes = self._opening(span[0], open_start), span[1]
        if self._is_never(closes):
            return self._cell(opens), None
        return self._cell(min(opens, closes)), self._cell(closes)

    def _opening(self, opens: float, open_start: float) -> float:
        return opens if opens >= (_EPOCH if self._last else 1e-9) else open_start

    def _is_never(self, closes: float) -> bool:
        return _is_mark(closes) or (closes >= _EPOCH and not self._last)

    def _cell(self, seconds: float) -> Any:
        return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d %H:%M:%SZ") if self._last else seconds


def _is_mark(closes: float) -> bool:
    return closes >= ALWAYS[1] or _MARK.fullmatch(f"{closes:.0f}") is not None


def _dates_among(path: Path, spans: list[Span]) -> list[float]:
    """Empty if the times count from a zero. Beside such times, a large end is no date and means "never"."""
    for opens, closes in spans:
        is_fine = _MILLISECONDS[0] < closes < _MILLISECONDS[1] and not _MARK.fullmatch(f"{closes:.0f}")
        if opens >= ALWAYS[1] or is_fine:
            raise InputError(
                f"{path}: the window [{opens}, {closes}] seems to count milliseconds. Give all times in seconds."
            )
    openings = [opens for opens, _ in spans if opens >= _EPOCH]
    closings = [closes for _, closes in spans if not _is_mark(closes)]
    early = [closes for closes in closings if closes < _EPOCH]
    if openings and early:
        raise InputError(
            f"{path}: one window opens at {openings[0]}, which is a date, and another closes at {early[0]}, which is "
            "none. Count all times from 1970, or all from the start of the day."
        )
    if not openings and (early or any(opens for opens, _ in spans)):
        return []
    return openings + closings
