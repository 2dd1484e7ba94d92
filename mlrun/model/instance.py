"""The stops of one routing task."""

import datetime
import hashlib
import json
import math
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

import numpy as np

from mlrun.model.arrays import Flags, Floats, Ints
from mlrun.model.clock import SECONDS_IN, time_of_day
from mlrun.model.day import Day
from mlrun.model.listing import some_of
from mlrun.model.roads import Roads
from mlrun.model.text import plain_number
from mlrun.model.travel import Travel
from mlrun.model.zones import WallClock


@dataclass(frozen=True, eq=False)
class Instance:
    """Stop 0 is the depot, or the first of a day's bases. Every array has one entry for each stop."""

    name: str
    ids: list[str]
    travel: Travel
    service: Floats
    weight: Floats
    demand: Floats
    capacity: float = math.inf
    vehicles: int | None = None  # None is one, unless the problem asks the user
    all_vehicles_drive: bool = False
    profit: Floats | None = None
    mandatory: Flags | None = None  # None is everybody
    variance: Floats | None = None  # of each leg's travel time
    positions: Floats | None = None  # x and y for pictures
    degrees: Floats | None = None  # latitude and longitude; the positions are then kilometres
    time_unit: str | None = None
    start: int | None = None  # the day's zero, in seconds after midnight
    date: datetime.date | None = None  # of that midnight, if the input has dates
    zone: datetime.tzinfo | None = None  # of its clock times, if the input or the user names one
    has_own_ids: bool = True  # or else they only number the rows
    notes: tuple[str, ...] = ()  # what the user should know about how it was read
    day: Day | None = None  # windows, vehicles that differ, and the like
    unread: tuple[str, ...] = ()  # where the input has such rules, if they were not asked for
    remarks: dict[str, list[str]] = field(default_factory=dict)  # by title, the input's other columns as typed
    lengths: Travel | None = None  # in kilometres, where the input has other ones than great circles
    roads: Roads | None = None  # that the times came from
    stated: tuple[str, ...] = ()  # the rules that made it a day, if that was left to the input
    id_column: str | None = None  # the title that gave the ids
    addresses: str | None = None  # those that were looked up, as the JSON that a run keeps

    @property
    def stops(self) -> int:
        return len(self.ids)

    @property
    def bases(self) -> int:
        """So many stops come before the customers."""
        return self.day.bases if self.day else 1

    @property
    def customers(self) -> int:
        return len(self.ids) - self.bases

    @cached_property
    def index_of(self) -> dict[str, int]:
        return dict(zip(self.ids, range(self.stops)))

    def ids_at(self, stops: Ints) -> list[str]:
        return self._id_array[stops].tolist()

    @cached_property
    def _id_array(self) -> np.ndarray:
        return np.array(self.ids, object)

    @cached_property
    def wall_clock(self) -> WallClock:
        return WallClock(self.start or 0, self.date, self.zone)

    def clock_seconds(self, time: float) -> float:
        """What the clocks show then, in seconds after the first midnight."""
        assert self.start is not None and self.time_unit is not None
        return self.wall_clock.reading(time * SECONDS_IN[self.time_unit])

    def clock(self, arrival: float) -> str:
        return time_of_day(self.clock_seconds(arrival))

    def moment(self, time: float) -> str:
        """For people: a clock time if there is a clock."""
        return plain_number(time) if self.start is None else re.sub(r"(:\d\d):00", r"\1", self.clock(time))

    def noting(self, note: str) -> "Instance":
        return replace(self, notes=(*self.notes, note))

    def flaw_in(self, routes: list[list[int]], whole: bool = True) -> str | None:
        """Why these are not routes for this instance, whatever they carry or cost, with the cure.

        A day's plan need not be `whole`, since its evaluator names who is missing.
        """
        visits = np.bincount(np.fromiter(chain.from_iterable(routes), int), minlength=self.stops)
        visits[: self.bases] = 1 if self.day else visits[0] + 1
        for stop in np.flatnonzero(visits > 1)[:1]:
            return f"stop {self.ids[stop]} stands twice. List each stop once."
        if self.day:
            vehicles = len(self.day.vehicles)
            too_many = f"the routes number {len(routes)}, and the vehicles {vehicles}. Join some, or add vehicles."
            return too_many if any(routes[vehicles:]) else None
        missing = np.flatnonzero((visits == 0) & (True if self.mandatory is None else self.mandatory))
        if len(missing) and whole:
            listed = some_of(self.ids_at(missing))
            kind = "customer" if self.mandatory is None else "mandatory customer"
            return f"the solution leaves out {listed}. List every {kind} of {self.name}."
        used, vehicles = sum(map(bool, routes)), self.vehicles or 1
        if used > vehicles or (used < vehicles and self.all_vehicles_drive):
            cure = "Join them into one" if self.vehicles is None else f"Change them, or give problem.vehicles={used}"
            return f"the routes number {used}, and the vehicles {vehicles}. {cure}."
        return None

    def durations(self) -> Floats:
        """The matrix of times from arriving at one stop to arriving at the next."""
        return self.travel.dense() + self.service[:, None]

    def fingerprint(self) -> str:
        """A hash of everything that decides a route's value."""
        travel = self.travel
        rules = [travel.metric.name, travel.rounding.name, travel.scale, travel.wrap, float(self.capacity)]
        digest = hashlib.sha256(json.dumps([self.ids, rules]).encode())
        optional = (self.vehicles, self.profit, self.mandatory, self.variance)
        for array in (travel.values, self.service, self.weight, self.demand, *optional):
            if array is not None:
                digest.update(np.ascontiguousarray(array, dtype="<f8").data)
        if self.day:
            digest.update(json.dumps(self.day.content()).encode())
        return digest.hexdigest()
