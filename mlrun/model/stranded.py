"""What barred legs mean for routes from one depot and back. A day has its own account of that."""

from dataclasses import replace

import numpy as np

from mlrun.model.barred import bar_of, barred_along, connected, has_bars, is_barred, matrix_with_bar
from mlrun.model.instance import Instance
from mlrun.model.listing import some_of
from mlrun.model.result import Routes, Solution

NO_WAY_THERE = "It is unreachable: every way to it has a barred leg."
NO_WAY_BACK = "It cannot be left: every way from it to the route's end has a barred leg."


def with_free_returns(instance: Instance) -> Instance:
    """Where a route ends at its last customer, a barred return takes no time, and is no fault."""
    barred = is_barred(instance.travel, np.arange(instance.stops), np.array([0]))
    if not barred.any():
        return instance
    values = instance.travel.values.copy()
    values[barred, 0] = 0.0
    freed = replace(instance, travel=matrix_with_bar(replace(instance.travel, values=values), bar_of(instance.travel)))
    if instance.variance is not None:  # one that was derived from the bar would drown all others in a sum
        variance = instance.variance.copy()
        variance[barred, 0] = 0.0
        freed = replace(freed, variance=variance)
    return freed.noting("Routes need not return, so the distance leaves out a barred leg to the depot.")


def stranded(instance: Instance) -> dict[int, str]:
    """The customers that no route can visit, each with the reason."""
    if not has_bars(instance.travel):
        return {}
    there, back = (connected(instance.travel, 1, 0, outward) for outward in (True, False))
    return {stop: NO_WAY_BACK if there[stop] else NO_WAY_THERE for stop in np.flatnonzero(~(there & back)).tolist()}


def stranded_obstacle(instance: Instance) -> str | None:
    needed = {
        stop: why for stop, why in stranded(instance).items() if instance.mandatory is None or instance.mandatory[stop]
    }
    for stop, why in needed.items():
        others = [instance.ids[other] for other in needed if other != stop]
        more = f" Neither can {some_of(others)}." * bool(others)
        return f"Stop {instance.ids[stop]} cannot be served. {why}{more} Correct the times, or remove what is cut off."
    return None


def barred_leg(instance: Instance, origin: int, destination: int) -> str:
    return f"The leg from {instance.ids[origin]} to {instance.ids[destination]} is barred."


def with_barred_legs(instance: Instance, routes: Routes, solution: Solution) -> Solution:
    """Each barred leg that the routes drive adds 1 to the violation."""
    if not has_bars(instance.travel):
        return solution
    details = dict(solution.details)
    if "left_out" in details:
        reasons = {instance.ids[stop]: why for stop, why in stranded(instance).items()}
        details["why_left_out"] = {stop: reasons[stop] for stop in details["left_out"] if stop in reasons}
    faults = [barred_leg(instance, *leg) for route in routes for leg in barred_along(instance.travel, [0, *route, 0])]
    if not faults:
        return replace(solution, details=details)
    details["broken"] = [*([solution.fault] if solution.fault else []), *faults]
    return replace(solution, violation=solution.violation + len(faults), fault=details["broken"][0], details=details)
