"""Chooses the zone in which a day's times are shown, and in which those without a zone are read."""

from collections.abc import Iterator
from datetime import UTC, timedelta, tzinfo

from mlrun.model.clock import time_of_day
from mlrun.model.notes import warning
from mlrun.model.zones import DAY, WallClock, is_fixed, offset_at, zone_named
from mlrun.readers.tables.times import Time

Stamp = tuple[float, tzinfo]  # a Unix time, and the zone that it was written in

HOW_TO_NAME = "Name the local zone, as in input.time_zone=Europe/Berlin."
# Where zones share their offsets, most people live under the rules of these.
_USUAL = (
    "Europe/Berlin Europe/London Europe/Athens America/New_York America/Chicago America/Denver America/Los_Angeles "
    "America/Halifax Australia/Sydney"
)


def zone_among(zones: list[tzinfo], stamps: list[Stamp]) -> tzinfo | None:
    """A region if one is named or explains the offsets, else the first offset. UTC says least about the place."""
    if region := next((zone for zone in zones if not is_fixed(zone)), None):
        return region
    local = [stamp for stamp in stamps if stamp[1] != UTC]
    return (
        _changing(local) or _changing(stamps) or next((zone for zone in zones if zone != UTC), UTC if zones else None)
    )


def about_mixture(with_zone: Time, without: Time, zone: tzinfo) -> str:
    return warning(
        f"{with_zone.place()} is {with_zone.text}, which has a time zone, and {without.place()} is {without.text}, "
        f"which has none. Times without one are read as {zone}. {HOW_TO_NAME}"
    )


def about_changes(clock: WallClock, last: float) -> list[str]:
    """Up to `last` seconds after the day's zero."""
    notes = []
    for when, step in clock.changes(0, min(366, int(last // DAY) + 1)):
        assert clock.date
        days, after = divmod(clock.reading(when), DAY)
        day = clock.date + timedelta(days=days)
        if when <= last:
            notes.append(
                f"On {day} the clocks go from {time_of_day((after - step) % DAY)[:5]} to {time_of_day(after)[:5]}. "
                "Times are shown as the clocks show them."
            )
    return notes


def _changing(stamps: list[Stamp]) -> tzinfo | None:
    """A region whose change of clocks lies between two offsets."""
    offsets = {instant: offset_at(zone, instant)[0] for instant, zone in stamps}
    if len(distinct := set(offsets.values())) != 2 or max(distinct) - min(distinct) > 3600:
        return None
    for zone in filter(None, map(zone_named, _regions())):
        if all(offset_at(zone, instant)[0] == offset for instant, offset in offsets.items()):
            return zone
    return None


def _regions() -> Iterator[str]:
    from zoneinfo import available_timezones

    yield from _USUAL.split()
    yield from sorted(available_timezones())
