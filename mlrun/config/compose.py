"""Hydra composes the chosen bundled options, and single values are laid on top."""

import copy
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from mlrun.config.interpolation import referred_to, resolved
from mlrun.config.keys import is_hydras
from mlrun.config.origin import Origin
from mlrun.config.remembered import remembered
from mlrun.model.bundled import CONF
from mlrun.model.errors import IgnoredKey, InputError, suggestion
from mlrun.model.plugin import PLUGGABLE, TARGET
from mlrun.model.settings import OPTIONS, TAGS, flattened, nested

if TYPE_CHECKING:
    from hydra._internal.hydra import Hydra

# Groups that exist only where another option brings them in, and the group of that option.
BROUGHT_BY = {"crossover": "algo", "mutation": "algo", "risk": "problem"}
REMOVED = object()  # the value of a key that was typed as ~key
_ELSEWHERE = dict.fromkeys(("by", "measure", "baseline", "source", "group_by", "columns", "figures"), "task=compare")
_ELSEWHERE |= {"resume": "a sweep, -m", "batch": "a sweep, -m", "data": "a preset, experiment="}
_ELSEWHERE |= {"label": "task=evaluate"}
_HYDRA_IN_USE = threading.RLock()

Choices = tuple[tuple[str, str], ...]


@cache
def groups() -> dict[str, list[str]]:
    folders = sorted(folder for folder in CONF.iterdir() if folder.is_dir())
    return {folder.name: sorted(file.stem for file in folder.glob("*.yaml")) for folder in folders}


def compose_tree(overrides: dict[str, Any], origin: Origin | None = None, resolve: bool = True) -> dict[str, Any]:
    """The options are bundled ones, or else have their `_target_` among the overrides."""
    if "experiment" in overrides:
        raise InputError("experiment= starts a sweep. Run it with the mlrun command.")
    own = [group for group in PLUGGABLE if overrides.get(f"{group}.{TARGET}") not in (None, REMOVED)]
    tree = _of_options({key: value for key, value in overrides.items() if key not in own}, overrides)
    tree |= {group: _own_section(group, overrides) for group in own}
    values, variables = flattened(tree), referred_to(overrides.values())
    known, extra = [key for key in values if not key.endswith(".name")], {}
    for key, value in overrides.items():
        section = key.partition(".")[0]
        if key in known and value is REMOVED:
            values[key] = None if section == "termination" else values[key]
        elif value is REMOVED and origin and key in origin.declared:
            continue
        elif value is not REMOVED and (key in known or _is_free(key, own, known)):
            values[key] = value
        elif is_hydras(key) or (section not in tree and _is_variable(key, variables, origin)):
            extra[key] = value
        elif key not in groups():
            raise IgnoredKey(_unknown_key(key, known, tree), key)
    if not resolve:
        return nested(values | {key: value for key, value in extra.items() if not is_hydras(key)})
    return nested(resolved(values, extra, origin or Origin()))


def _of_options(bundled: dict[str, Any], overrides: dict[str, Any]) -> dict[str, Any]:
    def chosen(among: Iterable[str]) -> Choices:
        return tuple((key, option(key, value)) for key, value in bundled.items() if key in among)

    tree = _composed(chosen(groups().keys() - BROUGHT_BY))
    for key in overrides:
        group = key.partition(".")[0]
        if group in BROUGHT_BY and group not in tree:
            owner = BROUGHT_BY[group]
            raise IgnoredKey(
                f"{owner}={_called(owner, overrides, tree)} has no {group}, and would ignore {key}. "
                f"Leave it out, or choose another {owner}.",
                key,
            )
    return copy.deepcopy(_composed(chosen(groups())))


def _called(group: str, overrides: dict[str, Any], tree: dict[str, Any]) -> str:
    return str(overrides.get(f"{OPTIONS}.{group}") or overrides.get(group) or tree[group]["name"])


def _own_section(group: str, overrides: dict[str, Any]) -> dict[str, Any]:
    """A plug-in never goes by the name of one of ours."""
    name, target = overrides.get(group), str(overrides[f"{group}.{TARGET}"])
    if name is None or name in groups()[group]:
        name = target if target.rpartition(".")[2] in groups()[group] else target.rpartition(".")[2]
    return {"name": str(name)} | ({"probability": 1.0} if BROUGHT_BY.get(group) == "algo" else {})


def _is_free(key: str, own: list[str], known: list[str]) -> bool:
    """Whether the user names this key: a plug-in's keyword, a tag, or what an option was called."""
    section, _, leaf = key.partition(".")
    return bool(leaf) and (section in (*own, OPTIONS) or (key.startswith(f"{TAGS}.") and TAGS in known))


def _is_variable(key: str, referred: set[str], origin: Origin | None) -> bool:
    """Whether something refers to it. A file may hold a whole section of variables, of which only some are used."""
    if any(f"{key}.".startswith(f"{name}.") or name.startswith(f"{key}.") for name in referred):
        return True
    return bool(origin and key in origin.declared) and key.partition(".")[0] in {
        name.partition(".")[0] for name in referred
    }


def option(group: str, value: Any, options: list[str] | None = None) -> str:
    offered = groups()[group] if options is None else options
    if value not in offered:
        hint = suggestion(str(value), offered) or ("" if options else " For one of your own, add --config-dir.")
        raise InputError(f"{group}={value} is not an option. Choose one of {', '.join(offered)}.{hint}")
    return str(value)


@contextmanager
def own_hydra(main: Path | None = None, others: Iterable[str] = ()) -> Iterator["Hydra"]:
    """It searches `main`, the bundled folder and `others`, in this order.

    The calling program may be a Hydra application itself, and so is a sweep's worker.
    """
    from hydra import version
    from hydra._internal.hydra import Hydra
    from hydra._internal.utils import create_config_search_path
    from hydra.core.config_search_path import SearchPathQuery
    from hydra.core.global_hydra import GlobalHydra

    with _HYDRA_IN_USE:
        shared = GlobalHydra.instance()
        callers_hydra, shared.hydra = shared.hydra, None
        try:
            version.setbase("1.3")
            path = create_config_search_path(f"file://{main or CONF}")
            further = [("mlrun", f"file://{CONF}")] if main else []
            for provider, place in [*further, *(("command-line", other) for other in others)]:
                path.prepend(provider, place, SearchPathQuery(provider="schema"))
            yield Hydra.create_main_hydra2("mlrun", path)
        finally:
            GlobalHydra.instance().hydra = callers_hydra


@cache
def _composed(choices: Choices) -> dict[str, Any]:
    """Only bundled files take part, so no file of the user's can be served from a cache."""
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
