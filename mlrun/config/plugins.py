"""An option's `_target_` to the user's function. This is the only place that imports what a setting names."""

import importlib
import importlib.machinery
import inspect
import math
import numbers
import reprlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from mlrun.config.folders import targets_in
from mlrun.config.origin import Origin
from mlrun.config.schema import Tree
from mlrun.model.errors import IgnoredKey, InputError, suggestion
from mlrun.model.plugin import TARGET, Plugin, failure_of

_ARGUMENTS = {"algo": ("search",), "crossover": ("first", "second", "rng"), "mutation": ("order", "rng"), "risk": ()}
_DIRECTIVES = (TARGET, "_partial_", "_convert_", "_recursive_")  # Hydra's, and no keywords
_from_folders: dict[str, tuple[Path, bytes]] = {}  # the modules that came from config folders, with their sources


def own_keys(group: str) -> tuple[str, ...]:
    """The keys of a plug-in's section that are mlrun's, and are not passed on."""
    return ("name", "probability") if group in ("crossover", "mutation") else ("name",)


def plugin_of(group: str, section: Tree, origin: Origin) -> Plugin:
    """The function is imported and held against its keys now, so that a mistake shows before any job."""
    target = str(section[TARGET])
    for named in targets_in(section):
        if not origin.is_offered(named):
            raise InputError(
                f"{origin.job or 'The run'} names the code {named}, and a run or a job file never runs code by itself. "
                f"If you trust it, give --config-dir a folder with an option that has this {TARGET}."
            )
    keywords = {key: value for key, value in section.items() if key not in (*own_keys(group), *_DIRECTIVES)}
    _check_keywords(group, target, _function(group, target, origin.folders), keywords, origin)
    return Plugin(target, partial(_loaded, group, target, keywords, origin.folders))


def gamma_of(plugin: Plugin) -> float:
    """What a risk measure returns."""
    function, keywords = plugin.load()
    with plugin.blamed():
        gamma = function(**keywords)
    if isinstance(gamma, bool) or not isinstance(gamma, numbers.Real) or not 0 <= float(gamma) <= 1e6:
        raise plugin.error(f"returned {reprlib.repr(gamma)}. Return Γ, a number from 0 to 1000000.")
    return math.fabs(gamma)


def _loaded(group: str, target: str, keywords: Tree, folders: tuple[Path, ...]) -> tuple[Callable[..., Any], Tree]:
    """Each run gets keywords of its own, since a function may change a list or an object among them."""
    return _function(group, target, folders), _made(group, keywords, folders)


def _made(key: str, value: Any, folders: tuple[Path, ...]) -> Any:
    """Hydra's `instantiate` would resolve a `${...}` in a stored text, and so find a `_target_` that is unchecked."""
    if isinstance(value, list | tuple):
        return [_made(key, item, folders) for item in value]
    if not isinstance(value, dict):
        return value
    made = {name: _made(f"{key}.{name}", item, folders) for name, item in value.items() if name not in _DIRECTIVES}
    if TARGET not in value:
        return made
    call = partial(_function(key, str(value[TARGET]), folders), *made.pop("_args_", ()), **made)
    with Plugin(str(value[TARGET]), lambda: (call, {})).blamed():
        return call if value.get("_partial_") else call()


def _function(group: str, target: str, folders: tuple[Path, ...]) -> Callable[..., Any]:
    from hydra._internal.utils import _locate  # get_method is this, and logs each failure to the screen

    key, top = f"{group}.{TARGET}={target}", target.partition(".")[0]
    if "." not in target or not all(part.isidentifier() for part in target.split(".")):
        raise InputError(f"{key} is not valid. Give a module and its function, such as methods.shuffle.")
    with _searching(folders, top):
        try:
            found = _locate(target)
        except (ImportError, SystemExit) as error:
            raise _not_found(key, target, error.__cause__ or error) from None
    if not callable(found):
        raise InputError(f"{key} is no function. Give a module and its function, such as methods.shuffle.")
    return found


def _not_found(key: str, target: str, cause: BaseException) -> InputError:
    module, _, name = target.rpartition(".")
    lacking = cause.name if isinstance(cause, ModuleNotFoundError) else None
    is_absent = isinstance(cause, AttributeError) and cause.obj is sys.modules.get(module)
    if module in sys.modules and (is_absent or lacking == target):
        return InputError(
            f"{key}: {module} has no {name}." + (suggestion(name, dir(sys.modules[module])) or " Add it.")
        )
    if lacking and f"{target}.".startswith(f"{lacking}."):
        file = f"{lacking.replace('.', '/')}.py"
        return InputError(f"{key}: there is no module {lacking}. Put {file} into the config folder, or install it.")
    return failure_of(f"Importing {target}", cause)


@contextmanager
def _searching(folders: tuple[Path, ...], top: str = "") -> Iterator[None]:
    """The folders come first during the import, and last afterwards, so that they hide none of our later imports."""
    paths = list(map(str, folders))
    importlib.invalidate_caches()
    spec = importlib.machinery.PathFinder.find_spec(top, paths) if top else None
    _forget_outdated(folders)
    if spec and spec.origin and top in sys.modules and getattr(sys.modules[top], "__file__", None) != spec.origin:
        raise InputError(f"{spec.origin} has the name of a module that is already in use. Rename it.")
    before, writes_bytecode = set(sys.modules), sys.dont_write_bytecode
    # Python's bytecode cache would miss an edit that keeps the file's size and comes within the same second.
    sys.dont_write_bytecode, sys.path[:] = True, [*paths, *sys.path]
    try:
        yield
    finally:
        sys.dont_write_bytecode = writes_bytecode
        sys.path[:] = [*(path for path in sys.path if path not in paths), *paths]
        for name in set(sys.modules) - before:
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            if file.suffix == ".py" and any(_is_module_of(folder, name, file) for folder in folders):
                _from_folders[name] = (file, file.read_bytes())


def _is_module_of(folder: Path, name: str, file: Path) -> bool:
    """A virtual environment may lie inside the folder too."""
    return file.is_relative_to(folder) and Path(file.relative_to(folder).parts[0]).stem == name.partition(".")[0]


def _forget_outdated(folders: tuple[Path, ...]) -> None:
    """A notebook goes on running while its user edits a module, or turns to another folder."""
    for name, (file, source) in _from_folders.items():
        is_here = any(_is_module_of(folder, name, file) for folder in folders)
        if not (is_here and file.is_file() and file.read_bytes() == source):
            break
    else:
        return
    tops = {name.partition(".")[0] for name in _from_folders}
    roots = {
        str(file.parents[name.count(".") + (file.stem == "__init__")]) for name, (file, _) in _from_folders.items()
    }
    for name in [name for name in sys.modules if name.partition(".")[0] in tops]:
        del sys.modules[name]
    sys.path[:] = [path for path in sys.path if path not in roots]
    _from_folders.clear()


def _check_keywords(group: str, target: str, function: Callable[..., Any], keywords: Tree, origin: Origin) -> None:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # a function in C may not tell
        return
    arguments = _ARGUMENTS[group]
    parameters = list(signature.parameters.values())
    named = [one.name for one in parameters[len(arguments) :] if one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)]
    takes_any = any(one.kind is one.VAR_KEYWORD for one in parameters)
    declared = {key.split(".")[1] for key in origin.declared if key.startswith(f"{group}.")}
    for name in keywords:
        if name not in named and not (takes_any and (name in declared or TARGET not in declared)):
            known = [
                f"{group}.{one}"
                for one in dict.fromkeys([*named, *(keywords.keys() & declared if takes_any else ())])
                if one != name
            ]
            offer = f"Its keys are {', '.join(known)}." if known else "It has no keys."
            hint = f" To add one, type +{group}.{name}." if takes_any else suggestion(f"{group}.{name}", known)
            raise IgnoredKey(f"{group}.{name} is not a key of {target}. {offer}{hint}", f"{group}.{name}")
    try:
        signature.bind(*arguments, **keywords)
    except TypeError as error:
        call = ", ".join([*arguments, *(f"{name}=..." for name in keywords)])
        raise InputError(
            f"{group}.{TARGET}={target} cannot be called with ({call}): {error}. "
            "Change its parameters, or give the option a key for each."
        ) from None
