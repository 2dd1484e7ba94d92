"""A given solution: a result.json, a routes.csv, a TSPLIB tour or a plain list of ids."""

import csv
import json
import os
import re
from pathlib import Path
from typing import NamedTuple

from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.past import Given
from mlrun.model.result import RESULT_FORMAT
from mlrun.model.stored import CHECKPOINT_FILE
from mlrun.model.text import unguard_cell
from mlrun.readers.benchmarks.sections import split_sections
from mlrun.readers.cells.words import whole_number
from mlrun.readers.cells.workbook import grid_of
from mlrun.readers.grid import Grid
from mlrun.readers.source import Source

IdRoutes = list[list[str]]
_SOL_ROUTE = re.compile(r"^[ \t]*Route[ \t]*#?[0-9]+[ \t]*:(.*)", re.I | re.M)


class GivenPlans(NamedTuple):
    """The solutions of one source, before they are fitted to an instance."""

    plans: list[Given]
    place: str
    is_typed: bool = False
    id_column: str | None = None  # the title that gave the ids, if a run states it


def stored_plans(source: str) -> GivenPlans | None:
    """Those of a run, which can be read before the instance. None for any other source."""
    path = _file_of(source)
    if not os.path.isfile(path) or (file := Source(path)).is_workbook or not file.text.lstrip().startswith("{"):  # noqa: PTH113
        return None
    return stored if (stored := _from_result(path, file.text)).plans else None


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
        solutions = _from_result(path, text).plans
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


def _from_result(path: Path, text: str) -> GivenPlans:
    try:
        result = json.loads(text)
        if result.get("format", RESULT_FORMAT) > RESULT_FORMAT:
            raise InputError(f"{path} was written by a later mlrun (format {result['format']}). Upgrade mlrun.")
        entries = result["solutions"] or [entry for entry in [result.get("least_violating")] if entry]
        plans, title = [Given.of(entry["routes"], entry) for entry in entries], result.get("id_column")
        return GivenPlans(plans, str(path), id_column=title if isinstance(title, str) else None)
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
