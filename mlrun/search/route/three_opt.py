"""Moves of blocks of any length: the four ways to replace three legs by three others."""

import itertools

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.search.jit import at, kernel, signed
from mlrun.search.route.moves import EXCHANGE, NO_MOVE, TURN_FIRST, TURN_SECOND, Move, better, three_cuts
from mlrun.search.route.network import Network, travel
from mlrun.search.route.sums import Route

REACH = 10  # neighbours

# Three cuts leave six loose ends, numbered along the route. Each move joins them in pairs.
_NEW_LEGS = {
    EXCHANGE: ((0, 3), (4, 1), (2, 5)),
    EXCHANGE | TURN_FIRST: ((0, 3), (4, 2), (1, 5)),
    EXCHANGE | TURN_SECOND: ((0, 4), (3, 1), (2, 5)),
    TURN_FIRST | TURN_SECOND: ((0, 2), (1, 4), (3, 5)),
}


def _moves_by_ends() -> Ints:
    """For the four ends of two new legs, the bits of the move that has both, or 0."""
    table = np.zeros((6, 6, 6, 6), np.int64)
    for bits, legs in _NEW_LEGS.items():
        for one, other in itertools.product([*legs, *(leg[::-1] for leg in legs)], repeat=2):
            table[*one, *other] = bits
    return table


_MOVES = _moves_by_ends()


@kernel
def best_three_opt(network: Network, route: Route, node: int, side: int, reach: int) -> Move:
    """Cuts the leg out of the node (side 0) or into it (side 1), and joins the node to a neighbour. A cut there
    leaves a loose end, which joins a neighbour of its own. As in Lin and Kernighan, each step must save travel.
    """
    best, a = NO_MOVE, signed(route.position[node]) - side
    freed, reach = travel(network, route.order, a), min(reach, network.neighbours.shape[1])
    for rank in range(reach):
        if not network.gaps[node, rank] < freed:
            break
        second = signed(route.position[network.neighbours[node, rank]])
        for b_side in range(2 if second else 1):
            b = second - b_side
            if b == a or b + 1 - b_side == a + side:
                continue
            loose, saved = route.order[at(b + 1 - b_side)], freed - network.gaps[node, rank]
            saved += travel(network, route.order, b)
            for loose_rank in range(reach):
                if not network.gaps[loose, loose_rank] < saved:
                    break
                third = signed(route.position[network.neighbours[loose, loose_rank]])
                for c_side in range(2 if third else 1):
                    c = third - c_side
                    i, j, k = 2 * ((a > b) + (a > c)), 2 * ((b > a) + (b > c)), 2 * ((c > a) + (c > b))
                    bits = _MOVES[at(i + side), at(j + b_side), at(j + 1 - b_side), at(k + c_side)]
                    if bits and c != a and c != b:
                        left, right = min(a, b, c), max(a, b, c)
                        best = better(best, three_cuts(network, route, left, a + b + c - left - right, right, bits))
    return best
