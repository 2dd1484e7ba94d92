"""Times of day and windows as people write them: 9:30, 9.30 am, 2026-03-02 09:30 and 9-11 am."""

import re
from datetime import date
from typing import NamedTuple

DAY = 86_400  # seconds

_CLOCK = re.compile(
    r"(?P<hour>[0-9]{1,2})(?:(?P<mark>[:.h])(?P<minute>[0-5][0-9])?(?:[:.](?P<second>[0-5][0-9](?:\.[0-9]+)?))?)?"
    r"\s*(?:(?P<half>[ap])\.?(?:\s?m\.?)?|(?P<word>uhr|hrs?\.?|h))?"
    r"\s*(?P<zone>z|utc|(?<=:[0-9]{2})[+-][0-9]{2}:?[0-9]{2})?(?:\s*\+(?P<days>[0-9]{1,3})\s?d)?",
    re.I,
)
_DATE = re.compile(r"([0-9]{1,4})([./-])([0-9]{1,2})\2([0-9]{1,4})(?:(?:,?\s+|T)(.+))?")
_DAYS = re.compile(r"([0-9]{1,3}) days?,? (.+)")  # as pandas and Python write a duration
_BARE = re.compile(r"[+-]?[0-9][0-9., '\xa0\u202f]*(?:[eE][+-]?[0-9]+)?|[.,][0-9]+")
_RANGE_MARK = re.compile(r"\s*(?:[-\u2010-\u2015\u2212~]|\.\.|\b(?:to|until|till|bis)\b)\s*", re.I)
_WINDOW_MARK = re.compile(r"[;|\n&]|\b(?:and|or)\b", re.I)


class Clock(NamedTuple):
    seconds: float  # after midnight
    date: tuple[str, int, int, int] | None = None  # the separator, and the three numbers as typed
    zone: int | None = None  # seconds ahead of UTC
    has_time: bool = True
    half: str | None = None  # a or p, if it says so


Moment = Clock | str | None  # a str is a bare number, and None a blank


def moment_in(text: str) -> Moment:
    """Raises ValueError if it is none."""
    if not text:
        return None
    if match := _DATE.fullmatch(text):
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) == 4 or len(match[4]) == 4 or match[5]:
            clock = _clock_in(match[5], dated=True) if match[5] else Clock(0.0, has_time=False)
            if len(match[1]) == 4 and first <= 1900:  # where a spreadsheet's times without a date lie
                return Clock(clock.seconds + DAY * max(0, (date(first, second, third) - date(1899, 12, 31)).days))
            return clock._replace(date=(match[2], first, second, third))
    if match := _DAYS.fullmatch(text):
        return Clock(DAY * int(match[1]) + _clock_in(match[2]).seconds)
    return text if _BARE.fullmatch(text) else _clock_in(text)


def _clock_in(text: str, dated: bool = False) -> Clock:
    match = _CLOCK.fullmatch(text)
    if not match or (match["mark"] in (":", ".") and not match["minute"]) or (match["zone"] and not dated):
        raise ValueError(text)
    hour, half = int(match["hour"]), match["half"] and match["half"].lower()
    is_clock = match["minute"] or half or match["mark"] or (match["word"] or "").lower() == "uhr"
    if hour > (12 if half else 47) or not is_clock:
        raise ValueError(text)
    hour = hour % 12 + 12 * (half == "p") if half else hour
    seconds = 3600 * hour + 60 * int(match["minute"] or 0) + float(match["second"] or 0)
    zone = None
    if offset := match["zone"]:
        zone = 0 if offset.isalpha() else int(offset[0] + "1") * (3600 * int(offset[1:3]) + 60 * int(offset[-2:]))
    return Clock(seconds + DAY * int(match["days"] or 0), None, zone, half=half)


def windows_in(text: str) -> list[tuple[Moment, Moment]]:
    """Raises ValueError if a part is no window."""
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
        if isinstance(opens, Clock) and isinstance(closes, Clock) and opens.date and not closes.date:
            return opens, opens._replace(seconds=closes.seconds + DAY * (closes.seconds < opens.seconds))
        if kinds == {str} or (Clock in kinds and str not in kinds):
            return opens, closes
    raise ValueError(text)


def _in_half_of(closes: Moment, text: str) -> Clock | None:
    """In 1-3 pm the first time is in the afternoon too, and in 11-1 pm it is not."""
    if not (isinstance(closes, Clock) and closes.half and re.fullmatch(r"(0?[1-9]|1[0-2])([:.][0-5][0-9])?", text)):
        return None
    seconds = _clock_in(text + closes.half).seconds
    return Clock(seconds if seconds <= closes.seconds else (seconds + DAY / 2) % DAY)
