"""A job file, and a stored run's config.yaml, to overrides. Both are data: neither decides what is imported."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from mlrun.config.compose import BROUGHT_BY, groups
from mlrun.config.documents import Entry, entries_of
from mlrun.config.keys import FOLDER_KEYS, as_template, is_hydras, is_text, one_value
from mlrun.config.origin import Layer, Origin
from mlrun.config.paths import anchored
from mlrun.model.editions import implied_keys
from mlrun.model.errors import InputError
from mlrun.model.roads import ADDRESS_FILE, TABLE_FILE
from mlrun.model.settings import COLUMN_KEYS, OPTIONS, WORD_KEYS, flattened, typed_key
from mlrun.model.stored import CHECKPOINT_FILE
from mlrun.readers.source import Source

# Hydra's other keys can name code to import, or commands for a cluster.
_HYDRA_KEYS = (*FOLDER_KEYS, "hydra.mode", "hydra.sweeper.params", "hydra/launcher", "hydra.launcher.n_jobs")
_OF_A_WHOLE_CONFIG = {"task.name", "problem.name", "tracking.name", "input.rounding", "seed"}


@dataclass(frozen=True)
class JobFile:
    path: Path
    entries: dict[str, Entry]

    @property
    def folder(self) -> Path:
        return self.path.parent

    def layer(self, typed: dict[str, Any]) -> Layer:
        """Another option replaces the file's keys in its group. A problem's keys are rules, and so they stay."""
        named = {group: self.entries[group].value for group in groups() if group in self.entries}
        replaced = _replaced({"termination": "auto"} | named, typed) - {"problem"}
        replaced |= {group for group, owner in BROUGHT_BY.items() if owner in replaced}
        kept = {
            key: entry for key, entry in self.entries.items() if _group_of(key) not in replaced and key not in typed
        }
        places = {key: entry.place for key, entry in kept.items()}
        with Origin(places).naming_files():
            return Layer({key: self._value(key, entry) for key, entry in kept.items()}, places)

    def _value(self, key: str, entry: Entry) -> Any:
        if (template := as_template(entry.value, self.folder)) is not entry.value:
            return template
        if isinstance(entry.value, str) and not (is_text(key) or entry.is_quoted or key.startswith(OPTIONS)):
            return one_value(key, entry.value)
        return anchored(key, entry.value, self.folder)


@dataclass(frozen=True)
class StoredConfig:
    """Its values are as they were used, so nothing in it is resolved."""

    path: Path

    @property
    def folder(self) -> Path:
        return Path()

    def layer(self, typed: dict[str, Any]) -> Layer:
        values = {key: value for key, value in repeated(self.path, typed).items() if key not in typed}
        return Layer(values, dict.fromkeys(values, str(self.path)))


def is_job_file(word: str) -> bool:
    return word.lower().endswith((".yaml", ".yml")) and ("=" not in word or Path(word).is_file())


def job_of(path: Path) -> JobFile | StoredConfig:
    if path.name == "config.yaml" and any(path.with_name(name).exists() for name in ("result.json", CHECKPOINT_FILE)):
        return StoredConfig(path)
    if not path.is_file():
        raise InputError(f"The job file {path} does not exist. Check its path.")
    written, entries = entries_of(path), dict[str, Entry]()
    for key, entry in written.items():
        _check_key(key, entry, path)
        if mapping := next((name for name in (*COLUMN_KEYS, *WORD_KEYS) if key.startswith(f"{name}.")), None):
            earlier = entries[mapping].value if mapping in entries else {}
            entries[mapping] = entry._replace(value=earlier | {key.removeprefix(f"{mapping}."): str(entry.value)})
        elif typed_key(key) in entries:
            raise InputError(f"{entry.place}: {typed_key(key)} stands twice. Keep one.")
        else:
            entries[typed_key(key)] = entry
    if written.keys() >= _OF_A_WHOLE_CONFIG:  # a run's config.yaml that was copied away may lack later keys
        implied = implied_keys({key: entry.value for key, entry in entries.items()})
        entries = {key: Entry(value, str(path)) for key, value in implied.items()} | entries
    return JobFile(path, entries)


def _check_key(key: str, entry: Entry, path: Path) -> None:
    if key == "defaults":
        raise InputError(
            f"{entry.place}: a job file has no defaults list. Choose an option like `problem: fleet`, or run this file "
            f"with --config-dir {path.parent} --config-name {path.stem}."
        )
    if entry.value is None and key in (*groups(), "input") and key != "experiment":
        raise InputError(f"{entry.place}: {key} is empty. Indent its keys on the lines below, or take it out.")
    if is_hydras(key) and key not in _HYDRA_KEYS:
        raise InputError(f"{entry.place}: a job file cannot set {key}. Type it, or put it in an experiment.")


def _group_of(key: str) -> str:
    return key.removeprefix(f"{OPTIONS}.").partition(".")[0]


def _replaced(named: dict[str, Any], typed: dict[str, Any]) -> set[str]:
    return {group for group in named if typed.get(group, named[group]) != named[group]}


def repeated(config: Path, overrides: dict[str, Any]) -> dict[str, Any]:
    """The overrides that repeat a stored run in a new folder, changed by `overrides`."""
    if config.is_dir():
        config /= "config.yaml"
    try:
        tree = yaml.safe_load(Source(config).text)
        chosen = {group: tree[group].pop("name") for group in groups() if group in tree}
        stored = implied_keys(chosen) | flattened(tree)
        called = chosen | {group: name for group, name in tree.get(OPTIONS, {}).items() if group in chosen}
        if "experiment" in chosen or any(map(is_hydras, stored)):
            raise KeyError
    except (yaml.YAMLError, TypeError, KeyError, AttributeError):
        raise InputError(f"{config} is not a run's configuration. Give --repeat a run's folder.") from None
    replaced = _replaced(called, overrides)
    if replaced & {"task", "problem"}:
        replaced |= {"algo", "termination"}
    if "task" in replaced:
        replaced |= {"initial", "now", "threads", "solution", "label"}
    replaced |= {group for group, owner in BROUGHT_BY.items() if owner in replaced}
    adds_rules = any(key.startswith(("problem.", "input.vehicles", "instance")) for key in overrides)
    if chosen.get("problem") == "mldp" and not adds_rules:
        stored.setdefault("problem.day", False)  # a run that lacks the key read no vehicles
    if stored.get("input.roads") and (table := config.with_name(TABLE_FILE)).is_file():
        stored["input.roads"] = str(table)  # it stands for the map or the server
    if (addresses := config.with_name(ADDRESS_FILE)).is_file():
        stored["input.addresses"] = str(addresses)
    kept = {key: value for key, value in (chosen | stored).items() if _group_of(key) not in replaced}
    return {key: value for key, value in kept.items() if key != "output"} | overrides
