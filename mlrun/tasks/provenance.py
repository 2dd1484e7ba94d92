"""What a result says of where it was made: the versions, the processor, and the commit of the user's folder."""

import platform
import subprocess
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np

from mlrun.model.settings import Settings
from mlrun.model.version import __version__


def provenance(settings: Settings) -> dict[str, Any]:
    """Fields of a Result."""
    versions = {"mlrun": __version__, "python": platform.python_version(), "numpy": np.__version__}
    facts = {"versions": versions | {"numba": numba.__version__}, "processor": _processor()}
    home = settings.home
    if home is None or not any((folder / ".git").exists() for folder in (home, *home.parents)):
        return facts
    # Looking for changes can run a repository's own filters, so it is done only where the code is the user's anyway.
    changes = _git(home, "status", "--porcelain", "--", ".") if settings.has_config_folder else None
    return facts | {
        "commit": _git(home, "rev-parse", "--verify", "HEAD"),
        "uncommitted": None if changes is None else bool(changes),
    }


@cache
def _processor() -> str:
    with suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _git(folder: Path, *words: str) -> str | None:
    command = ["git", "--no-optional-locks", *words]
    with suppress(OSError, subprocess.SubprocessError):
        done = subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=True, timeout=10
        )
        return done.stdout.decode(errors="replace").strip()
    return None
