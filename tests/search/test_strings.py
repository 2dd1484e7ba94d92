import math

import numpy as np
import pytest

from mlrun.problems.fleet.crossing import crossed
from mlrun.search.multi.plan import routes_of, row_of
from mlrun.search.rng import new_rng
from mlrun.search.strings import annealing
from mlrun.search.strings.draft import accept, empty_draft, reject, touch
from mlrun.search.strings.kicks import reconnect, ruin
from mlrun.search.strings.recreate import recreate
from mlrun.search.strings.tours import ground_of, insert, price, read_row, refresh, write_row
from tests import naive
from tests.helpers import random_instance

CASES = [(seed, customers) for seed in range(9) for customers in (1, 2, 3, 12)]


def setting(seed, customers, missing=0):
    rng, instance, vehicles = np.random.default_rng(seed), random_instance(seed, customers), 1 + seed % 3
    demand = np.append(0.0, rng.random(customers))
    ground = ground_of(instance.durations(), instance.travel.dense(), instance.weight, demand, demand.sum() / 1.8)
    visited = rng.permutation(customers)[missing:] + 1
    routes = [part.tolist() for part in np.split(visited, np.sort(rng.integers(0, customers + 1, vehicles - 1)))]
    draft = empty_draft(customers + 1, vehicles)
    read_row(ground, draft.tours, row_of(routes, customers + 1, vehicles))
    for route in range(vehicles):
        touch(draft, route)
    accept(ground, draft)
    return ground, draft, routes


def standing(ground, routes):
    excess = sum(max(0.0, ground.demand[route].sum() - ground.capacity) for route in routes)
    return excess, naive.moments(ground.legs, ground.legs, ground.weight, routes)[0]


def checked_routes(ground, tours):
    """After checking every sum against the routes themselves."""
    row = np.zeros(len(ground.legs) - 1 + len(tours.size), np.uint32)
    write_row(tours, row)
    routes = routes_of(row, len(tours.size))
    for number, route in enumerate(routes):
        arrivals = ground.legs[[0, *route][:-1], route].cumsum()
        assert tours.arrival[number, 1 : len(route) + 1] == pytest.approx(arrivals, abs=1e-9)
        waiting = [ground.weight[route[place:]].sum() for place in range(len(route) + 1)]
        assert tours.waiting[number, : len(route) + 1] == pytest.approx(waiting, abs=1e-9)
        totals = arrivals @ ground.weight[route], ground.demand[route].sum()
        assert (tours.cost[number], tours.load[number]) == pytest.approx(totals, abs=1e-9)
        assert [(tours.route[stop], tours.position[stop] - 1) for stop in route] == [
            (number, place) for place in range(len(route))
        ]
    return routes


@pytest.mark.parametrize(("seed", "customers"), CASES)
def test_every_insertion_is_priced_and_made_right(seed, customers):
    ground, draft, routes = setting(seed, customers, missing=1)
    (node,) = set(range(1, customers + 1)).difference(*routes)
    for number, route in enumerate(routes):
        for place in range(len(route) + 1):
            wanted = [*routes[:number], [*route[:place], node, *route[place:]], *routes[number + 1 :]]
            added = standing(ground, wanted)[1] - standing(ground, routes)[1]
            assert price(ground, draft.tours, number, place, node) == pytest.approx(added, abs=1e-9)
            touch(draft, number)
            insert(ground, draft.tours, number, place, node)
            assert checked_routes(ground, draft.tours) == wanted
            reject(draft)


@pytest.mark.parametrize(("seed", "customers"), CASES)
def test_a_kick_keeps_everybody_and_can_be_taken_back(seed, customers):
    ground, draft, routes = setting(seed, customers)
    rng = new_rng(seed)
    for kick in range(12):
        reconnect(ground, draft, 1 + kick % customers, rng)
        count = ruin(ground, draft, 1 + kick % customers, rng)
        for route in draft.touched[: draft.touched[-1]]:
            refresh(ground, draft.tours, route)
        assert recreate(ground, draft, draft.removed[:count], 5.0, 1e99, rng)
        kicked = checked_routes(ground, draft.tours)
        assert sorted(stop for route in kicked for stop in route) == list(range(1, customers + 1))
        if kick % 2:
            assert accept(ground, draft) == pytest.approx(standing(ground, routes := kicked), abs=1e-9)
        else:
            reject(draft)
            assert checked_routes(ground, draft.tours) == routes


@pytest.mark.parametrize(("seed", "customers"), CASES)
def test_annealing_completes_a_plan_and_reports_what_it_leaves(seed, customers):
    ground, _, routes = setting(seed, customers, missing=seed % 2 * customers // 2)
    burst = annealing.Burst(20_000, 20.0, 50.0, np.arange(1, customers + 1), -math.inf)
    work = annealing.Annealing(ground, row_of(routes, customers + 1, len(routes)), burst, new_rng(seed), 2)
    for is_last in (False, True):
        assert work.step().is_done == is_last
        assert work.best == pytest.approx(standing(ground, routes_of(work.rows[0], len(routes))), abs=1e-9)
    assert all(sorted(row[row > 0]) == list(range(1, customers + 1)) for row in work.rows)


@pytest.mark.parametrize(("seed", "customers"), CASES)
def test_a_child_has_a_parents_route_and_is_kicked_where_somebody_is_missing(seed, customers):
    ground, _, ones = setting(seed, customers)
    others = setting(seed + 3, customers)[2]
    parents = (row_of(routes, customers + 1, len(ones)) for routes in (ones, others))
    row, centres = crossed(ground, *parents, np.random.default_rng(seed))
    visits = row[row > 0].tolist()
    assert len(visits) == len(set(visits))
    assert routes_of(row, len(ones))[0] in ones
    assert set(range(1, customers + 1)) - set(visits) <= set(centres) <= set(range(1, customers + 1))
