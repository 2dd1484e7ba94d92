"""A route's timetable, for the evaluators. The search never uses it."""

import math
from typing import NamedTuple

import numpy as np

from mlrun.model.instance import Instance


class Schedule(NamedTuple):
    arrivals: list[float]
    home: float  # the arrival back at the depot
    distance: float  # the travel of the closed tour


def schedule(instance: Instance, route: list[int]) -> Schedule:
    tour = np.array([0, *route, 0])
    legs = instance.travel.times(tour[:-1], tour[1:])
    *arrivals, home = np.cumsum(instance.service[tour[:-1]] + legs).tolist()
    return Schedule(arrivals, home, math.fsum(legs))
