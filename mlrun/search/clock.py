"""Search time: the wall clock, paused while numba compiles or loads a kernel."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numba import typeof
from numba.core import entrypoints, event


class SearchClock(event.Listener):
    def __init__(self, on_compile: Callable[[], None]) -> None:
        self._on_compile = on_compile
        self._announced = False
        self._lock = threading.Lock()
        self._origin = time.perf_counter()
        self._paused_at = 0.0
        self._pauses = 0

    @contextmanager
    def running(self) -> Iterator[None]:
        # numba does this on its first call, outside its lock. It would slow the first job of each worker.
        entrypoints.init_all()
        typeof(np.empty(0))
        self._origin = time.perf_counter()
        with (
            event.install_listener("numba:compiler_lock", self),
            event.install_listener("numba:compile", self),
        ):
            yield

    def seconds(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._origin

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For start-up work inside a solver, such as a late import."""
        self._pause()
        try:
            yield
        finally:
            self._resume()

    def on_start(self, started: Any) -> None:
        self._pause()
        if started.kind == "numba:compile" and not self._announced:
            self._announced = True
            self._on_compile()

    def on_end(self, ended: Any) -> None:
        self._resume()

    def _pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def _resume(self) -> None:
        with self._lock:
            if self._pauses == 1:
                self._origin += time.perf_counter() - self._paused_at
            self._pauses = max(0, self._pauses - 1)
