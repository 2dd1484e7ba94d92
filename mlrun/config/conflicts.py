"""Refuses keys that do not go together, or that the task, the problem or the algorithm would ignore."""

import dataclasses

from mlrun.config.schema import Tree
from mlrun.model.errors import IgnoredKey, InputError, UnfitAlgorithm
from mlrun.model.machine import cores
from mlrun.model.settings import Settings
from mlrun.problems.base import Algorithm, Problem

_SEARCH_KEYS = {"algo", "crossover", "mutation", "termination", "threads", "initial", "now"}
_RUN_KEYS = _SEARCH_KEYS | {"solution", "instance", "input", "risk", "problem", "seed", "start", "tiles"}
UNUSED_BY_TASK = {
    "solve": {"solution"},
    "evaluate": _SEARCH_KEYS | {"reference"},
    "generate": _SEARCH_KEYS | {"solution", "instance", "input", "risk", "start", "tiles", "reference"},
    "locate": _SEARCH_KEYS | {"solution", "risk", "reference"},
    "compile": _RUN_KEYS - {"problem", "algo", "crossover", "mutation", "risk"} | {"output", "report", "reference"},
    "compare": _RUN_KEYS,
    "log": _RUN_KEYS | {"output", "report", "reference"},
    "ui": _RUN_KEYS | {"output", "report", "print", "reference"},
}
_VEHICLE_KEYS = ("vehicles", "vehicles_sheet", "vehicles_columns")


def for_task(tree: Tree, given: set[str], task: str) -> Tree:
    for key in sorted(given):
        if key.partition(".")[0] in UNUSED_BY_TASK[task]:
            raise InputError(f"task={task} would ignore {key}. Leave it out, or choose another task.")
        if task == "compile" and key.startswith(("problem.", "algo.", "crossover", "mutation", "risk")):
            raise InputError(f"task=compile would ignore {key}: its code serves every value. Leave it out.")
    return {key: value for key, value in tree.items() if key not in UNUSED_BY_TASK[task]}


def check_algorithm(tree: Tree, problem: Problem, algo: str) -> None:
    if algo not in problem.algorithms:
        raise UnfitAlgorithm(
            f"algo={algo} does not solve problem={tree['problem']['name']}. Choose {' or '.join(problem.algorithms)}."
        )
    for key in problem.algorithms[algo].refuses:
        if tree["problem"].get(key) is not None:
            able = " or ".join(f"algo={name}" for name, other in problem.algorithms.items() if key not in other.refuses)
            raise UnfitAlgorithm(f"algo={algo} cannot keep problem.{key}. Choose {able}, or leave the key out.")


def for_algorithm(tree: Tree, algorithm: Algorithm) -> Tree:
    """One option of `algo` may serve several problems. Each takes the keys that it has, and fills in their nulls."""
    section = tree["algo"]
    who = f"algo={section['name']} for problem={tree['problem']['name']}"
    defaults = dataclasses.asdict(algorithm.params())
    for key, value in section.items():
        if key not in ("name", *defaults) and value is not None:
            raise IgnoredKey(f"{who} would ignore algo.{key}. Leave it out.", f"algo.{key}")
    own = {
        key: defaults[key] if value is None else value for key, value in section.items() if key in ("name", *defaults)
    }
    return with_threads(tree | {"algo": own}, algorithm)


def with_threads(tree: Tree, algorithm: Algorithm) -> Tree:
    if tree.get("threads") == "auto":
        return tree | {"threads": cores() if algorithm.parallel else 1}
    if tree.get("threads", 1) != 1 and not algorithm.parallel:
        who = f"algo={tree['algo']['name']} for problem={tree['problem']['name']}"
        raise IgnoredKey(
            f"{who} runs on one thread, and would ignore threads={tree['threads']}. Leave it out.", "threads"
        )
    return tree


def check_together(settings: Settings, problem: Problem) -> None:
    task, problem_name = settings.task, settings.problem
    if task.name == "evaluate" and settings.general.solution is None:
        raise InputError("task=evaluate needs a route. Give solution= a result.json, routes.csv, tour or list of ids.")
    if settings.input.variance and "variance" not in problem.uses:
        raise IgnoredKey(
            f"problem={problem_name} would ignore input.variance. Leave it out, or choose problem=profits.",
            "input.variance",
        )
    for key in _VEHICLE_KEYS:
        if (
            task.name != "locate"
            and getattr(settings.input, key)
            and "day" not in (problem.with_vehicles or problem).uses
        ):
            raise IgnoredKey(
                f"problem={problem_name} would ignore input.{key}. Leave it out, or choose problem=fleet.",
                f"input.{key}",
            )
    _check_replanning(settings)
    if settings.has_reference_target and settings.general.reference is None:
        raise InputError("termination.target=reference needs values. Give reference= a table of them, or best_known.")
    if task.day and not problem.generate_day:
        raise IgnoredKey(f"problem={problem_name} has no days. Give problem=fleet, or leave task.day out.", "task.day")
    if task.simulations and not problem.simulate:
        raise IgnoredKey(f"problem={problem_name} has no random times. Leave task.simulations out.", "task.simulations")
    if settings.general.label in problem.algorithms:
        raise InputError(f"label={settings.general.label} is the name of one of mlrun's algorithms. Give another.")
    if task.seconds is not None and settings.general.label is None:
        raise InputError("task.seconds is the time of an outside solver. Give label= its name too, or leave it out.")
    if task.distribution != "normal" and not task.simulations:
        raise InputError("task.distribution is for a simulation. Give task.simulations too, or leave it out.")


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
