"""Routes as linked lists, with running sums at each customer. Stop 0 stands for the depot and for a route's end."""

import math
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Flags, Floats, Ints
from mlrun.model.result import Routes
from mlrun.search.jit import at, inline, kernel

# The rows of Plan.links.
AFTER, BEFORE, ROUTE, POSITION = range(4)
UNVISITED = -1  # as a route

# The columns of Plan.sums. With r the weight that waits behind a leg, they add up the legs to this customer.
ARRIVAL, MEAN = 0, 1  # time, and r x time
SPREAD, SPREAD_R, VARIANCE = 2, 3, 4  # variance, r x variance, and r^2 x variance
BACK = 5  # added to any of those: the same with every leg turned round
LOAD, WAITING = 10, 11

# The columns of Plan.ends and of Plan.values.
FIRST, LAST, CHANGED = range(3)
LATENCY, UNCERTAINTY, EXCESS, PROFIT = range(4)  # the first two are the latency's mean and variance

Values = tuple[float, float, float]  # mean, variance and excess, or changes in them


class Roads(NamedTuple):
    legs: Floats  # from arrival to arrival
    variance: Floats  # of each leg; unused if gamma is 0
    weight: Floats
    demand: Floats
    profit: Floats
    optional: Flags
    neighbours: Ints  # [customer]: the nearest customers, nearest first
    capacity: float
    gamma: float
    idle_excess: float  # what an empty route counts as, since every vehicle must drive


class Plan(NamedTuple):
    links: Ints
    ends: Ints  # [route]
    sums: Floats
    values: Floats  # [route]; the last row is their total


def empty_plan(stops: int, vehicles: int) -> Plan:
    links, ends = np.zeros((4, stops), np.int64), np.zeros((vehicles, 3), np.int64)
    return Plan(links, ends, np.zeros((stops, 12)), np.zeros((vehicles + 1, 4)))


def row_of(routes: Routes, stops: int, vehicles: int) -> Ints:
    """A plan as one array: each route is followed by a 0, and zeros fill the rest."""
    visits = [stop for route in routes for stop in (*route, 0)]
    return np.array(visits + [0] * (stops - 1 + vehicles - len(visits)), np.uint32)


def routes_of(row: Ints, vehicles: int) -> Routes:
    ends, visits = np.flatnonzero(row == 0)[:vehicles].tolist(), row.tolist()
    return [visits[start + 1 : end] for start, end in zip([-1, *ends], ends)]


@kernel
def load_plan(roads: Roads, plan: Plan, row: Ints) -> None:
    plan.links[ROUTE] = UNVISITED
    start = 0
    for route in range(len(plan.ends)):
        start = link(plan, route, row, start)
        refresh(roads, plan, route)
    add_up(plan)


@kernel
def link(plan: Plan, route: int, row: Ints, start: int) -> int:
    """Chains the customers in `row` from `start` to the next 0, and returns the index behind that."""
    plan.ends[route, FIRST] = row[start]
    while row[start]:
        plan.links[AFTER, row[start]] = row[start + 1]
        start += 1
    return start + 1


@kernel
def write_row(plan: Plan, row: Ints) -> None:
    row[:] = 0
    index = 0
    for route in range(len(plan.ends)):
        node = plan.ends[route, FIRST]
        while node:
            row[index], node, index = node, plan.links[AFTER, node], index + 1
        index += 1


@kernel
def refresh(roads: Roads, plan: Plan, route: int) -> None:
    """Renews all that follows from a route's first customer and the links onward, except the total."""
    links, sums = plan.links, plan.sums
    last, node, position = 0, plan.ends[route, FIRST], 0
    while node:
        position += 1
        links[BEFORE, at(node)], links[ROUTE, at(node)], links[POSITION, at(node)] = last, route, position
        last, node = node, links[AFTER, at(node)]
    node, waiting, profit = last, 0.0, 0.0
    while node:
        waiting += roads.weight[at(node)]
        profit += roads.profit[at(node)]
        sums[at(node), WAITING], node = waiting, links[BEFORE, at(node)]
    before, node = 0, plan.ends[route, FIRST]
    while node:
        here, there, waiting = at(node), at(before), sums[at(node), WAITING]
        sums[here, LOAD] = sums[there, LOAD] + roads.demand[here]
        for turn, leg in ((0, (there, here)), (BACK, (here, there))):
            time = roads.legs[leg] if before or not turn else 0.0
            sums[here, turn + ARRIVAL] = sums[there, turn + ARRIVAL] + time
            sums[here, turn + MEAN] = sums[there, turn + MEAN] + waiting * time
            if roads.gamma:
                variance = roads.variance[leg] if before or not turn else 0.0
                sums[here, turn + SPREAD] = sums[there, turn + SPREAD] + variance
                sums[here, turn + SPREAD_R] = sums[there, turn + SPREAD_R] + waiting * variance
                sums[here, turn + VARIANCE] = sums[there, turn + VARIANCE] + waiting * waiting * variance
        before, node = node, links[AFTER, here]
    plan.ends[route, LAST], plan.ends[route, CHANGED] = last, 1
    values = plan.values[route]
    values[LATENCY], values[UNCERTAINTY], values[PROFIT] = sums[last, MEAN], sums[last, VARIANCE], profit
    values[EXCESS] = excess_of(roads, last, sums[last, LOAD])


@kernel
def add_up(plan: Plan) -> None:
    for column in range(4):
        total = 0.0
        for route in range(len(plan.ends)):
            total += plan.values[route, column]
        plan.values[-1, column] = total


@inline
def excess_of(roads: Roads, any_customer: int, load: float) -> float:
    return max(0.0, load - roads.capacity) if any_customer else roads.idle_excess


@inline
def risk_of(roads: Roads, plan: Plan) -> float:
    return plan.values[-1, LATENCY] + roads.gamma * math.sqrt(plan.values[-1, UNCERTAINTY])


@inline
def added_risk(gamma: float, total_variance: float, mean: float, variance: float) -> float:
    if not gamma:
        return mean
    return mean + gamma * (math.sqrt(max(0.0, total_variance + variance)) - math.sqrt(total_variance))
