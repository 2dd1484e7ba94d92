"""Ctrl-C, and the SIGTERM that schedulers send, become a request to stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from mlrun.search.run import Run


@contextmanager
def on_stop_signal(react: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = {number: signal.signal(number, lambda *_: react()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def stopping_gently(run: Run) -> AbstractContextManager[None]:
    """A second signal ends the program at once, and so does one that comes before there is anything to save."""
    signals = 0

    def react() -> None:
        nonlocal signals
        signals, run.interrupted = signals + 1, True
        if signals > 1 or not run.has_solution:
            raise KeyboardInterrupt

    return on_stop_signal(react)


@contextmanager
def undisturbed() -> Iterator[None]:
    """For saving a result: a signal takes effect afterwards."""
    came: list[bool] = []
    with on_stop_signal(lambda: came.append(True)):
        yield
    if came:
        raise KeyboardInterrupt
