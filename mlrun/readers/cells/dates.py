"""Dates as people and programs write them: 2026-05-04, 4/5/26, Mon, 4 May 2026 and 4. Mai 2026."""

import re
import unicodedata
from datetime import date

Typed = tuple[str, int, int, int]  # the separator, and the three numbers as typed

# English, German, French, Spanish, Portuguese, Italian and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag samstag "
    "sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves viernes sabado domingo "
    "segunda terca quarta quinta sexta lunedi martedi mercoledi giovedi venerdi sabato domenica maandag dinsdag "
    "woensdag donderdag vrijdag zaterdag zondag"
)

_MONTH = r"(?P<month>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er|º|\.)?"
_GAP = r"(?:\s+(?:of|del?)\s+|,?\s*|[/-])"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2}(?![0-9]|[.:h][0-9]|\s*[ap]\.?m|\s*uhr))"
_THEN = r"(?:(?:,?\s+(?:(?:at|um|om|à|a las?|às|alle|ore|@)\s+)?|[T,:])(?P<time>.+))?"
_NUMBERS = re.compile(r"([0-9]{1,4})([./-])([0-9]{1,2})\2([0-9]{1,4})" + _THEN, re.I)
_COMPACT = re.compile(
    r"(20[1-3][0-9])(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])"
    r"(?:[T ]?([01][0-9]|2[0-3]):?([0-5][0-9])(?::?([0-5][0-9]))?(Z|[+-][0-9:]{2,5})?)?"
)
_WITH_NAMES = [
    re.compile(form, re.I)
    for form in (
        _DAY + _GAP + _MONTH + _GAP + _YEAR + _THEN,
        _MONTH + _GAP + _DAY + r"(?:,\s*|\s+|[/-])" + _YEAR + _THEN,
        r"(?P<year>[0-9]{4})" + _GAP + _MONTH + _GAP + _DAY + _THEN,
        _MONTH + r"\s+" + _DAY + r"\s+(?P<time>[0-9]{1,2}:.+)\s(?P<year>[0-9]{4})",  # as C and Java print it
    )
]
_WEEKDAY_FIRST = re.compile(r"([^\W\d_]{2,10})(?:-feira)?\.?,?\s+(.+)")
_TIME_FIRST = re.compile(r"([0-9]{1,2}:[0-9:]{2,5}(?:\s?[ap]m)?),?\s+(?:on\s+)?(.+)", re.I)


def date_in(text: str) -> tuple[Typed, str | None] | None:
    """The date, and the text of its time. Where a month has a name, the year comes first in the result."""
    if len(text) < 6 or len(text) > 120:
        return None
    if found := _after_any_weekday(text):
        return found
    if (match := _TIME_FIRST.fullmatch(text)) and (found := _after_any_weekday(match[2])) and not found[1]:
        return found[0], match[1]
    return None


def ordinal(typed: Typed, month_first: bool) -> int:
    """0 if there is no such day."""
    separator, first, second, third = typed
    if first > 31:
        year, month, day = first, second, third
    else:
        year = third + 2000 * (third < 100)
        month, day = (first, second) if month_first and separator != "." else (second, first)
    try:
        return date(year, month, day).toordinal()
    except ValueError:
        return 0


def _after_any_weekday(text: str) -> tuple[Typed, str | None] | None:
    if found := _date_first(text):
        return found
    if (match := _WEEKDAY_FIRST.fullmatch(text)) and f" {_plain(match[1])}" in f" {_WEEKDAYS}":
        return _date_first(match[2])
    return None


def _date_first(text: str) -> tuple[Typed, str | None] | None:
    if match := _NUMBERS.fullmatch(text):
        is_date = len(match[1]) == 4 or len(match[4]) == 4 or match["time"]  # 9.30.00 alone is none
        return ((match[2], int(match[1]), int(match[3]), int(match[4])), match["time"]) if is_date else None
    if match := _COMPACT.fullmatch(text):
        time = match[4] and f"{match[4]}:{match[5]}:{match[6] or '00'}{match[7] or ''}"
        return ("-", int(match[1]), int(match[2]), int(match[3])), time
    for form in _WITH_NAMES:
        if (match := form.fullmatch(text)) and (month := _month_named(match["month"])):
            return ("-", int(match["year"]) + 2000 * (len(match["year"]) == 2), month, int(match["day"])), match["time"]
    return None


def _month_named(word: str) -> int | None:
    """Any beginning of a name will do, if it fits one month only."""
    beginning = f" {_plain(word)}"
    months = [number for number, names in enumerate(_MONTHS, 1) if beginning in f" {names}"]
    return months[0] if len(months) == 1 else None


def _plain(word: str) -> str:
    return "".join(char for char in unicodedata.normalize("NFKD", word.lower()) if not unicodedata.combining(char))
