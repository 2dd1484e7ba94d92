"""Uniform random stops, the base of several generators."""

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.travel import Metric, Travel

_SIDE = 1000.0


def scattered_stops(customers: int, rng: np.random.Generator) -> Instance:
    """Customers in a square, with the depot at its centre."""
    stops = customers + 1
    points = rng.uniform(0, _SIDE, (stops, 2)).round(2)
    points[0] = _SIDE / 2
    return Instance(
        name=f"random{customers}",
        ids=["depot", *map(str, range(1, stops))],
        travel=Travel(Metric.EUCLIDEAN, points),
        service=np.zeros(stops),
        weight=np.ones(stops),
        demand=np.zeros(stops),
        positions=points,
    )
