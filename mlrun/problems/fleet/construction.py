"""A first plan for a large instance."""

import heapq

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.model.instance import Instance
from mlrun.problems.fleet.rules import load_limit
from mlrun.search.nearby import Nearby
from mlrun.search.run import Run

_LOOKS = (16, 256)  # how many near customers are tried before all of them


def earliest_first(instance: Instance, vehicles: int, nearby: Nearby, run: Run) -> list[Ints]:
    """The vehicle that is free first goes on to the nearest customer that fits.

    Those that fit nowhere, or that are left when time runs out, go to the emptiest vehicle.
    """
    routes: list[list[int]] = [[0] for _ in range(vehicles)]
    loads, waiting = np.zeros(vehicles), np.arange(instance.stops) > 0
    clocks = [(0.0, vehicle) for vehicle in range(vehicles)]
    while clocks and not run.cut_short():
        clock, vehicle = heapq.heappop(clocks)
        here, room = routes[vehicle][-1], load_limit(instance) - loads[vehicle]
        for look in (*_LOOKS, None):
            near = nearby.around(here, look) if look else np.flatnonzero(waiting)
            if len(near := near[waiting[near] & (instance.demand[near] <= room)]):
                times = instance.travel.times(np.array([here]), near)
                stop = int(near[times.argmin()])
                routes[vehicle].append(stop)
                loads[vehicle], waiting[stop] = loads[vehicle] + instance.demand[stop], False
                heapq.heappush(clocks, (clock + times.min() + instance.service[stop], vehicle))
                break
    fills = sorted((load, len(route), vehicle) for vehicle, (load, route) in enumerate(zip(loads.tolist(), routes)))
    for stop, demand in zip(np.flatnonzero(waiting).tolist(), instance.demand[waiting].tolist()):
        load, size, vehicle = fills[0]
        routes[vehicle].append(stop)
        heapq.heapreplace(fills, (load + demand, size + 1, vehicle))
    return [np.array(route[1:], np.int64) for route in routes]
