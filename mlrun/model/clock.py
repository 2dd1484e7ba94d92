"""Units of time, and times of day."""

SECONDS_IN = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0}
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "seconds"),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "hours"),
}


def unit_named(word: str) -> str | None:
    return _UNITS.get(word.lower())


def time_of_day(seconds: float) -> str:
    """Such as 08:15:30, and 01:10:00 +1d on the next day."""
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    days, hour = divmod(hours, 24)
    return f"{hour:02}:{minute:02}:{second:02}" + f" {days:+}d" * bool(days)
