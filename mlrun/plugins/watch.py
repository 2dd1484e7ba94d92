"""Stops an algorithm of the user's own that goes on after its run is over."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from mlrun.model.result import Observer
from mlrun.search.run import Run

GRACE_SECONDS = 2.0  # at least; a long run gets a tenth of its limit
_LOOK_SECONDS = 0.1


class _Overdue(BaseException):
    """`except Exception` in the user's code must not catch it."""


class Watch(Observer):
    """It is also the observer of the runs of `improve`, which end when this one does."""

    def __init__(self, run: Run) -> None:
        self.grace = max(GRACE_SECONDS, (run.limits.seconds or 0.0) / 10)
        self.has_told = False  # whether done() has been true
        self.has_stopped_it = False
        self._run, self._over, self._is_inside = run, threading.Event(), False
        self._is_overdue = False

    def wants_stop(self) -> bool:
        return self._run.cut_short()

    @contextmanager
    def inside(self) -> Iterator[None]:
        """A call of the plug-in's to its Search. It is never cut in two, so that what is kept stays whole."""
        if self._is_overdue:
            raise _Overdue
        self._is_inside = True
        try:
            yield
        finally:
            self._is_inside = False

    @contextmanager
    def enforcing(self) -> Iterator[None]:
        """A signal reaches a plug-in that calls nothing of ours. Off the main thread, only such a call stops it."""
        may_signal = hasattr(signal, "pthread_kill") and threading.current_thread() is threading.main_thread()
        before = signal.signal(signal.SIGALRM, self._on_alarm) if may_signal else None
        watcher = threading.Thread(target=self._watch, args=(may_signal,), daemon=True)
        watcher.start()
        try:
            try:
                yield
            finally:
                self._over.set()
        except _Overdue:
            self.has_stopped_it = True
            self._run.done()
        finally:
            self._over.set()
            watcher.join()
            if may_signal:
                signal.signal(signal.SIGALRM, signal.SIG_DFL if before is None else before)

    def _on_alarm(self, *_: object) -> None:
        if not (self._is_inside or self._over.is_set()):
            raise _Overdue

    def _watch(self, may_signal: bool) -> None:
        """The grace is in search time, so that compiling does not use it up. Ctrl-C does not wait for that."""
        run, ended, signalled = self._run, None, None
        while not self._over.wait(_LOOK_SECONDS):
            if run.observer.wants_stop():
                run.interrupted = True
            if run.interrupted and signalled is None:
                signalled = time.monotonic()
            if ended is None and (run.stopped_by or run.limit_reached() or run.seconds_left() <= 0):
                ended = run.clock.seconds()
            is_late = ended is not None and run.clock.seconds() > ended + self.grace
            if is_late or (signalled is not None and time.monotonic() > signalled + GRACE_SECONDS):
                self._is_overdue = True
                if may_signal:
                    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGALRM)
