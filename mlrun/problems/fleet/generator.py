"""Random instances for a fleet."""

import math
from dataclasses import replace

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.scatter import scattered_stops
from mlrun.problems.fleet.rules import Rules

_LARGEST_AMOUNT = 10
_FILL = 0.9


def generate(customers: int, rng: np.random.Generator, rules: Rules) -> Instance:
    """Demands of 1 to 10, which by default fill the vehicles to 90% at most, and are sure to fit."""
    instance = scattered_stops(customers, rng)
    demand = np.append(0.0, rng.integers(1, _LARGEST_AMOUNT + 1, customers))
    vehicles = rules.vehicles or max(1, round(math.sqrt(customers / 2)))
    share = demand.sum() / vehicles
    capacity = rules.capacity or math.ceil(max(share / _FILL, share + demand.max()))
    return replace(instance, demand=demand, vehicles=vehicles, capacity=float(capacity))
