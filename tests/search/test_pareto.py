import numpy as np
import pytest

from mlrun.model.box import Box
from mlrun.search.pareto import measures
from mlrun.search.pareto.archive import empty_archive, offer
from mlrun.search.pareto.ranking import best_first, crowding_distances, non_dominated_ranks
from tests import naive


def cloud(seed, size=60):
    rng = np.random.default_rng(seed)
    first = rng.integers(-8, 9, size)
    return np.column_stack((first, rng.integers(0, 5, size) - first)) / (1 if seed % 2 else 10)


def filled(points, capacity=100):
    archive = empty_archive(capacity, 1)
    for index, point in enumerate(points):
        offer(archive, *map(float, point), np.array([index], np.uint32))
    return archive


@pytest.mark.parametrize("seed", range(20))
def test_the_archive_keeps_the_front_despite_noise(seed):
    points = cloud(seed)
    archive = filled(points * (1 + 1e-15 * np.random.default_rng(seed).integers(-4, 5, points.shape)))
    assert points[archive.solutions()[:, 0]].tolist() == list(map(list, naive.pareto_front(points.tolist())))


def test_a_full_archive_drops_the_point_of_least_area():
    assert filled([(0, 9), (1, 8.9), (9, 0), (3, 3)], 3).points().tolist() == [[0, 9], [3, 3], [9, 0]]


@pytest.mark.parametrize("seed", range(10))
def test_ranks_peel_off_fronts(seed):
    points = cloud(seed)
    ranks, left, rank = non_dominated_ranks(points), set(range(len(points))), 0
    while left:
        front = {one for one in left if not any(naive.dominates(points[other], points[one]) for other in left)}
        assert front == set(np.flatnonzero(ranks == rank))
        left, rank = left - front, rank + 1


def test_crowding_prefers_ends_and_gaps():
    points = np.array([(0, 10), (1, 8), (2, 7), (10, 0), (11, 11)], float)
    assert crowding_distances(points, non_dominated_ranks(points)) == pytest.approx([np.inf, 0.5, 1.7, np.inf, np.inf])
    assert best_first(points).tolist() == [0, 3, 2, 1, 4]


@pytest.mark.parametrize("seed", range(6))
def test_measures_follow_their_definitions(seed):
    (one, other), pooled = measures.on_pooled_scale(
        [np.array(naive.pareto_front(cloud(s).tolist())) for s in (seed, 9)]
    )
    assert (pooled.min(axis=0).tolist(), pooled.max(axis=0).tolist()) == ([0, 0], [1, 1])
    found, inside = measures.pooled_measures(one, pooled), one.clip(max=1.1)
    assert found["hypervolume"] == pytest.approx(np.diff(inside[:, 0], append=1.1) @ (1.1 - inside[:, 1]))
    assert found["k_distance"] == pytest.approx(np.mean([sorted(np.hypot(*(one - point).T))[3] for point in one]))
    assert found["m1"] == pytest.approx(np.mean([np.hypot(*(pooled - point).T).min() for point in one]))
    assert found["igd_plus"] == pytest.approx(np.mean([np.hypot(*(one - point).clip(0).T).min() for point in pooled]))
    assert measures.coverage(one, other) == np.mean([(one <= point + 1e-12).all(axis=1).any() for point in other])
    assert measures.k_distance(one[:3]) is None


def test_a_box_turns_a_maximised_objective_round():
    assert Box((10, 0), (0, 0)).scaled([[8, 0]]).tolist() == [[0.2, 0]]
    assert measures.knee(np.array([(0, 100), (1, 20), (5, 10), (10, 0)])) == 1
