"""Mutations. Each changes an order between two different positions."""

from mlrun.model.arrays import Ints
from mlrun.search.jit import inline


@inline
def swap(order: Ints, one: int, other: int) -> None:
    order[one], order[other] = order[other], order[one]


@inline
def insert(order: Ints, source: int, target: int) -> None:
    stop = order[source]
    step = 1 if source < target else -1
    for position in range(source, target, step):
        order[position] = order[position + step]
    order[target] = stop


@inline
def invert(order: Ints, one: int, other: int) -> None:
    left, right = min(one, other), max(one, other)
    while left < right:
        swap(order, left, right)
        left, right = left + 1, right - 1
