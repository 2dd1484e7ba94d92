"""The paths in a job file, which count from its own folder."""

import os
import re
from pathlib import Path
from typing import Any

from mlrun.config.keys import PATH_KEYS
from mlrun.model.bundled import bundled_instances
from mlrun.model.roads import is_address

_RELATIVE_STORE = re.compile(r"sqlite:///(?![/:]|file:|\w:)(.+)")
_MAY_BE_NAMES = ("initial", "solution", "source", "reference")  # a list of ids, an experiment, or bundled values


def anchored(key: str, value: Any, folder: Path) -> Any:
    if not isinstance(value, str):
        return value
    if key == "tracking.uri" and (store := _RELATIVE_STORE.fullmatch(value)):
        return f"sqlite:///{(folder / store[1]).absolute()}"
    if key not in PATH_KEYS or value.startswith("~") or is_address(value):
        return value
    path = folder / value
    if _exists(path):
        return str(path.absolute() if key in _MAY_BE_NAMES else path)  # config.yaml would keep a folder relative
    if key == "instance" and value in bundled_instances():
        return str(bundled_instances()[value]) if _exists(value) else value
    is_name = key in _MAY_BE_NAMES and not _exists(value) and not re.search(r"[/\\]|\.[a-z]+$", value)
    return value if is_name else str(path)


def _exists(path: Path | str) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (unlike Path's, it takes a list too long for a file name)
