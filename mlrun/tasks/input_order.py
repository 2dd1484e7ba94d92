"""The plan that the input itself states, to compare a result with."""

from collections.abc import Callable

from mlrun.model.instance import Instance
from mlrun.model.result import Routes, Solution


def input_order(instance: Instance, price: Callable[[Routes], Solution]) -> Solution | None:
    """None unless it is clear who drives where, and no rule is broken."""
    routes = _as_listed(instance)
    solution = price(routes) if routes else None
    return solution if solution and not solution.violation else None


def _as_listed(instance: Instance) -> Routes | None:
    day, customers = instance.day, list(range(instance.bases, instance.stops))
    if day and day.earlier:
        return None
    if (len(day.vehicles) if day else instance.vehicles or 1) == 1:
        return [customers]
    if not day:
        return None
    routes: dict[frozenset[str], list[int]] = {frozenset([vehicle.id]): [] for vehicle in day.vehicles}
    for stop in customers:
        # One end of a pair may name the vehicle for both.
        named = day.served_by[stop] or day.served_by[day.partner.get(stop, stop)]
        if named not in routes:
            return None
        routes[named].append(stop)
    return list(routes.values())
