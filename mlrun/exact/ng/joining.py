"""Joins forward and backward labels over an arc: to price walks, and to fix arcs by reduced cost."""

import numpy as np

from mlrun.exact.ng.graph import Arcs, arc_cost
from mlrun.exact.ng.labeling import Labels
from mlrun.exact.ng.sets import NgSets, translated
from mlrun.model.arrays import Flags, Floats, Ints
from mlrun.search.jit import at, inline, kernel, signed


@inline
def _cheapest_join(
    sets: NgSets, ahead: Labels, behind: Labels, leg: int, origin: int, stop: int, limit: float, any_will_do: bool
) -> tuple[float, int, int]:
    """The two labels' cost, which is `limit` if no pair is cheaper, and the labels."""
    stops = len(sets.sizes)
    left, right = leg * stops + origin, (stops - 1 - leg) * stops + stop
    start, end, best = behind.first[right], behind.first[right + 1], (limit, -1, -1)
    for one in range(ahead.first[left], ahead.first[left + 1] if start < end else 0):
        cost, memory = ahead.cost[at(one)], ahead.memory[at(one)]
        if cost + behind.cost[at(start)] >= best[0]:
            break
        if memory & sets.bit_of[origin, stop]:
            continue
        clash = translated(sets.members[origin], sets.bit_of[stop], memory & sets.carried[0, origin, stop])
        clash |= sets.bit_of[stop, origin]
        for other in range(start, end):
            if cost + behind.cost[at(other)] >= best[0]:
                break
            if not behind.memory[at(other)] & clash:
                best = (cost + behind.cost[at(other)], one, other)
                if any_will_do:
                    return best
    return best


@kernel
def cheapest_walks(
    arcs: Arcs, sets: NgSets, ahead: Labels, behind: Labels, leg: int, margin: float, values: Floats, walks: Ints
) -> None:
    """For each stop, the cheapest walk that enters it by this leg, if it is within `margin` of the best so far."""
    stops, least = len(values), np.inf
    for stop in range(stops):
        bucket, one, other = (leg + 1) * stops + stop, -1, -1
        values[stop] = np.inf
        for arc in range(arcs.starts[bucket], arcs.starts[bucket + 1]):
            origin = signed(arcs.sources[arc])
            price = arc_cost(arcs, leg, origin, stop)
            found = _cheapest_join(
                sets, ahead, behind, leg, origin, stop, min(values[stop], least + margin) - price, False
            )
            if found[1] >= 0:
                values[stop], one, other = found[0] + price, found[1], found[2]
        if one >= 0:
            least = min(least, values[stop])
            for index in range(leg - 1, -1, -1):
                walks[stop, index], one = ahead.stop[one], ahead.parent[one]
            for index in range(leg, stops - 1):
                walks[stop, index], other = behind.stop[other], behind.parent[other]


@kernel
def fix_leg(arcs: Arcs, sets: NgSets, ahead: Labels, behind: Labels, leg: int, limit: float, alive: Flags) -> None:
    """Clears the arcs of this leg through which no walk costs less than `limit`."""
    stops = len(sets.sizes)
    for stop in range(stops):
        bucket = (leg + 1) * stops + stop
        for arc in range(arcs.starts[bucket], arcs.starts[bucket + 1]):
            origin = signed(arcs.sources[arc])
            price = arc_cost(arcs, leg, origin, stop)
            alive[origin, stop] = _cheapest_join(sets, ahead, behind, leg, origin, stop, limit - price, True)[1] >= 0
