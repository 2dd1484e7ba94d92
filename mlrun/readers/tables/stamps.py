"""Numbers that stand for dates: a spreadsheet's 46146.375, and the Unix time 1780300800."""

from datetime import UTC, datetime, timedelta

from mlrun.model.notes import warning
from mlrun.model.zones import DAY
from mlrun.readers.cells.moments import Clock, clock_at, unix_clock
from mlrun.readers.tables.times import Time

_SHEETS_ZERO = datetime(1899, 12, 30)
_SERIALS = (36_526, 73_051)  # the years 2000 to 2099
_TWO_DAYS = 2 * 1440  # minutes


def dates_among(times: list[Time], unit: str | None, notes: list[str]) -> dict[Time, Time]:
    """Those of the times that are dates, each with its reading as one. They are judged together."""
    numbers = [(time, time.number) for time in times if time.number]
    found = _unix_times(numbers)
    kind = "Unix times"
    if not found:
        found, kind = _serial_dates([pair for pair in numbers if not pair[0].unit], unit), "a spreadsheet's dates"
    if found:
        time, clock = next(iter(found.items()))
        assert clock.date
        meant = datetime(*clock.date[1:]) + timedelta(seconds=clock.seconds)
        may_be_plain = unit and not time.unit and (clock.zone is None or unit != "seconds")
        cure = f" If they are no dates, give input.units={unit}." if may_be_plain else ""
        notes.append(
            f"Numbers such as {time.number:.15g} are read as {kind}: that one is {meant:%Y-%m-%d %H:%M}"
            f"{' UTC' if clock.zone == UTC else ''} ({time.place()}).{cure}"
        )
    elif unit == "minutes":
        notes += _about_seconds([pair for pair in numbers if not pair[0].unit])
    return {time: time._replace(value=clock) for time, clock in found.items()}


def _unix_times(numbers: list[tuple[Time, float]]) -> dict[Time, Clock]:
    """Numbers such as 2000000000 and 2147483647 mean "never"."""
    fitting = [
        (time, number / scale)
        for time, number in numbers
        for scale in (1, 10**3, 10**6)
        if 10**9 < number / scale < 2 * 10**9 - 1 and time.unit in (None, "seconds", "milliseconds")
    ]
    if all(seconds % 10**8 == 0 for _, seconds in fitting):
        return {}
    return {time: unix_clock(seconds) for time, seconds in fitting}


def _serial_dates(numbers: list[tuple[Time, float]], unit: str | None) -> dict[Time, Clock]:
    """Seconds after midnight are as large, but are whole, or lie further apart."""
    large = [(time, number) for time, number in numbers if _TWO_DAYS < number < 99_999]
    values = [number for _, number in large]
    if not any(value % 1 for value in values) or min(values) < _SERIALS[0] or max(values) > _SERIALS[1]:
        return {}
    if max(values) - min(values) > (366 if unit in ("minutes", "hours") else 31):
        return {}
    return {time: clock_at(_SHEETS_ZERO + timedelta(seconds=_seconds_in(number))) for time, number in large}


def _seconds_in(days: float) -> int:
    """With four decimals, a time misses its minute by up to 4.3 seconds."""
    minute = 60 * round(days * 1440)
    return minute if round(minute / DAY, 4) == days else round(days * DAY)


def _about_seconds(numbers: list[tuple[Time, float]]) -> list[str]:
    if not numbers:
        return []
    time, least = min(numbers, key=lambda pair: pair[1])
    if not 5 * 1440 < least < DAY or set(f"{least:.0f}") == {"9"}:
        return []
    return [
        warning(
            f"{time.place()} is {time.text}, which is read as minutes, and so as {least / 1440:.0f} days. If such "
            "numbers are seconds, give input.units=seconds. If they are dates, write them like 2026-03-31 09:30."
        )
    ]
