"""Units of time, and times of day."""

import re

from mlrun.model.errors import InputError

SECONDS_IN = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0}
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "seconds"),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "hours"),
}
_TIME_OF_DAY = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")


def unit_named(word: str) -> str | None:
    return _UNITS.get(word.lower())


def seconds_after_midnight(start: str) -> int:
    if not (match := _TIME_OF_DAY.fullmatch(start)):
        raise InputError(f"start={start} is not valid. Give a time of day on the 24-hour clock, such as 08:00.")
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)


def time_of_day(seconds: float) -> str:
    """Such as 08:15:30, and 01:10:00 +1d on the next day."""
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    days, hour = divmod(hours, 24)
    return f"{hour:02}:{minute:02}:{second:02}" + f" {days:+}d" * bool(days)
