"""Builds the kernel's arrays."""

import math

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.search.multi.plan import Roads
from mlrun.search.neighbours import nearest_in_matrix

_NEIGHBOURS = 40


def plain_roads(legs: Floats, nearness: Floats, weight: Floats, demand: Floats, capacity: float = math.inf) -> Roads:
    """Sure times, and nobody optional. `nearness` is the matrix that chooses the neighbours."""
    stops = len(legs)
    near = nearest_in_matrix(nearness[1:, 1:].copy(), stops - 1, _NEIGHBOURS)[0].astype(np.int64) + 1
    nobody = np.zeros(stops, np.bool_)
    neighbours = np.concatenate((near[:1], near))
    return Roads(legs, np.zeros((1, 1)), weight, demand, np.zeros(stops), nobody, neighbours, float(capacity), 0.0, 0.0)
