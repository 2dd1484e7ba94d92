"""Given solutions, fitted to the stops and vehicles of an instance."""

import itertools
from operator import itemgetter
from typing import Any

from mlrun.model.errors import InputError, suggestion
from mlrun.model.instance import Instance
from mlrun.model.listing import some_of
from mlrun.model.notes import warning
from mlrun.model.result import Routes
from mlrun.model.vehicles import Bases
from mlrun.readers.cells.labels import as_spelt_in
from mlrun.readers.plans.given import GivenPlans, IdRoutes, read_given
from mlrun.readers.plans.mending import Plans, mended


def read_solutions(source: str, instance: Instance, key: str) -> Plans:
    """Every solution that a file, a run's folder or a typed list holds."""
    return plans_of(read_given(source, instance, key), instance, key)


def plans_of(earlier: GivenPlans, instance: Instance, key: str) -> Plans:
    """A start for the search may lack new stops. Unless it was typed, it may also list some that are gone."""
    solutions, place, is_typed = earlier.plans, earlier.place, earlier.is_typed
    spelt = [[as_spelt_in(instance.ids, labels) for labels in given.routes] for given in solutions]
    listed = (stop_id for routes in spelt for ids in routes for stop_id in ids)
    gone = dict.fromkeys(name for name in listed if name not in instance.index_of and key == "initial" and not is_typed)
    kept = [[[stop_id for stop_id in ids if stop_id not in gone] for ids in routes] for routes in spelt]
    if key == "initial" and not instance.day:
        return mended([_in_indices(routes, instance, place) for routes in kept], list(gone), instance, place)
    if gone and not any(map(any, kept)):
        raise InputError(f"{place}: {instance.name} does not have {some_of(list(gone))}. Use the instance's own ids.")
    notes = [warning(f"dropped from the initial plan, as no longer among the stops: {some_of(list(gone))}.")] * bool(
        gone
    )
    if any(given.now is not None for given in solutions):
        notes.append(
            warning(f"{place} was planned in the course of its day. Here it is driven from the shifts' starts.")
        )
    return Plans((routes_of_ids(routes, instance, place, one.vehicles) for routes, one in zip(kept, solutions)), notes)


def routes_of_ids(
    routes: IdRoutes, instance: Instance, place: str, vehicles: list[dict[str, Any]] | None = None
) -> Routes:
    found = _in_indices(routes, instance, place, vehicles)
    if flaw := instance.flaw_in(found):
        raise InputError(f"{place}: {flaw}")
    return found


def _in_indices(
    routes: IdRoutes, instance: Instance, place: str, vehicles: list[dict[str, Any]] | None = None
) -> Routes:
    """A base in a list parts its routes, unless it is a reload. One vehicle's list is a cycle through the depot."""
    found: Routes = []
    for labels in routes:
        ids = as_spelt_in(instance.ids, labels)
        for stop_id in ids:
            if stop_id not in instance.index_of:
                raise InputError(f"{place}: {stop_id!r} is no stop of {instance.name}. Use the instance's own ids.")
        stops = [instance.index_of[stop_id] for stop_id in ids]
        fleet = instance.day.vehicles if instance.day else ()
        reloads = {base for one in (fleet if vehicles else fleet[len(found) :][:1]) for base in one.reloads}
        reloads |= set(range(instance.bases)) if vehicles and fleet and "begins" in vehicles[0] else set()
        if stops.count(0) == 1 and (instance.vehicles or 1) == instance.bases == 1 and not reloads:
            stops = stops[stops.index(0) :] + stops[: stops.index(0)]
        marked = [(stop >= instance.bases or stop in reloads, stop) for stop in _without_end_bases(stops, instance)]
        routes_here = [
            [stop for _, stop in run] for is_visit, run in itertools.groupby(marked, itemgetter(0)) if is_visit
        ]
        if instance.day and len(routes_here) == 1 and stops[0] < instance.bases and not vehicles:
            routes_here = [_between_its_bases(stops, len(found), instance, place)]
        found += routes_here or [[]] * bool(instance.day)
    if instance.day and vehicles and len(vehicles) == len(found):
        found = _on_their_vehicles(found, vehicles, instance, place)
    return found


def _without_end_bases(stops: list[int], instance: Instance) -> list[int]:
    places = [place for place, stop in enumerate(stops) if stop >= instance.bases]
    return stops[places[0] : places[-1] + 1] if places else []


def _between_its_bases(stops: list[int], number: int, instance: Instance, place: str) -> list[int]:
    """A route that is listed from a base must be one that its vehicle can drive."""
    assert instance.day is not None
    customers, fleet = _without_end_bases(stops, instance), instance.day.vehicles
    if number >= len(fleet):
        return customers
    vehicle, end = fleet[number], stops[-1] if stops[-1] < instance.bases else None
    fitting = [one for one in vehicle.choices if one.start == stops[0] and end in (None, one.end)]
    if not fitting and instance.bases > 1:
        raise InputError(
            f"{place}: route {number + 1} goes to the vehicle {vehicle.id}, which has other bases. List the routes "
            "in the vehicles' order, with its base alone on the line of an unused one."
        )
    return vehicle.route(min(fitting, key=lambda one: one.end != end), customers) if fitting else customers


def _on_their_vehicles(routes: Routes, entries: list[dict[str, Any]], instance: Instance, place: str) -> Routes:
    assert instance.day is not None
    fleet = instance.day.vehicles
    ids, names = [vehicle.id for vehicle in fleet], [str(entry.get("id")) for entry in entries]
    if not any(name in ids for name in names) and all(name.isdecimal() or name == "None" for name in names):
        return routes  # a plan for equal vehicles, which have only numbers
    placed: Routes = [[] for _ in fleet]
    for route, name, entry in zip(routes, as_spelt_in(ids, names), entries):
        if name not in ids or placed[ids.index(name)]:
            fault = "has two routes" if name in ids else f"is no vehicle of {instance.name}"
            raise InputError(f"{place}: {name} {fault}. Give each route to one of its own." + suggestion(name, ids))
        start, end = (instance.index_of.get(entry.get(key) or "") for key in Bases._fields)
        vehicle, bases = fleet[ids.index(name)], Bases(-1 if start is None else start, end)
        placed[ids.index(name)] = vehicle.route(bases, route) if bases in vehicle.choices else route
    return placed
