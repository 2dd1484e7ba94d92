"""The twelve neighbourhoods of EiLS. A move is drawn as the five intervals that replace a part of the tour."""

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.problems.mldp.tours import Values, begin, extend, finish
from mlrun.search.jit import at, inline, kernel
from mlrun.search.rng import Rng, below
from mlrun.search.route.moves import copy_range
from mlrun.search.route.network import Network
from mlrun.search.route.sums import ARRIVAL, SERVED, Route

(
    SWAP,
    ROTATE,
    SWAP_WITHIN_HALF,
    ROTATE_WITHIN_HALF,
    SWAP_WITH_PREDECESSOR,
    SWAP_WITHIN_MOST,
    ROTATE_WITHIN_MOST,
    SWAP_DEAREST,
    SWAP_LATE_WITH_ANY,
    SWAP_LATE_WITH_LATER,
    EXCHANGE_BLOCKS,
    RELOCATE,
) = range(12)
NEIGHBOURHOODS = 12

Interval = tuple[int, int]  # the nodes behind one position, up to another
IntervalMove = tuple[
    int, int, tuple[Interval, Interval, Interval, Interval, Interval]
]  # the two outer cuts, and what goes between


@inline
def draw(kind: int, customers: int, dearest: int, either_way: bool, rng: Rng) -> IntervalMove:
    """There must be two customers. Reaches and blocks are clamped to what fits, and a rotation of two is a swap."""
    if kind == EXCHANGE_BLOCKS:
        return exchange_blocks(customers, rng)
    one, low, high = 1 + below(rng, customers), 1, customers
    if kind == SWAP_WITH_PREDECESSOR:
        one = 2 + below(rng, customers - 1)
        low, high = one - 1, one
    elif kind == SWAP_DEAREST:
        one = dearest
    elif kind == SWAP_LATE_WITH_ANY:
        one = customers - below(rng, (customers + 1) // 2)
    elif kind == SWAP_LATE_WITH_LATER:
        low = one = customers - 1 - below(rng, max(1, (customers - 1) // 2))
    elif kind in (SWAP_WITHIN_HALF, ROTATE_WITHIN_HALF, SWAP_WITHIN_MOST, ROTATE_WITHIN_MOST):
        reach = max(2, customers * (5 if kind in (SWAP_WITHIN_HALF, ROTATE_WITHIN_HALF) else 8) // 10)
        low, high = max(1, one - reach), min(customers, one + reach)
    other = low + below(rng, high - low)
    other += other >= one
    left, right = min(one, other), max(one, other)
    if kind == RELOCATE:
        middle = left if one < other else right - 1
        return left - 1, right, ((middle, right), (left - 1, middle), (0, 0), (0, 0), (0, 0))
    if kind in (ROTATE, ROTATE_WITHIN_HALF, ROTATE_WITHIN_MOST) and high - low > 1:
        third = low + below(rng, high - low - 1)
        third += third >= left
        third += third >= right
        onwards = not either_way or below(rng, 2) == 1
        return _rotation(min(left, third), max(left, min(right, third)), max(right, third), onwards)
    return _exchange(left - 1, right - 1, 1)


@inline
def exchange_blocks(customers: int, rng: Rng) -> IntervalMove:
    length = min(customers // 2, 2 + below(rng, max(1, 3 * customers // 10 - 1)))
    one, other = below(rng, customers - 2 * length + 1), below(rng, customers - 2 * length + 1)
    return _exchange(min(one, other), max(one, other) + length, length)


@inline
def _exchange(left: int, right: int, length: int) -> IntervalMove:
    """Of the blocks behind two cuts."""
    return (
        left,
        right + length,
        ((right, right + length), (left + length, right), (left, left + length), (0, 0), (0, 0)),
    )


@inline
def _rotation(a: int, b: int, c: int, onwards: bool) -> IntervalMove:
    first, second, third = (c, a, b) if onwards else (b, c, a)
    return a - 1, c, ((first - 1, first), (a, b - 1), (second - 1, second), (b, c - 1), (third - 1, third))


@inline
def effect(network: Network, route: Route, move: IntervalMove) -> Values:
    left, right, intervals = move
    tip = begin(route, left)
    for after, last in intervals:
        tip = extend(network, route, tip, after, last, False)
    return finish(network, route, tip, right)


@kernel
def apply(order: Ints, spare: Ints, move: IntervalMove) -> None:
    place, right, intervals = move
    copy_range(order, spare, place + 1, right)
    for after, last in intervals:
        for index in range(after + 1, last + 1):
            place += 1
            order[at(place)] = spare[at(index)]


@kernel
def dearest_stop(network: Network, route: Route, with_service: bool) -> int:
    """The position whose incoming leg, with or without the service before it, costs the most latency."""
    sums, end = route.sums, len(route.order) - 1
    most, chosen = -np.inf, 1
    for index in range(1, end):
        before, here = network.half_service[route.order[index - 1]], network.half_service[route.order[index]]
        halves = (before if with_service else -before) - here  # a network's leg holds half of each end's service
        cost = (sums[ARRIVAL, index] - sums[ARRIVAL, index - 1] + halves) * (
            sums[SERVED, end] - sums[SERVED, index - 1]
        )
        if cost > most:
            most, chosen = cost, index
    return chosen
