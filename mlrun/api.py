"""`mlrun.solve`: the command's own path, for Python."""

import os
import warnings
from collections.abc import Iterable
from typing import Any

from mlrun.config import load_settings
from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.result import Observer, Result, Routes, Solution
from mlrun.model.settings import flattened
from mlrun.readers import read_instance
from mlrun.readers.routes import read_solutions, routes_of_ids
from mlrun.tasks.fitting import prepared
from mlrun.tasks.publishing import publishing
from mlrun.tasks.solve import search

_IN_MEMORY = "(in memory)"


class _Warner(Observer):
    def warn(self, text: str) -> None:
        warnings.warn(text, stacklevel=4)


def solve(instance: Any = None, problem: str = "mlp", **settings: Any) -> Result:
    """Solves a file, a bundled instance, a DataFrame of stops or a square array of times.

    The settings are the command's. A section is a dict, as in `termination={"seconds": 2}`, and dotted keys work
    too. Nothing is written or tracked unless `output` or `tracking` asks for it. A mistake raises InputError.
    """
    overrides = {key.removesuffix(".name"): value for key, value in flattened({"problem": problem} | settings).items()}
    if overrides.get("task", "solve") != "solve":
        raise InputError("mlrun.solve only solves. Run the other tasks with the mlrun command.")
    if not any(key.startswith("tracking") for key in overrides):
        overrides["tracking"] = "none"
    if instance is not None:
        overrides["instance"] = instance
    held = {
        key: overrides[key]
        for key in ("instance", "initial", "input.matrix", "input.variance")
        if not isinstance(overrides.get(key), str | os.PathLike | None)
    }
    checked = load_settings(overrides | dict.fromkeys(held, _IN_MEMORY))
    source = held.get("instance", checked.general.instance)
    stops = read_instance(source, checked.input, held.get("input.matrix"), held.get("input.variance"))
    stops = prepared(stops, checked)
    initial = _initial(held.get("initial", checked.general.initial), stops)
    if checked.general.output is None and checked.tracking.name == "none":
        return search(stops, checked, Observer(), initial)
    with publishing(stops, checked, _Warner()) as publisher:
        result = search(stops, checked, Observer(), initial, publisher.folder)
        publisher.publish(result)
    return result


def _initial(given: Any, instance: Instance) -> list[Routes]:
    if given is None:
        return []
    if isinstance(given, str):
        return read_solutions(given, instance, "initial")
    if isinstance(given, Result | Solution):
        solutions = given.solutions if isinstance(given, Result) else [given]
        return [routes_of_ids(solution.routes, instance, "initial") for solution in solutions]
    if not isinstance(given, Iterable):
        raise InputError(f"initial={given} is not valid. Give a path, a result, or a list of ids.")
    items = list(given)
    nested = all(isinstance(item, Iterable) and not isinstance(item, str) for item in items)
    return [routes_of_ids([list(map(str, route)) for route in (items if nested else [items])], instance, "initial")]
