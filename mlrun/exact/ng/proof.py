"""The settings of a proof, and where it stands: the best route and the bound."""

import math
from dataclasses import dataclass

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.errors import require
from mlrun.search.run import Run

TOLERANCE = 1e-9  # a proof covers every route that is better by more than this share


@dataclass(frozen=True)
class BpParams:
    partial_dominance: bool = True
    arc_memory: bool = True
    growth: bool = True
    shrinking: bool = True
    stabilisation: bool = True
    fixing: bool = True
    enumeration: bool = True
    strong_branching: bool = True
    neighbours: int = 4
    labels: int = 400_000
    megabytes: float = 6000.0
    cuts: bool = True

    def __post_init__(self) -> None:
        require(0 <= self.neighbours <= 20, "algo.neighbours", self.neighbours, "0 to 20")
        require(self.labels >= 1, "algo.labels", self.labels, "1 or more")
        require(0 < self.megabytes <= 60_000, "algo.megabytes", self.megabytes, "above 0, and at most 60000")


class Ended(Exception):
    """A limit of the run was reached."""


class Proof:
    def __init__(self, times: Floats, waiting: Floats, route: Ints, params: BpParams, run: Run) -> None:
        self.times, self.waiting, self.params, self.run = times, waiting, params, run
        self.route, self.best = route, math.inf
        self.elsewhere = math.inf  # the least bound of the nodes that wait
        self._whole = bool((times % 1 == 0).all() and (waiting % 1 == 0).all())
        self.offer(route)

    @property
    def cutoff(self) -> float:
        """Any better route costs less than this. With whole numbers, it saves 1 at least."""
        noise = TOLERANCE * self.best
        return self.best - max(noise, 1 - noise if self._whole else 0)

    def offer(self, route: Ints) -> None:
        tour = np.array([0, *route, 0])
        if (cost := float(self.times[tour[:-1], tour[1:]] @ self.waiting)) < self.best:
            self.route, self.best = route, cost
            self.run.record(0, cost)

    def report(self, iterations: int, bound: float) -> None:
        """Takes the present node's bound."""
        bound = max(0.0, min(bound, self.elsewhere, self.best) - TOLERANCE * self.best)
        self.run.record_bound(iterations, float(math.ceil(bound)) if self._whole else bound)
        self.check()

    def check(self) -> None:
        if self.run.done():
            raise Ended
