"""A sweep's command, with its experiment and its job file, to the values of each key."""

import fnmatch
import glob
import json
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from mlrun.config.arguments import Command
from mlrun.config.documents import Entry
from mlrun.config.jobs import JobFile
from mlrun.config.keys import (
    FOLDER_KEYS,
    RUN_DIR,
    as_template,
    as_typed,
    is_hydras,
    is_search_space,
    is_text,
    one_value,
    values_of,
)
from mlrun.config.launching import Launcher
from mlrun.config.paths import anchored
from mlrun.config.sources import LAUNCH_KEYS, Sources
from mlrun.model.bundled import CONF
from mlrun.model.errors import InputError, require
from mlrun.model.notes import warning
from mlrun.model.plugin import TARGET
from mlrun.model.settings import COLUMN_KEYS, HOUSEKEEPING, WORD_KEYS, flattened, typed_key

_PARAMS = "hydra.sweeper.params"
_NOT_SWEPT = (*HOUSEKEEPING, "task", *WORD_KEYS, *COLUMN_KEYS)
_NOT_INSTANCES = (".tour", ".sol", ".md", ".rst", ".pdf", ".png", ".html", ".sh", ".py", ".yaml", ".zip", ".gz")
_PLACE = re.compile(r"-?[0-9]+\.[0-9]+, ?-?[0-9]+\.[0-9]+|[^,]*\w \w[^,]*(, [^,]+)+")  # or an address
_ITEM = re.compile(r"""\s*('[^']*'|"[^"]*"|(?:\[[^\]]*\]|[^,])+)""")

Grid = dict[str, list[Any]]


@dataclass(frozen=True)
class Request:
    grids: list[Grid]  # a preset may have several
    typed: frozenset[str]  # the user's own keys, each of which some job must use
    tuned: dict[str, str]  # the search spaces of a tuning sweeper
    launcher: Launcher
    sources: Sources
    resume: bool
    batch: int | None
    name: str
    comparison: dict[str, str]  # what task=compare should take for its defaults
    is_preset: bool
    places: dict[str, str]  # of the keys of a user's preset
    notes: list[str]


def read_request(command: Command) -> Request:
    experiments = command.experiments
    if not experiments:
        raise InputError(f"experiment={command.pairs['experiment']} gives no values. Give at least one.")
    pairs = {key: command.spelt(key, text) for key, text in command.pairs.items() if key != "experiment"}
    if RUN_DIR in pairs:
        raise InputError(f"{RUN_DIR} is for a single run. Give a sweep hydra.sweep.dir, or output=.")
    launcher = _launcher(command, {key: pairs.pop(key) for key in list(pairs) if _is_for_launching(key)})
    resume, batch = pairs.pop("resume", "false").lower(), pairs.pop("batch", None)
    require(resume in ("true", "false"), "resume", resume, "true or false")
    require(batch is None or bool(re.fullmatch("0*[1-9][0-9]{0,8}", batch)), "batch", batch, "1 or more")
    presets = [command.sources.composition(experiment).preset for experiment in experiments]
    data = pairs.pop("data", None) if any("data" in preset for preset in presets) else None
    params = [_params(command, experiment) | pairs for experiment in experiments]
    spaces = {key: text for own in params for key, text in own.items()}
    tuned = {key: text for key, text in spaces.items() if launcher.is_tuning and is_search_space(key, text)}
    if launcher.is_tuning and not tuned:
        raise InputError("The sweeper has nothing to tune. Give a range, such as 'algo.heat=interval(0.1,1)'.")
    sources, of_job = _swept_by_job(command, set(spaces))
    grids, notes = list[Grid](), list[str]()
    for experiment, preset, own in zip(experiments, presets, params):
        typed = of_job | {
            key: _values(key, text, partial(_under, data if key == "instance" else None))
            for key, text in own.items()
            if key not in tuned
        }
        above = {*typed, *tuned, *sources.removed, *(sources.job.entries if isinstance(sources.job, JobFile) else ())}
        parts = [{key: command.spelt(key, text) for key, text in part.items()} for part in _parts(preset)]
        own_grids = [
            _preset_grid(part, above | ({"instance"} if "data" in preset else set())) | typed for part in parts
        ]
        if "data" in preset and ("instance" in typed or "instance" not in above):
            instances, lacking = _instances_of(parts, typed.get("instance"), data, str(preset["data"].value))
            own_grids = [
                {"instance": paths} | grid | {"instance": paths} for grid, paths in zip(own_grids, instances) if paths
            ]
            notes += lacking
        # A bundled preset needs no composition for each job.
        named = {key: [name] for key, name in experiment.items() if sources.folders.are_given}
        grids += [named | grid for grid in own_grids]
    name = experiments[0].get("experiment") if len(experiments) == 1 else None
    return Request(
        grids=grids,
        typed=frozenset({*spaces, *of_job, *_users_own(presets)}),
        tuned=tuned,
        launcher=launcher,
        sources=sources,
        resume=resume == "true",
        batch=int(batch) if batch else None,
        name=name or ("tuning" if tuned else "sweep"),
        comparison={key: _text(value) for key, value in _section(presets[0], "compare").items()},
        is_preset=any(presets),
        places={key: place for key, place in _users_own(presets).items() if key not in spaces},
        notes=notes,
    )


def _is_for_launching(key: str) -> bool:
    return key.lstrip("+").startswith(LAUNCH_KEYS)


def _launcher(command: Command, typed: dict[str, str]) -> Launcher:
    """Another launcher or sweeper than the files name replaces their keys for it too."""
    experiment = command.experiments[0]
    stated = {key: one for key, one in command.hydra_keys(experiment).items() if _is_for_launching(key)}
    stated.pop(_PARAMS, None)
    for group in ("hydra/launcher", "hydra/sweeper"):
        named = stated.pop(group, None)
        if named and typed.setdefault(group, named) != named:
            stated = {key: one for key, one in stated.items() if not key.startswith(group.replace("/", "."))}
    return Launcher(typed, stated, command.sources.composition(experiment).roots)


def _params(command: Command, experiment: dict[str, Any]) -> dict[str, str]:
    listed = command.hydra_keys(experiment).get(_PARAMS) or {}
    require(isinstance(listed, dict), _PARAMS, listed, "a line for each key, such as `seed: range(5)`")
    params = {str(key).lstrip("+"): _text(value) for key, value in listed.items()}
    for key in params:
        if is_hydras(key) or key == "experiment":
            raise InputError(f"{_PARAMS} cannot sweep {key}. Take it out, and type it.")
    return {key: command.spelt(key, text) for key, text in params.items() if key not in command.sources.removed}


def _swept_by_job(command: Command, typed: set[str]) -> tuple[Sources, Grid]:
    """The keys to which a job file gives several values leave it, and join the grid."""
    sources, job = command.sources, command.sources.job
    if not isinstance(job, JobFile):
        return sources, {}
    grid = {}
    for key, entry in job.entries.items():
        is_literal = not isinstance(entry.value, str) or "${" in entry.value or is_hydras(key) or key.endswith(TARGET)
        if is_literal or key in typed or key in sources.removed:
            continue
        try:
            values = _values(key, command.spelt(key, entry.value), partial(anchored, key, folder=job.folder))
        except InputError as error:
            raise InputError(f"{entry.place}: {error}") from None
        if len(values) > 1 or key == "instance":
            grid[key] = values
    kept = {key: entry for key, entry in job.entries.items() if key not in grid}
    return replace(sources, job=replace(job, entries=kept)), grid


def _section(preset: dict[str, Entry], name: str) -> dict[str, Any]:
    return {key.removeprefix(f"{name}."): one.value for key, one in preset.items() if key.startswith(f"{name}.")}


def _parts(preset: dict[str, Entry]) -> list[dict[str, str]]:
    """Each grid of a preset, with the settings that all share."""
    parts = [_section(preset, "settings") | flattened(part) for part in preset.get("grids", Entry([{}], "")).value]
    return [{typed_key(key): _text(value) for key, value in part.items()} for part in parts]


def _users_own(presets: list[dict[str, Entry]]) -> dict[str, str]:
    """The keys of a user's presets, with their places. Each must serve a job, or a misspelt one would go unnoticed."""
    return {
        key: (preset.get(f"settings.{key}") or preset.get(f"settings.{key}.name") or preset["grids"]).place
        for preset in presets
        if not all(one.place.startswith(str(CONF)) for one in preset.values())
        for part in _parts(preset)
        for key in part
    }


def _text(value: Any) -> str:
    """A value from YAML as it would be typed."""
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _preset_grid(settings: dict[str, str], typed: set[str]) -> Grid:
    """A group that the user chooses replaces the preset's keys in it too."""
    kept = {key: text for key, text in settings.items() if not {key, key.partition(".")[0]} & typed}
    return {
        key: [as_template(one) if isinstance(one, str) else one for one in _values(key, text)]
        for key, text in kept.items()
    }


def _instances_of(
    parts: list[dict[str, str]], typed: list[Any] | None, data: str | None, needs: str
) -> tuple[list[list[Any]], list[str]]:
    """For each grid of a preset that needs data, its instances; and a warning about those that are lacking.

    A typed instance goes to the grids that name it, and one that none names to all.
    """
    patterns = [_items(part.get("instance", "")) for part in parts]

    def is_among(path: Any, names: list[Any]) -> bool:
        return any(fnmatch.fnmatchcase(Path(str(path)).name, name) for name in names)

    if typed is not None:
        strangers = [path for path in typed if not any(is_among(path, names) for names in patterns)]
        return [[path for path in typed if is_among(path, names) or path in strangers] for names in patterns], []
    folder = Path(as_typed(data or "") or "").expanduser()
    if not data or not folder.is_dir():
        raise InputError(f"This experiment needs {needs}. Give data= the folder that holds them, or give instance=.")
    found = {name: sorted(map(str, folder.rglob(name))) for names in patterns for name in names}
    if not any(found.values()):
        raise InputError(f"data={data} has none of this experiment's instances. It needs {needs}.")
    missing = [name for name, paths in found.items() if not paths]
    notes: list[str] = [
        warning(f"data={data} lacks {', '.join(missing)}, so the experiment runs without them.")
    ] * bool(missing)
    return [[path for name in names for path in found[name]] for names in patterns], notes


def _under(data: str | None, name: Any) -> Any:
    """A typed instance may count from the folder of `data=`."""
    folder = Path(as_typed(data or "") or "").expanduser()
    if not (data and isinstance(name, str)) or _exists(name) or Path(name).is_absolute() or glob.glob(name):  # noqa: PTH207
        return name
    found = sorted(folder.rglob(name)) if folder.is_dir() else []
    return name if not found else str(found[0].parent / Path(name).name)


def _values(key: str, text: str, placed: Callable[[Any], Any] = lambda path: path) -> list[Any]:
    """`placed` makes a path count from another folder."""
    if not is_text(key):
        values = values_of(key, text)
    elif key in FOLDER_KEYS:
        values = [one_value(key, text)]
    elif key.startswith(_NOT_SWEPT) or _exists(placed(text)) or (key == "input.depot" and _PLACE.fullmatch(text)):
        values = [placed(as_typed(text))]
    elif key in ("input.roads", "input.addresses") and re.fullmatch(
        r"\w+://[^/]*@(?:(?!://)[^,])*", text
    ):  # a password may hold a comma
        values = [text]
    else:
        values = list(map(placed, _items(text)))
    if key == "instance":
        values = [path for item in values for path in _instances(item)]
    if not values:
        raise InputError(f"{key}={text} gives no values. Give at least one.")
    if len(values) > 1 and key.startswith(_NOT_SWEPT) and not key.startswith("task."):
        raise InputError(f"{key} is the same for all jobs of a sweep. Give one value.")
    return values


def _items(text: str) -> list[Any]:
    return [as_typed(item.strip()) for item in _ITEM.findall(text)]


def _exists(text: str) -> bool:
    return os.path.exists(os.path.expanduser(text))  # noqa: PTH110, PTH111 (these take a list too long for a name)


def _instances(item: str | None) -> list[str | None]:
    """A folder or a wildcard stands for its files, less those that are plainly no instances."""
    if item is None:
        return [None]
    path = Path(item).expanduser()
    if _exists(item) and path.is_dir():
        files = list(path.iterdir())
    elif not _exists(item) and glob.has_magic(item):
        files = list(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
    else:
        return [item]
    files = [file for file in files if file.is_file() and _may_be_instance(file)]
    if not files:
        raise InputError(
            f"instance={item} holds no instance. Give a folder of them, or a wildcard such as 'tsp/*.tsp'."
        )
    return [str(file) for file in sorted(files)]


def _may_be_instance(file: Path) -> bool:
    hidden = file.name.lower().startswith((".", "~$", "readme", "license", "licence", "thumbs.db", "desktop.ini"))
    return not hidden and file.suffix.lower() not in _NOT_INSTANCES
