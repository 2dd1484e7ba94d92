"""Timetables and waits, worked out plainly for the evaluators."""

import math
from typing import NamedTuple

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.result import Routes, Solution


class Schedule(NamedTuple):
    arrivals: list[float]
    home: float  # the arrival back at the depot
    distance: float  # the travel of the closed tour


def schedule(instance: Instance, route: list[int]) -> Schedule:
    tour = np.array([0, *route, 0])
    legs = instance.travel.times(tour[:-1], tour[1:])
    *arrivals, home = np.cumsum(instance.service[tour[:-1]] + legs).tolist()
    return Schedule(arrivals, home, math.fsum(legs.tolist()))


def waiting(instance: Instance, routes: Routes) -> Solution:
    """The routes, with the customers' weighted arrivals as their latency."""
    times = [schedule(instance, route) for route in routes]
    weights = instance.weight[[stop for route in routes for stop in route]]
    latency = math.fsum((weights * [arrival for one in times for arrival in one.arrivals]).tolist())
    return Solution(
        routes=[[instance.ids[stop] for stop in route] for route in routes],
        objectives={"latency": latency, "distance": math.fsum(one.distance for one in times)},
        average_wait=latency / float(weights.sum()) if weights.any() else None,
        arrivals=[one.arrivals for one in times],
    )


def nearest_first(instance: Instance, vehicles: int) -> Routes:
    """A yardstick: the vehicles take turns, and each goes on to the nearest customer left."""
    left = np.arange(1, instance.stops)
    routes: Routes = [[0] for _ in range(vehicles)]
    for turn in range(instance.customers):
        route = routes[turn % vehicles]
        nearest = instance.travel.times(np.array(route[-1:]), left).argmin()
        route.append(int(left[nearest]))
        left = np.delete(left, nearest)
    return [route[1:] for route in routes]
