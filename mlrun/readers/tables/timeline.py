"""Puts the times of a day's tables on one axis: the unit of travel, counted from the day's zero."""

import math
from datetime import UTC, date, tzinfo

from mlrun.model.clock import SECONDS_IN, time_of_day
from mlrun.model.errors import InputError, UnknownUnit
from mlrun.model.notes import warning
from mlrun.model.zones import DAY, WallClock, is_fixed
from mlrun.readers.cells.dates import Typed, ordinal
from mlrun.readers.cells.moments import Clock, clock_of_key
from mlrun.readers.tables import zones
from mlrun.readers.tables.stamps import dates_among
from mlrun.readers.tables.times import PlacedSpan, Span, Time

__all__ = ["PlacedSpan", "Span", "Time", "Timeline", "start_in"]

Ends = list[float | None]  # of a span, as the clocks read after the first day's midnight; None unless a clock time


def start_in(text: str) -> tuple[Clock, date | None]:
    clock, day = clock_of_key("start", text, examples := "08:00, or 2026-03-31T08:00")
    if clock.seconds >= DAY:
        raise InputError(f"start={text} is not valid. Give a time such as {examples}.")
    return clock, day


class Timeline:
    """`zero` is in seconds after midnight, and None if there are no clock times. `start` is also set by the key alone.

    Days are settled by what the clocks show. Only then do times become the time that has passed since the zero.
    """

    def __init__(
        self,
        shifts: list[Span],
        breaks: list[Span],
        windows: list[Span],
        unit: str | None,
        start: str | None,
        notes: list[str],
        zone: tzinfo | None = None,
    ) -> None:
        """There is a span of `breaks` for each shift."""
        self._unit, self._notes = unit, notes
        self._dates: dict[Typed, int] = {}  # how many days after the first
        self._first_days: dict[bool, int] = {}  # by whether the month comes first, if the dates allow that
        if dates := dates_among([time for span in shifts + breaks + windows for time in span.times], unit, notes):
            shifts, breaks, windows = ([one.replacing(dates) for one in spans] for spans in (shifts, breaks, windows))
        times = [time for span in shifts + breaks + windows for time in span.times]
        clocks = [(time, time.value) for time in times if isinstance(time.value, Clock)]
        if clocks and not unit:
            raise UnknownUnit(f"{clocks[0][0].place()} is {clocks[0][0].text}")
        begins, anchor = start_in(start) if start else (None, None)
        given = [(Time(begins, start, lambda: "start"), begins)] if start and begins else []
        self._count_days([(time, clock.date) for time, clock in clocks if clock.date], anchor)
        self._dates |= {begins.date: 0} if begins and begins.date else {}
        self.zone = zone or self._zone_of(clocks, given)
        self._clock = WallClock(0, self.first_date, self.zone)
        self._begin_on_the_local_date(given if anchor else clocks, clocks)
        of_shifts, of_breaks, of_windows = (list(map(self._seconds, spans)) for spans in (shifts, breaks, windows))
        zero = math.floor(self._reading(given[0][0])[0]) if given else None
        if clocks:
            zero = self._chosen_zero(zero, [ends[0] for ends in of_shifts], of_shifts + of_breaks + of_windows)
        self.start, self.zero = zero, zero if clocks else None
        self._clock = self._clock._replace(start=zero or 0)
        self.shifts = [self._shift(span, ends, zero or 0) for span, ends in zip(shifts, of_shifts)]
        self._horizon = max((one.closes * self._scale if one.end else DAY / 2 for one in self.shifts), default=DAY / 2)
        self.breaks = [self._break(*one) for one in zip(breaks, of_breaks, self.shifts)]
        self.windows = [self._window(span, ends, zero or 0) for span, ends in zip(windows, of_windows)]
        for time in [time for time in times if isinstance(time.value, float) and time.value][:1] if zero else ():
            self._note_once(warning("bare numbers count from the day's zero, not from midnight"), time)
        if self.zone and clocks:
            cure = "input.time_zone" if zone else "input.time_zone chooses another"
            notes.append(f"Times are shown in the zone {self.zone} ({cure}).")
            ends = [one.closes * self._scale for one in self.windows if one.end]
            notes += zones.about_changes(self._clock, max([self._horizon, *ends]))

    @property
    def _scale(self) -> float:
        return SECONDS_IN[self._unit or "seconds"]

    @property
    def first_date(self) -> date | None:
        """That of the midnight from which the zero counts."""
        return next(map(date.fromordinal, self._first_days.values()), None)

    def past(self, times: list[Time]) -> list[float]:
        """Finishing times. They may lie before zero."""
        dates = dates_among(times, self._unit, self._notes)
        return [self._past(dates.get(time, time)) for time in times]

    def _past(self, time: Time) -> float:
        clock, zero = time.value, self.start
        if not isinstance(clock, Clock):
            return clock
        if not self._unit:
            raise UnknownUnit(f"{time.place()} is {time.text}")
        if zero is None:
            raise InputError(f"{time.place()} is {time.text}, but the day has no zero. Give start=, like 08:00.")
        if clock.zone and not self.zone:
            self._note_once(
                warning("a finishing time has a time zone, and is read without, since the day has none"),
                time,
                f" {zones.HOW_TO_NAME}",
            )
        if clock.date and clock.date not in self._dates:
            ordinals = [(first, ordinal(clock.date, order)) for order, first in self._first_days.items()]
            days = [day - first for first, day in ordinals if day]
            if self._first_days and not days:
                raise InputError(f"{time.place()} is {time.text}, which is no date like the others.")
            self._dates |= {clock.date: min(days, key=abs)} if days else {}
        reading, fold = self._reading(time)
        reach = self._horizon if DAY / 2 < self._horizon < DAY else DAY / 2
        if not (clock.date and self._first_days) and reading < zero and reading + DAY <= zero + reach:
            reading += DAY
        return self._clock.elapsed(reading, fold) / self._scale

    def _zone_of(self, clocks: list[tuple[Time, Clock]], start: list[tuple[Time, Clock]]) -> tzinfo | None:
        zoned = [(time, clock, clock.zone) for time, clock in clocks + start if clock.zone]
        first, dated = self.first_date, {(clock, zone) for _, clock, zone in zoned if clock.date}
        stamps = [(WallClock(0, first, zone).instant(self._typed_reading(clock)), zone) for clock, zone in dated]
        zone = zones.zone_among(list(dict.fromkeys(zone for *_, zone in zoned)), stamps)
        # Beside an offset, start= is plainly local. UTC is seldom what a dispatcher's own clock shows.
        compared = clocks + start if zone == UTC else clocks
        local = next((time for time, clock in compared if not clock.zone and clock.has_time), None)
        is_named = any(not is_fixed(zone) for *_, zone in zoned)
        if zone and local and not is_named and any(clock.zone for _, clock in compared):
            self._notes.append(zones.about_mixture(zoned[0][0], local, zone))
        return zone

    def _begin_on_the_local_date(self, first: list[tuple[Time, Clock]], clocks: list[tuple[Time, Clock]]) -> None:
        """In another zone, the `first` times may have another date than they were written with."""

        def days_of(times: list[tuple[Time, Clock]]) -> list[int]:
            return [
                self._dates[clock.date] + int(self._reading(time)[0] // DAY - self._typed_reading(clock) // DAY)
                for time, clock in times
                if clock.date
            ]

        if self.zone and (days := min(days_of(first), default=0)):
            self._dates = {typed: day - days for typed, day in self._dates.items()}
            self._first_days = {order: day + days for order, day in self._first_days.items()}
            self._clock = self._clock._replace(date=self.first_date)
        spanned = days_of(clocks) if self.zone else list(self._dates.values())
        if last := max(spanned, default=0) - min([0, *spanned]):
            self._notes.append(f"The dates span {last + 1:,} days, which are planned as one long day.")

    def _typed_reading(self, clock: Clock) -> float:
        return clock.seconds + DAY * (self._dates.get(clock.date, 0) if clock.date else 0)

    def _reading(self, time: Time) -> tuple[float, int]:
        """What the day's clocks show then, and in which pass of an hour that they repeat."""
        clock = time.value
        assert isinstance(clock, Clock)
        if not clock.zone or not self.zone or clock.zone == self.zone:
            return self._typed_reading(clock), 0
        if clock.date in self._dates:
            return self._clock.converted(self._typed_reading(clock), clock.zone)
        day = self._clock.date or (date.fromordinal(ordinal(clock.date, False) or 1) if clock.date else None)
        if not day and not (is_fixed(clock.zone) and is_fixed(self.zone)):
            raise InputError(
                f"{time.place()} is {time.text}, and what that is in {self.zone} depends on the date. "
                "Give the day's zero with its date, like start=2026-03-31T08:00."
            )
        reading, fold = self._clock._replace(date=day).converted(clock.seconds, clock.zone)
        return reading % DAY + clock.seconds // DAY * DAY, fold

    def _count_days(self, dated: list[tuple[Time, Typed]], anchor: date | None) -> None:
        """From the anchor, or the first date. Whether the day or the month comes first must show, if it matters."""
        dates = {typed: time for time, typed in dated}
        readings = []
        for month_first in (False, True):
            days = {typed: ordinal(typed, month_first) for typed in dates}
            if all(days.values()):
                first = anchor.toordinal() if anchor else min(days.values(), default=0)
                readings.append({typed: day - first for typed, day in days.items()})
                self._first_days |= {month_first: first} if first else {}
        if anchor:
            readings = sorted(readings, key=lambda days: sum(map(abs, days.values())))[:1]
        if not readings or readings[0] != readings[-1]:
            time = next((dates[typed] for typed in dates if not ordinal(typed, False)), dated[-1][0])
            fault = "may have the day or the month first" if readings else "is no date like the others"
            raise InputError(f"{time.place()} is {time.text}, which {fault}. Write dates like 2026-03-31 09:30.")
        self._dates = readings[0]

    def _seconds(self, span: Span) -> Ends:
        ends: Ends = [
            self._reading(time)[0] if time and isinstance(time.value, Clock) else None
            for time in (span.start, span.end)
        ]
        if span.end and isinstance(clock := span.end.value, Clock):
            if not clock.has_time:
                raise InputError(f"{span.end.place()} is {span.end.text}, a date alone. Add a time, such as 23:59.")
            if not clock.date and not clock.seconds and not ends[0]:  # to end at 00:00 is to end at midnight
                ends[1] = DAY
            if ends[0] is not None and ends[1] is not None and not clock.date and ends[1] < ends[0]:
                ends[1] += DAY * math.ceil((ends[0] - ends[1]) / DAY)
                if not _is_dated(span):
                    self._note_once("Times that end before they begin run past midnight", span.end)
        return ends

    def _chosen_zero(self, start: int | None, shift_starts: list[float | None], spans: list[Ends]) -> int:
        openings = [ends[0] for ends in spans if ends[0] is not None]
        if start is not None:
            zero, source = start, "start"
        elif starts := [time for time in shift_starts if time is not None]:
            zero, source = math.floor(min(starts)), "the earliest shift_start"
        else:
            zero = math.floor(min(time for ends in spans for time in ends if time is not None))
            source = "the earliest clock time; start= sets another"
            if not openings or zero < math.floor(min(openings)):
                self._notes.append(warning("the day begins at a deadline, which leaves it no time. Give start=."))
        self._notes.append(f"The day's zero is {time_of_day(zero)} ({source}).")
        return zero

    def _shift(self, span: Span, ends: Ends, zero: int) -> PlacedSpan:
        shift = self._placed(span, self._on_its_day(span, ends, zero, DAY / 2))
        if shift.opens < 0 and span.start:
            self._note_once(warning("a shift begins before zero, when most stops are not open yet"), span.start)
        return shift

    def _break(self, span: Span, ends: Ends, shift: PlacedSpan) -> PlacedSpan:
        hours = [self._clock.reading(time * self._scale) for time in (shift.opens, shift.closes)]
        return self._placed(span, _in_its_shift(span, ends, *hours))

    def _window(self, span: Span, ends: Ends, zero: int) -> PlacedSpan:
        ends = _from_the_night_before(span, ends, zero, self._horizon)
        reach = self._horizon
        if self.shifts and all(shift.end for shift in self.shifts):
            # A time between the shifts' end and their next start belongs to the nearer of the two.
            last = ends[0] if ends[1] is None else ends[1]
            reach += max(0.0, zero - (last or 0.0) - 1)
        return self._placed(span, self._on_its_day(span, ends, zero, reach))

    def _on_its_day(self, span: Span, ends: Ends, zero: int, horizon: float) -> Ends:
        """In a night shift, 01:00 is the coming one. A span is moved to begin `horizon` seconds after zero at most."""
        opens, closes = ends
        first = closes if opens is None else opens
        if first is None or _is_dated(span):
            return ends
        is_past = zero - first > DAY / 2 if closes is None else closes < zero
        if not is_past or first + DAY > zero + horizon:
            return ends
        self._note_once("Times that are past at the day's zero are on the next day", span.times[0])
        return [None if end is None else end + DAY for end in ends]

    def _placed(self, span: Span, ends: Ends) -> PlacedSpan:
        def on_axis(time: Time | None, seconds: float | None, blank: float) -> float:
            if time and seconds is not None:
                return self._clock.elapsed(seconds, self._reading(time)[1] if self.zone else 0) / self._scale
            return time.value if time and isinstance(time.value, float) else blank

        opens, closes = on_axis(span.start, ends[0], 0.0), on_axis(span.end, ends[1], math.inf)
        if span.start and span.end and closes < opens:
            raise InputError(
                f"{span.end.place()} is {span.end.text}, which ends before it begins. "
                "Correct it. Only clock times without a date run past midnight."
            )
        return PlacedSpan(span.start, span.end, opens, closes)

    def _note_once(self, text: str, example: Time, cure: str = "") -> None:
        if not any(note.startswith(text) for note in self._notes):
            self._notes.append(f"{text} (first in {example.place()}).{cure}")


def _from_the_night_before(span: Span, ends: Ends, zero: int, horizon: float) -> Ends:
    """A window that opens after the shifts, and runs past midnight, may still be open when they begin."""
    opens, closes = ends
    if opens and closes and opens > zero + horizon and closes - DAY > zero and not _is_dated(span):
        return [opens - DAY, closes - DAY]
    return ends


def _in_its_shift(span: Span, ends: Ends, opens: float, closes: float) -> Ends:
    """A break is on the first day on which it is not over when the shift begins, if the shift reaches that far."""
    if not (given := [end for end in ends if end is not None]) or _is_dated(span):
        return ends
    days = math.ceil((opens - given[-1]) / DAY)
    if days > 0 and given[0] + days * DAY > (closes if closes < math.inf else opens + DAY / 2):
        days -= 1
    return [None if end is None else end + days * DAY for end in ends]


def _is_dated(span: Span) -> bool:
    return any(isinstance(time.value, Clock) and time.value.date for time in span.times)
