"""A day as the kernel's tables: the whole, or some vehicles with their customers."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.model.barred import bar_of
from mlrun.model.day import Day, with_room
from mlrun.model.instance import Instance
from mlrun.model.result import Routes
from mlrun.problems.fleet.keys import Rules
from mlrun.problems.fleet.reach import open_windows, unreachable
from mlrun.problems.fleet.trips import trip_of
from mlrun.search.day.legs import legs_between
from mlrun.search.day.plan import OUT
from mlrun.search.day.tables import STOP, VEHICLE, Prices, Records, Tables
from mlrun.search.nearby import nearest_among
from mlrun.search.neighbours import nearest_in_matrix

_NEIGHBOURS = 50
_TIE_BREAK = 1e-8  # the price of driving where it has none, beside the other prices
_UNDER_BAR = 0.99
_NEED_STEP = 2.0**-30  # needs are multiples of this, so that their sums are exact


class Route(NamedTuple):
    choice: int  # of bases
    customers: list[int]


class Catalogue:
    """The tables' rows for every stop and vehicle of a day."""

    def __init__(self, instance: Instance, day: Day, rules: Rules) -> None:
        self.instance, self.day, self.rules = instance, day, rules
        self.stops, self.windows = _stops(instance, day, rules)
        self.hopeless = np.array(list(unreachable(instance, day, rules)), int)
        self.customers = np.setdiff1d(np.arange(day.bases, instance.stops), self.hopeless)
        self.is_open = np.isin(np.arange(instance.stops), self.customers)
        self.most_used = instance.vehicles or 1
        self.vehicles = np.zeros(len(day.vehicles), VEHICLE)
        for name in ("shift_start", "shift_end", "fixed_cost", "max_driving"):
            values = np.array([getattr(vehicle, name) for vehicle in day.vehicles], float)
            self.vehicles[name] = with_room(values, 0.5) if name in ("shift_end", "max_driving") else values
        # This keeps the search off a barred leg even where driving is free. The bar is longer than any open route.
        self.vehicles["max_driving"] = self.vehicles["max_driving"].clip(max=_UNDER_BAR * bar_of(instance.travel))
        self.vehicles["kind"] = day.kinds
        capacity = np.array([[*vehicle.limits, vehicle.max_stops] for vehicle in day.vehicles], float)
        limited = np.flatnonzero(np.isfinite(capacity).any(axis=0)).tolist() or [0]
        self.capacity = with_room(capacity[:, limited], 0.5)
        self.demand = np.column_stack((*day.goods.values(), np.ones(instance.stops)))[:, limited]
        scale = max(rules.waiting * float(instance.weight[day.bases :].mean()), rules.makespan, rules.balance) or 1.0
        self.tie_break = 0.0 if rules.driving > 1e-3 * scale else _TIE_BREAK * scale
        self.prices = Prices(rules.driving + self.tie_break, float(rules.makespan), float(rules.balance))

    def routes_of(self, given: Routes) -> list[Route]:
        """One for each vehicle."""
        found, hopeless = [Route(0, [])] * len(self.vehicles), set(self.hopeless.tolist())
        for number, (vehicle, route) in enumerate(zip(self.day.vehicles, given)):
            if route:
                trip = trip_of(self.instance, self.day, self.rules, vehicle, route)
                found[number] = Route(
                    vehicle.choices.index(trip.bases), [s for s in trip.customers if s not in hopeless]
                )
        return found

    def answer(self, routes: list[Route]) -> Routes:
        return [one.route(one.choices[choice], stops) for one, (choice, stops) in zip(self.day.vehicles, routes)]


def _stops(instance: Instance, day: Day, rules: Rules) -> tuple[Records, np.ndarray]:
    opens, closes = open_windows(day, rules, np.arange(instance.stops))
    closes, is_later = with_room(closes, 0.5), opens[:, 1:] <= closes[:, 1:]
    stops = np.zeros(instance.stops, STOP)
    stops["opens"], stops["closes"], stops["last_closes"] = opens[:, 0], closes[:, 0], closes.max(axis=1)
    stops["later_to"] = is_later.sum(axis=1).cumsum()
    stops["later_from"] = stops["later_to"] - is_later.sum(axis=1)
    stops["due"], stops["service"], stops["group"] = day.due, instance.service, day.groups
    stops["wait_rate"] = rules.waiting * instance.weight
    stops["late_rate"] = rules.lateness * instance.weight * (day.due < np.inf)
    is_optional, shares = day.penalty < np.inf, instance.weight / (instance.weight[day.bases :].max() or 1.0)
    stops["penalty"] = np.where(is_optional, day.penalty, 0.0)
    stops["need"] = np.where(is_optional, 0.0, np.maximum(1, np.round(shares / _NEED_STEP)) * _NEED_STEP)
    return stops, np.column_stack((opens[:, 1:][is_later], closes[:, 1:][is_later]))


class Part:
    """Its rows number the customers and vehicles anew, and its routes use the day's numbers for the customers."""

    def __init__(self, catalogue: Catalogue, customers: Ints, vehicles: list[int], most_used: int, prices: Prices):
        self.customers, self.vehicles = customers, vehicles
        count, travel = len(customers), catalogue.instance.travel
        self._node_of = {stop: node for node, stop in enumerate(customers.tolist())}
        choices = [catalogue.day.vehicles[vehicle].choices for vehicle in vehicles]
        bases = sorted({base for own in choices for pair in own for base in pair if base is not None})
        place_of = {base: count + place for place, base in enumerate([*bases, None])}
        rows = catalogue.vehicles[vehicles]
        rows["bases_to"] = np.cumsum(list(map(len, choices)))
        rows["bases_from"] = rows["bases_to"] - list(map(len, choices))
        legs = legs_between(travel, np.concatenate((customers, bases)))
        if legs.onward is None:
            neighbours = nearest_among(travel, customers, _NEIGHBOURS)
        else:
            neighbours = nearest_in_matrix(np.ascontiguousarray(legs.onward[:count, :count]), count, _NEIGHBOURS)[0]
        self.tables = Tables(
            legs=legs,
            stops=catalogue.stops[customers],
            windows=catalogue.windows,
            demand=np.ascontiguousarray(catalogue.demand[customers]),
            vehicles=rows,
            capacity=np.ascontiguousarray(catalogue.capacity[vehicles]),
            bases=np.array([[place_of[base] for base in pair] for own in choices for pair in own], np.int32),
            allowed=catalogue.day.allowed,
            neighbours=neighbours.astype(np.int32),
            prices=prices,
            most_used=most_used,
        )

    def row_of(self, routes: list[Route]) -> Ints:
        row = [OUT] * len(self.customers)
        for choice, customers in routes:
            head = len(row)
            row += [0, choice]
            nodes = [head, *map(self._node_of.__getitem__, customers), head + 1]
            for node, following in pairwise(nodes):
                row[node] = following
        return np.array(row, np.int32)

    def routes_of(self, row: Ints) -> list[Route]:
        onward, customers, routes = row.tolist(), self.customers.tolist(), []
        for head in range(len(customers), len(onward), 2):
            routes.append(Route(onward[head + 1], []))
            node = head
            while (node := onward[node]) < len(customers):
                routes[-1].customers.append(customers[node])
        return routes
