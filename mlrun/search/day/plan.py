"""Routes as linked lists. The customers are the nodes from 0, and each vehicle has a head and a tail behind them."""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.search.day.legs import leg
from mlrun.search.day.tables import Records, Tables, begin_at, cost_at, latest_arrival, record_type
from mlrun.search.jit import at, inline, kernel

OUT = -1  # as a route, and in a row

# `leg` leads here, and `latest` is the latest arrival that keeps the rest of the route feasible. Each unit of a delay
# of up to `reach` costs `rate`, and delays the route's finish by `through`. A longer one costs at least as much.
VISIT = record_type("after before route place", "leave leg latest rate reach through arrival begin")
TOUR = record_type("size bases", "cost driving finish")


class Plan(NamedTuple):
    visits: Records  # [node]
    tours: Records  # [vehicle]
    load: Floats  # [vehicle, goods]


def empty_plan(tables: Tables) -> Plan:
    vehicles = len(tables.vehicles)
    visits = np.zeros(len(tables.stops) + 2 * vehicles, VISIT)
    visits["place"] = np.arange(len(visits))
    return Plan(visits, np.zeros(vehicles, TOUR), np.zeros_like(tables.capacity))


@inline
def head_of(tables: Tables, route: int) -> int:
    """Its tail is the next node."""
    return len(tables.stops) + 2 * route


@inline
def set_bases(tables: Tables, plan: Plan, route: int, choice: int) -> None:
    head, row = head_of(tables, route), tables.vehicles[route].bases_from + choice
    plan.tours[route].bases = choice
    plan.visits[head].place, plan.visits[head + 1].place = tables.bases[row, 0], tables.bases[row, 1]


@inline
def link(tables: Tables, plan: Plan, before: int, stop: int) -> None:
    """The route needs to be timed afterwards, as it does after `unlink`."""
    left, visit = plan.visits[at(before)], plan.visits[at(stop)]
    visit.before, visit.after, visit.route = before, left.after, left.route
    left.after = plan.visits[at(visit.after)].before = stop
    plan.tours[at(visit.route)].size += 1
    for goods in range(plan.load.shape[1]):
        plan.load[at(visit.route), goods] += tables.demand[at(stop), goods]


@inline
def unlink(tables: Tables, plan: Plan, stop: int) -> None:
    visit = plan.visits[at(stop)]
    plan.visits[at(visit.before)].after, plan.visits[at(visit.after)].before = visit.after, visit.before
    plan.tours[at(visit.route)].size -= 1
    for goods in range(plan.load.shape[1]):
        plan.load[at(visit.route), goods] -= tables.demand[at(stop), goods]
    visit.route = OUT


@inline
def may_take(tables: Tables, plan: Plan, route: int, stop: int) -> bool:
    """By skills and room."""
    for goods in range(plan.load.shape[1]):
        if plan.load[at(route), goods] + tables.demand[at(stop), goods] > tables.capacity[at(route), goods]:
            return False
    return tables.allowed[at(tables.stops[at(stop)].group), at(tables.vehicles[at(route)].kind)]


@inline
def retime(tables: Tables, plan: Plan, since: int) -> int:
    """Renews a route, whose times hold up to the node `since`. Returns a stop that has to leave it, or else OUT."""
    visits, customers = plan.visits, len(tables.stops)
    visit = visits[at(since)]
    route, leave, place, node = visit.route, visit.leave, visit.place, visit.after
    while node < customers:
        visit = visits[at(node)]
        visit.leg = leg(tables.legs, place, node)
        visit.arrival = leave + visit.leg
        visit.begin = begin_at(tables, node, visit.arrival)
        if visit.begin == np.inf:
            return node
        visit.leave = leave = visit.begin + tables.stops[at(node)].service
        place, node = node, visit.after
    tail, tour, vehicle = visits[at(node)], plan.tours[at(route)], tables.vehicles[at(route)]
    if not tour.size:
        tour.cost = tour.driving = tour.finish = 0.0
        return OUT
    tail.leg = leg(tables.legs, place, tail.place)
    tour.finish = leave
    _add_up_backwards(tables, plan, route, node)
    return tail.before if leave + tail.leg > vehicle.shift_end or tour.driving > vehicle.max_driving else OUT


@inline
def _add_up_backwards(tables: Tables, plan: Plan, route: int, tail: int) -> None:
    visit = plan.visits[at(tail)]
    node, onward, latest = visit.before, visit.leg, visit.latest
    cost, driving, rate, reach, through = 0.0, onward, 0.0, np.inf, 1.0
    is_priced = tables.prices.makespan > 0  # whether a delay from here on can cost anything
    while node < len(tables.stops):
        visit, rules = plan.visits[at(node)], tables.stops[at(node)]
        visit.latest = latest = latest_arrival(tables, node, latest - onward - rules.service)
        is_priced |= rules.wait_rate + rules.late_rate > 0
        if is_priced:
            cost += cost_at(tables, node, visit.begin)
            if visit.arrival < visit.begin:
                rate, reach, through = 0.0, visit.begin - visit.arrival, 0.0
            elif visit.begin < rules.due:
                rate, reach = rate + rules.wait_rate, min(reach, rules.due - visit.begin)
            else:
                rate += rules.wait_rate + rules.late_rate
            if rules.later_from < rules.later_to:  # a delay may push it into the next window
                reach = min(reach, max(0.0, rules.closes - visit.arrival))
        visit.rate, visit.reach, visit.through = rate, reach, through
        node, onward = visit.before, visit.leg
        driving += onward
    tour = plan.tours[at(route)]
    tour.driving, tour.cost = driving, cost + tables.prices.driving * driving + tables.vehicles[at(route)].fixed_cost


@kernel
def load_plan(tables: Tables, plan: Plan, row: Ints) -> None:
    """A row has each node's successor, and in a tail's place the choice of bases. What breaks a rule stays out."""
    for stop in range(len(tables.stops)):
        plan.visits[stop].route = OUT
    used = 0
    for route in range(len(plan.tours)):
        first = head_of(tables, route)
        head, tail = plan.visits[first], plan.visits[first + 1]
        head.route = tail.route = route
        head.after, tail.before, plan.tours[route].size = first + 1, first, 0
        head.leave, tail.latest = tables.vehicles[route].shift_start, tables.vehicles[route].shift_end
        for goods in range(plan.load.shape[1]):
            plan.load[route, goods] = 0.0
        set_bases(tables, plan, route, row[first + 1])
        stop = row[first]
        while stop < len(tables.stops) and used < tables.most_used:
            if may_take(tables, plan, route, stop):
                link(tables, plan, tail.before, stop)
            stop = row[stop]
        misfit = retime(tables, plan, first)
        while misfit != OUT:
            unlink(tables, plan, misfit)
            misfit = retime(tables, plan, first)
        used += plan.tours[route].size > 0


@kernel
def write_row(tables: Tables, plan: Plan, row: Ints) -> None:
    for node in range(len(row)):
        row[node] = OUT if plan.visits[node].route == OUT else plan.visits[node].after
    for route in range(len(plan.tours)):
        row[head_of(tables, route) + 1] = plan.tours[route].bases


@inline
def copy_route(tables: Tables, source: Plan, target: Plan, route: int) -> None:
    """It also sums the load anew, so that rounding errors do not pile up."""
    head = head_of(tables, route)
    target.tours[route], target.visits[head] = source.tours[route], source.visits[head]
    target.visits[head + 1] = source.visits[head + 1]
    for goods in range(source.load.shape[1]):
        node, load = source.visits[head].after, 0.0
        while node < len(tables.stops):
            target.visits[at(node)] = source.visits[at(node)]
            node, load = source.visits[at(node)].after, load + tables.demand[at(node), goods]
        source.load[route, goods] = target.load[route, goods] = load
