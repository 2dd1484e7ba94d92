"""Random instances with profits."""

from dataclasses import replace

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.scatter import scattered_stops
from mlrun.problems.profits.rules import Rules

_LARGEST_PROFIT = 30


def generate(customers: int, rng: np.random.Generator, rules: Rules) -> Instance:
    """Profits of 1 to 30, and a quarter of the customers mandatory."""
    instance = scattered_stops(customers, rng)
    profit = np.append(0.0, rng.integers(1, _LARGEST_PROFIT + 1, customers))
    mandatory = np.append(False, rng.permutation(customers) < round(customers / 4))
    return replace(instance, profit=profit, mandatory=mandatory)
