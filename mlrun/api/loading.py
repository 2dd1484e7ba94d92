"""`mlrun.load`: a run's folder to a result.

result.json lacks the visits' times. The evaluator gives them again if the input is as it was, and else routes.csv.
"""

import math
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from mlrun.api.keywords import File
from mlrun.api.result import Context, Result, with_views
from mlrun.api.solving import DATA_KEYS, IN_MEMORY
from mlrun.config import load_settings
from mlrun.config.jobs import repeated
from mlrun.config.origin import Origin
from mlrun.model import result as model
from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.plugin import PLUGGABLE, TARGET
from mlrun.model.result import Routes, Solution
from mlrun.model.roads import SHAPES_FILE, TABLE_FILE
from mlrun.model.settings import Settings
from mlrun.model.stored import SWEEP_FILE, StoredRun
from mlrun.problems import problem_of
from mlrun.readers.addresses import only_kept_addresses
from mlrun.readers.plans.routes import routes_of_ids
from mlrun.readers.plans.runs import read_run
from mlrun.report.routes_csv import routes_frame, with_visits
from mlrun.tasks.fitting import as_read, load_instance
from mlrun.tasks.input_order import input_order
from mlrun.tasks.ways import with_ways

_OWN_KEYS = ("routes", "objectives", "average_wait", "violation")  # a solution's other keys are its details


def load(folder: File) -> Result:
    """The result of an earlier run, from its folder. It searches nothing, and writes nothing there."""
    run = read_run(_run_folder(Path(folder).expanduser()))
    stored = _as_stored(run)
    instance = None
    try:
        instance, settings = _input_of(run)
        return with_views(_measured(_priced(stored, instance, settings), instance), Context(instance))
    except InputError as error:
        why = str(error).rstrip(".")
    try:
        table = (run.folder / "routes.csv").read_bytes().decode()
        plans = with_visits(stored.plans, routes_frame(table))
    except (OSError, ValueError, KeyError):
        raise InputError(
            f"The times of {run.folder} are lost: its routes.csv is missing or changed, and {why}. "
            "Restore the file. initial= takes the folder as it is."
        ) from None
    result = replace(stored, least_violating=plans[0]) if stored.incomplete else replace(stored, solutions=plans)
    return with_views(_measured(result, instance) if instance else result, Context(instance, table, why))


def _run_folder(path: Path) -> Path:
    if (path / SWEEP_FILE).is_file():
        raise InputError(f"{path} is a sweep. Give the folder of one of its runs, or use mlrun.load_study.")
    folder = path.parent if path.name == "result.json" else path
    if not (folder / "result.json").is_file():
        raise InputError(f"{folder} holds no result.json. Give the folder of a finished run.")
    return folder


def _as_stored(run: StoredRun) -> model.Result:
    known = {field.name: run.result[field.name] for field in fields(model.Result) if field.name in run.result}
    try:
        known["solutions"] = list(map(_solution, known["solutions"]))
        known["least_violating"] = _solution(entry) if (entry := known.get("least_violating")) else None
        return model.Result(**known, progress=run.progress, folder=run.folder)
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{run.folder / 'result.json'} is not as mlrun wrote it. Restore it.") from None


def _solution(entry: dict[str, Any]) -> Solution:
    return Solution(
        routes=entry["routes"],
        objectives=entry["objectives"],
        average_wait=entry["average_wait"],
        arrivals=[],
        violation=entry.get("violation", 0.0),
        fault=next(iter(entry.get("broken", ())), None),
        details={key: value for key, value in entry.items() if key not in _OWN_KEYS},
    )


@only_kept_addresses()
def _input_of(run: StoredRun) -> tuple[Instance, Settings]:
    """As the run had it. The error's text goes into another sentence."""
    try:
        overrides = _without_plugins(repeated(run.folder, {"tracking": "none"}), run)
        settings = load_settings(overrides, origin=Origin(is_offered=lambda target: False))
        is_stored = all(overrides.get(key) != IN_MEMORY for key in DATA_KEYS)
        if is_stored and settings.input.roads:
            _require_kept_roads(run.folder, settings)
        instance = load_instance(settings) if is_stored else None
    except InputError as error:
        raise InputError(f"its input cannot be read again ({error})") from None
    if instance is None:
        raise InputError("its input came from memory, and is not stored")
    if instance.fingerprint() != run.result["instance_hash"]:
        raise InputError("its input has changed")
    return instance, settings


def _without_plugins(overrides: dict[str, Any], run: StoredRun) -> dict[str, Any]:
    """Pricing needs no algorithm, and of a risk measure only the Γ that the result states. So nothing is imported."""
    own = {group for group in PLUGGABLE if f"{group}.{TARGET}" in overrides}
    kept = {key: value for key, value in overrides.items() if key.partition(".")[0] not in own}
    return kept | ({"risk": "gamma", "risk.gamma": run.result["conventions"].get("gamma")} if "risk" in own else {})


def _require_kept_roads(folder: Path, settings: Settings) -> None:
    """Loading must not prepare a map or ask a server, as reading would for a place that the folder lacks."""
    from mlrun.readers.times.roads.table import places_of, read_table

    degrees = as_read(replace(settings, input=replace(settings.input, roads=None, profile=None))).degrees
    table = read_table(folder / TABLE_FILE)
    if table is None or degrees is None or not table.holds(places_of(degrees)):
        raise InputError(f"the run has no {TABLE_FILE} with all of its places")


def _priced(stored: model.Result, instance: Instance, settings: Settings) -> model.Result:
    """The stored values, with the evaluator's times."""
    if instance.day and instance.day.earlier:  # its routes hold the past, which the evaluator would drive again
        raise InputError("it was planned in the course of its day")
    price = partial(problem_of(settings, instance).evaluate, instance, settings.rules)

    def timed(solution: Solution) -> Solution:
        again = price(_in_indices(instance, solution))
        for name, value in solution.objectives.items():
            if not math.isclose(again.objectives.get(name, math.nan), value, rel_tol=1e-9, abs_tol=1e-9):
                raise InputError(f"the {name} in result.json is not that of its routes")
        return replace(solution, arrivals=again.arrivals, loads=again.loads, visits=again.visits, fault=again.fault)

    return replace(
        stored,
        solutions=list(map(timed, stored.solutions)),
        least_violating=stored.least_violating and timed(stored.least_violating),
        input_order=input_order(instance, price) if settings.algo and stored.solutions else None,
    )


def _measured(result: model.Result, instance: Instance) -> model.Result:
    """With the ways that the run had. Its notes already say how they were measured."""
    kind, has_shapes = result.conventions.get("kilometres"), result.folder and (result.folder / SHAPES_FILE).is_file()
    if not kind or (kind == "roads" and not has_shapes):
        return result
    return replace(
        with_ways(instance if kind == "roads" else replace(instance, roads=None), result), notes=result.notes
    )


def _in_indices(instance: Instance, solution: Solution) -> Routes:
    if instance.day:
        return routes_of_ids(solution.routes, instance, "result.json", solution.details["vehicles"])
    if not all(stop in instance.index_of for route in solution.routes for stop in route):
        raise InputError("result.json has a stop that its input lacks")
    return [[instance.index_of[stop] for stop in route] for route in solution.routes]  # they may leave stops out
