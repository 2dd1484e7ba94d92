"""The words after `-m`, and a preset, to the values of each key."""

import glob
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from mlrun.config.arguments import TEXT_KEYS, as_typed, is_hydras, is_search_space, typed_pairs, values_of
from mlrun.config.compose import option
from mlrun.model.bundled import CONF
from mlrun.model.errors import InputError, require
from mlrun.model.settings import COLUMN_KEYS, HOUSEKEEPING

_NOT_SWEPT = (*HOUSEKEEPING, "task", "input.priorities", *COLUMN_KEYS)
_NOT_INSTANCES = (".tour", ".sol", ".md", ".rst", ".pdf", ".png", ".html", ".sh", ".py", ".yaml", ".zip", ".gz")
_PLACE = re.compile(r"-?[0-9]+\.[0-9]+, ?-?[0-9]+\.[0-9]+")
_ITEM = re.compile(r"""\s*('[^']*'|"[^"]*"|(?:\[[^\]]*\]|[^,])+)""")

Grid = dict[str, list[Any]]


@dataclass(frozen=True)
class Request:
    grids: list[Grid]  # a preset may have several
    typed: frozenset[str]  # the user's own keys, each of which some job must use
    tuned: dict[str, str]  # the search spaces of a tuning sweeper
    hydra: dict[str, str]  # the launcher, the sweeper and their keys
    resume: bool
    batch: int | None
    name: str
    comparison: dict[str, str]  # what task=compare should take for its defaults


def read_request(words: list[str]) -> Request:
    if "--repeat" in words:
        raise InputError("--repeat runs one job again, and takes no -m. For a sweep, give its command resume=true.")
    pairs = typed_pairs(words)
    hydra = {key: pairs.pop(key) for key in list(pairs) if is_hydras(key)}
    resume, batch = pairs.pop("resume", "false").lower(), pairs.pop("batch", None)
    require(resume in ("true", "false"), "resume", resume, "true or false")
    require(batch is None or bool(re.fullmatch("0*[1-9][0-9]{0,8}", batch)), "batch", batch, "1 or more")
    tuning = hydra.get("hydra/sweeper", "basic") != "basic"
    tuned = {key: pairs.pop(key) for key in list(pairs) if tuning and is_search_space(key, pairs[key])}
    if tuning and not tuned:
        raise InputError("The sweeper has nothing to tune. Give a range, such as 'algo.heat=interval(0.1,1)'.")
    name = pairs.pop("experiment", None)
    preset = yaml.safe_load((CONF / "experiment" / f"{option('experiment', name)}.yaml").read_bytes()) if name else {}
    data = pairs.pop("data", None) if "data" in preset else None
    typed = {key: _values(key, text) for key, text in pairs.items()}
    grids = [
        _preset_grid(preset.get("settings", {}) | part, {*typed, *tuned}, preset.get("data"), data) | typed
        for part in preset.get("grids", [{}])
    ]
    return Request(
        grids=grids,
        typed=frozenset({*typed, *tuned}),
        tuned=tuned,
        hydra=hydra,
        resume=resume == "true",
        batch=int(batch) if batch else None,
        name=name or ("tuning" if tuned else "sweep"),
        comparison=preset.get("compare", {}),
    )


def _preset_grid(settings: dict[str, Any], typed: set[str], needs: str | None, data: str | None) -> Grid:
    """A group that the user chooses replaces the preset's keys in it too."""
    kept = {key: str(text) for key, text in settings.items() if not {key, key.partition(".")[0]} & typed}
    if needs and "instance" in kept:
        names = _items(kept.pop("instance"))
        return {"instance": _found_under(data, names, needs)} | _preset_grid(kept, typed, None, None)
    return {key: _values(key, text) for key, text in kept.items()}


def _found_under(data: str | None, names: list[Any], needs: str) -> list[str]:
    folder = Path(as_typed(data or "") or "").expanduser()
    if not data or not folder.is_dir():
        raise InputError(f"This experiment needs {needs}. Give data= the folder that holds them, or give instance=.")
    found = {name: sorted(map(str, folder.rglob(name))) for name in names}
    if missing := [name for name, paths in found.items() if not paths]:
        raise InputError(f"data={data} lacks {', '.join(missing)}. Add them, or give instance= those that you have.")
    return [path for paths in found.values() for path in paths]


def _values(key: str, text: str) -> list[Any]:
    if key not in TEXT_KEYS:
        values = values_of(key, text)
    elif key.startswith(_NOT_SWEPT) or _exists(text) or (key == "input.depot" and _PLACE.fullmatch(text)):
        values = [as_typed(text)]
    elif key == "input.roads" and re.fullmatch(r"\w+://[^/]*@(?:(?!://)[^,])*", text):  # a password may hold a comma
        values = [text]
    else:
        values = _items(text)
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
