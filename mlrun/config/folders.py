"""A user's config folders. Hydra composes them, and what their files state becomes overrides of the bundled options.

So a user's key passes the checks that a typed one does, and the run's config.yaml needs no folder to be repeated.
"""

import importlib.util
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from mlrun.config.compose import groups, option, own_hydra
from mlrun.config.documents import Entry, entries_of
from mlrun.config.interpolation import checked_references
from mlrun.config.keys import MISSING, Template, as_template, is_hydras, is_text
from mlrun.config.origin import Layer, Origin
from mlrun.model.bundled import CONF
from mlrun.model.errors import InputError, suggestion
from mlrun.model.plugin import PLUGGABLE, TARGET
from mlrun.model.settings import COMPARISON_KEYS, OPTIONS, WHOLE_KEYS, flattened

if TYPE_CHECKING:
    from hydra._internal.hydra import Hydra

_OURS = "mlrun"  # another name of the bundled config.yaml, for a user's own config.yaml to build on
_PRESET_KEYS = ("settings", "grids", "compare", "data")
_HYDRAS_GROUPS = ("hydra/launcher", "hydra/sweeper")


class Composition(NamedTuple):
    layer: Layer
    roots: tuple[Path, ...]  # the user's folders that Hydra searched
    preset: dict[str, Entry]  # an experiment's `settings`, `grids`, `compare` and `data`, by dotted keys
    words: list[str]  # the choices, as Hydra was given them


class _File(NamedTuple):
    option: str  # such as algo/ga
    entries: dict[str, Entry]  # by their keys in the whole configuration
    chooses: dict[str, Any]  # the options that its defaults list names, by group
    is_users: bool
    package: str
    shown: str


@dataclass
class ConfigFolders:
    """It lives as long as one command or one call from Python, and so do its compositions."""

    main: Path | None = None  # --config-path, which is searched before the bundled folder
    extra: Path | None = None  # --config-dir, which is searched after it
    name: str = "config"
    searchpath: list[str] | None = None
    _composed: dict[Any, Composition] = field(default_factory=dict)
    _listed: dict[tuple[str, ...], set[str]] = field(default_factory=dict)  # the groups that some words bring in

    def __post_init__(self) -> None:
        for flag, folder in (("--config-path", self.main), ("--config-dir", self.extra)):
            if folder and not folder.is_dir():
                raise InputError(f"{flag} {folder} is no folder. Give the one that holds your YAML files.")
        self.main, self.extra = (one and one.absolute() for one in (self.main, self.extra))
        self.name = re.sub(r"\.yaml$", "", self.name)
        if self.searchpath is not None:
            self.searchpath = [one if "://" in one else f"file://{Path(one).absolute()}" for one in self.searchpath]

    @property
    def are_given(self) -> bool:
        return bool(self.main or self.extra or self.searchpath or self.name != "config")

    def hydra(self) -> AbstractContextManager["Hydra"]:
        import yaml
        from hydra.core.config_store import ConfigStore

        ConfigStore.instance().store(_OURS, yaml.safe_load((CONF / "config.yaml").read_bytes()))
        return own_hydra(self.main, [f"file://{self.extra}"] if self.extra else [])

    @cached_property
    def options(self) -> dict[str, list[str]]:
        """By group, with the bundled ones."""
        if not self.are_given:
            return groups()
        from hydra.core.object_type import ObjectType

        with self.hydra() as hydra, self._explaining():
            # The loader's own get_group_options would parse the primary file again for each group.
            loader: Any = hydra.config_loader
            _, repository = loader._parse_overrides_and_create_caching_repo(self.name, self._search_words)

            def listed(group: str, kind: Any) -> list[str]:
                return [name for name in repository.get_group_options(group, kind) if not name.startswith((".", "_"))]

            if self.name not in (configs := listed("", ObjectType.CONFIG)) and "/" not in self.name:
                raise InputError(
                    f"--config-name {self.name}: there is no {self.name}.yaml. Give --config-dir the folder that "
                    "holds it." + suggestion(self.name, configs)
                )
            found, waiting = {}, [name for name in listed("", ObjectType.GROUP) if not name.startswith("hydra")]
            while waiting:
                group = waiting.pop()
                found[group] = listed(group, ObjectType.CONFIG)
                waiting += [f"{group}/{name}" for name in listed(group, ObjectType.GROUP)]
        for group in groups():  # as in algo=old/big_ga
            inner = [(path, names) for path, names in found.items() if path.startswith(f"{group}/")]
            found[group] += [f"{path.removeprefix(f'{group}/')}/{name}" for path, names in inner for name in names]
        return {group: names for group, names in found.items() if names}

    def composed(self, choices: dict[str, Any]) -> Composition:
        """`choices` maps a group to its option, or to None for one that is taken out."""
        key = tuple((group, value and option(group, value, self.options[group])) for group, value in choices.items())
        if key not in self._composed:
            with self.hydra() as hydra, self._explaining():
                self._composed[key] = self._compose(hydra, dict(key))
        return self._composed[key]

    @property
    def _search_words(self) -> list[str]:
        return [] if self.searchpath is None else [f"hydra.searchpath=[{','.join(map(quoted, self.searchpath))}]"]

    def _compose(self, hydra: "Hydra", choices: dict[str, str | None]) -> Composition:
        from hydra.types import RunMode
        from omegaconf import OmegaConf

        words = self._words(hydra, choices)
        config = hydra.compose_config(self.name, words, RunMode.RUN)
        sources = [(one.schema, one.path) for one in config.hydra.runtime.config_sources if one.provider != "hydra"]
        roots = [_folder_of(schema, path) for schema, path in sources if schema in ("file", "pkg")]
        defaults = hydra.config_loader.compute_defaults_list(self.name, words, RunMode.RUN).defaults
        files = [_file(one.config_path, one.package or "", roots) for one in defaults if one.config_path]
        picked = dict(config.hydra.runtime.choices)
        wishes = [wish for file in files if file.is_users for wish in file.chooses.items()]
        named = dict(wishes)
        # Hydra lets a problem's default algorithm win, and puts a group that an option names below that option.
        lost = {
            group: name
            for group, name in named.items()
            if group in PLUGGABLE and group not in choices and name not in (None, "ils")
            if (group, picked.get(group)) not in wishes
        }
        if lost:
            return self._compose(hydra, choices | lost)
        tree: Any = OmegaConf.to_container(config, enum_to_str=True)
        layer, preset = _stated(files, flattened(tree))
        for group, name in picked.items():
            if name and (group in choices or group in named) and (group in _HYDRAS_GROUPS or not is_hydras(group)):
                _choose(layer, group, name, files, tree, is_preset=any(key != "data" for key in _sections(preset)))
        return Composition(layer, tuple(root for root in roots if not root.samefile(CONF)), preset, words)

    def _words(self, hydra: "Hydra", choices: dict[str, str | None]) -> list[str]:
        """Hydra wants a + before a group that no defaults list has. An option may bring in another group."""
        from hydra.types import RunMode

        words, waiting = self._search_words, dict(choices)
        while waiting:
            if (key := tuple(words)) not in self._listed:
                defaults = hydra.config_loader.compute_defaults_list(self.name, words, RunMode.MULTIRUN)
                self._listed[key] = set(defaults.overrides.known_choices)
            present = [group for group in waiting if group in self._listed[key]]
            for group in present or [next((one for one in ("experiment", "algo") if one in waiting), min(waiting))]:
                if name := waiting.pop(group):
                    words.append(f"{'' if present else '+'}{group}={quoted(name)}")
                elif present:
                    words.append(f"~{group}")
        return words

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        """Turns what Hydra raises into one message. Its warnings are about its own future."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:
            raise _explained(error, [one for one in (self.main, self.extra) if one]) from None


def _explained(error: Exception, folders: list[Path]) -> InputError:
    """Where Hydra does not name the file that it cannot read, our own reader finds it, and raises with the line."""
    if (mark := getattr(error, "problem_mark", None)) and Path(mark.name).is_file():
        entries_of(Path(mark.name), _shown(Path(mark.name)))
    text = str(error) or str(error.__cause__)
    lines = [line.strip() for line in text.partition("Config search path")[0].split("\n")]
    said = " ".join(line for line in lines if line and not line.startswith(("full_key", "object_type")))
    if not said.startswith(("In '", "Could not")):
        for path in (path for folder in folders for path in sorted(folder.rglob("*.yaml"))):
            for key, entry in entries_of(path, _shown(path)).items():
                with Origin({key: entry.place}).naming_files():
                    checked_references(key, entry.value)
    cure = "Correct that file."
    if "Could not override" in said:
        is_misplaced = "@" in said
        cure = "Leave out `override` there." if is_misplaced else "Begin the defaults list with config."
    return InputError(f"Hydra cannot compose the configuration. {said.rstrip('.')}. {cure}")


def quoted(text: str) -> str:
    """For Hydra's grammar."""
    from hydra.core.override_parser.types import Quote, QuotedString

    return text if re.fullmatch(r"[a-zA-Z_][\w/]*", text, re.A) else QuotedString(text, Quote.single).with_quotes()


def _folder_of(schema: str, path: str) -> Path:
    folder = Path(path).absolute() if schema == "file" else None
    with suppress(ImportError, ValueError):
        if schema == "pkg" and (spec := importlib.util.find_spec(path.replace("/", "."))):
            folder = next(map(Path, spec.submodule_search_locations or ()), None)
    if folder is None or not folder.is_dir():
        raise InputError(f"hydra.searchpath has {schema}://{path}, which does not exist. Correct it, or take it out.")
    return folder


def _shown(path: Path) -> str:
    is_near = path.is_relative_to(Path.cwd()) and not path.is_relative_to(CONF)
    return os.path.relpath(path) if is_near else str(path)


def _file(name: str, package: str, roots: list[Path]) -> _File:
    name = name.removesuffix(".yaml")
    ours, found = CONF / f"{name}.yaml", [path for root in roots if (path := root / f"{name}.yaml").is_file()]
    if not found or is_hydras(name):  # the launcher composes Hydra's own options
        return _File(name, {}, {}, False, package, name)
    is_users = not ours.is_file() or ours.read_bytes() != found[0].read_bytes()
    if found[0] == ours and (hidden := [path for path in found if path.read_bytes() != ours.read_bytes()]):
        raise InputError(
            f"{_shown(hidden[0])} would not be read, since Hydra finds the bundled {name}.yaml first. "
            f"Rename it, and begin it with `defaults: [{ours.stem}]`. Or give its folder as --config-path."
        )
    entries = entries_of(found[0], _shown(found[0]))
    listed = [one for one in entries.pop("defaults", Entry([], "")).value or [] if isinstance(one, dict)]
    chooses = {re.sub(r"^(override |optional )*/?|@.*", "", group): its for one in listed for group, its in one.items()}
    prefix = f"{package}." if package else ""
    return _File(
        name, {prefix + key: entry for key, entry in entries.items()}, chooses, is_users, package, _shown(found[0])
    )


def _stated(files: list[_File], composed: dict[str, Any]) -> tuple[Layer, dict[str, Entry]]:
    """What the user's files have the last word on, and apart from that the keys of a preset."""
    layer, preset = Layer({}, {}), {}
    last = {key: (entry, file) for file in files for key, entry in file.entries.items()}
    for key, (entry, file) in last.items():
        inner = key.removeprefix("experiment.")
        if file.option.startswith("experiment/") and inner.partition(".")[0] in _PRESET_KEYS:
            preset[inner] = _of_a_preset(inner, entry)
        elif key.startswith("experiment."):
            raise InputError(
                f"{entry.place}: {inner} is no key of a preset. Put it under `settings:`, or begin the file with the "
                "line `# @package _global_`."
            )
        elif file.is_users and key in groups() and entry.value not in groups()[key]:
            raise InputError(f"{entry.place}: choose an option in the defaults list, as in `- override /{key}: NAME`.")
        elif file.is_users:
            is_as_written = is_text(key) or (isinstance(entry.value, str) and re.search(r":|^[-+]?0[0-9]", entry.value))
            value = entry.value if is_as_written or entry.value == MISSING else composed.get(key, entry.value)
            if key in WHOLE_KEYS and isinstance(entry.value, dict):
                value = {name: one for file in files for name, one in _mapping(file, key).items()}
            layer.values[key] = value if key == "hydra.sweeper.params" else as_template(value)
            layer.places[key] = entry.place
    return layer, preset


def _of_a_preset(key: str, entry: Entry) -> Entry:
    section, _, leaf = key.partition(".")
    is_list = isinstance(entry.value, list) and entry.value and all(isinstance(one, dict) for one in entry.value)
    if section == "grids" and (leaf or not is_list):
        raise InputError(f"{entry.place}: grids must be a list. Begin each with a dash, as in `- algo: ga,ils`.")
    if section == "grids" and (
        bare := [
            key
            for grid in entry.value
            for key, one in grid.items()
            if "." not in key and one is None and key not in groups()
        ]
    ):
        raise InputError(f"{entry.place}: {bare[0]} has no value. Within braces, put values with commas in 'quotes'.")
    if section in ("settings", "compare") and not leaf:
        raise InputError(f"{entry.place}: {section} must hold keys, each on an indented line without a dash.")
    if section == "compare" and leaf not in COMPARISON_KEYS:
        raise InputError(f"{entry.place}: {key} is not a key. Give one of {', '.join(COMPARISON_KEYS)}.")
    return entry


def _mapping(file: _File, key: str) -> dict[str, Any]:
    value = file.entries[key].value if key in file.entries else None
    return value if isinstance(value, dict) else {}


def _sections(preset: dict[str, Entry]) -> Iterator[str]:
    return (section for key in preset if (section := key.partition(".")[0]) != "compare")


def _choose(layer: Layer, group: str, name: str, files: list[_File], tree: dict[str, Any], is_preset: bool) -> None:
    """Puts into the layer the bundled option that `name` builds on, and what the run is to call it."""
    values, own = layer.values, next((file for file in files if file.option == f"{group}/{name}"), None)
    if group in _HYDRAS_GROUPS:
        values[group] = name
        return
    if group not in groups() or group == "experiment":
        values.update({} if group == "experiment" and is_preset else {f"{OPTIONS}.{group.replace('/', '_')}": name})
        return
    bundled, stated = groups()[group], values.pop(f"{group}.name", None)
    placed = [file.option for file in files if file.package in (group, "")]
    bases = [one for its in placed if (one := its.removeprefix(f"{group}/")) in bundled]
    base: str | None
    if group in PLUGGABLE and f"{group}.{TARGET}" in values:
        inherited = {key: one for key, one in flattened({group: tree[group]}).items() if key != f"{group}.name"}
        values.update(inherited | values)
        base = name if stated is None or stated in bundled else stated
    else:
        base = stated if stated in bundled else next(reversed(bases), None)
    if base is None and (group in PLUGGABLE or stated is not None):
        cure = f" For a function of your own, add `{TARGET}: module.function`." if group in PLUGGABLE else ""
        raise InputError(
            f"{own.shown if own else name} does not say which {group} it is.{cure} To build on a bundled one, "
            f"begin with `defaults: [{bundled[0]}]`, or with another of {', '.join(bundled)}."
        )
    values.update({} if base is None else {group: base})
    values.update({} if base == name else {f"{OPTIONS}.{group}": name})
    if own and own.is_users:
        layer.places[group] = own.shown


def offered_targets(composition: Composition) -> set[str]:
    """Those of the options in the user's folders. Any other file there may be a job file or a stored run."""
    values = {key: one.value if isinstance(one, Template) else one for key, one in composition.layer.values.items()}
    found = set(targets_in(values))
    folders = [root / group for root in composition.roots for group in (*PLUGGABLE, "experiment")]
    for path in (path for folder in folders for path in folder.rglob("*.yaml") if path.name != "config.yaml"):
        with suppress(InputError):
            found.update(targets_in({key: entry.value for key, entry in entries_of(path).items()}))
    return found


def targets_in(value: Any) -> Iterator[str]:
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list | tuple) else ()
    for key, item in items:
        if str(key).rpartition(".")[2] == TARGET:
            yield str(item)
        else:
            yield from targets_in(item)
