"""Which problem is meant where none is typed: `fleet` if the input states a day's rules, and else `mlp`."""

import difflib
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from mlrun.config import load_settings
from mlrun.config.origin import Origin
from mlrun.model.errors import IgnoredKey, InputError, NeedsADay
from mlrun.model.instance import Instance
from mlrun.model.settings import Settings
from mlrun.problems import PROBLEMS
from mlrun.tasks.fitting import as_read, prepared

Read = Callable[[Settings], Instance]


def chosen(
    overrides: dict[str, Any], read: Read = as_read, origin: Origin | None = None
) -> tuple[Settings, Instance | None]:
    """The settings, and the instance as read if choosing took that."""
    if "problem" in overrides or overrides.get("task", "solve") not in ("solve", "evaluate"):
        return load_settings(overrides, origin=origin), None
    try:
        usual = load_settings(overrides, origin=origin)
    except IgnoredKey as misfit:
        if not _is_for_a_fleet(misfit.key):
            raise
        fleet = _as_fleet(overrides, origin, f"{misfit.key} is given")
        day = read(fleet)
        if _has_rules(day) or fleet.general.now or not fleet.rules.is_plain or (day.day and set(day.day.goods) - {""}):
            return fleet, day
        raise IgnoredKey(f"{misfit} For several vehicles, give problem=fleet.", misfit.key) from None
    try:
        instance = read(usual)
    except NeedsADay as need:
        fleet = _as_fleet(overrides, origin, f"the input has {need.what}")
        return fleet, read(fleet)
    if not instance.unread:
        return usual, instance
    try:
        fleet = _as_fleet(overrides, origin, f"the input has {', '.join(instance.unread)}")
        day = read(fleet)
        is_fleet = _has_rules(day) or "vehicles" in instance.unread
        return (fleet, day) if is_fleet and prepared(day, fleet) else (usual, instance)
    except InputError as error:  # a command that runs without these rules must not fail for them
        warning = f"Warning: the problem is mlp, since problem=fleet would fail: {error}"
        return load_settings(overrides, (warning,), origin), instance


def chosen_for_a_job(overrides: dict[str, Any], read: Read, origin: Origin | None = None) -> Settings:
    """An input that cannot be read is left to be reported with the sweep's other mistakes."""
    unreadable: list[Settings] = []

    def noting_failure(settings: Settings) -> Instance:
        unreadable.append(settings)
        instance = read(settings)
        unreadable.pop()
        return instance

    try:
        return chosen(overrides, noting_failure, origin)[0]
    except InputError:
        if not unreadable:
            raise
        return unreadable[-1]


def _has_rules(instance: Instance) -> bool:
    return instance.day is not None and instance.day.has_rules


def _is_for_a_fleet(key: str) -> bool:
    """Misspelt ones too, so that the advice comes from the fleet's keys."""
    section, _, leaf = key.partition(".")
    if section == "problem":
        return bool(difflib.get_close_matches(leaf, [one.name for one in fields(PROBLEMS["fleet"].rules)], cutoff=0.8))
    return key.startswith("input.vehicles") or key == "now"


def _as_fleet(overrides: dict[str, Any], origin: Origin | None, why: str) -> Settings:
    note = f"The problem is fleet, since {why}. problem= chooses another."
    return load_settings(overrides | {"problem": "fleet"}, (note,), origin)
