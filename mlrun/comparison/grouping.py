"""Which runs may be pooled, and which may be tested against each other."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from mlrun.model.settings import HOW_READ
from mlrun.model.stored import StoredRun

Item = TypeVar("Item")

_NOT_COMPARED = (
    "seed",
    "instance",
    "task",
    "solution",
    "task.seconds",
    "task.simulations",
    "task.distribution",
    *HOW_READ,
)


@dataclass
class Arm:
    """Runs that differ in their seed alone."""

    label: str
    runs: list[StoredRun]


@dataclass
class Block:
    """Arms that solve the same problem on the same instance, and so compare."""

    instance: str
    setting: str  # what tells it from the instance's other blocks
    arms: list[Arm]

    @property
    def first(self) -> StoredRun:
        return self.arms[0].runs[0]

    @property
    def title(self) -> str:
        return f"{self.instance} {self.setting}".strip()


def blocks_of(runs: list[StoredRun], by: list[str]) -> tuple[list[Block], list[str]]:
    """Returns the blocks, and notes on them."""
    blocks: list[Block] = []
    notes: list[str] = []
    for instance, alike in _grouped(runs, lambda run: run.result["instance"]).items():
        cases = list(_grouped(alike, _case).values())
        apart = _differing([case[0] for case in cases], among=_is_a_rule)
        for number, case in enumerate(cases, 1):
            rules = _described(case[0], [key for key in apart if key not in by])
            if sum(_described(other[0], apart) == _described(case[0], apart) for other in cases) > 1:
                rules = f"{rules} version {number}".strip()  # the same name and settings, but other data
            blocks += _split(instance, rules, case, by, notes)
        if len(cases) > 1:
            notes.append("Runs whose objective, rounding or data differ stand side by side, and are not tested.")
    return blocks, list(dict.fromkeys(notes))


def _case(run: StoredRun) -> str:
    return json.dumps([run.result[key] for key in ("problem", "instance_hash", "conventions")], sort_keys=True)


def _is_a_rule(key: str) -> bool:
    return key.partition(".")[0] in ("problem", "risk", "input")


def _split(instance: str, rules: str, runs: list[StoredRun], by: list[str], notes: list[str]) -> list[Block]:
    """Another key that varies is never averaged over. If all arms have it, it parts blocks, and otherwise arms."""
    arms = _grouped(runs, lambda run: _described(run, by)).values()
    varying = [key for arm in arms for key in _differing(arm) if key not in _NOT_COMPARED]
    varying = _without_dependents(list(dict.fromkeys(varying)), runs)
    shared = [key for key in varying if all(any(key in run.choices for run in arm) for arm in arms)]
    blocks = []
    for setting, block in _grouped(runs, lambda run: _described(run, shared)).items():
        labelled = _grouped(block, lambda run: _label(run, by, runs[0], [key for key in varying if key not in shared]))
        found = [Arm(label, _one_for_each_seed(arm, notes)) for label, arm in labelled.items()]
        if unequal := _confounders([arm.runs[0] for arm in found], [*by, *varying]):
            notes.append(f"The runs compared also differ in {', '.join(unequal)}.")
        blocks.append(Block(instance, f"{rules} {setting}".strip(), found))
    return blocks


def _confounders(runs: list[StoredRun], named: list[str]) -> list[str]:
    """What else differs between the arms, apart from the keys of the options that are compared."""
    runs = [run for run in runs if "termination" in run.choices]  # an outside solver's settings are not known
    others = [key for key in varying_keys(runs) if key not in named and key.partition(".")[0] not in named]
    return [key for key in others if key.startswith("termination") or all(key in run.choices for run in runs)]


def _without_dependents(keys: list[str], runs: list[StoredRun]) -> list[str]:
    """A key that only follows the earlier ones, as algo.kicks follows algo, tells nothing more."""
    kept: list[str] = []
    for key in sorted(keys, key=lambda key: (key.count("."), key != "algo")):
        if len({_described(run, [*kept, key]) for run in runs}) > len({_described(run, kept) for run in runs}):
            kept.append(key)
    return kept


def _label(run: StoredRun, by: list[str], first: StoredRun, extra: list[str]) -> str:
    """Of many keys, only those are named that differ from the first run's."""
    if len(by) > 2:
        label = _described(run, [key for key in by if run.choices.get(key) != first.choices.get(key)]) or "base"
    else:
        label = " ".join(_text(run.choices.get(key)) for key in by)
    return f"{label} {_described(run, extra)}".strip()


def _one_for_each_seed(runs: list[StoredRun], notes: list[str]) -> list[StoredRun]:
    latest = {run.result["seed"]: run for run in runs}
    if len(latest) < len(runs):
        notes.append("Some settings ran more than once with one seed. Only the last such run counts.")
    return list(latest.values())


def _described(run: StoredRun, keys: list[str]) -> str:
    return " ".join(f"{key}={_text(run.choices[key])}" for key in keys if key in run.choices)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "-" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def varying_keys(runs: list[StoredRun]) -> list[str]:
    return [key for key in _differing(runs) if key not in _NOT_COMPARED]


def _differing(runs: list[StoredRun], among: Callable[[str], bool] = bool) -> list[str]:
    keys = dict.fromkeys(key for run in runs for key in run.choices if among(key))
    return [key for key in keys if len({_text(run.choices.get(key)) for run in runs}) > 1]


def _grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> dict[Any, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
