"""Pareto local search: plans that add, drop or replace one customer are offered to the archive."""

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.problems.profits.plans import keep
from mlrun.search.jit import kernel
from mlrun.search.multi.descent import descend
from mlrun.search.multi.exchanges import NOTHING, block, effect, replaced
from mlrun.search.multi.insertion import added_excess, best_place, unlink
from mlrun.search.multi.plan import (
    AFTER,
    BEFORE,
    EXCESS,
    FIRST,
    PROFIT,
    ROUTE,
    UNCERTAINTY,
    UNVISITED,
    Plan,
    Roads,
    added_risk,
    load_plan,
    risk_of,
    write_row,
)
from mlrun.search.multi.ruin import KEEP_ALL, recreate, ruin
from mlrun.search.pareto.archive import Archive, least_visited, welcomes
from mlrun.search.rng import Rng, below
from mlrun.search.route.workspace import Workspace, wake

_TOGGLED = 3  # the most customers that a kick adds or drops


@kernel
def explore(
    roads: Roads,
    archive: Archive,
    plan: Plan,
    work: Workspace,
    scratch: tuple[Ints, Ints, Floats],
    penalty: float,
    steps: int,
    rng: Rng,
) -> None:
    """Descends from new points and scans them. Then it kicks old ones, and scans the outcome, dominated or not."""
    removed, row, drops = scratch
    for _ in range(steps):
        slot = archive.slots[least_visited(archive, rng)]
        load_plan(roads, plan, archive.rows[slot])
        archive.visits[slot] += 1
        known, is_new = risk_of(roads, plan), archive.visits[slot] == 1
        if is_new:
            count = len(removed) - 1
            for index in range(count):
                removed[index] = index + 1
        else:
            count = _kick(roads, plan, removed, penalty, rng)
        if not is_new and abs(risk_of(roads, plan) - known) <= 1e-11 * known:
            continue
        for index in range(count):
            wake(work, removed[index])
        descend(roads, plan, work, penalty)
        write_row(plan, row)
        if plan.values[-1, EXCESS] == 0 and not keep(roads, archive, row):
            scan(roads, archive, plan, row, drops)


@kernel
def _kick(roads: Roads, plan: Plan, removed: Ints, penalty: float, rng: Rng) -> int:
    """Adds or drops a few optional customers, and rebuilds the routes around the last of them."""
    centre, added, customers = 1 + below(rng, len(removed) - 1), 0, len(removed) - 1
    toggles = below(rng, _TOGGLED + 1)
    for _ in range(4 * toggles):
        node = 1 + below(rng, customers)
        if toggles and roads.optional[node]:
            if plan.links[ROUTE, node] != UNVISITED:
                unlink(plan, node)
                centre, toggles = node, toggles - 1
            elif not added:
                centre, toggles, added = node, toggles - 1, node
    count = ruin(roads, plan, centre, False, removed, rng)
    if added:
        removed[count], count = added, count + 1
    recreate(roads, plan, removed[:count], penalty, KEEP_ALL, rng)
    return count


@kernel
def scan(roads: Roads, archive: Archive, plan: Plan, row: Ints, drops: Floats) -> None:
    """A newcomer takes the dropped customer's place, or its own best one. `drops` and `row` are scratch."""
    links, stops, vehicles = plan.links, len(roads.legs), len(plan.ends)
    loss, risk, total = -plan.values[-1, PROFIT], risk_of(roads, plan), plan.values[-1, UNCERTAINTY]
    for new in range(stops):  # 0 is nobody, and comes first, so that the drops are priced for the others
        if new and links[ROUTE, new] != UNVISITED:
            continue
        best, home = (np.inf if new else 0.0, 0, np.inf if new else 0.0, 0.0), 0
        for route in range(vehicles if new else 0):
            place = best_place(roads, plan, route, new, -1)
            if place[0] < best[0] and added_excess(roads, plan, route, new) <= 0:
                best, home = place, route
        for old in range(stops):
            if old and (links[ROUTE, old] == UNVISITED or not roads.optional[old]):
                continue
            first = loss + roads.profit[old] - roads.profit[new]
            least, route, before = np.inf, home, best[1]
            if old:
                piece = (new, new, 0) if new else NOTHING
                change = effect(roads, plan, links[ROUTE, old], replaced(plan, block(plan, old, old, 0), piece))
                if not new:
                    drops[old, 0], drops[old, 1] = change[0], change[1]
                if change[2] == 0:
                    least = added_risk(roads.gamma, total, change[0], change[1])
                    route, before = links[ROUTE, old], links[BEFORE, old]
            # Within one route the two changes do not quite add up, and `keep` prices the plan again.
            apart = added_risk(roads.gamma, total, best[2] + drops[old, 0], best[3] + drops[old, 1])
            if new and apart < least and (not old or (best[1] != old and (links[BEFORE, old] or links[AFTER, old]))):
                least, route, before = apart, home, best[1]
            if least < np.inf and welcomes(archive, first, risk + least):
                _write_changed(plan, row, old, new, route, before)
                keep(roads, archive, row)


@kernel
def _write_changed(plan: Plan, row: Ints, old: int, new: int, home: int, before: int) -> None:
    row[:] = 0
    index = 0
    for route in range(len(plan.ends)):
        previous, node = 0, plan.ends[route, FIRST]
        while True:
            if new and route == home and previous == before:
                row[index], index = new, index + 1
            if not node:
                break
            if node != old:
                row[index], index = node, index + 1
            previous, node = node, plan.links[AFTER, node]
        index += 1
