"""The best of the routes that a plug-in has come up with: one solution, or a front."""

import math

import numpy as np

from mlrun.model.result import Routes, Solution
from mlrun.model.tolerances import ROUNDING_NOISE
from mlrun.problems.base import Front
from mlrun.search.pareto.archive import default_capacity, empty_archive, offer
from mlrun.search.run import Run

_BROKEN = 1e9  # more than the weight that a plan can leave out


class Incumbent:
    """Until something keeps every rule, it holds what breaks them least."""

    def __init__(self, run: Run, front: Front | None, stops: int) -> None:
        self._run, self._front = run, front
        self._best: tuple[tuple[float, float], Routes] | None = None  # by violation, and then by value
        self._archive = empty_archive(default_capacity(stops), 1) if front else None
        self._plans: dict[int, Routes] = {}  # by the number that the archive holds in place of each
        self._number = 0

    def routes(self) -> list[Routes]:
        if self._archive and self._plans:
            return [self._plans[number] for number in self._archive.solutions()[:, 0].tolist()]
        return [self._best[1]] if self._best else []

    def keep(self, routes: Routes, solution: Solution, iterations: int) -> bool:
        """Tells the run of it, and returns whether it was kept."""
        if self._front and not solution.violation:
            is_kept = self._enter(routes, solution)
        else:
            # A plan that only leaves stops out can be driven, so it beats any that breaks a rule.
            broken = solution.violation > 0 and not solution.details.get("incomplete")
            rank = (solution.violation + _BROKEN * broken, solution.value)
            if is_kept := not self._plans and (self._best is None or _is_better(rank, self._best[0])):
                self._best = (rank, routes)
                self._run.record(iterations, rank[1], rank[0])
        if not is_kept:
            self._run.record(iterations, math.inf, math.inf)
        elif self._plans:
            assert self._archive is not None and self._front is not None
            self._run.record_front(iterations, self._archive.points() * self._front.signs)
        return is_kept

    def _enter(self, routes: Routes, solution: Solution) -> bool:
        assert self._archive is not None and self._front is not None
        first, second = (self._front.measured([solution.objectives])[0] * self._front.signs).tolist()
        self._number += 1
        if not offer(self._archive, first, second, np.array([self._number], np.uint32)):
            return False
        self._plans[self._number] = routes
        if len(self._plans) > 2 * self._archive.size[0]:
            self._plans = {number: self._plans[number] for number in self._archive.solutions()[:, 0].tolist()}
        return True


def _is_better(rank: tuple[float, float], best: tuple[float, float]) -> bool:
    return rank[0] < best[0] or (rank[0] == best[0] and rank[1] < best[1] * (1 - ROUNDING_NOISE))
