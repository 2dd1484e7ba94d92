"""`mlrun.solve` and `mlrun.evaluate`: the command's own path, for Python."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from mlrun.api.keywords import Data, EvaluateKeywords, File, Plan, Problem, ProblemName, SolveKeywords
from mlrun.api.result import Context, Result, with_views
from mlrun.config.arguments import Command
from mlrun.config.choice import chosen
from mlrun.config.folders import ConfigFolders, targets_in
from mlrun.config.jobs import is_job_file, job_of
from mlrun.config.sources import Sources
from mlrun.model import result as model
from mlrun.model.disk import DiskFull
from mlrun.model.errors import InputError, PluginError, require
from mlrun.model.past import Given
from mlrun.model.settings import flattened, typed_key
from mlrun.readers.plans.given import GivenPlans
from mlrun.tasks.fitting import as_read, set_up, stored_initial
from mlrun.tasks.running import published, worked_out

IN_MEMORY = "(in memory)"  # what config.yaml has in place of a path
_PLAN_KEYS = ("initial", "solution")
DATA_KEYS = ("instance", "input.matrix", "input.variance", "input.vehicles")


class _Warner(model.Observer):
    def warn(self, text: str) -> None:
        warnings.warn(text, stacklevel=7)  # the caller of solve or evaluate


def solve(
    instance: Data | None = None, problem: ProblemName | Problem | None = None, **settings: Unpack[SolveKeywords]
) -> Result:
    """Solves a file, a bundled instance, a DataFrame of stops or a square array of times.

    The settings are the command's. A section is a dict, as in `termination={"seconds": 2}`, and dotted keys work
    too. Nothing is written or tracked unless `output` or `tracking` asks for it. A mistake raises InputError.
    `config_dir` is a folder of your own options and methods, and `config` a job file or a configuration in that folder.
    Without `problem`, it is "fleet" for an input with a day's rules, and else "mlp".
    """
    return _run("solve", instance, problem, dict(settings))


def evaluate(
    instance: Data | None,
    solution: Plan,
    problem: ProblemName | Problem | None = None,
    **settings: Unpack[EvaluateKeywords],
) -> Result:
    """Prices given routes: a list of ids or of routes, a result, a solution, a run's folder or a file.

    The other arguments are as for `solve`. Routes that break a rule give the status "infeasible", with a `reason`.
    """
    return _run("evaluate", instance, problem, {**settings, "solution": solution})


def _run(task: str, instance: Any, problem: Any, settings: dict[str, Any]) -> Result:
    sources = _sources(settings.pop("config_dir", None), settings.pop("config", None))
    typed = _typed(task, instance, problem, settings)
    held = {
        key: _given(typed[key], key) if key in _PLAN_KEYS else typed[key]
        for key in (*DATA_KEYS, *_PLAN_KEYS)
        if not isinstance(typed.get(key), str | os.PathLike | None)
    }
    targets = frozenset(targets_in({key: value for key, value in typed.items() if key not in held}))
    overrides, origin = replace(sources, typed_targets=targets).expanded(typed | dict.fromkeys(held, IN_MEMORY))
    if _is_a_sweep(sources, typed):
        raise InputError("This configuration starts a sweep. Run it with the mlrun command.")
    if not any(key.startswith("tracking") for key in overrides):
        overrides["tracking"] = "none"
    held |= {} if "initial" in held else stored_initial(overrides)
    checked, read = chosen(overrides, partial(as_read, held=held), origin)
    stops, given = set_up(checked, read, held)
    is_kept = checked.general.output is not None or checked.tracking.name != "none"
    try:
        result = (published if is_kept else worked_out)(stops, checked, _Warner(), given)
    except (PluginError, DiskFull) as error:
        error.result = error.result and with_views(error.result, Context(stops))
        raise
    return with_views(result, Context(stops))


def _sources(config_dir: File | None, config: File | None) -> Sources:
    """`config` is a job file, or the name of a configuration in the folder."""
    for key, value in (("config_dir", config_dir), ("config", config)):
        require(isinstance(value, str | os.PathLike | None), key, value, "one path or name")
    folder = None if config_dir is None else Path(config_dir).expanduser()
    if config is None:
        return Sources(ConfigFolders(extra=folder))
    path = Path(config).expanduser()
    is_name = (
        folder is not None and not path.is_file() and (folder / f"{str(config).removesuffix('.yaml')}.yaml").is_file()
    )
    if is_name or not is_job_file(path.name):
        return Sources(ConfigFolders(extra=folder, name=str(config)))
    return Sources(ConfigFolders(extra=folder), job_of(path))


def _is_a_sweep(sources: Sources, typed: dict[str, Any]) -> bool:
    return Command({key: typed[key] for key in typed.keys() & {"experiment"}}, sources).is_sweep


def _typed(task: str, instance: Any, problem: Any, settings: dict[str, Any]) -> dict[str, Any]:
    """The arguments as the command's keys."""
    arguments = settings if problem is None else {"problem": problem} | settings
    typed = {typed_key(key): value for key, value in flattened(arguments).items()}
    if typed.setdefault("task", task) != task:
        raise InputError(
            f"mlrun.{task} only {task}s. Python has mlrun.solve and mlrun.evaluate, and the command the other tasks."
        )
    return typed if instance is None else typed | {"instance": instance}


def _given(plan: Any, key: str) -> GivenPlans:
    if isinstance(plan, model.Result | model.Solution):
        solutions = plan.plans if isinstance(plan, model.Result) else [plan]
        if key == "solution" and isinstance(plan, model.Result) and not solutions:
            if plan.least_violating is None:
                raise InputError("solution= is a result without routes. Give one that has some, or a list of ids.")
            solutions = [plan.least_violating]
        title = plan.id_column if isinstance(plan, model.Result) else None
        return GivenPlans([Given.of(one.routes, one.details) for one in solutions], key, id_column=title)
    if not isinstance(plan, Iterable):
        raise InputError(f"{key}={plan} is not valid. Give a path, a result, or a list of ids.")
    if hasattr(plan, "columns"):  # its titles would be taken for the ids
        raise InputError(f"{key}= takes no DataFrame. Give a result, or a list of ids for each route.")
    items = list(plan)
    nested = all(isinstance(item, Iterable) and not isinstance(item, str) for item in items)
    routes = [list(map(str, route)) for route in (items if nested else [items])]
    return GivenPlans([Given(routes)], key, is_typed=True)
