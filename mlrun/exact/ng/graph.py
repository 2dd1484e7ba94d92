"""The arcs that a route may still use, by position. Leg k leads from position k to position k + 1."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from mlrun.exact.ng.cuts import Cuts, no_cuts
from mlrun.model.arrays import Flags, Floats, Ints
from mlrun.search.jit import at, inline


class Arcs(NamedTuple):
    """For one direction of labeling. Bucket `step * stops + stop` lists the stops that it can be reached from."""

    starts: Ints
    sources: Ints
    times: Floats  # [stop, source]
    waiting: Floats  # [step - 1]
    # A bit for each cut that has a rebate. An arc earns it if it has the bit in all three.
    into: Ints  # [stop, word]
    out_of: Ints  # [source, word]
    during: Ints  # [step - 1, word]
    rebates: Floats


@inline
def arc_cost(arcs: Arcs, leg: int, source: int, stop: int) -> float:
    """`leg` counts in the direction of the arcs."""
    cost = arcs.waiting[at(leg)] * arcs.times[at(stop), at(source)]
    for word in range(arcs.into.shape[1]):
        earned = arcs.into[at(stop), word] & arcs.out_of[at(source), word] & arcs.during[at(leg), word]
        while earned:
            cost -= arcs.rebates[at(64 * word) + at(trailing_zeros(earned))]
            earned &= earned - at(1)
    return cost


class Graph:
    """Never changed once made. A walk is its customers in order, with repeats allowed."""

    def __init__(self, times: Floats, waiting: Floats, alive: Flags, cuts: Cuts) -> None:
        """A leg costs its time by the weight that waits at its position."""
        self.times, self.waiting, self.alive, self.cuts = times, waiting, alive, cuts
        self.stops = len(times)

    @classmethod
    def complete(cls, times: Floats, waiting: Floats, below: float) -> "Graph":
        """Without legs that cost `below` or more by themselves."""
        alive = np.array([weight * times < below for weight in waiting]) & ~np.eye(len(times), dtype=bool)
        alive[0, 1:] = alive[1:, 0] = alive[:-1, :, 0] = alive[-1, :, 1:] = False
        return cls(times, waiting, alive, no_cuts(len(times)))

    def keeping(self, alive: Flags) -> "Graph":
        return Graph(self.times, self.waiting, alive, self.cuts)

    def cut_by(self, cuts: Cuts) -> "Graph":
        return Graph(self.times, self.waiting, self.alive, cuts)

    def without_visits(self, stop: int, positions: slice) -> "Graph":
        alive = self.alive.copy()
        alive[positions, stop] = False
        return self.keeping(alive)

    def arcs(self, direction: int, prizes: Floats) -> Arcs:
        """Forwards from the start, or backwards from the end. The cuts' rebates follow the stops' in `prizes`."""
        rebates = prizes[self.stops :]
        tails, heads, legs = map(_as_words, self.cuts.keeping(rebates > 0))
        masks = (tails, heads, legs[::-1].copy()) if direction else (heads, tails, legs)
        return Arcs(*self._directions[direction], *masks, rebates[rebates > 0])

    @cached_property
    def _directions(self) -> tuple[tuple[Ints, Ints, Floats, Floats], ...]:
        return (
            (*_listed(self.alive.transpose(0, 2, 1)), self.times.T.copy(), self.waiting.copy()),
            (*_listed(self.alive[::-1]), self.times.copy(), self.waiting[::-1].copy()),
        )

    def columns(self, walks: Ints) -> Floats:
        """[walk, row]: what a walk has to spare of each stop's visit and each cut's arc."""
        return np.hstack((extra_visits(walks), self.cuts.surplus(*legs_of(walks))))

    def costs(self, walks: Ints) -> Floats:
        return self.times[legs_of(walks)] @ self.waiting

    def allows(self, walks: Ints) -> Flags:
        return np.asarray(self.alive[np.arange(self.stops), *legs_of(walks)].all(axis=1))


def legs_of(walks: Ints) -> tuple[Ints, Ints]:
    closed = np.zeros((len(walks), walks.shape[1] + 2), np.intp)
    closed[:, 1:-1] = walks
    return closed[:, :-1], closed[:, 1:]


def _listed(alive: Flags) -> tuple[Ints, Ints]:
    stops = len(alive)
    rows = np.ascontiguousarray(alive).reshape(-1, stops)
    starts = np.concatenate((np.zeros(stops + 1, np.int64), np.count_nonzero(rows, axis=1).cumsum()))
    return starts, np.broadcast_to(np.arange(stops).astype(np.uint8), rows.shape)[rows]


def _as_words(flags: Flags) -> Ints:
    """From [cut, place] to [place, word]."""
    padded = np.zeros((flags.shape[1], -(-len(flags) // 64) * 64), np.bool_)
    padded[:, : len(flags)] = flags.T
    return np.packbits(padded, axis=1, bitorder="little").view("<u8")


def extra_visits(walks: Ints) -> Floats:
    """[walk, stop]: visits less one, and 0 for the depot."""
    count, stops = len(walks), walks.shape[1] + 1
    visits = np.bincount((walks + stops * np.arange(count)[:, None]).ravel(), minlength=count * stops)
    return visits.reshape(count, stops) - (np.arange(stops) > 0).astype(float)
