"""Subtour cuts, lifted by position. They catch walks that skip a whole district, which no small ng-set can.

A route enters a set of m customers early enough for all of them to fit, and leaves it at position m or later.
A cut's dual is a rebate on the arcs that it counts, so labels need no more memory.
"""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Flags, Floats, Ints

MOST_CUTS = 128
_NEW_CUTS = 24  # in a round
_LEAST_VIOLATION = 0.02


class Cuts(NamedTuple):
    """Every route has an arc from a tail to a head on one of the legs."""

    tails: Flags  # [cut, stop]
    heads: Flags  # [cut, stop]
    legs: Flags  # [cut, leg]

    def keeping(self, kept: Flags | Ints) -> "Cuts":
        return Cuts(*(array[kept] for array in self))

    def joined(self, other: "Cuts") -> "Cuts":
        return Cuts(*map(np.concatenate, zip(self, other)))

    def surplus(self, origins: Ints, stops: Ints) -> Floats:
        """[walk, cut]: the arcs that count, less one. The two arguments are [walk, leg]."""
        tails, heads, legs = (np.ascontiguousarray(array.T) for array in self)
        return (tails[origins] & heads[stops] & legs).sum(axis=1) - 1.0


def no_cuts(stops: int) -> Cuts:
    return Cuts(*np.zeros((3, 0, stops), np.bool_))


def violated_cuts(origins: Ints, stops: Ints, shares: Floats, room: int) -> Cuts:
    """Of a mix of walks, given as [walk, leg]. A set grows from each customer, and the worst of its sizes is a cut."""
    size = origins.shape[1]
    arcs, which = np.unique((np.arange(size) * size + origins) * size + stops, return_inverse=True)
    flow = np.bincount(which.ravel(), np.repeat(shares, size))
    leg, origin, stop = np.unravel_index(arcs, (size,) * 3)
    rank = _growth_ranks(np.bincount(origin * size + stop, flow, size * size).reshape(size, size))
    entering = _flow_by_size(rank[:, stop], np.minimum(rank[:, origin], size - 1 - leg), flow, size)
    leaving = _flow_by_size(rank[:, origin], np.minimum(rank[:, stop], leg), flow, size)
    counted = np.concatenate((entering, leaving))[:, 1:size]
    members, enters = counted.argmin(axis=1)[:, None] + 1, np.arange(len(counted))[:, None] < len(rank)
    inside, legs = np.concatenate((rank, rank)) < members, np.arange(size)
    cuts = Cuts(inside ^ enters, inside ^ ~enters, np.where(enters, legs <= size - 1 - members, legs >= members))
    chosen: list[int] = []
    for cut in counted.min(axis=1).argsort(kind="stable"):
        if counted[cut].min() > 1 - _LEAST_VIOLATION or len(chosen) >= min(room, _NEW_CUTS):
            break
        if ((inside[chosen] ^ inside[cut]).sum(axis=1) > members[cut] // 5).all():
            chosen.append(cut)
    return cuts.keeping(np.array(chosen, int))


def _growth_ranks(flow: Floats) -> Ints:
    """[seed, stop]: when the stop joins the seed's set, by the most flow between them. The depot never does."""
    size, between = len(flow), flow + flow.T
    seeds, joining = np.arange(size - 1), np.arange(1, size)
    rank, pull = np.full((size - 1, size), size - 1), np.zeros((size - 1, size))
    pull[:, 0] = -np.inf
    for turn in range(size - 1):
        rank[seeds, joining] = turn
        pull += between[joining]
        pull[seeds, joining] = -np.inf
        joining = pull.argmax(axis=1)
    return rank


def _flow_by_size(above: Ints, up_to: Ints, flow: Floats, size: int) -> Floats:
    """[seed, m]: the flow of the arcs for which above < m <= up_to."""
    seeds, arcs = np.nonzero(above < up_to)
    starts, ends = (
        np.bincount(seeds * (size + 1) + edge[seeds, arcs] + 1, flow[arcs], len(above) * (size + 1))
        for edge in (above, up_to)
    )
    return (starts - ends).reshape(-1, size + 1).cumsum(axis=1)
