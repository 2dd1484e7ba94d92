"""Why a plan leaves a stop out: each place in it is tried."""

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.barred import BARRED, has_bars, is_barred
from mlrun.model.day import Day, with_room
from mlrun.model.instance import Instance
from mlrun.model.text import plain_number
from mlrun.problems.fleet.keys import Rules
from mlrun.problems.fleet.reach import begins_at, open_windows, unreachable
from mlrun.problems.fleet.trips import Trip, drive

_MOST_STEPS = 3e8  # stops left out x places x stops behind them


def why_left_out(instance: Instance, day: Day, rules: Rules, trips: list[Trip], stops: list[int]) -> dict[int, str]:
    """`trips` are those of the vehicles in use."""
    reasons = unreachable(instance, day, rules) if stops else {}
    steps = 1 + sum((len(trip.customers) + 1) ** 2 + 50 for trip in trips) / 2
    tried = np.array([stop for stop in stops if stop not in reasons][: int(_MOST_STEPS / steps)], int)
    prices, has_room = np.full(len(tried), np.inf), np.zeros(len(tried), bool)
    for kind, trip in _offers(instance, day, trips) if len(tried) else ():
        fits = day.allowed[day.groups[tried], kind] & (len(trip.customers) < trip.vehicle.max_stops)
        for amounts, limit in zip(day.goods.values(), trip.vehicle.limits):
            fits &= amounts[trip.customers].sum() + amounts[tried] <= with_room(limit)
        has_room |= fits
        others = [other for other in trips if other is not trip] if rules.makespan or rules.balance else []
        prices[fits] = np.minimum(prices[fits], _cheapest(instance, day, rules, trip, others, tried[fits]))
    for stop, price, room in zip(tried.tolist(), prices.tolist(), has_room):
        if price < np.inf:
            penalty = f", and its penalty is {plain_number(day.penalty[stop])}" if day.penalty[stop] < np.inf else ""
            reasons[stop] = f"It would cost {plain_number(price)}{penalty}."
        elif room:
            broken = "a leg is barred, or " * has_bars(instance.travel) + "a window, a shift or another limit on time"
            reasons[stop] = f"Wherever it is added to this plan, {broken} is broken."
        else:
            reasons[stop] = "In this plan, every vehicle that may serve it is full, or may not be used."
    return {stop: reasons.get(stop, "The plan is too large to try every place for it.") for stop in stops}


def _offers(instance: Instance, day: Day, trips: list[Trip]) -> list[tuple[int, Trip]]:
    """The routes, and an empty one for each kind of unused vehicle, with their kinds."""
    kinds = {vehicle.id: kind for vehicle, kind in zip(day.vehicles, day.kinds)}
    used = {trip.vehicle.id for trip in trips}
    unused = {kinds[one.id]: one for one in day.vehicles if one.id not in used and len(used) < (instance.vehicles or 1)}
    empty = [drive(instance, day, one, bases, []) for one in unused.values() for bases in one.choices]
    return [(kinds[trip.vehicle.id], trip) for trip in trips + empty]


def _cheapest(instance: Instance, day: Day, rules: Rules, trip: Trip, others: list[Trip], stops: Ints) -> Floats:
    """What adding each stop to the trip costs at best. All the ways of adding one are driven side by side."""
    vehicle, (start, end) = trip.vehicle, trip.bases
    opens, closes = open_windows(day, rules, stops)

    def times(origins: Ints, destinations: Ints) -> Floats:
        legs = instance.travel.times(origins, destinations)
        return np.where(is_barred(instance.travel, origins, destinations), BARRED, legs)

    def cost_of(stop: Ints | int, opening: Floats | float, begin: Floats) -> Floats:
        late = np.maximum(0.0, begin - day.due[stop])
        return instance.weight[stop] * (rules.waiting * (begin - opening) + rules.lateness * late)

    # A way is a column: the stop's index, the time of leaving the last stop, the leg onward, the cost and the detour.
    ways, leave = np.zeros((5, 0)), vehicle.shift_start
    for place, (before, after) in enumerate(zip([start, *trip.customers], [*trip.customers, end])):
        into = times(np.array([before]), stops)
        begin = begins_at(opens, closes, leave + into)
        (new,) = np.nonzero(begin < np.inf)
        onward = np.zeros(len(new)) if after is None else times(stops[new], np.array([after]))
        own, detour = cost_of(stops[new], opens[new, 0], begin[new]), into[new] + onward - trip.legs[place]
        ways = np.hstack((ways, [new, begin[new] + instance.service[stops[new]], onward, own, detour]))
        if after is not None and place < len(trip.customers):
            windows = open_windows(day, rules, np.array([after]))
            begin = begins_at(*windows, ways[1] + ways[2])
            ways, begin, visit = ways[:, begin < np.inf], begin[begin < np.inf], trip.visits[place]
            opening = day.windows[after][0][0]
            ways[3] += cost_of(after, opening, begin) - cost_of(after, opening, np.array(visit.begin))
            ways[1], ways[2], leave = begin + instance.service[after], trip.legs[place + 1], visit.leave
    index, finish, home, cost, detour = ways
    cost += rules.driving * detour + vehicle.fixed_cost * (not trip.customers)
    for price, elsewhere, old, changed in (
        (rules.makespan, max([0.0, *(other.finish for other in others)]), trip.finish, finish),
        (rules.balance, max([0.0, *(other.driving for other in others)]), trip.driving, trip.driving + detour),
    ):
        cost += price * (np.maximum(elsewhere, changed) - max(elsewhere, old))
    kept = (finish + home <= with_room(vehicle.shift_end)) & (trip.driving + detour <= with_room(vehicle.max_driving))
    kept &= detour < BARRED / 2
    prices = np.full(len(stops), np.inf)
    np.minimum.at(prices, index[kept].astype(int), cost[kept])
    return prices
