"""The words of a title, and the units that it names."""

import re
import unicodedata
from functools import lru_cache

from mlrun.model.clock import unit_named
from mlrun.model.lengths import length_named

_MORE_UNITS = {
    **dict.fromkeys(("ms", "millis", "milliseconds"), "milliseconds"),
    **dict.fromkeys(("sek", "sekunden", "secondes", "segundos"), "seconds"),
    **dict.fromkeys(("minuten", "minutos", "minuti"), "minutes"),
    **dict.fromkeys(("stunden", "heures", "horas"), "hours"),
}
CLOCK_FORMAT = re.compile(r"\b(h?h:mm(:ss)?|m?m:ss|min:sec)\b", re.I)


@lru_cache(maxsize=4096)
def words_of(title: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", title[:200]))
    return tuple(re.findall(r"[^\W_]+", spaced.lower()))


def unit_in(title: str) -> str | None:
    """The one unit of time that a title names. A short form counts only at the end, where min is no minimum."""
    words = words_of(CLOCK_FORMAT.sub("", title))
    if re.search(r"(/|\bper )\s*(h|hr|hour|s)\b", title, re.I):  # a speed
        return None
    last = words[-1:] if len("".join(words)) > 1 else ()
    spelt_out = [word for word in words if len(word) > 3 and word not in ("second", "hour", "minute")]
    for candidates in (last, spelt_out):
        if len(units := set(filter(None, map(time_unit_named, candidates)))) == 1:
            return units.pop()
    return None


def unit_in_heading(text: str) -> str | None:
    """Free text gives a unit only in brackets or after "in", since it may as well end in "Zone S" or "24 hours"."""
    units = set(
        filter(None, map(time_unit_named, re.findall(r"(?:\bin |[(\[]|^(?=\w+$))(\w+)(?=$|[^\w/])", text.lower())))
    )
    return units.pop() if len(units) == 1 else None


def time_unit_named(word: str) -> str | None:
    return unit_named(word) or _MORE_UNITS.get(word)


def is_distance(title: str) -> bool:
    words = set(words_of(title))
    lengths = {"distance", "distances", "dist", "km", "kilometres", "kilometers", "miles", "metres", "meters"}
    return bool(words & lengths) and not words & {"time", "times", "h", "hour"} and not unit_in(title)


def length_in(title: str) -> str | None:
    """Of a coordinate. Eastings and northings are metres unless they say otherwise."""
    words = words_of(title)
    stated = length_named(words[-1]) if len(words) > 1 else None
    return stated or ("m" if {"easting", "northing", "utm"} & set(words) else None)
