"""The problems on offer. Each has its rules, and a file for each algorithm."""

from collections.abc import Iterator, MutableMapping
from dataclasses import replace
from importlib import import_module
from types import ModuleType

from mlrun.model.instance import Instance
from mlrun.model.settings import Settings
from mlrun.problems.base import Problem

_NAMES = ("mlp", "mlpdp", "mldp", "fleet", "profits")
MOST_SEARCHED_STOPS = 200_000  # by any algorithm; asking them would import them all


def __getattr__(name: str) -> ModuleType:
    if name not in _NAMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")


def _imported(name: str) -> Problem:
    module = import_module(f"{__name__}.{name}")
    problem: Problem = module.PROBLEM
    if name != "mldp":
        return problem
    from mlrun.problems.fleet import front as day_front

    return replace(
        problem,
        rules=day_front.rules.FrontRules,
        prepare=day_front.rules.without_vehicles,
        conventions=lambda instance, rules: {},
        with_vehicles=replace(day_front.PROBLEM, front=replace(module.FRONT, box=day_front.rules.box)),
    )


class _Problems(MutableMapping[str, Problem]):
    """Imports each on its first use, so that a run waits only for its own."""

    def __init__(self) -> None:
        self._known: dict[str, Problem | None] = dict.fromkeys(_NAMES)

    def __getitem__(self, name: str) -> Problem:
        self._known[name] = problem = self._known[name] or _imported(name)
        return problem

    def __setitem__(self, name: str, problem: Problem) -> None:
        self._known[name] = problem

    def __delitem__(self, name: str) -> None:
        del self._known[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._known)

    def __len__(self) -> int:
        return len(self._known)


PROBLEMS: MutableMapping[str, Problem] = _Problems()


def problem_of(settings: Settings, instance: Instance) -> Problem:
    """The chosen problem, or its variant if the instance is a day or the settings give vehicles."""
    problem = PROBLEMS[settings.problem]
    return problem.with_vehicles if problem.with_vehicles and (instance.day or settings.rules.vehicles) else problem
