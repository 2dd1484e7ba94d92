"""A solver's view of its run: when to stop, how much to do next, and where to report."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mlrun.model.arrays import Floats
from mlrun.model.box import Box
from mlrun.model.result import Observer, Progress, Routes
from mlrun.model.settings import Limits
from mlrun.model.tolerances import ROUNDING_NOISE
from mlrun.search.clock import SearchClock
from mlrun.search.pareto.measures import hypervolume
from mlrun.search.rng import new_rng

TARGET_TOLERANCE = 0.005  # published values have two decimals
SLICE_SECONDS = 0.05
CHECKPOINT_SECONDS = 20.0
JOB_GRACE = 0.5  # seconds past the time limit; a job that is cut short would not repeat
_LOOK_SECONDS = 0.2


class Run:
    def __init__(
        self,
        limits: Limits,
        seed: int = 0,
        observer: Observer | None = None,
        threads: int = 1,
        initial: list[Routes] | None = None,
        box: Box | None = None,
        keep: Callable[[list[Routes]], None] | None = None,
    ) -> None:
        self.box = box  # the scale of a front
        self.threads = threads
        self.initial = initial or []  # solutions to start from
        self.limits = limits
        self.seed = seed
        self.rng = new_rng(seed)
        self.observer = observer or Observer()
        self.on_compiling = "Compiling the search. Later runs reuse it and start at once."
        self.clock = SearchClock(lambda: self.observer.note(self.on_compiling))
        self.iterations = 0
        self.improvements: list[Progress] = []  # of the solution or the bound
        self.to_best: float | None = None
        self.stopped_by: str | None = None
        self.failure: str | None = None  # why the solver gave up, for the user
        self.interrupted = False
        self._best = (math.inf, math.inf)  # violation, then value
        self._improved_at = 0
        self._progress = Progress(0.0, 0, None)
        self._slice = 1
        self._slice_began = 0.0
        self.answer: Callable[[], list[Routes]] | None = None  # the solver's best so far, whenever it asks about limits
        self.keep = keep  # saves that, in case the process is killed
        self._kept = self._best
        self._thread = threading.get_ident()
        self._next_look = time.monotonic() + _LOOK_SECONDS
        self._next_checkpoint = time.monotonic() + CHECKPOINT_SECONDS / 4

    @property
    def goal(self) -> float:
        """A feasible value at or below this reaches the target."""
        return -math.inf if self.limits.target is None else self.limits.target + TARGET_TOLERANCE

    @property
    def has_solution(self) -> bool:
        """Whether anything has been recorded, feasible or not."""
        return self._best[0] < math.inf

    def done(self, reserve: float = 0.0) -> bool:
        """The time limit counts as reached `reserve` seconds early."""
        self._attend()
        self.stopped_by = (
            self.stopped_by or self.limit_reached() or ("time" if self.seconds_left() <= reserve else None)
        )
        return self.stopped_by is not None

    def give_up(self, cause: str, note: str) -> None:
        self.stopped_by, self.failure = cause, note

    def out_of_memory(self) -> None:
        self.give_up("memory", "The proof needs more memory than algo.megabytes, or this machine, allows.")

    @contextmanager
    def within_memory(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            self.out_of_memory()

    def seconds_left(self) -> float:
        return math.inf if self.limits.seconds is None else self.limits.seconds - self.clock.seconds()

    def cut_short(self, grace: float = 0.0) -> bool:
        """For work outside the iterations, which only Ctrl-C and the clock, `grace` seconds late, may end."""
        self._attend()
        return self.interrupted or self.seconds_left() <= -grace

    def next_slice(self) -> int:
        """How many iterations to run before asking again. It never steps over a limit."""
        self._slice_began = self.clock.seconds()
        allowed = [self._slice]
        if self.limits.iterations is not None:
            allowed.append(self.limits.iterations - self.iterations)
        if self.limits.stall is not None:
            allowed.append(self._improved_at + self.limits.stall - self.iterations)
        return min(allowed)

    def record(self, iterations: int, value: float, violation: float = 0.0) -> None:
        """Counts iterations, and takes the best solution's value and violation after the last of them."""
        improved = self._count(iterations, violation, value) and violation == 0
        if improved:
            self._progress = self._progress._replace(best=float(value))
        self._report(improved)

    def record_front(self, iterations: int, points: Floats, judged: Floats | None = None) -> None:
        """As `record`, for two objectives. A front is better if it has more hypervolume, or if `judged` has."""
        assert self.box is not None
        area = hypervolume(self.box.scaled(points))
        self._progress = self._progress._replace(hypervolume=area, points=len(points))
        merit = area if judged is None else hypervolume(self.box.scaled(judged))
        self._report(self._count(iterations, 0.0, 1 - merit))

    def record_bound(self, iterations: int, bound: float) -> None:
        """Takes a proven lower bound. One that rises is no stall."""
        self.iterations += iterations
        rose = self._progress.lower_bound is None or bound > self._progress.lower_bound
        if rose:
            self._progress, self._improved_at = self._progress._replace(lower_bound=bound), self.iterations
        self._report(False, rose)

    def progress(self) -> Progress:
        return self._progress._replace(seconds=self.clock.seconds(), iteration=self.iterations)

    def _attend(self) -> None:
        """Work that is not the search's own, now and then."""
        if (now := time.monotonic()) < self._next_look or threading.get_ident() != self._thread:
            return
        self._next_look = now + _LOOK_SECONDS
        if self.observer.wants_stop():  # never assigned outright: a signal may set it meanwhile
            self.interrupted = True
        if self.keep and self.answer and self._kept != self._best and now >= self._next_checkpoint:
            self.keep(self.answer())
            self._kept, self._next_checkpoint = self._best, now + CHECKPOINT_SECONDS

    def _count(self, iterations: int, violation: float, value: float) -> bool:
        """Returns whether this is a new best."""
        self.iterations += iterations
        if iterations:
            fitting = iterations * SLICE_SECONDS / max(self.clock.seconds() - self._slice_began, 1e-9)
            self._slice = max(1, min(2 * self._slice, int(fitting)))
        best_violation, best_value = self._best
        if violation < best_violation or (violation == best_violation and value < best_value * (1 - ROUNDING_NOISE)):
            # A gain that is reported in the middle of an iteration belongs to that iteration.
            self._improved_at = self.iterations + (iterations == 0 and self.has_solution)
            self._best = (violation, value)
            return True
        return False

    def _report(self, improved: bool, bound_rose: bool = False) -> None:
        progress = self.progress()
        if improved or bound_rose:
            self.improvements.append(progress)
        if improved:
            self.to_best = progress.seconds
        self.observer.progress(progress)

    def _on_target(self) -> bool:
        best, area, target = self._progress.best, self._progress.hypervolume, self.limits.target
        if area is not None and target is not None:
            return area >= target
        return best is not None and best <= self.goal

    def limit_reached(self) -> str | None:
        """Of all but the time."""
        limits = self.limits
        if self.interrupted:
            return "interrupt"
        if self._on_target():
            return "target"
        if limits.iterations is not None and self.iterations >= limits.iterations:
            return "iterations"
        if limits.stall is not None and self.iterations - self._improved_at >= limits.stall:
            return "stall"
        return None
