"""The one parser of times, for cells and for keys: 9:30, 9.30 am, 4 May 2026 09:30+02:00, and windows like 9-11 am."""

import re
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple

from mlrun.model.errors import InputError
from mlrun.model.zones import DAY, EPOCH, zone_named
from mlrun.readers.cells.dates import Typed, date_in, ordinal

__all__ = ["DAY", "Clock", "Moment", "clock_at", "clock_of_key", "is_window", "moment_in", "unix_clock", "windows_in"]

_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(?:(?P<mark>[:.h])(?P<minute>[0-5][0-9])?(?:[:.](?P<second>[0-5][0-9](?:\.[0-9]+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?(?:\s?m\.?)?|(?P<word>uhr|uur|hrs?\.?|h))?"
    r"(?:\s*(?P<zone>z|(?:utc|gmt)?[+-][0-9]{1,2}(?::?[0-9]{2})?|utc|gmt|(?<=\s)[a-z]{3,4}|(?<=\s)[a-z]+/[\w/+-]+)"
    r"(?:\s?[\[(][a-z][\w /+-]*[\])]?|\s[a-z]{3,4})?)?"  # A zone's name may follow its offset.
    r"(?:\s*\+(?P<days>[0-9]{1,3})\s?d)?",
    re.I,
)
_DATED_WINDOW = re.compile(r"\s([0-9]{1,2}:[0-9]{2})\s?-([0-9]{1,2}(?::[0-9]{2})?)$")
_BEHIND_UTC = re.compile(r":[0-9]{2}:[0-9]{2}(\.[0-9]+)?\s?-[0-9]{2}:[0-9]{2}$")
_PAIR = re.compile(r"""[\[(]\s*+['"]?([^,'"\[\]()]++)['"]?\s*+,\s*+['"]?([^,'"\[\]()]++)['"]?\s*+[\])],?""")
_FIRST_UNIX_TIME = 10**8  # A key's later number is a date, as VROOM writes it.
_DAYS = re.compile(r"([0-9]{1,3}) days?,? (.+)")  # as pandas and Python write a duration
_BARE = re.compile(r"[+-]?[0-9][0-9., '\xa0\u202f]*(?:[eE][+-]?[0-9]+)?|[.,][0-9]+")
_RANGE_MARK = re.compile(r"\s*(?:[-\u2010-\u2015\u2212~]|\.\.|\b(?:to|until|till|bis)\b|/(?=[0-9]{4}-))\s*", re.I)
_WINDOW_MARK = re.compile(r"[;|\n&]|\b(?:and|or)\b", re.I)


class Clock(NamedTuple):
    seconds: float  # after midnight
    date: Typed | None = None
    zone: tzinfo | None = None
    has_time: bool = True
    half: str | None = None  # a or p, if it says so


Moment = Clock | str | None  # a str is a bare number, and None a blank


def moment_in(text: str) -> Moment:
    """Raises ValueError if it is none."""
    if not text:
        return None
    if dated := date_in(text):
        typed, time = dated
        if (ends := _DATED_WINDOW.search(text)) and ends[1].zfill(5) < ends[2].partition(":")[0].zfill(2) + ":60":
            raise ValueError(text)  # In 2026-05-04 09:00-10:00, the last part is no offset.
        clock = _clock_in(time, dated=True) if time else Clock(0.0, has_time=False)
        if 1000 <= typed[1] <= 1900:  # where a spreadsheet's times without a date lie
            return Clock(clock.seconds + DAY * max(0, (date(*typed[1:]) - date(1899, 12, 31)).days))
        return clock._replace(date=typed)
    if match := _DAYS.fullmatch(text):
        return Clock(DAY * int(match[1]) + _clock_in(match[2]).seconds)
    return text if _BARE.fullmatch(text) else _clock_in(text)


def clock_at(moment: datetime, zone: tzinfo | None = None) -> Clock:
    seconds = 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6
    return Clock(seconds, ("-", moment.year, moment.month, moment.day), zone)


def unix_clock(seconds: float) -> Clock:
    return clock_at(EPOCH + timedelta(seconds=seconds), UTC)


def clock_of_key(key: str, text: str, examples: str) -> tuple[Clock, date | None]:
    """The value of start= or now=, and its date. No other dates tell here whether the day or the month comes first."""
    try:
        clock = moment_in(text.strip())
        if isinstance(clock, str) and _FIRST_UNIX_TIME <= (number := float(clock)) < 1e13:
            clock = unix_clock(number / 1000 if number > 1e11 else number)
    except ValueError:
        clock = None
    if isinstance(clock, Clock) and clock.has_time:
        if not clock.date:
            return clock, None
        days = {ordinal(clock.date, month_first) for month_first in (False, True)} - {0}
        if len(days) > 1:
            raise InputError(f"{key}={text} may have the day or the month first. Write it like 2026-03-31T09:30.")
        if days:
            return clock, date.fromordinal(days.pop())
    raise InputError(f"{key}={text} is not valid. Give a time such as {examples}.")


def _clock_in(text: str, dated: bool = False) -> Clock:
    match = _CLOCK.fullmatch(text)
    if not match or (match["mark"] in (":", ".") and not match["minute"]):
        raise ValueError(text)
    hour, half = int(match["hour"]), match["half"] and match["half"].lower()
    is_clock = match["minute"] or half or match["mark"] or (match["word"] or "").lower() == "uhr"
    if hour > (12 if half else 47) or not is_clock:
        raise ValueError(text)
    hour = hour % 12 + 12 * (half == "p") if half else hour
    seconds = 3600 * hour + 60 * int(match["minute"] or 0) + float(match["second"] or 0)
    zone = zone_named(match["zone"]) if match["zone"] else None
    if match["zone"] and (zone is None or (not dated and not re.match(r"[a-zA-Z]|\+[0-9]{2}:", match["zone"]))):
        raise ValueError(text)  # Without a date, 09:00-10:00 is a window, and 09:00+1 may mean the next day.
    return Clock(seconds + DAY * int(match["days"] or 0), None, zone, half=half)


def windows_in(text: str) -> list[tuple[Moment, Moment]]:
    """Raises ValueError if a part is no window."""
    try:
        return _windows_in(text)
    except ValueError:
        if len(text) > 2000:
            raise
        if _PAIR.search(text):  # as JSON and Python write a window's two ends
            return _windows_in(_PAIR.sub(r"\1 to \2;", text))
        if len(ends := text.split("; ")) == 2 and all(map(_BEHIND_UTC.search, ends)):
            return _windows_in(" to ".join(ends))
        raise


def is_window(text: str) -> bool:
    try:
        return any(isinstance(opens, Clock) and isinstance(closes, Clock) for opens, closes in windows_in(text))
    except ValueError:
        return False


def _windows_in(text: str) -> list[tuple[Moment, Moment]]:
    windows = []
    for part in filter(None, (part.strip(" []()") for part in _WINDOW_MARK.split(text[:2000]))):
        try:
            windows.append(_window_in(part))
        except ValueError:  # a comma may be a decimal one, so it parts windows only now
            if "," not in part:
                raise
            windows += [_window_in(piece.strip(" []()")) for piece in part.split(",")]
    if not windows or len(text) > 2000:
        raise ValueError(text)
    return windows


def _window_in(text: str) -> tuple[Moment, Moment]:
    """A date has dashes too, so each is tried as the one between the two times."""
    for mark in _RANGE_MARK.finditer(text):
        left, right = text[: mark.start()], text[mark.end() :]
        try:
            closes = moment_in(right)
            opens = _in_half_of(closes, left) or moment_in(left)
        except ValueError:
            continue
        kinds = {type(opens), type(closes)}
        if isinstance(opens, Clock) and isinstance(closes, Clock) and not closes.date:
            if opens.date and not opens.zone and _BEHIND_UTC.search(text):
                continue  # 2026-05-04T09:00:00-05:00 is one time.
            opens = opens._replace(zone=opens.zone or closes.zone)
            closes = closes._replace(zone=closes.zone or opens.zone)
            if opens.date:
                seconds = closes.seconds + DAY * (closes.seconds < opens.seconds)
                return opens, closes._replace(seconds=seconds, date=opens.date)
        if kinds == {str} or (Clock in kinds and str not in kinds):
            return opens, closes
    raise ValueError(text)


def _in_half_of(closes: Moment, text: str) -> Clock | None:
    """In 1-3 pm the first time is in the afternoon too, and in 11-1 pm it is not."""
    if not (isinstance(closes, Clock) and closes.half):
        return None
    typed, time = date_in(text) or (None, text)
    if not time or (typed and closes.date) or not re.fullmatch(r"(0?[1-9]|1[0-2])([:.][0-5][0-9])?", time):
        return None
    seconds = _clock_in(time + closes.half).seconds
    return Clock(seconds if seconds <= closes.seconds else (seconds + DAY / 2) % DAY, typed)
