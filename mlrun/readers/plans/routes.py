"""A given solution: a result.json, a routes.csv, a TSPLIB tour or a plain list of ids."""

import csv
import itertools
import json
import os
import re
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

from mlrun.model.day import Bases
from mlrun.model.errors import InputError, suggestion
from mlrun.model.instance import Instance
from mlrun.model.listing import some_of
from mlrun.model.past import Given
from mlrun.model.result import RESULT_FORMAT, Routes
from mlrun.model.stored import CHECKPOINT_FILE
from mlrun.model.text import unguard_cell
from mlrun.readers.benchmarks.sections import split_sections
from mlrun.readers.cells.labels import as_spelt_in
from mlrun.readers.cells.words import whole_number
from mlrun.readers.cells.workbook import grid_of
from mlrun.readers.grid import Grid
from mlrun.readers.plans.mending import Plans, mended
from mlrun.readers.source import Source

IdRoutes = list[list[str]]
_SOL_ROUTE = re.compile(r"^[ \t]*Route[ \t]*#?[0-9]+[ \t]*:(.*)", re.I | re.M)


class GivenPlans(NamedTuple):
    """The solutions of one source, before they are fitted to an instance."""

    plans: list[Given]
    place: str
    is_typed: bool = False


def read_solutions(source: str, instance: Instance, key: str) -> Plans:
    """Every solution that a file, a run's folder or a typed list holds."""
    return plans_of(read_given(source, instance, key), instance, key)


def stored_zero(source: str) -> int | None:
    """Of a run's times, in seconds after midnight."""
    path = _file_of(source)
    if not os.path.isfile(path) or (file := Source(path)).is_workbook or not file.text.lstrip().startswith("{"):  # noqa: PTH113
        return None
    return next((plan.zero for plan in _from_result(path, file.text) if isinstance(plan.zero, int)), None)


def _file_of(source: str) -> Path:
    path = Path(source).expanduser()
    if os.path.isdir(path):  # noqa: PTH112 (unlike Path's, these take a list too long for a file name)
        was_killed = not (path / "result.json").exists() and (path / CHECKPOINT_FILE).exists()
        path /= CHECKPOINT_FILE if was_killed else "result.json"
    return path


def read_given(source: str, instance: Instance, key: str) -> GivenPlans:
    path = _file_of(source)
    if path == Path(source).expanduser() and not os.path.exists(path):  # noqa: PTH110
        typed = _listed_ids(source, instance)
        if any(stop_id in instance.index_of for stop_id in typed):
            return GivenPlans([Given([typed])], key, is_typed=True)
    file = Source(path)
    text = "" if file.is_workbook else file.text
    if text.lstrip().startswith("{"):
        solutions = _from_result(path, text)
    elif "TOUR_SECTION" in text.upper():
        solutions = [Given([_from_tour(path, text)])]
    elif _SOL_ROUTE.search(text):
        solutions = [Given(_from_sol(path, text, instance))]
    elif file.is_workbook or any(map(_is_routes_header, text[:10_000].split("\n"))):
        solutions = _from_routes_csv(grid_of(file), by_id=instance.day is not None)
        solutions = solutions or [Given([])] * bool(instance.day)  # a day's plan may serve nobody
    else:
        solutions = [Given(_listed_routes(text, instance))]
    if not solutions:
        raise InputError(f"{path} holds no route. Give {key} the file of a run that found one.")
    return GivenPlans(solutions, str(path))


def plans_of(earlier: GivenPlans, instance: Instance, key: str) -> Plans:
    """A start for the search may lack new stops. Unless it was typed, it may also list some that are gone."""
    solutions, place, is_typed = earlier
    spelt = [[as_spelt_in(instance.ids, labels) for labels in given.routes] for given in solutions]
    listed = (stop_id for routes in spelt for ids in routes for stop_id in ids)
    gone = dict.fromkeys(name for name in listed if name not in instance.index_of and key == "initial" and not is_typed)
    kept = [[[stop_id for stop_id in ids if stop_id not in gone] for ids in routes] for routes in spelt]
    if key == "initial" and not instance.day:
        return mended([_in_indices(routes, instance, place) for routes in kept], list(gone), instance, place)
    if gone and not any(map(any, kept)):
        raise InputError(f"{place}: {instance.name} does not have {some_of(list(gone))}. Use the instance's own ids.")
    notes = [f"Warning: dropped from the initial plan, as no longer among the stops: {some_of(list(gone))}."] * bool(
        gone
    )
    if any(given.now is not None for given in solutions):
        notes.append(
            f"Warning: {place} was planned in the course of its day. Here it is driven from the shifts' starts."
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


def _from_sol(path: Path, text: str, instance: Instance) -> IdRoutes:
    """CVRPLIB's solutions count the customers from 1, whatever their ids."""
    routes = []
    for match in _SOL_ROUTE.finditer(text):
        line = text.count("\n", 0, match.start()) + 1
        numbers = [whole_number(word, path, line, "a customer's number", 1) for word in match[1].split()]
        if max(numbers, default=0) > instance.customers:
            raise InputError(
                f"{path}, line {line}: there is no customer {max(numbers)}, since {instance.name} has "
                f"{instance.customers}. Give the solution of this instance."
            )
        routes.append([instance.ids[instance.bases - 1 + number] for number in numbers])
    return routes


def _listed_routes(text: str, instance: Instance) -> IdRoutes:
    """For several vehicles, each line of several ids is a route."""
    lines = [ids for line in text.strip().split("\n") if (ids := _listed_ids(line, instance))]
    if (instance.vehicles or 1) > 1 and any(len(ids) > 1 for ids in lines):
        return lines
    return [_listed_ids(text, instance)]


def _listed_ids(text: str, instance: Instance) -> list[str]:
    """Ids are tried whole before they are split, since they may hold commas and spaces."""
    text = text.strip()
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1]
    ids = []
    for line in map(str.strip, text.split("\n")):
        separator = next((mark for mark in "\t;," if mark in line), " ")
        if line in instance.index_of:
            ids.append(line)
        elif '"' in line:
            ids += next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            ids += line.split(separator)
    return [stop_id for stop_id in map(str.strip, ids) if stop_id]


def _from_result(path: Path, text: str) -> list[Given]:
    try:
        result = json.loads(text)
        if result.get("format", RESULT_FORMAT) > RESULT_FORMAT:
            raise InputError(f"{path} was written by a later mlrun (format {result['format']}). Upgrade mlrun.")
        entries = result["solutions"] or [entry for entry in [result.get("least_violating")] if entry]
        return [Given.of(entry["routes"], entry) for entry in entries]
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}. Check that the file is whole.") from None
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(f"{path} has no solutions with routes. Give a result.json that mlrun wrote.") from None


def _from_tour(path: Path, text: str) -> list[str]:
    words = split_sections(path, text).words("TOUR_SECTION")
    while words and words[-1][1] == "-1":
        words.pop()
    return [str(whole_number(word, path, line, "a stop of the one tour")) for line, word in words]


def _is_routes_header(line: str) -> bool:
    return {"vehicle", "position", "id"} <= set(re.findall(r"\w+", line.lower()))


def _from_routes_csv(grid: Grid, by_id: bool) -> list[Given]:
    path, headers = grid.path, [_is_routes_header(" ".join(row.cells)) for row in grid.head]
    if not any(headers):
        raise InputError(f"{grid.name} has no columns vehicle, position and id. Give a routes.csv that mlrun wrote.")
    header, *rows = grid.below_titles(headers.index(True))
    titles = [title.lower() for title in header.cells]
    solutions: dict[int, dict[int, dict[int, str]]] = {}
    names: dict[tuple[int, int], str] = {}
    for line, cells in rows:
        row = {"solution": "0"} | dict(zip(titles, cells))
        solution, vehicle, position = (
            whole_number(row.get(column, ""), path, line, column) for column in ("solution", "vehicle", "position")
        )
        if names.setdefault((solution, vehicle), name := row.get("vehicle_id", "")) != name and by_id:
            raise InputError(
                f"{path}, line {line}: vehicle {vehicle} has two ids. Change vehicle and vehicle_id alike."
            )
        route = solutions.setdefault(solution, {}).setdefault(vehicle, {})
        if position in route:
            raise InputError(f"{path}, line {line}: position {position} stands twice. Number the stops anew.")
        route[position] = unguard_cell(row.get("id", ""))
    return [
        Given(
            [[route[position] for position in sorted(route)] for _, route in sorted(vehicles.items())],
            [{"id": unguard_cell(names[solution, vehicle]) or None} for vehicle in sorted(vehicles)],
        )
        for solution, vehicles in sorted(solutions.items())
    ]
