import numpy as np
import pytest

from mlrun.problems.mlp.ga import Arrays, price_children
from mlrun.search.genetic import crossovers, mutations
from mlrun.search.genetic.breeding import CROSSOVERS, SWAP, Operators, breed
from mlrun.search.genetic.eac import _nearest_unplaced, eac_guide
from mlrun.search.genetic.population import empty_population, randomise_children, survive, tournament
from mlrun.search.rng import below, new_rng, uniform
from tests import naive
from tests.helpers import ROOT


@pytest.mark.parametrize("size", [1, 2, 3, 9])
@pytest.mark.parametrize("name", ["order_crossover", "partially_mapped_crossover", "cycle_crossover"])
def test_crossovers(name, size):
    rng = np.random.default_rng(size)
    child, marks = np.zeros(size, np.uint16), np.zeros(size + 1, np.uint16)
    for _ in range(200):
        first, second = (rng.permutation(size).astype(np.uint16) + 1 for _ in range(2))
        cuts = [] if name == "cycle_crossover" else sorted(rng.choice(size + 1, 2, replace=False).tolist())
        getattr(crossovers, name)(first, second, *cuts, child, marks)
        assert child.tolist() == getattr(naive, name)(first.tolist(), second.tolist(), *cuts)


@pytest.mark.parametrize("customers", [1, 2, 3, 9])
@pytest.mark.parametrize("name", CROSSOVERS)
def test_every_crossover_writes_a_whole_order(name, customers):
    """A search hides a broken crossover: the slot keeps an old route, or selection drops the child."""
    rng, population, stops = new_rng(0), empty_population(50, customers), customers + 1
    guide = eac_guide(np.random.default_rng(0).uniform(size=(stops, stops)), np.arange(1, stops))
    randomise_children(population, rng)
    price_children(population, Arrays(guide.into, np.ones(stops), 0.0))
    survive(population)
    children, used_marks = population.ranking[50:], np.ones(stops, np.uint16)
    population.orders[children] = 0
    breed(population, Operators(CROSSOVERS.index(name), 1.0, SWAP, 0.0, guide, used_marks), rng)
    assert (np.sort(population.orders[children]) == np.arange(1, stops)).all()


def test_every_crossover_has_its_file():
    files = {path.stem: path.read_text() for path in (ROOT / "conf" / "crossover").glob("*.yaml")}
    assert set(files) == set(CROSSOVERS)
    assert all(f"name: {name}" in text.splitlines() for name, text in files.items())


@pytest.mark.parametrize(
    ("name", "forwards", "backwards"),
    [("swap", "14325", "14325"), ("insert", "13425", "14235"), ("invert", "14325", "14325")],
)
def test_mutations(name, forwards, backwards):
    for positions, expected in (((1, 3), forwards), ((3, 1), backwards)):
        order = np.arange(1, 6, dtype=np.uint16)
        getattr(mutations, name)(order, *positions)
        assert "".join(map(str, order)) == expected


def test_shortest_leg_is_found_past_the_shortlist():
    rng = np.random.default_rng(0)
    durations = rng.uniform(size=(80, 80))
    guide = eac_guide(durations, np.array([1]))
    for stop in range(1, 80):
        placed = np.ones(80, np.uint16)
        unplaced = rng.choice(np.arange(1, 80), 2, replace=False)
        placed[unplaced] = 0
        assert _nearest_unplaced(guide, stop, placed) == unplaced[durations[unplaced, stop].argmin()]


@pytest.mark.parametrize("size", [2, 7, 50])
def test_survivors_are_the_best_by_debs_rule(size):
    rng, population = np.random.default_rng(size), empty_population(size, 3)

    def standing(slot):
        return (population.violation[slot], 0 if population.violation[slot] else population.cost[slot])

    for _ in range(20):
        children = population.ranking[size:]
        population.cost[children], population.violation[children] = rng.integers(0, [[30], [3]], (2, size))
        expected, champion = sorted(map(standing, range(2 * size)))[:size], standing(population.ranking[0])
        assert survive(population) == (expected[0] < champion)
        assert list(map(standing, population.ranking[:size])) == expected
        assert sorted(population.ranking) == list(range(2 * size))


def test_random_numbers_and_tournaments_have_their_distributions():
    rng, population = new_rng(0), empty_population(2, 3)
    assert np.bincount([below(rng, 3) for _ in range(3000)]) == pytest.approx([1000] * 3, rel=0.1)
    assert np.mean([uniform(rng) for _ in range(3000)]) == pytest.approx(0.5, abs=0.03)
    assert np.bincount([tournament(population, rng) for _ in range(4000)]) == pytest.approx([3000, 1000], rel=0.1)
