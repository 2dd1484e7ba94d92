"""The multi-objective iterated local search of Bruni, Khodaparasti and Nucamendi-Guillén."""

from dataclasses import dataclass

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.errors import require, require_choice
from mlrun.model.instance import Instance
from mlrun.model.result import Answer
from mlrun.model.settings import Limits
from mlrun.problems.profits.plans import candidates_of, front_of, keep, risk_network, starting_archive
from mlrun.problems.profits.rules import Rules
from mlrun.search.jit import kernel
from mlrun.search.multi.descent import MOVE_AHEAD, MOVE_BEHIND, RECONNECT, SWAP, move
from mlrun.search.multi.exchanges import block, exchange, exchange_effect, gap, overlap
from mlrun.search.multi.insertion import best_place, insert
from mlrun.search.multi.plan import (
    FIRST,
    POSITION,
    ROUTE,
    UNCERTAINTY,
    UNVISITED,
    LinkedPlan,
    RiskNetwork,
    add_up,
    added_risk,
    empty_plan,
    load_plan,
    risk_of,
    write_row,
)
from mlrun.search.rows import routes_of, row_of
from mlrun.search.run import Run

MAX_STOPS = 301
# Sets of the kinds of move, as bits.
SWAPS, RELOCATIONS, REVERSALS = 1 << SWAP, 1 << MOVE_BEHIND | 1 << MOVE_AHEAD, 1 << RECONNECT

_ONE_POINT = (
    "With no more mandatory customers than vehicles, the paper's construction ends at the same customers each time. "
    "algo.quota=true spreads the front."
)


@dataclass(frozen=True)
class MoilsParams:
    removal: float = 0.5  # the largest share of the visited customers that a perturbation removes
    quota: bool = False  # whether a construction that would always end at its seeds goes on to a random size
    interleaved: bool = False  # whether a pass tries all kinds of move on each pair, or one kind on all pairs
    loops: str = "cycle"  # after a gain comes the next neighbourhood, or with "restart" the first
    ties: str = "first"  # which customer goes in, of those with the highest regret: the first or the cheapest

    def __post_init__(self) -> None:
        require(0 < self.removal <= 1, "algo.removal", self.removal, "a share above 0, and at most 1")
        require_choice("algo.loops", self.loops, ("cycle", "restart"))
        require_choice("algo.ties", self.ties, ("first", "cheapest"))


def auto_limits(customers: int) -> Limits:
    return Limits(iterations=50)


def solve(instance: Instance, rules: Rules, params: MoilsParams, run: Run) -> Answer:
    network, stops, vehicles = risk_network(instance, rules), instance.stops, instance.vehicles or 1
    archive, plan = starting_archive(network, vehicles, run), empty_plan(stops, vehicles)
    random, spare = np.random.default_rng(run.rng), np.zeros(stops + 2, np.uint32)
    row = row_of(run.initial[0] if run.initial else [], stops, vehicles)
    # If the seeds can hold all mandatory customers, every construction would stop at them and give the same plan.
    ends_at_seeds = np.count_nonzero(~network.optional) <= vehicles
    needs_quota = params.quota and ends_at_seeds
    notes = (_ONE_POINT,) if ends_at_seeds and not params.quota and vehicles < instance.customers else ()
    while True:
        load_plan(network, plan, row)
        construct(network, plan, int(random.integers(vehicles, stops)) if needs_quota else 0, params.ties == "cheapest")
        improve(network, plan, params.interleaved, spare, run, params.loops == "restart")
        write_row(plan, row)
        keep(network, archive, row)
        run.record_front(int(run.has_solution), front_of(archive))
        if run.done():
            return Answer(candidates_of(archive, vehicles), notes=notes)
        visited = row[row > 0]
        size = random.integers(1, max(1, round(params.removal * len(visited))) + 1)
        gone = set(random.choice(visited, size, replace=False).tolist())
        row = row_of(
            [[stop for stop in route if stop not in gone] for route in routes_of(row, vehicles)], stops, vehicles
        )


def construct(network: RiskNetwork, plan: LinkedPlan, quota: int, by_cost: bool = False) -> None:
    def unrouted() -> Ints:
        return np.flatnonzero(plan.links[ROUTE, 1:] == UNVISITED) + 1

    appeal: Floats = network.profit - network.legs[0]
    seeds = sorted(unrouted().tolist(), key=lambda stop: (network.optional[stop], -appeal[stop]))
    for route, seed in zip(np.flatnonzero(plan.ends[:, FIRST] == 0).tolist(), seeds):
        insert(network, plan, route, 0, seed)
    while not network.optional[left := unrouted()].all() or len(network.legs) - 1 - len(left) < quota:
        insert_by_regret(network, plan, by_cost)
    add_up(plan)


def improve(
    network: RiskNetwork, plan: LinkedPlan, interleaved: bool, spare: Ints, run: Run, restarts: bool = False
) -> None:
    """Within routes, and then between them. The neighbourhoods are exhausted in turn, until none of them helps."""
    for within, in_order in ((True, [SWAPS, RELOCATIONS, REVERSALS]), (False, [SWAPS, RELOCATIONS])):
        neighbourhoods, index, settled = [sum(in_order)] if interleaved else in_order, 0, 0
        while settled < len(neighbourhoods):
            helped = False
            while not run.cut_short() and improve_by(network, plan, within, neighbourhoods[index], spare):
                helped = True
            if restarts and helped and index:
                index = settled = 0
            else:
                index, settled = (index + 1) % len(neighbourhoods), 1 if helped else settled + 1


@kernel
def insert_by_regret(network: RiskNetwork, plan: LinkedPlan, by_cost: bool) -> None:
    """Of equal regrets, as with one vehicle, the first customer wins, or `by_cost` the cheapest insertion."""
    highest, chosen = (-np.inf, 0.0), (0, 0, 0)
    for node in range(1, len(network.legs)):
        if plan.links[ROUTE, node] == UNVISITED:
            total, least, best = 0.0, np.inf, (0, 0, node)
            for route in range(len(plan.ends)):
                cost, before, _, _ = best_place(network, plan, route, node, -1)
                total += cost
                if cost < least:
                    least, best = cost, (route, before, node)
            regret = (total - len(plan.ends) * least, -least if by_cost else 0.0)
            if regret > highest:
                highest, chosen = regret, best
    insert(network, plan, chosen[0], chosen[1], chosen[2])


@kernel
def improve_by(network: RiskNetwork, plan: LinkedPlan, within: bool, kinds: int, spare: Ints) -> bool:
    """One pass of these kinds of move over the pairs in a route, or in different ones."""
    links, before = plan.links, risk_of(network, plan)
    for node in range(1, len(network.legs)):
        for other in range(1, len(network.legs) if links[ROUTE, node] != UNVISITED else 0):
            for kind in (SWAP, MOVE_BEHIND, MOVE_AHEAD, RECONNECT):
                if other == node or links[ROUTE, other] == UNVISITED:
                    break
                if (links[ROUTE, other] == links[ROUTE, node]) != within:
                    break
                if not kinds >> kind & 1:
                    continue
                here, there = move(plan, kind, node, other)
                if kind == RECONNECT:
                    if not within or links[POSITION, node] > links[POSITION, other]:
                        break
                    here, there = block(plan, node, other, 1), gap(plan, links[ROUTE, other], other)
                if not overlap(plan, here, there):
                    mean, variance, idle = exchange_effect(network, plan, here, there)
                    change = added_risk(network.gamma, plan.values[-1, UNCERTAINTY], mean, variance)
                    if not idle and change < -1e-12 * before:
                        exchange(network, plan, here, there, spare)
    return risk_of(network, plan) < before
