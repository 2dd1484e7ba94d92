"""The towns of Arellano-Arriaga et al."""

import math

import numpy as np

from mlrun.model.errors import require
from mlrun.model.instance import Instance
from mlrun.model.travel import Metric, Travel

_MOST_CUSTOMERS = 2_000
_DECIMALS = 6


def generate(customers: int, rng: np.random.Generator, rules: object = None) -> Instance:
    require(customers <= _MOST_CUSTOMERS, "task.customers", customers, f"at most {_MOST_CUSTOMERS} for problem=mldp")
    stops, towns, spread = customers + 1, max(1, int(math.log2(customers))), 1 / math.sqrt(customers)
    centres, sizes, points = rng.random((towns, 2)), np.ones(towns), np.empty((stops, 2))
    for stop in range(stops):
        town = rng.choice(towns, p=sizes / sizes.sum())
        sizes[town] += 1
        points[stop] = centres[town] + rng.normal(1 / towns, spread, 2)
    points = points.round(_DECIMALS)
    times = Travel(Metric.EUCLIDEAN, points).dense() + rng.exponential(spread / 5, (stops, stops))
    np.fill_diagonal(times, 0.0)
    return Instance(
        name=f"towns{customers}",
        ids=[str(stop) for stop in range(1, stops + 1)],
        travel=Travel(Metric.MATRIX, times.round(_DECIMALS)),
        service=np.concatenate(([0.0], rng.exponential(spread, customers).round(_DECIMALS))),
        weight=np.ones(stops),
        demand=np.zeros(stops),
        positions=points,
    )
