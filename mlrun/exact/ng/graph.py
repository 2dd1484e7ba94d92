"""The arcs that a route may still use, by position. Leg k leads from position k to position k + 1."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Flags, Floats, Ints


class Arcs(NamedTuple):
    """For one direction of labeling. Bucket `step * stops + stop` lists the stops that it can be reached from."""

    starts: Ints
    sources: Ints
    times: Floats  # [stop, source]
    waiting: Floats  # [step - 1]


class Graph:
    """Never changed once made. A walk is its customers in order, with repeats allowed."""

    def __init__(self, times: Floats, waiting: Floats, alive: Flags) -> None:
        """A leg costs its time by the weight that waits at its position."""
        self.times, self.waiting, self.alive = times, waiting, alive
        self.stops = len(times)

    @classmethod
    def complete(cls, times: Floats, waiting: Floats, below: float) -> "Graph":
        """Without legs that cost `below` or more by themselves."""
        alive = np.array([weight * times < below for weight in waiting]) & ~np.eye(len(times), dtype=bool)
        alive[0, 1:] = alive[1:, 0] = alive[:-1, :, 0] = alive[-1, :, 1:] = False
        return cls(times, waiting, alive)

    def keeping(self, alive: Flags) -> "Graph":
        return Graph(self.times, self.waiting, alive)

    def without_visits(self, stop: int, positions: slice) -> "Graph":
        alive = self.alive.copy()
        alive[positions, stop] = False
        return self.keeping(alive)

    @cached_property
    def directions(self) -> tuple[Arcs, Arcs]:
        """Forwards from the start, and backwards from the end."""
        return (
            _arcs(self.alive.transpose(0, 2, 1), self.times.T, self.waiting),
            _arcs(self.alive[::-1], self.times, self.waiting[::-1]),
        )

    def costs(self, walks: Ints) -> Floats:
        return self.times[_legs(walks)] @ self.waiting

    def allows(self, walks: Ints) -> Flags:
        return np.asarray(self.alive[np.arange(self.stops), *_legs(walks)].all(axis=1))


def _legs(walks: Ints) -> tuple[Ints, Ints]:
    closed = np.zeros((len(walks), walks.shape[1] + 2), np.intp)
    closed[:, 1:-1] = walks
    return closed[:, :-1], closed[:, 1:]


def _arcs(alive: Flags, times: Floats, waiting: Floats) -> Arcs:
    stops, rows = len(times), np.ascontiguousarray(alive).reshape(-1, len(times))
    starts = np.concatenate((np.zeros(stops + 1, np.int64), np.count_nonzero(rows, axis=1).cumsum()))
    sources = np.broadcast_to(np.arange(stops).astype(np.uint8), rows.shape)[rows]
    return Arcs(starts, sources, times.copy(), waiting.copy())


def extra_visits(walks: Ints) -> Floats:
    """[walk, stop]: visits less one, and 0 for the depot."""
    count, stops = len(walks), walks.shape[1] + 1
    visits = np.bincount((walks + stops * np.arange(count)[:, None]).ravel(), minlength=count * stops)
    return visits.reshape(count, stops) - (np.arange(stops) > 0).astype(float)
