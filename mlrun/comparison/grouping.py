"""Which runs may be pooled, and which may be tested against each other."""

import itertools
import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from mlrun.model.errors import InputError, suggestion
from mlrun.model.settings import HOW_READ
from mlrun.model.stored import LeftOut, StoredRun, StoredSweep, why_unfinished

Item = TypeVar("Item")

_OF_PRICING = ("task", "solution", "task.seconds", "task.simulations", "task.distribution")
_NOT_COMPARED = {"seed", "instance", "reference", *_OF_PRICING, *HOW_READ}
_UNLABELLED = "priced by task=evaluate without a label="
_REPEATED = "run more than once with one seed, of which only the last counts"


@dataclass
class Arm:
    """Runs that differ in their seed alone."""

    label: str
    runs: list[StoredRun]


@dataclass
class Block:
    """Arms that solve the same problem on the same instance, and so compare."""

    instance: str
    words: list[str]  # the settings that tell it from the instance's other blocks
    version: int | None  # among instances of one name and settings, whose data differ
    arms: list[Arm]

    @cached_property
    def runs(self) -> list[StoredRun]:
        return [run for arm in self.arms for run in arm.runs]

    @property
    def first(self) -> StoredRun:
        return self.arms[0].runs[0]

    @property
    def name(self) -> str:
        return f"{self.instance} version {self.version}" if self.version else self.instance

    @property
    def setting(self) -> str:
        return " ".join([*self.words, *([f"version {self.version}"] if self.version else [])])

    @property
    def title(self) -> str:
        return f"{self.instance} {self.setting}".strip()


def sorted_out(runs: list[StoredRun]) -> tuple[list[StoredRun], list[LeftOut]]:
    """The runs that can be compared, and the others."""
    reasons = [why_unfinished(run) or ("" if run.result["algo"] else _UNLABELLED) for run in runs]
    usable = [run for run, why in zip(runs, reasons) if not why]
    return usable, [LeftOut(str(run.folder), why) for run, why in zip(runs, reasons) if why]


def keys_compared(by: str | None, runs: list[StoredRun], sweep: StoredSweep | None) -> list[str]:
    """Without `by`: the sweep's first key that varies, the algorithm, or any key that does."""
    if by is None:
        varying = varying_keys(runs)
        first = ["algo"] * any(run.choices.get("task") == "evaluate" for run in runs)
        return [
            next((key for key in (*first, *(sweep.swept if sweep else ()), "algo", *varying) if key in varying), "algo")
        ]
    keys, known = [key.strip() for key in by.strip("[]").split(",")], {key for run in runs for key in run.choices}
    for key in keys:
        if key not in known:
            varying = varying_keys(runs)
            offer = f"They differ in {', '.join(varying)}." if varying else "They differ in no setting."
            raise InputError(f"by={key} is no setting of these runs. {offer}" + suggestion(key, known))
    return keys


def blocks_of(runs: list[StoredRun], by: list[str]) -> tuple[list[Block], list[LeftOut], list[str]]:
    """Returns the blocks, the runs that a later one with the same seed replaces, and notes."""
    blocks: list[Block] = []
    repeated, notes = list[LeftOut](), list[str]()
    for instance, alike in grouped(runs, lambda run: run.result["instance"]).items():
        cases = list(grouped(alike, _case).values())
        apart = _differing([case[0] for case in cases], among=_is_a_rule)
        for number, case in enumerate(cases, 1):
            rules = _words(case[0], [key for key in apart if key not in by])
            # The same name and settings may have other data.
            has_namesake = sum(_words(other[0], apart) == _words(case[0], apart) for other in cases) > 1
            for words, arms in _split(case, by, runs[0], notes):
                kept = [Arm(label, _one_for_each_seed(own, repeated)) for label, own in arms.items()]
                blocks.append(Block(instance, [*rules, *words], number if has_namesake else None, kept))
        if len(cases) > 1:
            notes.append("Runs whose objective, rounding or data differ stand side by side, and are not tested.")
    return blocks, repeated, list(dict.fromkeys(notes))


def _case(run: StoredRun) -> str:
    return json.dumps([run.result[key] for key in ("problem", "instance_hash", "conventions")], sort_keys=True)


def _is_a_rule(key: str) -> bool:
    return key.partition(".")[0] in ("problem", "risk", "input")


def _split(
    runs: list[StoredRun], by: list[str], first: StoredRun, notes: list[str]
) -> Iterator[tuple[list[str], dict[str, list[StoredRun]]]]:
    """Another key that varies is never averaged over. If all arms have it, it parts blocks, and otherwise arms."""
    arms = grouped(runs, lambda run: _described(run, by)).values()
    varying = [key for arm in arms for key in _differing(arm) if key not in _NOT_COMPARED]
    varying = _without_dependents(list(dict.fromkeys(varying)), runs)
    shared = [key for key in varying if all(any(key in run.choices for run in arm) for arm in arms)]
    for block in grouped(runs, lambda run: _described(run, shared)).values():
        labelled = grouped(block, lambda run: _label(run, by, first, [key for key in varying if key not in shared]))
        if unequal := _confounders([arm[-1] for arm in labelled.values()], [*by, *varying]):
            notes.append(f"The runs compared also differ in {', '.join(unequal)}.")
        yield _words(block[0], shared), labelled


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
        label = " ".join(text_of(run.choices.get(key)) for key in by)
    return f"{label} {_described(run, extra)}".strip()


def _one_for_each_seed(runs: list[StoredRun], repeated: list[LeftOut]) -> list[StoredRun]:
    latest = {run.result["seed"]: run for run in runs}
    repeated += [LeftOut(str(run.folder), _REPEATED) for run in runs if latest[run.result["seed"]] is not run]
    return list(latest.values())


def _words(run: StoredRun, keys: list[str]) -> list[str]:
    return [f"{key}={text_of(run.choices[key])}" for key in keys if key in run.choices]


def _described(run: StoredRun, keys: list[str]) -> str:
    return " ".join(_words(run, keys))


def text_of(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "-" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def varying_keys(runs: list[StoredRun]) -> list[str]:
    return [key for key in _differing(runs) if key not in _NOT_COMPARED]


def _differing(runs: list[StoredRun], among: Callable[[str], bool] = bool) -> list[str]:
    keys = [key for key in dict.fromkeys(itertools.chain.from_iterable(run.choices for run in runs)) if among(key)]
    return [key for key in keys if _varies([run.choices.get(key) for run in runs])]


def _varies(values: list[Any]) -> bool:
    return values.count(values[0]) < len(values) and len(set(map(text_of, values))) > 1


def grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> dict[Any, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups
