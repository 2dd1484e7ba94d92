"""A composed tree to Settings, by way of every check."""

from typing import Any

import numpy as np

from mlrun.config.conflicts import check_algorithm, check_together, for_algorithm, for_task, with_threads
from mlrun.config.origin import Origin
from mlrun.config.plugins import gamma_of, own_keys, plugin_of
from mlrun.config.schema import Tree, filled, with_types
from mlrun.config.storing import as_stored
from mlrun.model.errors import InputError
from mlrun.model.plugin import PLUGGABLE, TARGET, Plugin
from mlrun.model.settings import (
    GeneralSettings,
    InputSettings,
    Limits,
    Settings,
    TaskSettings,
    TrackingSettings,
    tags_of,
    tracking_of,
)
from mlrun.problems import PROBLEMS

# Those that every problem and algorithm share, by their sections' names.
_SCHEMAS = {"termination": Limits, "input": InputSettings, "tracking": TrackingSettings}


def settings_of(composed: Tree, given: set[str], origin: Origin, notes: tuple[str, ...] = ()) -> Settings:
    """`given` are the keys that the user set, as opposed to defaults."""
    task = filled(TaskSettings, with_types(TaskSettings, composed, "task"), "task")
    problem_name = composed["problem"]["name"]
    problem, whole = PROBLEMS[problem_name], for_task(composed, given, task.name)
    plugins = {group: plugin_of(group, whole[group], origin) for group in PLUGGABLE if TARGET in whole.get(group, ())}
    # The schema sees only our keys of a plug-in's section, since the user's may have the same names.
    tree = whole | {group: {key: whole[group][key] for key in own_keys(group)} for group in plugins}
    schemas: dict[str, type] = {"task": TaskSettings, "": GeneralSettings, "problem": problem.rules}
    compiles_any_problem = task.name == "compile" and "problem" not in given
    algo = tree["algo"]["name"] if "algo" in tree and not compiles_any_problem else None
    if "algo" in plugins:
        algo = next(iter(problem.algorithms))
        tree = with_threads(tree, problem.algorithms[algo])
    elif algo:
        check_algorithm(tree, problem, algo)
        tree = for_algorithm(tree, problem.algorithms[algo])
    if algo:
        schemas["algo"] = problem.algorithms[algo].params
    # Such a target depends on the instance, so the schema does not see it.
    is_referred = tree.get("termination", {}).get("target") == "reference"
    tree = _with_target(tree, None) if is_referred else tree
    for name, schema in (schemas | _SCHEMAS).items():
        tree = with_types(schema, tree, name)
    limits, tree = _limits(tree, is_referred), _with_target(tree, "reference") if is_referred else tree
    if tags := tags_of(tree["tracking"]):
        tree = tree | {"tracking": tree["tracking"] | {"tags": tags}}
    fields = tree | {group: tree[group] | _fields_of(group, plugin) for group, plugin in plugins.items()}
    settings = Settings(
        task=task,
        general=filled(GeneralSettings, tree, ""),
        problem=problem_name,
        rules=filled(problem.rules, fields, "problem"),
        algo=algo,
        params=filled(schemas["algo"], fields, "algo") if algo else None,
        limits=limits,
        input=filled(InputSettings, tree, "input"),
        tracking=tracking_of(tree["tracking"]),
        tree=as_stored(tree | {group: _plain(group, whole[group] | tree[group]) for group in plugins}),
        given=frozenset(given),
        notes=notes,
        plugin=plugins.get("algo"),
        home=origin.home.absolute(),
        has_config_folder=bool(origin.folders),
    )
    check_together(settings, problem)
    return settings


def _fields_of(group: str, plugin: Plugin) -> Tree:
    """What a plug-in fills in its section's dataclass."""
    return {"gamma": gamma_of(plugin)} if group == "risk" else {"plugin": plugin}


def _plain(key: str, value: Any) -> Any:
    """A keyword from Python as config.yaml can hold it."""
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if isinstance(value, dict):
        return {name: _plain(f"{key}.{name}", item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(key, item) for item in value]
    if value is not None and not isinstance(value, str | int | float):
        raise InputError(f"{key} is a {type(value).__name__}, which a run cannot store. Give a number, text or a list.")
    return value


def _with_target(tree: Tree, target: str | None) -> Tree:
    return tree | {"termination": tree["termination"] | {"target": target}}


def _limits(tree: Tree, is_referred: bool) -> Limits:
    limits = filled(Limits, tree, "termination")
    name = tree.get("termination", {}).get("name", "auto")
    if name == "target" and limits.target is None and not is_referred:
        raise InputError("termination=target needs a value to reach. Give termination.target.")
    if name != "auto" and limits == Limits() and not is_referred:
        raise InputError(f"termination={name} has no limit left. Give termination.seconds or termination.iterations.")
    return limits
