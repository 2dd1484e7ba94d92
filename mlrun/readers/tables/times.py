"""A table's times, windows and shifts, before and after they are put on the day's axis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from mlrun.readers.cells.moments import Clock


class Time(NamedTuple):
    value: Clock | float  # a number is on the axis already
    text: str
    place: Callable[[], str]  # of its cell
    number: float | None = None  # as typed, if the cell is a bare number
    unit: str | None = None  # of that number, if its column has one of its own


@dataclass(frozen=True)
class Span:
    """A window or a shift, as its cells have it."""

    start: Time | None
    end: Time | None

    @property
    def times(self) -> list[Time]:
        return [time for time in (self.start, self.end) if time]

    def replacing(self, times: dict[Time, Time]) -> "Span":
        return Span(*(time and times.get(time, time) for time in (self.start, self.end)))


@dataclass(frozen=True)
class PlacedSpan(Span):
    """With its ends on the day's axis."""

    opens: float
    closes: float
