"""A solver's view of its run: when to stop, how much to do next, and where to report."""

import math

from mlrun.model.result import Observer, Progress, Routes
from mlrun.model.settings import Limits
from mlrun.search.clock import SearchClock
from mlrun.search.rng import new_rng

TARGET_TOLERANCE = 0.005  # published values have two decimals
SLICE_SECONDS = 0.05
ROUNDING_NOISE = 1e-12  # a smaller relative gain is the same sum in another order


class Run:
    def __init__(
        self,
        limits: Limits,
        seed: int = 0,
        observer: Observer | None = None,
        threads: int = 1,
        initial: list[Routes] | None = None,
    ) -> None:
        self.threads = threads
        self.initial = initial or []  # solutions to start from
        self.reserve = 0.0  # seconds of the time limit that the solver needs for finishing
        self.limits = limits
        self.seed = seed
        self.rng = new_rng(seed)
        self.observer = observer or Observer()
        self.clock = SearchClock(
            lambda: self.observer.note("Compiling the search. Later runs reuse it and start at once.")
        )
        self.iterations = 0
        self.improvements: list[Progress] = []
        self.stopped_by: str | None = None
        self.interrupted = False
        self._best = (math.inf, math.inf)  # violation, then value
        self._improved_at = 0
        self._slice = 1
        self._slice_began = 0.0

    @property
    def goal(self) -> float:
        """A feasible value at or below this reaches the target."""
        return -math.inf if self.limits.target is None else self.limits.target + TARGET_TOLERANCE

    @property
    def best(self) -> float | None:
        violation, value = self._best
        return value if violation == 0 else None

    @property
    def has_solution(self) -> bool:
        """Whether anything has been recorded, feasible or not."""
        return self._best[0] < math.inf

    def done(self) -> bool:
        self.stopped_by = self.stopped_by or self._limit_reached()
        return self.stopped_by is not None

    def seconds_left(self) -> float:
        return math.inf if self.limits.seconds is None else self.limits.seconds - self.clock.seconds()

    def cut_short(self, grace: float = 0.0) -> bool:
        """For work outside the iterations, which only Ctrl-C and the clock, `grace` seconds late, may end."""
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
        """Counts iterations, and takes the best solution's standing after the last of them."""
        now = self.clock.seconds()
        self.iterations += iterations
        if iterations:
            fitting = iterations * SLICE_SECONDS / max(now - self._slice_began, 1e-9)
            self._slice = max(1, min(2 * self._slice, int(fitting)))
        best_violation, best_value = self._best
        if violation < best_violation or (violation == 0 and value < best_value * (1 - ROUNDING_NOISE)):
            self._best = (violation, value)
            self._improved_at = self.iterations
            if violation == 0:
                self.improvements.append(Progress(now, self.iterations, float(value)))
        self.observer.progress(Progress(now, self.iterations, self.best))

    def _limit_reached(self) -> str | None:
        limits = self.limits
        if self.interrupted:
            return "interrupt"
        if self.best is not None and self.best <= self.goal:
            return "target"
        if limits.iterations is not None and self.iterations >= limits.iterations:
            return "iterations"
        if limits.stall is not None and self.iterations - self._improved_at >= limits.stall:
            return "stall"
        return "time" if self.seconds_left() <= self.reserve else None
