"""Checks a composed tree against the typed schema."""

import dataclasses
import datetime
import json
import os
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

import numpy as np

from mlrun.model.errors import IgnoredKey, InputError, UnfitAlgorithm
from mlrun.model.logins import without_login
from mlrun.model.machine import cores
from mlrun.model.roads import is_address
from mlrun.model.settings import (
    COLUMN_KEYS,
    GeneralSettings,
    InputSettings,
    Limits,
    Settings,
    TaskSettings,
    TrackingSettings,
    tracking_of,
)
from mlrun.problems import PROBLEMS
from mlrun.problems.base import Algorithm, Problem

Section = TypeVar("Section")

_SEARCH_KEYS = {"algo", "crossover", "mutation", "termination", "threads", "initial", "now"}
_RUN_KEYS = _SEARCH_KEYS | {"solution", "instance", "input", "risk", "problem", "seed", "start", "tiles"}
_UNUSED_BY_TASK = {
    "solve": {"solution"},
    "evaluate": _SEARCH_KEYS,
    "generate": _SEARCH_KEYS | {"solution", "instance", "input", "risk", "start", "tiles"},
    "compile": _RUN_KEYS - {"problem", "algo", "crossover", "mutation", "risk"} | {"output", "report"},
    "compare": _RUN_KEYS,
    "log": _RUN_KEYS | {"output", "report"},
    "ui": _RUN_KEYS | {"output", "report", "print"},
}
_WANTED = {int: "a whole number", float: "a number", bool: "true or false", str: "text", list: "a list such as [0,2]"}


def settings_of(tree: dict[str, Any], given: set[str]) -> Settings:
    """`given` are the keys that the user set, as opposed to defaults."""
    task = _section(TaskSettings, tree, "task")
    problem_name = tree["problem"]["name"]
    _drop_unused(tree, given, task.name)
    problem = PROBLEMS[problem_name]
    algo = tree["algo"]["name"] if "algo" in tree else None
    if task.name == "compile" and "problem" not in given:  # the algorithm may be any problem's
        algo = None
    if algo is not None and algo not in problem.algorithms:
        raise UnfitAlgorithm(
            f"algo={algo} does not solve problem={problem_name}. Choose {' or '.join(problem.algorithms)}."
        )
    if algo is not None:
        _refuse_unkept_rules(tree, problem, algo)
        _fit_to_algorithm(tree, problem.algorithms[algo])
    settings = Settings(
        task=task,
        general=_section(GeneralSettings, tree, ""),
        problem=problem_name,
        rules=_section(problem.rules, tree, "problem"),
        algo=algo,
        params=_section(problem.algorithms[algo].params, tree, "algo") if algo else None,
        limits=_limits(tree),
        input=_section(InputSettings, tree, "input"),
        tracking=_tracking(tree),
        tree=tree,
        given=frozenset(given),
    )
    if task.name == "evaluate" and settings.general.solution is None:
        raise InputError("task=evaluate needs a route. Give solution= a result.json, routes.csv, tour or list of ids.")
    if settings.input.variance and "variance" not in problem.uses:
        raise IgnoredKey(
            f"problem={problem_name} would ignore input.variance. Leave it out, or choose problem=profits.",
            "input.variance",
        )
    for key in (
        () if "day" in (problem.with_vehicles or problem).uses else ("vehicles", "vehicles_sheet", "vehicles_columns")
    ):
        if getattr(settings.input, key):
            raise IgnoredKey(
                f"problem={problem_name} would ignore input.{key}. Leave it out, or choose problem=fleet.",
                f"input.{key}",
            )
    _check_replanning(settings)
    if task.day and not problem.generate_day:
        raise IgnoredKey(f"problem={problem_name} has no days. Give problem=fleet, or leave task.day out.", "task.day")
    if task.simulations and not problem.simulate:
        raise IgnoredKey(f"problem={problem_name} has no random times. Leave task.simulations out.", "task.simulations")
    if task.distribution != "normal" and not task.simulations:
        raise InputError("task.distribution is for a simulation. Give task.simulations too, or leave it out.")
    files = [(tree, key) for key in ("instance", "initial", "solution")]
    for holder, key in files + [(tree.get("input", {}), key) for key in ("matrix", "variance", "vehicles", "roads")]:
        if isinstance(holder.get(key), str) and os.path.isfile(holder[key]):  # noqa: PTH113
            holder[key] = str(Path(holder[key]).absolute())  # so that the run repeats from any folder
    if settings.input.roads and is_address(settings.input.roads):
        tree["input"]["roads"] = without_login(settings.input.roads)  # the tree goes into files and MLflow
    return settings


def _check_replanning(settings: Settings) -> None:
    general = settings.general
    if general.now is not None and general.initial is None:
        raise InputError(f"now={general.now} plans a running day again. Give initial= the run that is being driven.")
    if general.now is not None and settings.problem != "fleet":
        raise IgnoredKey(f"problem={settings.problem} would ignore now. Leave it out, or choose problem=fleet.", "now")
    if getattr(settings.rules, "change", 0) and general.initial is None:
        raise InputError(
            "problem.change is the cost of leaving an earlier plan. Give initial= that run, or leave it out."
        )


def _drop_unused(tree: dict[str, Any], given: set[str], task: str) -> None:
    for key in sorted(given):
        if key.partition(".")[0] in _UNUSED_BY_TASK[task]:
            raise InputError(f"task={task} would ignore {key}. Leave it out, or choose another task.")
        if task == "compile" and key.startswith(("problem.", "algo.", "crossover", "mutation", "risk")):
            raise InputError(f"task=compile would ignore {key}: its code serves every value. Leave it out.")
    for section in _UNUSED_BY_TASK[task]:
        tree.pop(section, None)


def _refuse_unkept_rules(tree: dict[str, Any], problem: Problem, algo: str) -> None:
    for key in problem.algorithms[algo].refuses:
        if tree["problem"].get(key) is not None:
            able = " or ".join(f"algo={name}" for name, other in problem.algorithms.items() if key not in other.refuses)
            raise UnfitAlgorithm(f"algo={algo} cannot keep problem.{key}. Choose {able}, or leave the key out.")


def _fit_to_algorithm(tree: dict[str, Any], algorithm: Algorithm) -> None:
    """One option of `algo` may serve several problems. Each takes the keys that it has, and fills in their nulls."""
    section = tree["algo"]
    who = f"algo={section['name']} for problem={tree['problem']['name']}"
    defaults = dataclasses.asdict(algorithm.params())
    for key, value in list(section.items()):
        if key in defaults:
            section[key] = defaults[key] if value is None else value
        elif key != "name" and section.pop(key) is not None:
            raise IgnoredKey(f"{who} would ignore algo.{key}. Leave it out.", f"algo.{key}")
    if tree.get("threads") == "auto":
        tree["threads"] = cores() if algorithm.parallel else 1
    if tree.get("threads", 1) != 1 and not algorithm.parallel:
        raise IgnoredKey(
            f"{who} runs on one thread, and would ignore threads={tree['threads']}. Leave it out.", "threads"
        )


def _limits(tree: dict[str, Any]) -> Limits:
    limits = _section(Limits, tree, "termination")
    name = tree.get("termination", {}).get("name", "auto")
    if name == "target" and limits.target is None:
        raise InputError("termination=target needs a value to reach. Give termination.target.")
    if name != "auto" and limits == Limits():
        raise InputError(f"termination={name} has no limit left. Give termination.seconds or termination.iterations.")
    return limits


def _tracking(tree: dict[str, Any]) -> TrackingSettings:
    _section(TrackingSettings, tree, "tracking")  # checks the types
    return tracking_of(tree["tracking"])


def _section(schema: type[Section], tree: dict[str, Any], name: str) -> Section:
    """Fills a dataclass from one section. A field that is a dataclass itself is the group of that name."""
    values = tree.get(name, {}) if name else tree
    arguments = {}
    for field in dataclasses.fields(schema):  # type: ignore[arg-type]
        if isinstance(field.type, type) and dataclasses.is_dataclass(field.type):
            arguments[field.name] = _section(field.type, tree, field.name)
        elif field.name in values:
            key = f"{name}.{field.name}" if name else field.name
            arguments[field.name] = values[field.name] = _typed(key, values[field.name], field.type)
    return schema(**arguments)


def _typed(key: str, value: Any, annotation: Any) -> Any:
    """Stricter than OmegaConf, which would take true for text, and expand ${...} in a path."""
    kind, *alternatives = get_args(annotation) or (annotation,)
    if isinstance(value, np.generic):
        value = value.item()
    if value is None and type(None) in alternatives:
        return None
    if get_origin(kind) is list and isinstance(value, list | tuple | np.ndarray):
        return [_typed(key, item, get_args(kind)[0]) for item in value]
    if kind is str and (isinstance(value, os.PathLike) or type(value) is int):
        return str(value)
    if key == "now" and isinstance(value, float | datetime.time | datetime.datetime):
        return str(value)
    if key == "input.depot" and isinstance(value, tuple | list | np.ndarray):
        return ", ".join(map(str, value))
    if key == "input.priorities" and isinstance(value, dict):
        return ",".join(f"{word}:{weight}" for word, weight in value.items())
    if key in COLUMN_KEYS and isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    if type(value) is kind or (kind is float and type(value) is int and abs(value) < 1e300):
        return kind(value)
    raise InputError(
        f"{key}={'null' if value is None else value} is not valid. Give {_WANTED[get_origin(kind) or kind]}."
    )
