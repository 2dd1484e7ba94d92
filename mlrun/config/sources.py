"""Lays the three sources of settings on each other: config folders, a job file, and what was typed."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

from mlrun.config.compose import REMOVED, groups
from mlrun.config.conflicts import UNUSED_BY_TASK
from mlrun.config.folders import Composition, ConfigFolders, offered_targets
from mlrun.config.jobs import JobFile, StoredConfig
from mlrun.config.keys import RUN_DIR, SUBDIR, SWEEP_DIR, is_hydras
from mlrun.config.origin import Layer, Origin
from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.model.plugin import TARGET
from mlrun.model.settings import OPTIONS, typed_key

LAUNCH_KEYS = ("hydra/launcher", "hydra/sweeper", "hydra.launcher.", "hydra.sweeper.")
_FOR_REFERENCES = ("hydra.job.name", "hydra.job.num")
_HONOURED = (*LAUNCH_KEYS, *_FOR_REFERENCES, RUN_DIR, SWEEP_DIR, SUBDIR, "hydra.mode", "hydra.searchpath")
# Hydra's other keys do nothing here. These values ask for what mlrun does anyway.
_AS_IT_IS = {
    "hydra.job.chdir": (False, None),
    "hydra.output_subdir": (None,),
    "hydra.verbose": (False,),
    "hydra/job_logging": ("disabled", "none"),
    "hydra/hydra_logging": ("disabled", "none"),
}
_WITHOUT_GROUP = {"tracking": "none", "termination": "auto"}
_NOTHING = Composition(Layer({}, {}), (), {}, [])


@dataclass(frozen=True)
class Sources:
    folders: ConfigFolders = field(default_factory=ConfigFolders)
    job: JobFile | StoredConfig | None = None
    removed: frozenset[str] = frozenset()  # typed as ~key
    added: frozenset[str] = frozenset()  # typed as +key
    typed_targets: frozenset[str] = frozenset()
    began: datetime = field(default_factory=datetime.now)

    def composition(self, chosen: dict[str, Any]) -> Composition:
        """Of the options among these keys. Hydra is not asked unless there is a folder or an experiment."""
        if not (self.folders.are_given or "experiment" in chosen):
            return _NOTHING
        offered = self.folders.options
        choices = {key: name for key, name in chosen.items() if key in offered and f"{key}.{TARGET}" not in chosen}
        gone = [key for key in self.removed if key in offered and (key == "experiment" or key not in groups())]
        return self.folders.composed(choices | dict.fromkeys(gone))

    def expanded(self, typed: dict[str, Any], is_sweep: bool = False) -> tuple[dict[str, Any], Origin]:
        """The overrides of bundled options that all the sources come to."""
        typed = {group: name for group, name in _WITHOUT_GROUP.items() if group in self.removed} | typed
        job = self.job.layer(typed) if self.job else _NOTHING.layer
        if isinstance(self.job, StoredConfig):  # an option that is typed as the run had it keeps the run's values
            typed = {key: value for key, value in typed.items() if not self._is_kept(key, job)}
            job = self.job.layer(typed)
        composition = self.composition(job.values | typed)
        files, notes = self._of_files(composition.layer, job, typed, is_sweep)
        for key, value in typed.items():
            if is_hydras(key) and not _is_honoured(key, value):
                raise InputError(f"{key} would be ignored. docs/configuration.md lists what mlrun leaves out of Hydra.")
        values = files.values | self._apart_from_options(_with_output(typed, is_sweep), composition)
        values |= {key: REMOVED for key in self.removed if key not in self.folders.options and not is_hydras(key)}
        origin = Origin(
            places={key: place for key, place in files.places.items() if key not in typed or key in groups()},
            declared=frozenset({*files.values, *self.added}),
            folders=composition.roots,
            is_offered=partial(self._is_offered, cache(partial(offered_targets, composition))),
            home=next(iter(composition.roots), self.job.folder if self.job else Path()),
            began=self.began,
            job=self.job.path if self.job else None,
            notes=notes,
        )
        references = (*_FOR_REFERENCES, *[SUBDIR] * is_sweep)
        overrides = {key: value for key, value in values.items() if key in references or not is_hydras(key)}
        words = sorted(f"{key}={value}" for key, value in typed.items() if key != "output" and not is_hydras(key))
        return overrides | {"hydra.job.override_dirname": ",".join(words)}, origin

    def _is_kept(self, key: str, stored: Layer) -> bool:
        return key in groups() and any(name in stored.values for name in (f"{OPTIONS}.{key}", f"{key}.{TARGET}"))

    def _is_offered(self, in_folders: Any, target: str) -> bool:
        return self.job is None or target in self.typed_targets or target in in_folders()

    def _apart_from_options(self, values: dict[str, Any], composition: Composition) -> dict[str, Any]:
        """Once Hydra has composed an option, the composition says what it builds on."""
        if composition is _NOTHING:
            return values
        offered = self.folders.options
        return {key: value for key, value in values.items() if key not in offered or f"{key}.{TARGET}" in values}

    def _of_files(
        self, folders: Layer, job: Layer, typed: dict[str, Any], is_sweep: bool
    ) -> tuple[Layer, tuple[str, ...]]:
        """The job file on top of the folders, and warnings about the keys that do nothing."""
        above = self._apart_from_options(job.values, self.composition(job.values | typed))
        below = {typed_key(key): value for key, value in folders.values.items()}
        values = _with_output(below, is_sweep) | _with_output(above, is_sweep)
        places = {typed_key(key): place for key, place in (folders.places | job.places).items()}
        places = _with_output(places, is_sweep)
        places = {key: place for key, place in places.items() if key not in typed or key in folders.places}
        # A file may serve several tasks, as when a morning's plan is evaluated with the keys that it was made with.
        task = typed.get("task", values.get("task", "solve"))
        unused = UNUSED_BY_TASK.get(task, set()) if isinstance(task, str) else set()
        for key in [key for key in values if key.removeprefix(f"{OPTIONS}.").partition(".")[0] in unused]:
            if ("task" in typed and key not in typed) or values[key] is None:
                del values[key]
        notes = tuple(
            warning(f"{places.get(key, 'a defaults list')}: {key} is ignored, since mlrun leaves that out of Hydra.")
            for key, value in values.items()
            if is_hydras(key) and not _is_honoured(key, value)
        )
        return Layer(values, places), notes


def check_removal(key: str) -> None:
    if key in ("crossover", "mutation"):
        raise InputError(f"~{key} cannot be had, since the algorithm needs one. Give {key}.probability=0.")
    if key in groups() and key not in (*_WITHOUT_GROUP, "experiment"):
        raise InputError(f"~{key} cannot be had, since a run needs one. Give {key}= another option.")


def _is_honoured(key: str, value: Any) -> bool:
    return key.startswith(_HONOURED) or value in _AS_IT_IS.get(key, ())


def _with_output(values: dict[str, Any], is_sweep: bool) -> dict[str, Any]:
    """Hydra's key for the folder is another name of `output`."""
    key = SWEEP_DIR if is_sweep else RUN_DIR
    return values | {"output": values[key]} if key in values and values.get("output") is None else values
