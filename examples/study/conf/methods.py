"""Methods of our own. The YAML files beside this one name them, and give their keywords."""

from statistics import NormalDist

import numba
import numpy as np
from numpy.typing import NDArray

import mlrun

Order = NDArray[np.int64]


def kicks(search: mlrun.Search, moved: int, effort: int, patience: int) -> None:
    """Moves a few customers at random, lets mlrun improve that, and goes on from the better plan."""
    rng = search.rng
    order = rng.permutation(search.customers)
    start = search.initial or [route.tolist() for route in np.array_split(order, search.vehicles)]
    current, failures = search.improve(start, effort), 0
    search.offer(current)
    while not search.done():
        routes = [list(route) for route in current]
        served = [stop for route in routes for stop in route if stop in search.customers]
        for customer in rng.permutation(served)[:moved]:
            source = next(route for route in routes if customer in route)
            target = routes[rng.integers(len(routes))]
            source.remove(customer)
            target.insert(rng.integers(len(target) + 1), customer)
        routes = search.improve(routes, effort)
        is_new_best = search.offer(routes)
        if is_new_best or failures >= patience or search.price(routes) < search.price(current):
            current, failures = routes, 0
        else:
            failures += 1


@numba.njit  # type: ignore[untyped-decorator]
def position_crossover(first: Order, second: Order, rng: np.random.Generator, share: float) -> Order:
    """Keeps the first parent's customers at random positions, and fills the others in the second's order."""
    child, is_placed = np.zeros_like(first), np.zeros(len(first) + 1, np.bool_)
    for position in range(len(first)):
        if rng.random() < share:
            child[position] = first[position]
            is_placed[first[position]] = True
    position = 0
    for customer in second:
        if not is_placed[customer]:
            while child[position]:
                position += 1
            child[position] = customer
    return child


def scramble(order: Order, rng: np.random.Generator, length: int) -> None:
    start = rng.integers(max(1, len(order) - length + 1))
    rng.shuffle(order[start : start + length])


def normal_value_at_risk(alpha: float) -> float:
    """How many standard deviations the alpha quantile lies above the mean."""
    return NormalDist().inv_cdf(alpha)
