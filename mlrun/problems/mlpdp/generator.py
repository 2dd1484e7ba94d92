"""Random pickup-and-delivery instances."""

from dataclasses import replace

import numpy as np

from mlrun.model.errors import require
from mlrun.model.instance import Instance
from mlrun.model.scatter import scattered_stops

_LARGEST_AMOUNT = 10


def generate(customers: int, rng: np.random.Generator, rules: object = None) -> Instance:
    """Half of the customers supply 1 to 10 each, and the others take all of it."""
    require(customers >= 2, "task.customers", customers, "2 or more: a pickup and a delivery")
    supplies = rng.integers(1, _LARGEST_AMOUNT + 1, (customers + 1) // 2)
    orders = rng.integers(1, _LARGEST_AMOUNT + 1, customers // 2)
    while excess := int(supplies.sum() - orders.sum()):
        larger, smaller = (supplies, orders) if excess > 0 else (orders, supplies)
        lowered = rng.permutation(np.flatnonzero(larger > 1))[: abs(excess)]
        larger[lowered] -= 1
        if not len(lowered):
            smaller[0] += 1
    demand = np.concatenate(([0.0], rng.permutation(np.concatenate((supplies, -orders)))))
    return replace(scattered_stops(customers, rng), demand=demand)
