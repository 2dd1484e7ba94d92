"""A matrix of thousands of stops, where each copy takes hundreds of megabytes."""

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.travel import Travel

_ROWS = 64


class LargeMatrix(Travel):
    def times(self, origins: Ints, destinations: Ints) -> Floats:
        """A table is filled a few rows at a time. All at once would take three copies."""
        if np.ndim(origins) < 2 or len(origins) <= _ROWS:
            return super().times(origins, destinations)
        origins, destinations = np.broadcast_arrays(origins, destinations)
        times = np.empty(origins.shape)
        for first in range(0, len(times), _ROWS):
            rows = slice(first, first + _ROWS)
            times[rows] = super().times(origins[rows], destinations[rows])
        return times
