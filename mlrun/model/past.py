"""What a running day has done already, and the plan that it followed."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple


class Given(NamedTuple):
    """A plan in the ids of its own input."""

    routes: list[list[str]]
    vehicles: list[dict[str, Any]] | None = None  # for each route its vehicle's id, and perhaps its bases and times
    zero: int | None = None  # of its times, in seconds after midnight
    now: float | None = None  # if it was planned again then
    date: str | None = None  # of the zero
    left_out: tuple[str, ...] = ()
    zone: str | None = None  # of the zero

    @classmethod
    def of(cls, routes: list[list[str]], details: dict[str, Any]) -> "Given":
        """From a solution."""
        vehicles = list(map(dict, details.get("vehicles", ())))
        ids, left_out = [list(map(str, route)) for route in routes], tuple(details.get("left_out", ()))
        zero, now, date, zone = map(details.get, ("zero", "now", "date", "zone"))
        return cls(ids, vehicles, zero, now, date, left_out, zone)


class Rest(NamedTuple):
    """A break as it is taken."""

    position: int  # 0 is at the start, 2k - 1 before the service of the route's k-th stop, and 2k after it
    begin: float
    end: float


class Kept(NamedTuple):
    """A visit that has begun, or that the vehicle is driving to."""

    stop: int
    arrival: float
    begin: float
    leave: float


@dataclass(frozen=True)
class Past:
    """One vehicle's."""

    visits: tuple[Kept, ...]
    departure: float
    rest: Rest | None
    loads: tuple[tuple[float, ...], ...]  # of each of the day's goods, on leaving the start and each visit
    aboard: frozenset[int]  # the stops whose goods it carries
    may_load: bool  # whether it has yet to leave its start, or a reload
    is_home: bool = False  # whether the last visit is its end, which is no visit unless it sets out again
    busy_until: float = -math.inf  # by what its visits no longer show
    gone: int = 0  # customers that it served, and whose rows are gone


@dataclass(frozen=True)
class Earlier:
    """The plan that is planned again, in today's stops."""

    now: float
    routes: list[list[int]]  # what each vehicle had still to do
    vehicle_of: dict[int, str]
    begins: dict[int, float]
    cancelled: list[str]
    left_out: frozenset[str] = frozenset()
    excused: frozenset[int] = frozenset()  # riders who are aboard, and can no longer arrive in time
