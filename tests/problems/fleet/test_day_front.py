"""The front of a whole day, against brute force."""

import dataclasses
import itertools
import math

import numpy as np
import pytest

from mlrun.problems.fleet.front.rules import FrontRules
from mlrun.problems.fleet.keys import Rules
from mlrun.problems.fleet.rules import prepare
from tests import naive
from tests.days import ROOM, _timed, _with_reloads, random_day, route_figures
from tests.helpers import points_of, solve


def front_keys(rules):
    return {field.name: getattr(rules, field.name) for field in dataclasses.fields(FrontRules) if field.name != "day"}


def efficient(plans):
    """Of plans as their two priced objectives and their distance. Among equals, the least distance stays."""
    kept = []
    for plan in sorted(plans, key=lambda plan: [round(value, 9) for value in plan]):
        if not kept or plan[1] < kept[-1][1] - 1e-9:
            kept.append(plan)
    return kept


def both_costs(instance, ends, *trip):
    """And the distance. The break stands at the first place that is best for waiting."""
    if not (quick := route_figures(instance, ends[1], *trip)):
        return None
    rest, place = trip[0].rest, None
    if rest and _timed(instance, ends[1], *trip, None)[3] > rest.latest + ROOM:
        timed = (_timed(instance, ends[1], *trip, at) for at in itertools.count())
        place = next(at for at, one in enumerate(timed) if one[4] and one[0] <= quick[0] + ROOM)
    return _timed(instance, ends[0], *trip, place)[0], quick[0], quick[2]


def true_front(instance, keys):
    """Distance and latency of the plans that are to be reported, and the priced objectives of all efficient ones."""
    day, customers = instance.day, range(instance.bases, instance.stops)
    ends = Rules(**keys, driving=1.0, waiting=0.0), Rules(**keys)
    plans = {(frozenset(), 0): [(0.0, 0.0, 0.0)]}  # by the stops served and the vehicles used
    for vehicle in day.vehicles:
        routes, grown = {}, dict(plans)
        for size in range(1, len(customers) + 1):
            for order, bases in itertools.product(itertools.permutations(customers, size), vehicle.choices):
                for route in _with_reloads(order, vehicle):
                    if figures := both_costs(instance, ends, vehicle, bases, route):
                        routes.setdefault(frozenset(order), []).append(figures)
        routes = {stops: efficient(own) for stops, own in routes.items()}
        for ((served, used), earlier), (stops, own) in itertools.product(plans.items(), routes.items()):
            if not served & stops and used < instance.vehicles:
                joined = [tuple(map(sum, zip(*pair))) for pair in itertools.product(earlier, own)]
                grown[served | stops, used + 1] = efficient(grown.get((served | stops, used + 1), []) + joined)
        plans = grown
    whole = []
    for (served, _), own in plans.items():
        if (penalty := sum(day.penalty[stop] for stop in customers if stop not in served)) < math.inf:
            whole += [(first + penalty, second + penalty, distance) for first, second, distance in own]
    own = [(round(distance, 9), round(second - first + distance, 9)) for first, second, distance in efficient(whole)]
    return np.array(naive.pareto_front(own) if own else [])


def found_front(instance, keys, iterations, **settings):
    return solve(instance, "mldp", "pls", iterations, **{f"problem.{key}": keys[key] for key in keys}, **settings)


@pytest.mark.parametrize(("seed", "customers"), [(seed, n) for seed in range(40) for n in (1, 3, 5, 6)])
def test_pls_finds_the_brute_force_front(seed, customers):
    instance, rules = random_day(seed, customers)
    if customers > 4 and instance.day and any(vehicle.reloads for vehicle in instance.day.vehicles):
        instance, rules = random_day(seed, 4)  # or brute force would take minutes
    instance = instance if instance.day else prepare(instance, dataclasses.replace(rules, driving=1.0))
    expected, result = true_front(instance, front_keys(rules)), found_front(instance, front_keys(rules), 90)
    assert bool(result.incomplete) == (not len(expected))
    np.testing.assert_allclose(points_of(result), expected, atol=1e-8)
