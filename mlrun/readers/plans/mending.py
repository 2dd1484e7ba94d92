"""Fits the routes of an earlier list of stops to today's, as a start for the search."""

from collections.abc import Iterable

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.insertion import with_inserted
from mlrun.model.instance import Instance
from mlrun.model.listing import some_of
from mlrun.model.notes import warning
from mlrun.model.result import Routes


class Plans(list[Routes]):
    """Given solutions, with what the user should know about how they were changed."""

    def __init__(self, solutions: Iterable[Routes] = (), notes: Iterable[str] = ()) -> None:
        super().__init__(solutions)
        self.notes = list(notes)


def mended(solutions: list[Routes], gone: list[str], instance: Instance, place: str) -> Plans:
    """`gone` has the ids that were dropped from them. A front loses the solutions that have too few stops left."""
    needed = np.arange(1, instance.stops) if instance.mandatory is None else np.flatnonzero(instance.mandatory)
    plans, added = Plans(), set[int]()
    for routes in solutions:
        new = np.setdiff1d(needed, [stop for route in routes for stop in route])
        if len(new) and routes and 2 * len(new) <= instance.customers:
            routes = with_inserted(instance.travel, routes, new)
            added.update(new.tolist())
        if gone and instance.all_vehicles_drive and 2 * len(new) <= instance.customers:
            if sum(map(len, routes)) < (instance.vehicles or 1):
                continue
            while len(routes) < (instance.vehicles or 1):
                routes.append([max(routes, key=len).pop()])
        if flaw := instance.flaw_in(routes):
            strangers = f" It lists {some_of(gone)}, which {instance.name} does not have." * bool(gone)
            raise InputError(f"{place}: {flaw}{strangers}")
        plans.append(routes)
    if not plans:
        raise InputError(f"{place}: {instance.name} does not have {some_of(gone)}. Use the instance's own ids.")
    if gone:
        plans.notes.append(
            warning(f"dropped from the initial solution, as no longer among the stops: {some_of(gone)}.")
        )
    if added:
        listed = some_of([instance.ids[stop] for stop in sorted(added)])
        plans.notes.append(f"Inserted into the initial solution, which lacked them: {listed}.")
    return plans
