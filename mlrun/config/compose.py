"""Hydra composes the chosen groups, and single values are laid on top."""

import copy
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, cast

from mlrun.config.remembered import remembered
from mlrun.model.bundled import CONF
from mlrun.model.errors import IgnoredKey, InputError, suggestion
from mlrun.model.settings import flattened

# Groups that exist only where another option brings them in, and the group of that option.
_BROUGHT_BY = {"crossover": "algo", "mutation": "algo", "risk": "problem"}
_ELSEWHERE = dict.fromkeys(("by", "measure", "baseline", "reference", "source"), "task=compare")
_ELSEWHERE |= {"resume": "a sweep, -m", "batch": "a sweep, -m", "data": "a preset, experiment="}
_HYDRA_IN_USE = threading.RLock()

Choices = tuple[tuple[str, str], ...]


@cache
def groups() -> dict[str, list[str]]:
    folders = sorted(folder for folder in CONF.iterdir() if folder.is_dir())
    return {folder.name: sorted(file.stem for file in folder.glob("*.yaml")) for folder in folders}


def compose_tree(overrides: dict[str, Any]) -> dict[str, Any]:
    if "experiment" in overrides:
        raise InputError("experiment= starts a sweep. Run it with the mlrun command.")
    choices = tuple((key, option(key, value)) for key, value in overrides.items() if key in groups())
    tree = _composed(tuple(choice for choice in choices if choice[0] not in _BROUGHT_BY))
    for key in overrides:
        group = key.partition(".")[0]
        if group in _BROUGHT_BY and group not in tree:
            owner = _BROUGHT_BY[group]
            raise IgnoredKey(
                f"{owner}={tree[owner]['name']} has no {group}, and would ignore {key}. "
                f"Leave it out, or choose another {owner}.",
                key,
            )
    tree = copy.deepcopy(_composed(choices))
    known = [key for key in flattened(tree) if not key.endswith(".name")]
    for key, value in overrides.items():
        if key in known:
            section, _, leaf = key.rpartition(".")
            (tree[section] if section else tree)[leaf] = value
        elif key not in groups():
            raise IgnoredKey(_unknown_key(key, known, tree), key)
    return tree


def option(group: str, value: Any) -> str:
    options = groups()[group]
    if value not in options:
        raise InputError(
            f"{group}={value} is not an option. Choose one of {', '.join(options)}." + suggestion(str(value), options)
        )
    return str(value)


@contextmanager
def own_hydra() -> Iterator[None]:
    """The calling program may be a Hydra application itself, and so is a sweep's worker."""
    from hydra import initialize_config_dir
    from hydra.core.global_hydra import GlobalHydra

    with _HYDRA_IN_USE:
        shared = GlobalHydra.instance()
        callers_hydra, shared.hydra = shared.hydra, None
        try:
            with initialize_config_dir(str(CONF), version_base="1.3"):
                yield
        finally:
            GlobalHydra.instance().hydra = callers_hydra


@cache
def _composed(choices: Choices) -> dict[str, Any]:
    return remembered([f"{group}={name}" for group, name in choices], _by_hydra)


def _by_hydra(words: list[str]) -> dict[str, Any]:
    from hydra import compose
    from omegaconf import OmegaConf

    with own_hydra():
        config = compose("config", words)
    return cast(dict[str, Any], OmegaConf.to_container(config))


def _unknown_key(key: str, known: list[str], tree: dict[str, Any]) -> str:
    section = key.partition(".")[0]
    if section in groups() and section in tree:
        siblings = [name for name in known if name.startswith(section + ".")]
        offer = f"Its keys are {', '.join(siblings)}." if siblings else "It has no keys."
        return f"{key} is not a key of {section}={tree[section]['name']}. {offer}" + suggestion(key, siblings)
    if key in _ELSEWHERE:
        return f"{key} is a key of {_ELSEWHERE[key]}. Add that, or leave {key} out."
    same_leaf = [name for name in known if name.endswith("." + key)]
    hint = f" Did you mean {same_leaf[0]}?" if same_leaf else suggestion(key, [*known, *groups()])
    return f"{key} is not a key.{hint} mlrun --help lists the keys."
