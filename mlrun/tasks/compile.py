"""task=compile"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from mlrun.model.errors import InputError
from mlrun.model.machine import cores
from mlrun.model.settings import Settings
from mlrun.problems import PROBLEMS
from mlrun.search.compiling.aside import aside
from mlrun.search.compiling.cache import cache_root
from mlrun.tasks.interrupts import on_stop_signal, undisturbed
from mlrun.tasks.rehearsals import Rehearsal, rehearsals, rehearse_all

_POLL_SECONDS = 0.05


def main(settings: Settings) -> int:
    folder, problems = _writable_cache(), [settings.problem] if "problem" in settings.given else list(PROBLEMS)
    groups = rehearsals(problems, settings.tree["algo"]["name"] if "algo" in settings.given else None)
    print(f"Compiling on {min(cores(), len(groups))} of {cores()} cores.", file=sys.stderr)
    for done, name in enumerate(_rehearsed(groups, settings), 1):
        print(f"{done} of {len(groups)}: {name}", file=sys.stderr)
    as_json = json.dumps({"cache": str(folder), "compiled": list(groups)})
    print(as_json if settings.general.print == "json" else f"The compiled code is in {folder}")
    return 0


def _writable_cache() -> Path:
    cure = "Set NUMBA_CACHE_DIR to another folder, here and for the runs."
    if (folder := cache_root()) is None:
        raise InputError(f"There is no home folder for the cache. {cure}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"The cache {folder} cannot be written ({error.strerror}). {cure}") from None
    return folder.absolute()


def _interrupt() -> None:
    raise KeyboardInterrupt


def _rehearsed(groups: dict[str, list[Rehearsal]], settings: Settings) -> Iterator[str]:
    """Their names, as they end. Each group gets a process, since numba compiles on one core."""
    waiting, running = list(groups), dict[str, subprocess.Popen[bytes]]()
    with on_stop_signal(_interrupt), ExitStack() as processes:
        while waiting or running:
            if waiting and len(running) < cores():
                name = waiting.pop(0)
                with undisturbed():
                    running[name] = processes.enter_context(aside(partial(rehearse_all, groups[name], settings)))
            time.sleep(_POLL_SECONDS)
            for name in [name for name, process in running.items() if process.poll() is not None]:
                if code := running.pop(name).returncode:
                    raise RuntimeError(f"The process that compiled {name} ended with the code {code}.")
                yield name
