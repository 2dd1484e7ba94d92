"""Annealing at a price for profit finds the front's hull, and Pareto local search fills it in."""

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.notes import warning
from mlrun.model.packing import packed
from mlrun.model.result import Answer
from mlrun.model.settings import Limits
from mlrun.model.yardstick import nearest_first
from mlrun.problems.profits.exploring import explore
from mlrun.problems.profits.generator import generate
from mlrun.problems.profits.loads import overloads
from mlrun.problems.profits.plans import candidates_of, front_of, keep, risk_network, starting_archive
from mlrun.problems.profits.rules import Rules, prepare
from mlrun.search.multi.annealing import RiskCooling, anneal, empty_trial_plan
from mlrun.search.multi.plan import RiskNetwork
from mlrun.search.multi.ruin import KEEP_ALL
from mlrun.search.pareto.archive import Archive, ArchiveParams, empty_archive, slope_near
from mlrun.search.rng import below, new_rng, uniform
from mlrun.search.rows import row_of
from mlrun.search.run import Run

_HEAT = 0.3  # at most, as a share of a visit's mean risk
_PACKING_HEAT = 0.02  # at most, as a share of the fine for a mean demand too much
_KICKS = 4  # for each stop
_WORK = 150_000  # kicks x stops in an iteration at most
_END_BOOST = 3  # for the plan with everybody, which has no richer neighbours to learn from
_OPENING = 12  # iterations that only anneal, so that the local search starts from a good hull
_NOBODY = np.zeros(0, np.int64)


def auto_limits(customers: int) -> Limits:
    return Limits(seconds=min(60.0, max(1.0, customers / 15)), stall=100 + 10 * customers)


def solve(instance: Instance, rules: Rules, params: ArchiveParams, run: Run) -> Answer:
    network, vehicles = risk_network(instance, rules), instance.vehicles or 1
    overloaded = sum(bool(overloads(instance, routes)) for routes in run.initial)
    notes = (warning(f"initial plans that break problem.capacity are not used: {overloaded}."),) if overloaded else ()
    search = ProfitFrontSearch(instance, network, starting_archive(network, vehicles, run, params.points), run)
    while not search.archive.size[0]:
        if excess := search.pack():
            run.record(1, 0.0, excess)
            if run.done():
                return Answer([], notes=notes)
    while not (run.has_solution and run.done()):
        search.step()
        run.record_front(1, front_of(search.archive))
    return Answer(candidates_of(search.archive, vehicles), notes=notes)


def call_explore() -> None:
    instance = prepare(generate(3, np.random.default_rng(0), Rules()), Rules())
    network, trial = risk_network(instance, Rules()), empty_trial_plan(4, 1)
    scratch = (trial.removed, row_of([[1, 2, 3]], 4, 1), np.zeros((4, 2)))
    explore(network, empty_archive(1, 4), trial.plan, trial.work, scratch, 1.0, 0, new_rng(0))


class ProfitFrontSearch:
    def __init__(self, instance: Instance, network: RiskNetwork, archive: Archive, run: Run) -> None:
        self.archive, self._network, self._rng = archive, network, run.rng
        stops, vehicles = instance.stops, instance.vehicles or 1
        self._trial = empty_trial_plan(stops, vehicles)
        everybody = row_of(nearest_first(instance, vehicles), stops, vehicles)
        keep(network, archive, everybody)
        self._scratch = (self._trial.removed, everybody, np.zeros((stops, 2)))
        # No visit can add this much risk, so an empty route never pays.
        dearest = network.legs.max() + network.gamma * np.sqrt(network.variance.max())
        self._penalty = float(4 * stops * dearest * network.weight.sum()) + 1.0
        self._iterations = 0
        self._is_limited = network.capacity < np.inf
        if self._is_limited:
            shares = packed(network.demand * ~network.optional, vehicles, network.capacity)[0]
            self._packing = row_of(shares or [], stops, vehicles)

    def pack(self) -> float:
        """Where not everybody fits, tries for a first plan of those who must. Returns its excess."""
        network, row, stops = self._network, self._packing, len(self._network.legs)
        missing = np.flatnonzero(np.bincount(row, minlength=stops) == 0)
        temperature = _PACKING_HEAT * uniform(self._rng) * self._penalty * network.demand.mean()
        cooling = RiskCooling(min(_KICKS * stops, _WORK // stops), temperature, self._penalty, 0.0)
        excess = anneal(network, self._trial, row, missing, cooling, self._rng)[0]
        keep(network, self.archive, row)
        return excess

    def step(self) -> None:
        self._iterations += 1
        self._anneal()
        if self._iterations > _OPENING:
            plan, work = self._trial[:2]
            steps = max(1, min(100, 1_000_000 // len(self._network.legs) ** 2))
            explore(self._network, self.archive, plan, work, self._scratch, self._penalty, steps, self._rng)

    def _anneal(self) -> None:
        """An end, or the best plan for the slope at some point, or that point with its customers fixed."""
        archive, rng, points = self.archive, self._rng, self.archive.points()
        turn, rank = self._iterations % 8, below(rng, len(points))
        if turn == 1:
            rank, reward = 0, KEEP_ALL
        elif turn == 2:
            rank, reward = len(points) - 1, 0.0
        elif turn % 2 and self._iterations > _OPENING:
            reward = KEEP_ALL
        else:
            per_profit, per_risk = slope_near(archive, rank, rng)
            reward = per_profit / per_risk if per_risk else 0.0
            rank = int((points @ [reward, 1.0]).argmin())
        row, stops = archive.rows[archive.slots[rank]].copy(), len(self._network.legs)
        temperature = _HEAT * uniform(rng) * points[rank, 1] / np.count_nonzero(row)
        boost = _END_BOOST if turn == 1 else 1
        temperature *= boost
        if turn == 1 and self._is_limited:  # the most profit is a knapsack, so the customers must change
            reward = 10 ** (3 * uniform(rng)) * (points[0, 1] or 1.0) / (-points[0, 0] or 1.0)
            temperature += _HEAT * uniform(rng) * reward * self._network.profit.mean()
        cooling = RiskCooling(min(boost * _KICKS * stops, _WORK // stops), temperature, self._penalty, reward)
        anneal(self._network, self._trial, row, _NOBODY, cooling, rng)
        keep(self._network, archive, row)
