"""Compiles in other processes, since numba uses one core. The cache brings their kernels home."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from numba.core import event

from mlrun.model.machine import cores
from mlrun.search.compiling.cache import cache_root


@contextmanager
def aside(work: Callable[[], object], quiet: bool = False) -> Iterator[subprocess.Popen[bytes]]:
    """A process that does the work, and is ended on leaving. `quiet` hides its failure."""
    with subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stderr=subprocess.DEVNULL if quiet else None,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        start_new_session=True,  # or else Ctrl-C would print its traceback
        bufsize=0,
    ) as process:
        try:
            assert process.stdin is not None
            pickle.dump(work, process.stdin)
            yield process
        finally:
            process.kill()
            process.wait()


def serve() -> None:
    """The end of the input ends the process, in case its starter got kill -9."""
    try:
        work = pickle.load(sys.stdin.buffer)
    except EOFError:
        return
    threading.Thread(target=_end_with_the_input, daemon=True).start()
    work()


def _end_with_the_input() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


@contextmanager
def compiling_ahead(work: Callable[[], object] | None) -> Iterator[None]:
    """Once this process has to compile, a second core does `work`, which calls a kernel that is needed later."""
    with ExitStack() as stack:
        if work and cores() > 1:
            stack.enter_context(event.install_listener("numba:compile", _Starter(work, stack)))
        yield


class _Starter(event.Listener):
    def __init__(self, work: Callable[[], object], stack: ExitStack) -> None:
        self._work, self._stack, self._is_first = work, stack, True

    def on_start(self, started: Any) -> None:
        is_first, self._is_first = self._is_first, False
        if is_first and (root := cache_root()) and os.access(root, os.W_OK):
            with suppress(OSError):  # this process then compiles it all
                self._stack.enter_context(aside(self._work, quiet=True))

    def on_end(self, ended: Any) -> None:
        pass
