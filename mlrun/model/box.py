"""The scale on which a front is measured."""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats


class Box(NamedTuple):
    """Each objective's best and worst value. For one that is maximised, the best is the larger."""

    best: tuple[float, float]
    worst: tuple[float, float]

    def scaled(self, points: Floats) -> Floats:
        """The best becomes 0, and the worst 1. An objective with no range is 0 throughout."""
        span = np.subtract(self.worst, self.best)
        return (np.asarray(points, float).reshape(-1, 2) - self.best) / np.where(span == 0, np.inf, span)
