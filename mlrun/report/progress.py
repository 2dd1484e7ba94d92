"""Notes and progress on standard error: one live line on a terminal, plain lines elsewhere."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mlrun.model.disk import is_disk_full
from mlrun.model.result import Observer, Progress
from mlrun.model.text import plain_number, printable


def _describe(point: Progress) -> str:
    best = "no feasible route yet" if point.best is None else f"best {plain_number(point.best)}"
    if point.best and point.lower_bound is not None:
        best += f"   bound {plain_number(point.lower_bound)}   gap {max(0, 1 - point.lower_bound / point.best):.3%}"
    if point.hypervolume is not None:
        best = f"points {point.points:,}   hypervolume {point.hypervolume:.5f}"
    return f"{point.seconds:6.1f} s   iteration {point.iteration:,}   {best}"


class PlainDisplay(Observer):
    """Lines grow rarer, so that a long run's log stays short."""

    def __init__(self) -> None:
        self._due = 0.0

    def note(self, text: str) -> None:
        try:
            print(printable(text), file=sys.stderr, flush=True)
        except OSError as error:
            if not is_disk_full(error):  # A log without room must not end the search.
                raise

    def progress(self, point: Progress) -> None:
        self.status(point.seconds, lambda: _describe(point))

    def status(self, seconds: float, text: Callable[[], str]) -> None:
        if seconds >= self._due:
            self._due = seconds + min(30.0, 1 + seconds / 4)
            self.note(text())

    def finish(self) -> None:
        pass


class LiveDisplay(PlainDisplay):
    def __init__(self) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner

        super().__init__()
        self._spinner = Spinner("dots")
        self._live = Live(self._spinner, console=Console(stderr=True), auto_refresh=False, transient=True)

    def note(self, text: str) -> None:
        self._live.console.out(printable(text), highlight=False)

    def status(self, seconds: float, text: Callable[[], str]) -> None:
        if seconds >= self._due:
            self._due = seconds + 0.1
            self._spinner.update(text=f"{text()}   (Ctrl-C stops and saves)")
            self._live.start()
            self._live.refresh()

    def finish(self) -> None:
        self._live.stop()


@contextmanager
def progress_display() -> Iterator[PlainDisplay]:
    display = LiveDisplay() if sys.stderr.isatty() else PlainDisplay()
    try:
        yield display
    finally:
        display.finish()
