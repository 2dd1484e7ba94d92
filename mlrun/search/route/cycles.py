"""The legs in which two routes differ, as cycles whose legs belong to each route in turn."""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.search.jit import at, inline, kernel
from mlrun.search.rng import Rng, below

NONE = -1


class Cycles(NamedTuple):
    nodes: Ints  # cycle after cycle; each begins with a leg of the first route
    starts: Ints  # [cycle]: where in `nodes`
    unused: Ints  # [route, node]: those of its two neighbours that the other route lacks, and no cycle has yet
    trail: Ints
    seen: Ints  # [parity of the step, node]: where on the trail, if it is still there


def empty_cycles(nodes: int) -> Cycles:
    shapes = 2 * nodes, nodes + 1, (2, nodes, 2), 2 * nodes + 1, (2, nodes)
    return Cycles(*(np.zeros(shape, np.int32) for shape in shapes))


@kernel
def link_up(order: Ints, links: Ints) -> None:
    """Writes each node's two neighbours."""
    links[order[0], 0] = links[order[-1], 1] = NONE
    for index in range(len(order) - 1):
        left, right = order[at(index)], order[at(index + 1)]
        links[left, 1], links[right, 0] = right, left


@inline
def is_linked(links: Ints, one: int, other: int) -> bool:
    return bool(links[at(one), 0] == other or links[at(one), 1] == other)


@inline
def relink(links: Ints, node: int, old: int, new: int) -> None:
    links[at(node), at(links[at(node), 0] != old)] = new


@kernel
def find_cycles(cycles: Cycles, first: Ints, second: Ints, rng: Rng) -> int:
    """Walks at random along unused legs of each route in turn, and cuts off each cycle that closes. Counts them."""
    unused, trail, seen = cycles.unused, cycles.trail, cycles.seen
    link_up(first, unused[0])
    link_up(second, unused[1])
    for node in range(len(first)):
        for one in range(2):
            for other in range(2):
                if unused[0, node, one] == unused[1, node, other]:
                    unused[0, node, one] = unused[1, node, other] = NONE
    count = filled = 0
    shift = below(rng, len(first))
    for step in range(len(first)):
        start = (step + shift) % len(first)
        depth, trail[0], seen[0, start] = 0, start, 0
        while depth or max(unused[0, start, 0], unused[0, start, 1]) != NONE:
            node, links, slot = trail[depth], unused[depth & 1], below(rng, 2)
            slot ^= links[node, slot] == NONE
            onward, links[node, slot] = links[node, slot], NONE
            relink(links, onward, node, NONE)
            depth += 1
            trail[depth], earlier = onward, seen[depth & 1, onward]
            if earlier < depth and trail[earlier] == onward and (depth - earlier) & 1 == 0:
                for index in range(earlier, depth):
                    cycles.nodes[filled], filled = trail[index + (earlier & 1)], filled + 1
                count, depth = count + 1, earlier
                cycles.starts[count] = filled
            else:
                seen[depth & 1, onward] = depth
    return count
