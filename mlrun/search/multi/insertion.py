"""Taking single customers out of a plan, and putting them in where they cost least."""

import numpy as np

from mlrun.search.jit import at, inline, kernel
from mlrun.search.multi.plan import (
    AFTER,
    ARRIVAL,
    BEFORE,
    CHANGED,
    EXCESS,
    FIRST,
    LAST,
    LOAD,
    ROUTE,
    SPREAD,
    SPREAD_R,
    UNCERTAINTY,
    UNVISITED,
    WAITING,
    Plan,
    Roads,
    added_risk,
    excess_of,
    refresh,
)

Place = tuple[float, int, float, float]  # the added risk, the stop before, and the added mean and variance


@inline
def added_excess(roads: Roads, plan: Plan, route: int, node: int) -> float:
    load = plan.sums[at(plan.ends[at(route), LAST]), LOAD] + roads.demand[at(node)]
    return excess_of(roads, node, load) - plan.values[at(route), EXCESS]


@inline
def best_place(roads: Roads, plan: Plan, route: int, node: int, skipped: int) -> Place:
    """The place behind `skipped` is passed over; -1 skips none."""
    legs, sums, new, weight = roads.legs, plan.sums, at(node), roads.weight[node]
    best = (np.inf, 0, 0.0, 0.0)
    before, after = 0, plan.ends[route, FIRST]
    while True:
        left, right = at(before), at(after)
        waiting, into = sums[right, WAITING], legs[left, new]
        mean, variance = weight * (sums[left, ARRIVAL] + into), 0.0
        mean += waiting * (into + legs[new, right] - sums[right, ARRIVAL] + sums[left, ARRIVAL])
        if roads.gamma:
            variance = weight * (2 * sums[left, SPREAD_R] + weight * sums[left, SPREAD])
            variance += (waiting + weight) ** 2 * roads.variance[left, new]
            variance += waiting**2 * (roads.variance[new, right] - roads.variance[left, right])
        cost = added_risk(roads.gamma, plan.values[-1, UNCERTAINTY], mean, variance)
        if cost < best[0] and before != skipped:
            best = (cost, before, mean, variance)
        if not after:
            return best
        before, after = after, plan.links[AFTER, right]


@kernel
def insert(roads: Roads, plan: Plan, route: int, before: int, node: int) -> None:
    if before:
        plan.links[AFTER, node], plan.links[AFTER, before] = plan.links[AFTER, before], node
    else:
        plan.links[AFTER, node], plan.ends[route, FIRST] = plan.ends[route, FIRST], node
    variance = plan.values[route, UNCERTAINTY]
    refresh(roads, plan, route)
    plan.values[-1, UNCERTAINTY] = max(0.0, plan.values[-1, UNCERTAINTY] + plan.values[route, UNCERTAINTY] - variance)


@inline
def unlink(plan: Plan, node: int) -> None:
    """The route needs a refresh afterwards."""
    links = plan.links
    before, after, route = links[BEFORE, node], links[AFTER, node], links[ROUTE, node]
    if before:
        links[AFTER, before] = after
    else:
        plan.ends[route, FIRST] = after
    if after:
        links[BEFORE, after] = before
    links[ROUTE, node], plan.ends[route, CHANGED] = UNVISITED, 1
