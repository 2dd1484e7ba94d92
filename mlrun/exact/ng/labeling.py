"""Labeling by position, with multiple partial label dominance."""

from typing import NamedTuple

import numpy as np

from mlrun.exact.ng.graph import Arcs, arc_cost
from mlrun.exact.ng.sets import NgSets, translated
from mlrun.model.arrays import Floats, Ints
from mlrun.search.jit import at, inline, kernel

LABEL_BYTES = 21
FULL = -1
_SLICE = 3_000_000  # comparisons


class Labels(NamedTuple):
    """Those of a bucket lie together, by cost and then by creation. A cost is less the prizes collected."""

    first: Ints  # [bucket]
    cost: Floats
    memory: Ints
    parent: Ints
    stop: Ints
    seen: Ints  # scratch


def empty_labels(stops: int, capacity: int) -> Labels:
    """Label 0 stands at the depot."""
    first = np.ones((stops + 1) * stops + 1, np.int64)
    cost, memory, parent, stop = (np.zeros(capacity, kind) for kind in (float, np.uint64, np.int32, np.uint8))
    first[0] = 0
    return Labels(first, cost, memory, parent, stop, np.zeros(capacity, np.uint64))


@kernel
def fill_buckets(
    arcs: Arcs, sets: NgSets, direction: int, prizes: Floats, labels: Labels, partial: bool, start: int, end: int
) -> int:
    """Fills buckets from `start` on, for a slice of time. Returns where to go on, or FULL."""
    stops, carried, work = len(sets.sizes), sets.carried[direction], 0
    first, cost, memory, seen = labels.first, labels.cost, labels.memory, labels.seen
    for bucket in range(start, end):
        if work > _SLICE:
            return bucket
        step, stop = divmod(bucket, stops)
        base = count = first[bucket]
        earlier = first[(step - 1) * stops :]
        ceiling = np.inf  # the cost of a label that remembers nothing, and so dominates all dearer ones
        for arc in range(arcs.starts[bucket], arcs.starts[bucket + 1]):
            source = arcs.sources[at(arc)]
            leg, kept = arc_cost(arcs, step - 1, source, stop) - prizes[at(stop)], 0
            for label in range(earlier[source], earlier[at(source + 1)]):
                total = cost[at(label)] + leg
                if total >= ceiling:
                    break
                if memory[at(label)] & sets.bit_of[source, at(stop)]:
                    continue
                surviving = memory[at(label)] & carried[source, at(stop)]
                if partial:  # an earlier label may dominate this one's extension along this arc alone
                    if _has_subset(seen, 0, kept, surviving):
                        continue
                    seen[at(kept)], kept = surviving, kept + 1
                if count == len(cost):
                    return FULL
                bits = translated(sets.members[source], sets.bit_of[at(stop)], surviving) | at(1)
                count = _add(labels, base, count, total, bits, label)
                work += 8 + count - base
                if not surviving:
                    ceiling = total
        work += arcs.starts[bucket + 1] - arcs.starts[bucket]
        labels.stop[base:count] = stop
        first[bucket + 1] = count
    return end


@inline
def _has_subset(memories: Ints, start: int, end: int, memory: np.uint64) -> bool:
    for index in range(start, end):
        if not memories[at(index)] & ~memory:
            return True
    return False


@inline
def _add(labels: Labels, base: int, count: int, total: float, bits: np.uint64, parent: int) -> int:
    """Unless an earlier label dominates it. Those that it dominates go."""
    cost, memory, parents = labels.cost, labels.memory, labels.parent
    place = base
    while place < count and cost[at(place)] <= total:
        if not memory[at(place)] & ~bits:
            return count
        place += 1
    held = (total, bits, np.int32(parent))
    for index in range(place, count):
        moved = (cost[at(index)], memory[at(index)], parents[at(index)])
        if bits & ~moved[1]:
            cost[at(place)], memory[at(place)], parents[at(place)] = held
            held, place = moved, place + 1
    cost[at(place)], memory[at(place)], parents[at(place)] = held
    return place + 1
