"""Turns Ctrl-C into a request to stop at the end of the slice."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from mlrun.search.run import Run


@contextmanager
def stopping_gently(run: Run) -> Iterator[None]:
    """A second Ctrl-C ends the program at once, and so does one that comes before there is anything to save."""

    def on_signal(number: int, frame: object) -> None:
        at_once = run.interrupted or not run.has_solution
        run.interrupted = True
        if at_once:
            raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, on_signal)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
