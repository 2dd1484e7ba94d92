"""Time zones, and what a day's clocks show as its time passes."""

import datetime
import re
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

DAY = 86_400  # seconds
EPOCH = datetime.datetime(1970, 1, 1)

_HOURS_AHEAD = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
_HOURS_AHEAD |= {"eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6}
_HOURS_AHEAD |= {"pst": -8, "pdt": -7, "aest": 10, "aedt": 11, "jst": 9, "nzst": 12, "nzdt": 13}
_OFFSET = re.compile(r"(?:utc|gmt)?([+-])(0?[0-9]|1[0-4])(?::?(00|30|45))?", re.I)
_REGION = re.compile(r"[A-Za-z]{2,12}(/[A-Za-z][A-Za-z0-9_+-]{0,30}){1,2}")
_LAST = 7e9  # Exports write "never" as the year 9999, where the arithmetic of dates overflows.


@lru_cache(maxsize=256)
def zone_named(name: str) -> tzinfo | None:
    """Such as Europe/Berlin, +02:00 or UTC. An abbreviation is a fixed offset."""
    if name.lower() in _HOURS_AHEAD:
        return timezone(timedelta(hours=_HOURS_AHEAD[name.lower()]))
    if match := _OFFSET.fullmatch(name):
        return timezone(int(match[1] + "1") * timedelta(hours=int(match[2]), minutes=int(match[3] or 0)))
    if _REGION.fullmatch(name):
        from zoneinfo import ZoneInfo

        with suppress(LookupError, ValueError, OSError):
            return ZoneInfo(name)
    return None


def is_fixed(zone: tzinfo) -> bool:
    return isinstance(zone, timezone)


def offset_at(zone: tzinfo, instant: float) -> tuple[float, int]:
    """The seconds ahead of UTC at a Unix time, and 1 in the second pass of an hour that the clocks repeat."""
    local = _moment(instant).replace(tzinfo=UTC).astimezone(zone)
    return (local.utcoffset() or timedelta()).total_seconds(), local.fold


def _moment(seconds: float) -> datetime.datetime:
    return EPOCH + timedelta(seconds=min(max(seconds, 0), _LAST))


class WallClock(NamedTuple):
    """A *reading* is what the clocks show, in seconds after the midnight of `date`. The day's zero reads `start`."""

    start: float
    date: datetime.date | None = None
    zone: tzinfo | None = None

    def instant(self, reading: float, fold: int = 0) -> float:
        """As a Unix time. A day without a zone counts as UTC."""
        local = self._midnight + reading
        offset = self.zone and _moment(local).replace(tzinfo=self.zone, fold=fold).utcoffset()
        return local - (offset.total_seconds() if offset else 0)

    def elapsed(self, reading: float, fold: int = 0) -> float:
        """The seconds from the day's zero until the clocks show this."""
        if not self._may_change:
            return reading - self.start
        whole = reading // 1  # A Unix time is too large to keep a fraction exactly.
        return self.instant(whole, fold) - self.instant(self.start) + (reading - whole)

    def reading(self, elapsed: float) -> float:
        if not self.zone or not self._may_change or abs(elapsed) > _LAST:
            return self.start + elapsed
        zero = self.instant(self.start)
        return zero - self._midnight + offset_at(self.zone, zero + round(elapsed, 3))[0] + elapsed

    def converted(self, reading: float, zone: tzinfo | None) -> tuple[float, int]:
        """What these clocks show when those of `zone` show `reading`, and in which pass of a repeated hour."""
        if zone is None or self.zone is None or zone == self.zone:
            return reading, 0
        whole = reading // 1
        instant = self._replace(zone=zone).instant(whole)
        offset, fold = offset_at(self.zone, instant)
        return instant + offset - self._midnight + (reading - whole), fold

    def changes(self, first_day: int = -31, last_day: int = 366) -> list[tuple[int, int]]:
        """When the clocks are changed, in seconds from the day's zero, and by how many seconds."""
        if not self._may_change:
            return []

        def ahead(elapsed: int) -> int:
            return round(self.reading(elapsed) - elapsed)

        found = []
        for before in range(first_day * DAY, last_day * DAY, DAY):
            if step := ahead(after := before + DAY) - ahead(before):
                while after - before > 1:
                    middle = (before + after) // 2
                    before, after = (middle, after) if ahead(middle) == ahead(before) else (before, middle)
                found.append((after, step))
        return found

    @property
    def _may_change(self) -> bool:
        return bool(self.date and self.zone and not is_fixed(self.zone))

    @property
    def _midnight(self) -> int:
        return DAY * (self.date - EPOCH.date()).days if self.date else DAY
