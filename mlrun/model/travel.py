"""Travel times: a matrix, or coordinates with the rule that turns them into times."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from mlrun.model.arrays import Floats, Ints

EARTH_RADIUS_KM = 6371.0088
TSPLIB_EARTH_RADIUS_KM = 6378.388
TENTH_GUARD = 1e-9  # so that a length of exactly one decimal is not cut by rounding noise


class Metric(IntEnum):
    MATRIX = 0
    EUCLIDEAN = 1
    MANHATTAN = 2
    MAXIMUM = 3
    ATT = 4
    SPHERE = 5  # points are latitude and longitude in radians; the length is the angle between them
    XRAY = 6  # the maximum metric, with a first axis that wraps round


class Rounding(IntEnum):
    NONE = 0
    NEAREST = 1
    FLOOR = 2
    CEILING = 3
    FLOOR_PLUS_ONE = 4  # TSPLIB's rule for GEO
    TENTH = 5  # down to one decimal


@dataclass(frozen=True, eq=False)
class Travel:
    """`values` is the matrix, or one row of coordinates for each stop. A time is `scale` x length, rounded."""

    metric: Metric
    values: Floats
    rounding: Rounding = Rounding.NONE
    scale: float = 1.0
    wrap: float = 0.0  # one full turn of XRAY's first axis

    def times(self, origins: Ints, destinations: Ints) -> Floats:
        """The time of each leg. The two index arrays broadcast."""
        lengths = self._lengths(origins, destinations)
        return np.where(origins == destinations, 0.0, _rounded(lengths * self.scale, self.rounding))

    def dense(self) -> Floats:
        stops = np.arange(len(self.values))
        return self.times(stops[:, None], stops[None, :])

    def reordered(self, order: Ints) -> "Travel":
        values = self.values[np.ix_(order, order)] if self.metric is Metric.MATRIX else self.values[order]
        return replace(self, values=values)

    @cached_property
    def _cosines(self) -> Floats:
        """Of the latitudes. Kept, since a large day asks for a few legs at a time."""
        return np.cos(self.values[:, 0])

    def _lengths(self, origins: Ints, destinations: Ints) -> Floats:
        if self.metric is Metric.MATRIX:
            return self.values[origins, destinations]
        gaps = [np.abs(axis[origins] - axis[destinations]) for axis in self.values.T]
        match self.metric:
            case Metric.EUCLIDEAN:
                return np.sqrt(sum(gap * gap for gap in gaps))
            case Metric.ATT:
                return np.sqrt(sum(gap * gap for gap in gaps) / 10.0)
            case Metric.MANHATTAN:
                return np.add.reduce(gaps)
            case Metric.SPHERE:
                cosines = self._cosines
                across = cosines[origins] * cosines[destinations] * np.sin(gaps[1] / 2) ** 2
                return 2 * np.arcsin(np.sqrt(np.minimum(1.0, np.sin(gaps[0] / 2) ** 2 + across)))
            case Metric.XRAY:
                gaps[0] = np.minimum(gaps[0], np.abs(gaps[0] - self.wrap))
        return np.maximum.reduce(gaps)


def _rounded(times: Floats, rounding: Rounding) -> Floats:
    match rounding:
        case Rounding.NEAREST:
            return np.floor(times + 0.5)
        case Rounding.FLOOR:
            return np.floor(times)
        case Rounding.CEILING:
            return np.ceil(times)
        case Rounding.FLOOR_PLUS_ONE:
            return np.floor(times + 1.0)
        case Rounding.TENTH:
            return np.floor(times * 10 + TENTH_GUARD) / 10
    return times
