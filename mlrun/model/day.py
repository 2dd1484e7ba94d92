"""A dispatcher's day: the rules of its stops, and its vehicles."""

import math
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mlrun.model.arrays import Flags, Floats, Ints

Window = tuple[float, float]  # service must begin between the two
ALWAYS: tuple[Window, ...] = ((0.0, math.inf),)
ROUNDING_ROOM = 1e-12  # relative, so that 0.1 and 0.2 fit into 0.3


class Bases(NamedTuple):
    start: int
    end: int | None  # None is the last customer


@dataclass(frozen=True)
class Vehicle:
    id: str
    starts: tuple[int, ...] = (0,)  # stops to choose from
    ends: tuple[int | None, ...] = ()  # likewise; with none, it ends where it started
    shift_start: float = 0.0
    shift_end: float = math.inf
    capacity: tuple[float | None, ...] = ()  # for each of the day's goods; None is blank
    skills: frozenset[str] = frozenset()
    fixed_cost: float = 0.0
    max_stops: float = math.inf
    max_driving: float = math.inf

    @cached_property
    def choices(self) -> list[Bases]:
        return [Bases(start, end) for start in self.starts for end in self.ends or (start,)]

    @property
    def limits(self) -> list[float]:
        return [math.inf if limit is None else limit for limit in self.capacity]

    def route(self, bases: Bases, customers: list[int]) -> list[int]:
        """A route names its bases where the vehicle has a choice."""
        if not customers or len(self.choices) == 1:
            return customers
        return [bases.start, *customers, *([] if bases.end is None else [bases.end])]


@dataclass(frozen=True, eq=False)
class Day:
    """The lists and arrays have an entry for each stop. The first `bases` stops are no customers."""

    windows: list[tuple[Window, ...]]  # in order, and apart
    due: Floats
    skills: list[frozenset[str]]
    served_by: list[frozenset[str]]  # vehicles' ids; an empty set allows all
    penalty: Floats  # infinite for a stop that must be served
    goods: dict[str, Floats]  # demands by their suffix, which may be ""
    vehicles: tuple[Vehicle, ...] = ()  # as read, none unless the input lists them
    bases: int = 1

    @classmethod
    def without_rules(cls, stops: int) -> "Day":
        never, nothing = np.full(stops, math.inf), [frozenset[str]()] * stops
        return cls([ALWAYS] * stops, never, nothing, nothing, never, {})

    @property
    def has_rules(self) -> bool:
        """Beyond those of equal vehicles with one capacity."""
        timed = any(windows != ALWAYS for windows in self.windows) or np.isfinite(self.due).any()
        return bool(self.vehicles or timed or np.isfinite(self.penalty).any())

    @cached_property
    def kinds(self) -> list[int]:
        """Each vehicle's, from 0. Vehicles of one kind differ in nothing but their ids."""
        named: dict[str, list[int]] = {}
        for number, ids in enumerate(dict.fromkeys(self.served_by)):
            for vehicle_id in ids:
                named.setdefault(vehicle_id, []).append(number)
        return _numbered([(replace(vehicle, id=""), *named.get(vehicle.id, ())) for vehicle in self.vehicles])

    @cached_property
    def typical(self) -> list[Vehicle]:
        """A vehicle of each kind."""
        return list(dict(zip(self.kinds, self.vehicles)).values())

    @cached_property
    def groups(self) -> Ints:
        """Each stop's, from 0. The same vehicles may serve all stops of a group."""
        return np.array(_numbered(list(zip(self.skills, self.served_by))))

    @cached_property
    def allowed(self) -> Flags:
        """[group, kind]"""
        return np.array(
            [
                [skills <= one.skills and (not ids or one.id in ids) for one in self.typical]
                for skills, ids in dict.fromkeys(zip(self.skills, self.served_by))
            ]
        )

    def reordered(self, order: list[int], bases: int) -> "Day":
        place: dict[int | None, Any] = {stop: index for index, stop in enumerate(order)} | {None: None}
        return Day(
            windows=[self.windows[stop] for stop in order],
            due=self.due[order],
            skills=[self.skills[stop] for stop in order],
            served_by=[self.served_by[stop] for stop in order],
            penalty=self.penalty[order],
            goods={suffix: amounts[order] for suffix, amounts in self.goods.items()},
            vehicles=tuple(
                replace(one, starts=tuple(place[s] for s in one.starts), ends=tuple(place[s] for s in one.ends))
                for one in self.vehicles
            ),
            bases=bases,
        )

    def content(self) -> list[Any]:
        """All that a hash must cover, in JSON's types and in a fixed order."""
        vehicles = [[sorted(v) if isinstance(v, frozenset) else v for v in astuple(one)] for one in self.vehicles]
        words = [list(map(sorted, column)) for column in (self.skills, self.served_by)]
        numbers = [column.tolist() for column in (self.due, self.penalty, *self.goods.values())]
        return [self.windows, words, numbers, list(self.goods), vehicles, self.bases]


def _numbered(items: list[Any]) -> list[int]:
    numbers: dict[Any, int] = {}
    return [numbers.setdefault(item, len(numbers)) for item in items]


def with_room(limit: Any, share: float = 1.0) -> Any:
    """A limit, or an array of them, a little higher. The search takes half the room that the evaluator gives."""
    return limit * (1 + share * ROUNDING_ROOM * (2 * (limit > 0) - 1))
