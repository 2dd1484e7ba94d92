import dataclasses
import itertools

import numpy as np
import pytest

from mlrun.model.settings import Limits
from mlrun.problems.mldp import completions, eils, neighbourhoods, rules, smsa
from mlrun.problems.mldp.exploring import MOST_MOVES, list_moves
from mlrun.problems.mldp.generations import empty_generation
from mlrun.problems.mldp.generator import generate
from mlrun.problems.mldp.tours import changes, objectives_of, tour_of, tours_of
from mlrun.search.rng import new_rng
from mlrun.search.route.sums import empty_route, load
from mlrun.search.run import Run
from tests import naive
from tests.helpers import random_instance


def loaded(seed, customers):
    instance = random_instance(seed, customers)
    tours, route = tours_of(instance), empty_route(customers + 2)
    load(tours.network, route, tour_of(np.random.default_rng(seed).permutation(customers) + 1))
    return instance, tours, route


def values(instance, order):
    assert sorted(order) == list(range(instance.stops + 1))
    return np.array(naive.distance_and_latency(instance, list(order[1:-1])))


@pytest.mark.parametrize(("seed", "customers"), list(itertools.product(range(6), (1, 2, 3, 9))))
def test_every_listed_move_is_priced_right(seed, customers):
    instance, tours, route = loaded(seed, customers)
    now, moves = values(instance, route.order), np.zeros(4 * MOST_MOVES, np.uint32)
    assert objectives_of(tours, route.order) == pytest.approx(now)
    for here in range(1, customers + 1):
        count = list_moves(tours.network.neighbours[route.order[here]], route.position, here, moves)
        for move in moves[:count].reshape(-1, 4).tolist():
            expected = values(instance, naive.rearranged(route.order.tolist(), *move)) - now
            assert changes(tours.network, route, *move) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("seed", "customers"), list(itertools.product(range(3), (2, 3, 4, 20))))
def test_the_twelve_neighbourhoods(seed, customers):
    instance, tours, route = loaded(seed, customers)
    rng, dearest = new_rng(seed), neighbourhoods.dearest_stop(tours.network, route, False)
    for kind, _ in np.ndindex(neighbourhoods.NEIGHBOURHOODS, 25):
        move, order = neighbourhoods.draw(kind, customers, dearest, seed == 0, rng), route.order.copy()
        neighbourhoods.apply(order, order.copy(), move)
        expected = values(instance, order) - values(instance, route.order)
        assert neighbourhoods.effect(tours.network, route, move) == pytest.approx(expected, abs=1e-9)
        moved = np.flatnonzero(order != route.order)
        assert len(moved) >= 2
        if customers == 20:
            reach = moved[-1] - moved[0]
            assert [
                len(moved) == 2,
                len(moved) == 3,
                len(moved) == 2 and reach <= 10,
                len(moved) == 3 and any(np.abs(moved - first).max() <= 10 for first in moved),
                reach == 1,
                len(moved) == 2 and reach <= 16,
                len(moved) == 3,
                dearest in moved,
                moved[-1] > 10,
                moved[0] > 10,
                len(moved) in (4, 6, 8, 10, 12),
                len(moved) == reach + 1,
            ][kind]


@pytest.mark.parametrize("either_way", [False, True])
def test_a_rotation_moves_each_stop_to_the_next_ones_place(either_way):
    rng, turns = new_rng(0), set()
    kinds = (neighbourhoods.ROTATE, neighbourhoods.ROTATE_WITHIN_HALF, neighbourhoods.ROTATE_WITHIN_MOST)
    for kind in kinds * 30:
        order = np.arange(17, dtype=np.uint32)
        neighbourhoods.apply(order, order.copy(), neighbourhoods.draw(kind, 15, 1, either_way, rng))
        turns.add(tuple(order[order != np.arange(17)].argsort().argsort()))
    assert turns == ({(2, 0, 1), (1, 2, 0)} if either_way else {(2, 0, 1)})


@pytest.mark.parametrize("with_service", [False, True])
def test_the_dearest_stop(with_service):
    for seed in range(12):
        instance, _, route = loaded(seed, 9)
        instance = dataclasses.replace(instance, service=np.append(0, np.random.default_rng(seed).uniform(0, 99, 9)))
        network, order = tours_of(instance).network, route.order[:-1].tolist()
        load(network, route, route.order.copy())
        legs = instance.durations() if with_service else instance.travel.dense()
        costs = [legs[order[at - 1], order[at]] * instance.weight[order[at:]].sum() for at in range(1, 10)]
        assert costs[neighbourhoods.dearest_stop(network, route, with_service) - 1] == pytest.approx(max(costs))


@pytest.mark.parametrize(
    ("rounding", "customers", "elite", "members"), [("up", 5, 13, 27), ("up", 4, 8, 16), ("down", 5, 12, 25)]
)
def test_the_elite_is_rounded_up_and_has_children_in_pairs(monkeypatch, rounding, customers, elite, members):
    renewed, renew, instance = [], eils._renew, generate(customers, np.random.default_rng(0))

    def watched(search, population, elite, start, stop, rng):
        renewed.extend((elite, member) for member in range(start, stop))
        renew(search, population, elite, start, stop, rng)

    monkeypatch.setattr(eils, "_renew", watched)
    run = Run(Limits(iterations=1), box=rules.box(instance, rules.Rules()))
    eils.solve(instance, rules.Rules(), eils.EilsParams(elite=rounding), run)
    assert sorted(renewed) == [(elite, member) for member in range(members)]


def test_neighbourhoods_are_picked_by_success_and_never_hang():
    record, rng = np.zeros((2, 12), np.int64), new_rng(0)
    for kind in range(12):
        assert eils.pick(record, rng) == kind
        record[eils.CALLS, kind] = 4
    assert len({eils.pick(record, rng) for _ in range(300)}) == 12
    record[eils.SUCCESSES, [2, 7]] = 1, 30  # a rate above 1 is always accepted
    shares = np.bincount([eils.pick(record, rng) for _ in range(2000)], minlength=12) / 2000
    assert shares == pytest.approx(np.minimum(record[eils.SUCCESSES], 4) / 5, abs=0.04)


def records_of_eils(monkeypatch, generations, **params):
    """The calls and successes of each neighbourhood after each generation, on 20 customers."""
    records, renew, instance = [], eils._renew, generate(20, np.random.default_rng(0))

    def watched(search, population, elite, start, stop, rng):
        renew(search, population, elite, start, stop, rng)
        records.extend([search.record.copy()] * (start == 0))

    monkeypatch.setattr(eils, "_renew", watched)
    run = Run(Limits(iterations=generations), box=rules.box(instance, rules.Rules()))
    eils.solve(instance, rules.Rules(), eils.EilsParams(**params), run)
    return np.array(records)


@pytest.mark.parametrize("counting", [{}, {"calls": "rounds"}, {"successes": "rounds", "calls": "rounds"}])
def test_every_neighbourhood_is_still_drawn_after_the_warm_up(monkeypatch, counting):
    calls = records_of_eils(monkeypatch, 4, **counting)[:, eils.CALLS]
    assert (np.diff(calls, axis=0) > 0).all()
    assert not counting or np.ptp(calls[0]) <= 1


def test_without_the_warm_up_some_are_shut_out(monkeypatch):
    assert 1 in records_of_eils(monkeypatch, 2, warm_up=False, calls="rounds")[-1, eils.CALLS]


def test_every_improving_move_is_a_success(monkeypatch):
    """The same twelve rounds, counted in both ways."""
    moves, rounds = (
        records_of_eils(monkeypatch, 1, population=3, rounds=3, successes=way, calls=way)[0] - 1
        for way in ("moves", "rounds")
    )
    assert rounds.tolist() == [[1] * 12, np.minimum(moves[eils.SUCCESSES], 1).tolist()]
    assert moves[eils.SUCCESSES].max() > 10
    assert (moves[eils.CALLS] >= moves[eils.SUCCESSES] + 200).all()


@pytest.mark.parametrize("whole", [True, False])
def test_only_a_whole_second_descent_always_ends_in_a_local_optimum(whole):
    _, tours, route = loaded(1, 20)
    population, rng, settled = empty_generation(8, 22), new_rng(0), []
    smsa._mutate(tours, population, route, 0, 8, 1.0, whole, rng)
    for order in population.orders:
        settled.append(False)
        for objective in (smsa.DISTANCE, smsa.LATENCY):
            load(tours.network, route, order)
            settled[-1] |= not smsa.two_opt_pass(tours, route, objective)
    assert all(settled) == whole


@pytest.mark.parametrize(("seed", "objective"), list(itertools.product((0, 1, 4, 5), (smsa.DISTANCE, smsa.LATENCY))))
def test_insertion_and_descent(seed, objective):
    instance, tours, route = loaded(seed, 7)
    built, order = [], route.order.copy()
    smsa.insert_cheapest(tours, order, np.zeros((2, 9)), objective, False)
    for stop in route.order[1:-1]:
        options = [[*built[:cut], stop, *built[cut:]] for cut in range(len(built) + 1)]
        built = [one for one in order if one in options[0]]
        least = min(naive.distance_and_latency(instance, option)[objective] for option in options)
        assert naive.distance_and_latency(instance, built)[objective] == pytest.approx(least)
    while smsa.two_opt_pass(tours, route, objective):
        pass
    for left, right in itertools.combinations(range(8), 2):
        turned = naive.rearranged(route.order.tolist(), left, right, right, 1)
        assert values(instance, turned)[objective] >= values(instance, route.order)[objective] - 1e-9


@pytest.mark.parametrize(("seed", "objective"), list(itertools.product(range(8), (smsa.DISTANCE, smsa.LATENCY))))
def test_cheapest_insertion_chooses_the_customer_too(seed, objective):
    instance = generate(8, np.random.default_rng(seed))
    instance = dataclasses.replace(instance, weight=np.random.default_rng(seed).uniform(1, 3, 9))
    order = tour_of(np.random.default_rng(seed).permutation(8) + 1)
    built = [int(order[1])]
    smsa.insert_cheapest(tours_of(instance), order, np.zeros((1, 10)), objective, True)
    while left := set(range(1, 9)) - set(built):
        options = [[*built[:cut], stop, *built[cut:]] for stop in left for cut in range(len(built) + 1)]
        built = min(options, key=lambda option: naive.distance_and_latency(instance, option)[objective])
    assert order[1:-1].tolist() == built


def mutations_of_smsa(monkeypatch, **params):
    """In one generation of 20 members: who had which chance, and the points before the first sure mutation."""
    chances, points, mutate, instance = [], [], smsa._mutate, generate(12, np.random.default_rng(0))

    def watched(tours, population, route, start, stop, chance, *rest):
        chances.extend((member, chance) for member in range(start, stop))
        points.extend([population.points.copy()] * (chance == 1))
        mutate(tours, population, route, start, stop, chance, *rest)

    monkeypatch.setattr(smsa, "_mutate", watched)
    run = Run(Limits(iterations=1), box=rules.box(instance, rules.Rules()))
    smsa.solve(instance, rules.Rules(), smsa.SmsaParams(population=20, **params), run)
    return chances, points[0]


@pytest.mark.parametrize(("offspring", "children"), [("exact", 20), ("eights", 24)])
def test_there_are_as_many_children_as_members(monkeypatch, offspring, children):
    chances, _ = mutations_of_smsa(monkeypatch, mutated="children", offspring=offspring)
    assert chances == [(20 + child, 1) for child in range(children)]


def test_the_fronts_that_survive_whole_are_mutated(monkeypatch):
    chances, points = mutations_of_smsa(monkeypatch)
    left, admitted = set(range(40)), set()
    while True:
        beaten = {a for a in left for b in left if (points[b] <= points[a]).all() and (points[b] < points[a]).any()}
        if len(admitted) + len(left - beaten) >= 20:
            break
        admitted, left = admitted | left - beaten, beaten
    assert admitted
    assert chances == [(child, 0) for child in range(20, 40)] + [(member, 1) for member in sorted(admitted)]


def test_a_pair_has_eight_children_from_one_pair_of_cuts():
    population, rng = empty_generation(10, 9), new_rng(0)
    population.orders[1, 1:-1] = [3, 7, 1, 5, 2, 6, 4]
    scratch = smsa._Scratch(empty_route(9), np.zeros((4, 7), np.uint32), np.zeros(9, np.uint32), np.zeros((1, 9)))

    def children(one, other, cuts):
        pairs = itertools.product(((one, other), (other, one)), (1, -1), (1, -1))
        return sorted(naive.order_crossover(first[::a], second[::b], *cuts) for (first, second), a, b in pairs)

    parents = list(itertools.combinations_with_replacement(population.orders[:2, 1:-1].tolist(), 2))
    possible = [children(*pair, cuts) for pair in parents for cuts in itertools.combinations(range(8), 2)]
    for _ in range(30):
        smsa._cross(population, scratch, 2, 2, rng)
        assert sorted(population.orders[2:, 1:-1].tolist()) in possible


@pytest.mark.parametrize("seed", range(6))
def test_completions_are_bounds_and_exact_with_full_memory(seed):
    instance, rng = random_instance(seed, 5), np.random.default_rng(seed)
    prices, duals = rng.random((2, completions.SUMS)), rng.normal(0, 5, (6, completions.SUMS))
    duals[0] = 0
    best = (np.array([naive.distance_and_latency(instance, r) for r in naive.all_routes(instance)]) @ prices).min(
        axis=0
    )
    for bits in range(5):
        bounds = completions.empty_completions(instance, prices, duals, bits)
        completions.fill(bounds, lambda: False)
        found = bounds.table[0, 0, 0] + duals.sum(axis=0)
        assert (found <= best + 1e-9).all()
    if seed % 3 == 0:  # even weights
        assert found == pytest.approx(best)
