"""An outside solver as a plug-in. PyVRP minimises driving, and mlrun prices its routes by their waits."""

import math

import numpy as np
import pyvrp

import mlrun

SCALE = 1000  # PyVRP takes whole numbers


def shortest_routes(search: mlrun.Search) -> None:
    if search.problem not in ("mlp", "fleet") or search.instance.day:
        raise ValueError("this wrapper knows only problem=mlp and fleets without a day's rules")
    times = np.round(SCALE * search.times).astype(int)
    demand, capacity = np.ceil(SCALE * search.columns["demand"]).astype(int), search.instance.capacity
    room = int(demand.sum() if math.isinf(capacity) else SCALE * capacity)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in times],
        clients=[pyvrp.Client(stop, delivery=[demand[stop]]) for stop in search.customers],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(search.vehicles, capacity=[room])],
        distance_matrices=[times],
        duration_matrices=[np.zeros_like(times)],
    )
    best = None
    while not search.done():  # in short rounds, so that there is always something to save
        stop = pyvrp.stop.MultipleCriteria([pyvrp.stop.MaxIterations(200), lambda cost: search.done()])
        seed = int(search.rng.integers(2**31))
        best = pyvrp.solve(data, stop, seed=seed, display=False, initial_solution=best).best
        search.offer([[visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes()])
