"""The peers. Each takes a matrix of whole times, and returns the customers' order and the seconds that it took."""

import multiprocessing
import os
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

GILS = os.environ.get("MLRUN_GILS")


def gils_rvnd(times, seed, target, cap):
    """A program from outside the project; docs/benchmarks.md gives the calling convention."""
    with tempfile.NamedTemporaryFile("w") as matrix:
        np.savetxt(matrix.name, times, fmt="%d", header=str(len(times)), comments="")
        command = [GILS, matrix.name, str(seed), str(target), str(cap)]
        seconds, *route = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    return list(map(int, route)), float(seconds)


def lkh(times, seed, target, cap):
    """In a fresh process: LKH keeps state between calls, and crashes on it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_lkh, times, seed, target, cap).result()


def _lkh(times, seed, target, cap):
    from elkai import _elkai

    rows = "\n".join(" ".join(map(str, row)) for row in times.tolist())
    problem = (
        f"TYPE : MLP\nDIMENSION : {len(times)}\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{rows}\nEOF\n"
    )
    parameters = (
        f"SPECIAL\nPROBLEM_FILE = :stdin:\nRUNS = 1\nMAX_TRIALS = 100000000\nSEED = {seed + 1}\n"
        f"TIME_LIMIT = {cap}\nOPTIMUM = {target}\nSTOP_AT_OPTIMUM = YES\n"
    )
    began = time.perf_counter()
    tour = [stop - 1 for stop in _elkai.solve_problem(parameters, problem) if stop <= len(times)]
    seconds, depot = time.perf_counter() - began, tour.index(0)
    return tour[depot + 1 :] + tour[:depot], seconds


def or_tools(times, seed, target, cap):
    return or_tools_fleet(times, None, None, 1, cap, circuit=True)[0], cap


def or_tools_fleet(times, demand, capacity, vehicles, cap, circuit=False):
    """Latency as a cost on every arrival of a time dimension, with guided local search. Returns routes, or None."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    manager = pywrapcp.RoutingIndexManager(len(times), vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    transit = model.RegisterTransitMatrix(times.tolist())
    # A circuit counts the return to the depot. Guided search needs arc costs, so paths get a token share of them.
    arcs = transit if circuit else model.RegisterTransitMatrix((times // 100).tolist())
    model.SetArcCostEvaluatorOfAllVehicles(arcs)
    model.AddDimension(transit, 0, int(times.max()) * len(times), True, "time")
    if demand is not None:
        model.AddDimension(model.RegisterUnaryTransitVector(demand.tolist()), 0, capacity, True, "load")
    for stop in range(1, len(times)):
        model.GetDimensionOrDie("time").SetCumulVarSoftUpperBound(manager.NodeToIndex(stop), 0, 1)
    return _or_tools_routes(model, manager, routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC, cap)


def _or_tools_routes(model, manager, strategy, cap):
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = strategy
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(int(1000 * cap))
    if (solution := model.SolveWithParameters(parameters)) is None:
        return None
    routes = [[] for _ in range(model.vehicles())]
    for vehicle, route in enumerate(routes):
        index = model.Start(vehicle)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            route.append(manager.IndexToNode(index))
    return routes


def shortest_tour(times, seed, target, cap):
    """PyVRP knows nothing of waits."""
    import pyvrp

    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in times],
        clients=[pyvrp.Client(stop) for stop in range(1, len(times))],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(1)],
        distance_matrices=[times],
        duration_matrices=[np.zeros_like(times)],
    )
    (route,) = pyvrp.solve(data, pyvrp.stop.MaxRuntime(cap), seed=seed, display=False).best.routes()
    return [visit.idx + 1 for visit in route if visit.is_client()], cap


def pyvrp_routes(path, rounding, seed, cap):
    """The shortest routes that PyVRP finds for a file with time windows, by its own reader and defaults."""
    import pyvrp

    best = pyvrp.solve(pyvrp.read(path, rounding), pyvrp.stop.MaxRuntime(cap), seed=seed, display=False).best
    return [[visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes()]


def or_tools_windows(instance, cap):
    """A cost on each service start, in hundredths, and a large one on leaving a customer out. Returns routes."""
    from ortools.constraint_solver import routing_enums_pb2

    model, manager = _or_tools_day(instance, instance.demand.astype(int))
    return _or_tools_routes(model, manager, routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION, cap)


def _or_tools_day(instance, change):
    from ortools.constraint_solver import pywrapcp

    # Times are rounded up, so that its routes keep the true windows.
    times, (van, *_) = np.ceil(100 * instance.durations() - 1e-9).astype(int), instance.day.vehicles
    windows = [(round(100 * opens), round(100 * closes)) for ((opens, closes),) in instance.day.windows]
    manager = pywrapcp.RoutingIndexManager(instance.stops, instance.vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix((times // 100).tolist()))
    model.AddDimension(model.RegisterTransitMatrix(times.tolist()), windows[0][1], windows[0][1], True, "time")
    if change.any():
        demand = model.RegisterUnaryTransitVector(change.tolist())
        model.AddDimension(demand, 0, int(van.capacity[0]), True, "load")
    clock = model.GetDimensionOrDie("time")
    for stop, (opens, closes) in enumerate(windows[1:], 1):
        index = manager.NodeToIndex(stop)
        clock.CumulVar(index).SetRange(opens, closes)
        clock.SetCumulVarSoftUpperBound(index, opens, int(instance.weight[stop]))
        model.AddDisjunction([index], instance.stops * windows[0][1])
    return model, manager


def or_tools_pairs(instance, cap):
    """As `or_tools_windows`, with each pickup tied to its delivery. Returns routes."""
    from ortools.constraint_solver import routing_enums_pb2

    change = instance.day.cargo[1][:, 0].astype(int)
    model, manager = _or_tools_day(instance, change)
    clock = model.GetDimensionOrDie("time")
    for delivery, pickup in instance.day.pickup_of.items():
        first, second = manager.NodeToIndex(pickup), manager.NodeToIndex(delivery)
        model.AddPickupAndDelivery(first, second)
        model.solver().Add(model.VehicleVar(first) == model.VehicleVar(second))
        model.solver().Add(clock.CumulVar(first) <= clock.CumulVar(second))
    return _or_tools_routes(model, manager, routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION, cap)
