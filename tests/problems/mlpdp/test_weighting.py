import numpy as np
import pytest

from mlrun.problems.mlpdp.rules import Rules, evaluate
from mlrun.problems.mlpdp.weighting import cargo_of, reverse_weighting, violation
from mlrun.search.genetic.eac import eac_guide, edge_aggregate_crossover
from mlrun.search.genetic.population import empty_population
from mlrun.search.rng import new_rng
from tests import naive
from tests.helpers import instance_of, random_pickups

FIRST, SECOND = [4, 5, 3, 1, 2], [3, 4, 2, 5, 1]


def worked_example():
    times = np.full((6, 6), 50.0)
    times[[0, *FIRST[:-1]], FIRST] = [5, 6, 3, 4, 9]
    times[[0, *SECOND[:-1]], SECOND] = [7, 1, 6, 1, 8]
    return instance_of(times, demand=[0, -10, -5, 8, 6, 1])


def weigh(instance, route, loading="lifo"):
    predecessors, shares = np.zeros(instance.stops, np.uint16), np.zeros(instance.stops)
    cargo, into = cargo_of(instance, Rules(loading)), instance.durations().T.copy()
    return reverse_weighting(np.array(route, np.uint16), cargo, into, predecessors, shares), predecessors, shares


@pytest.mark.parametrize(
    ("route", "latency", "legs"), [(FIRST, 27.2, [0, 6.6, 3.6, 8, 9]), (SECOND, 21.1, [0, 0.8, 11.4, 0.9, 8])]
)
def test_worked_examples(route, latency, legs):
    value, predecessors, shares = weigh(worked_example(), route)
    assert value == pytest.approx(latency)
    assert evaluate(worked_example(), Rules(), [route]).objectives["latency"] == pytest.approx(latency)
    assert predecessors[route].tolist() == [0, *route[:-1]]
    assert shares[route] == pytest.approx(legs)


def test_eac_makes_the_worked_child_when_the_tie_goes_to_3():
    instance, population = worked_example(), empty_population(2, 5)
    for slot, route in enumerate((FIRST, SECOND)):
        _, population.predecessors[slot], population.shares[slot] = weigh(instance, route)
    guide, child, children = eac_guide(instance.durations(), np.array([1])), np.zeros(5, np.uint16), set()
    for seed in range(30):
        edge_aggregate_crossover(population, 0, 1, child, guide, np.zeros(6, np.uint16), new_rng(seed))
        children.add(tuple(child.tolist()))
    assert children == {(4, 2, 5, 3, 1), (3, 4, 2, 5, 1)}


def test_legs_before_a_stranded_pickup_weigh_one():
    instance = instance_of(np.full((5, 5), 2.0), demand=[0, -3, 1, 2, 0])
    assert weigh(instance, [4, 2, 1, 3])[2][1:].tolist() == [2, 2, 2, 2]


@pytest.mark.parametrize("loading", ["lifo", "fifo"])
@pytest.mark.parametrize("customers", [2, 3, 5])
def test_kernel_and_evaluator_agree_with_moving_the_goods(loading, customers):
    feasible = 0
    for seed in range(40):
        instance = random_pickups(seed, customers)
        for route in naive.all_routes(instance):
            expected = naive.pickup_latency(instance, route, loading)
            solution = evaluate(instance, Rules(loading), [route])
            found = violation(np.array(route, np.uint16), cargo_of(instance, Rules(loading)))
            assert found == pytest.approx(solution.violation)
            assert (found == 0) == (expected is not None) == (solution.fault is None)
            if expected is not None:
                feasible += 1
                assert solution.objectives["latency"] == pytest.approx(expected)
                assert weigh(instance, route, loading)[0] == pytest.approx(expected)
    assert feasible >= 40
