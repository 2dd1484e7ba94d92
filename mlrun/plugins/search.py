"""`mlrun.Search`: all that an algorithm of the user's own sees of its run."""

import math
import reprlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mlrun.model.errors import CheckError
from mlrun.model.instance import Instance
from mlrun.model.listing import some_of
from mlrun.model.notes import warning
from mlrun.model.result import Routes, Solution
from mlrun.model.settings import Limits, Settings
from mlrun.plugins.incumbent import Incumbent
from mlrun.plugins.watch import Watch
from mlrun.problems import problem_of
from mlrun.problems.base import Problem
from mlrun.search.run import Run

GivenRoutes = Iterable[Iterable[int]]
_COUNTED_LIMITS = ("iterations", "stall", "target")


class Search:
    """Routes are a list for each vehicle, of the customers' indices in order, without the depot."""

    problem: str
    instance: Instance  # with all its rules, such as a day's windows and vehicles
    customers: NDArray[np.int64]  # the indices of those that are to be planned
    vehicles: int  # the most routes
    rng: np.random.Generator
    initial: Routes | None  # those of `initial=`

    def __init__(
        self, instance: Instance, settings: Settings, run: Run, own_search: Callable[[Run], list[Routes]]
    ) -> None:
        """`own_search` runs the problem's default algorithm."""
        assert settings.plugin is not None
        self.problem, self.instance, self.rng = settings.problem, instance, np.random.default_rng(run.seed)
        day = instance.day
        self.customers = np.array(day.to_plan if day else range(1, instance.stops), np.int64)
        self.vehicles = len(day.vehicles) if day else instance.vehicles or 1
        self.initial = [list(route) for route in run.initial[0]] if run.initial else None
        self._plugin, self._rules, self._problem = settings.plugin, settings.rules, problem_of(settings, instance)
        self._run, self._own_search, self._watch = run, own_search, Watch(run)
        self._incumbent = Incumbent(run, self._problem.front, instance.stops)
        self._steps = np.random.default_rng([run.seed, 1])  # so that `improve` leaves the user's numbers alone
        self._lenient = replace(instance, all_vehicles_drive=False)  # an idle vehicle only breaks a rule
        self._last: tuple[Routes, Solution] | None = None

    @cached_property
    def times(self) -> NDArray[np.float64]:
        """[from, to]: the travel times, without service. Stop 0 is the depot."""
        return np.array(self.instance.travel.dense())

    @cached_property
    def columns(self) -> dict[str, NDArray[Any]]:
        """By their titles, the columns that the instance has, each with an entry for each stop."""
        instance, day = self.instance, self.instance.day
        found: dict[str, Any] = {"id": instance.ids, "service": instance.service, "weight": instance.weight}
        found |= {"demand": instance.demand, "profit": instance.profit, "mandatory": instance.mandatory}
        for titles, places in ((("x", "y"), instance.positions), (("lat", "lon"), instance.degrees)):
            found |= {} if places is None else dict(zip(titles, places.T))
        if day:
            found |= {"earliest": [own[0][0] for own in day.windows], "latest": [own[-1][1] for own in day.windows]}
            found |= {"due": day.due, "penalty": day.penalty}
            found |= {f"demand{suffix}": amounts for suffix, amounts in day.goods.items()}
        return {title: np.array(column) for title, column in (instance.remarks | found).items() if column is not None}

    @property
    def seconds_left(self) -> float:
        """Infinite if no time limit is set."""
        return max(0.0, self._run.seconds_left())

    def done(self) -> bool:
        """Whether a limit is reached, or Ctrl-C was pressed. Then offer your last routes, and return."""
        with self._watch.inside():
            self._watch.has_told |= self._run.done()
            return self._watch.has_told

    def evaluate(self, routes: GivenRoutes) -> Solution:
        """All that the evaluator says of these routes: each objective, the arrivals, and the `violation`."""
        with self._watch.inside():
            solution = self._priced(self._whole(routes, "evaluate"))
            self._last = None  # the caller may change it
            return solution

    def price(self, routes: GivenRoutes) -> Any:
        """The objective, or for a front a tuple of the two. Lower is better, and a broken rule gives infinity."""
        with self._watch.inside():
            return self._value(self._priced(self._whole(routes, "price")))

    def offer(self, routes: GivenRoutes) -> bool:
        """Counts an iteration. Returns whether the routes are the best so far, or join the front."""
        with self._watch.inside():
            plan, has_told = self._whole(routes, "offer"), self._watch.has_told
            # So that a budget of iterations is the same for every algorithm, however seldom it asks.
            if not has_told and self._run.done() and self._run.stopped_by in _COUNTED_LIMITS:
                return False
            return self._incumbent.keep(plan, self._priced(plan), 0 if has_told else 1)

    def improve(self, routes: GivenRoutes, iterations: int = 1) -> Routes:
        """Runs the problem's default algorithm from these routes. It returns routes that are no worse.

        What it finds is kept as an offer is, but counts no iteration.
        """
        with self._watch.inside():
            start, run = self._whole(routes, "improve"), self._run
            if isinstance(iterations, bool) or not isinstance(iterations, int | np.integer) or iterations < 1:
                raise self._plugin.error(f"gave improve {reprlib.repr(iterations)} iterations. Give 1 or more.")
            if run.done() and run.stopped_by in _COUNTED_LIMITS and not self._watch.has_told:
                return start
            given = self._priced(start)
            self._incumbent.keep(start, given, 0)  # so that Ctrl-C has something to save
            found = [(plan, self._priced(plan)) for plan in self._stepped(start, int(iterations))]
            for plan, solution in found:
                self._incumbent.keep(plan, solution, 0)
            no_worse = [plan for plan, solution in found if self._is_no_worse(solution, given)] or [start]
            return [list(route) for route in no_worse[self._steps.integers(len(no_worse))]]

    def _stepped(self, start: Routes, iterations: int) -> list[Routes]:
        run, seed = self._run, int(self._steps.integers(2**62))
        limits = Limits(seconds=run.limits.seconds, iterations=iterations, target=run.limits.target)
        step = Run(limits, seed, self._watch, run.threads, [start], run.box)
        step.clock, step.interrupted = run.clock, run.interrupted
        try:
            return self._own_search(step)
        except MemoryError:
            raise
        except Exception as error:  # it is not the plug-in's fault
            raise CheckError(f"improve failed: {error}") from error

    def _is_no_worse(self, solution: Solution, given: Solution) -> bool:
        if given.violation:
            return bool(solution.details.get("incomplete") and not given.details.get("incomplete")) or (
                solution.violation <= given.violation
            )
        return bool(np.all(np.less_equal(self._value(solution), self._value(given))))

    def _value(self, solution: Solution) -> Any:
        if (front := self._problem.front) is None:
            return math.inf if solution.violation else solution.value
        point = front.measured([solution.objectives])[0] * front.signs
        return (math.inf, math.inf) if solution.violation else tuple(point.tolist())

    def _priced(self, routes: Routes) -> Solution:
        """Routes are often priced and then offered."""
        if self._last is None or self._last[0] != routes:
            self._last = (routes, priced(self._problem, self.instance, self._rules, routes))
        return self._last[1]

    def _whole(self, given: Any, method: str) -> Routes:
        """As lists of our own. Routes that no rule could be asked of are the plug-in's mistake."""
        instance, day = self.instance, self.instance.day
        try:
            arrays = [np.array(route if isinstance(route, np.ndarray) else list(route)) for route in given]
            is_sound = all(one.ndim == 1 and (one.dtype.kind in "iu" or not one.size) for one in arrays)
        except (TypeError, ValueError):
            is_sound = False
        if not is_sound:
            raise self._plugin.error(
                f"gave {method} {reprlib.repr(given)}. Give a list of routes, each a list of the customers' indices, "
                "such as [[2, 1, 3]]."
            )
        routes: Routes = [one.tolist() for one in arrays if day or one.size]
        lowest, past = 0 if day else 1, day.kept if day else ()  # a day's routes may name bases and reloads
        if strays := [
            str(stop) for route in routes for stop in route if not lowest <= stop < instance.stops or stop in past
        ]:
            raise self._plugin.error(f"gave {method} the stop {some_of(strays)}. Give only those of search.customers.")
        if flaw := self._lenient.flaw_in(routes):
            raise self._plugin.error(f"gave {method} routes that are not whole: {flaw}")
        return (routes + [[] for _ in range(self.vehicles - len(routes))])[: self.vehicles] if day else routes


def priced(problem: Problem, instance: Instance, rules: Any, routes: Routes) -> Solution:
    """The evaluator takes it for granted that a vehicle which must drive has a route."""
    solution = problem.evaluate(instance, rules, routes)
    if not instance.all_vehicles_drive or (idle := (instance.vehicles or 1) - sum(map(bool, routes))) <= 0:
        return solution
    fault = f"All {instance.vehicles} vehicles must visit somebody, and the routes number {len(routes)}."
    return replace(solution, violation=solution.violation + idle, fault=fault)


def run_plugin(search: Search) -> None:
    """Afterwards the run's `answer` has what was found, also if this raises a PluginError."""
    plugin, run, incumbent, watch = search._plugin, search._run, search._incumbent, search._watch
    run.answer = incumbent.routes
    with run.clock.paused():
        function, keywords = plugin.load()
    for routes in run.initial:
        incumbent.keep(routes, search._priced(routes), 0)
    with watch.enforcing(), plugin.blamed():
        returned = function(search, **keywords)
        if returned is not None:
            raise plugin.error(f"returned {reprlib.repr(returned)}. Hand routes to search.offer, and return nothing.")
    if watch.has_stopped_it:
        asked = "went on after search.done() was true" if watch.has_told else "did not ask search.done()"
        run.failure = warning(f"{plugin.target} {asked}, and was stopped {watch.grace:g} s after the limit.")
    if not incumbent.routes():
        if run.interrupted:
            raise KeyboardInterrupt
        cut = f" and was stopped {watch.grace:g} s after the limit," * watch.has_stopped_it
        raise plugin.error(f"offered no routes,{cut} so there is no result. Call search.offer(routes) early and often.")
