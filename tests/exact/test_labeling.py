import itertools

import numpy as np
import pytest

from mlrun.exact.ng.cuts import Cuts, violated_cuts
from mlrun.exact.ng.graph import Graph, legs_of
from mlrun.exact.ng.pricing import Pricer
from mlrun.exact.ng.proof import BpParams, Proof
from mlrun.exact.ng.sets import forbid_cycles, nearest_sets, obeying
from mlrun.model.settings import Limits
from mlrun.search.run import Run
from tests.helpers import random_instance

CUSTOMERS = 5
WALKS = np.array(list(itertools.product(range(1, CUSTOMERS + 1), repeat=CUSTOMERS)), np.uint8)


def is_ng_walk(sets, walk):
    """With plain sets of customers."""
    memory = set()
    for origin, stop in itertools.pairwise([0, *walk]):
        if stop in memory:
            return False
        memory = {one for one in memory if sets.carried[0, origin, stop] & sets.bit_of[origin, one]} | {stop}
    return True


def counted(cuts, walks):
    """[walk, cut]"""
    tours = np.pad(walks, ((0, 0), (1, 1)))
    legs = range(tours.shape[1] - 1)
    return sum(
        1 * cuts.tails[:, tours[:, leg]].T * cuts.heads[:, tours[:, leg + 1]].T * cuts.legs[:, leg] for leg in legs
    )


@pytest.mark.parametrize("seed", range(10))
def test_cuts_bar_the_mix_and_no_route(seed):
    rng = np.random.default_rng(seed)
    mix, shares = rng.choice(WALKS[(np.diff(WALKS) != 0).all(axis=1) & (WALKS != 1).all(axis=1)], 3), [0.5, 0.3, 0.2]
    cuts = violated_cuts(*legs_of(mix), np.array(shares), 99)
    assert len(cuts.legs) > 0 and (shares @ counted(cuts, mix) < 1).all()
    routes = np.array(list(itertools.permutations(range(1, CUSTOMERS + 1))), np.uint8)
    assert (counted(cuts, routes) >= 1).all()
    assert len(violated_cuts(*legs_of(routes[::40]), np.array(shares), 99).legs) == 0


@pytest.mark.parametrize("partial", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_pricing_and_fixing_agree_with_a_list_of_all_walks(seed, partial):
    rng, times = np.random.default_rng(seed), random_instance(seed, CUSTOMERS).durations()
    waiting, prizes = np.arange(CUSTOMERS + 1.0, 0, -1), np.append(0.0, rng.integers(0, 40, CUSTOMERS))
    graph, sets = Graph.complete(times, waiting, np.inf), nearest_sets(times, seed % 3)
    walks, cuts = WALKS[graph.allows(WALKS)], Cuts(*rng.random((3, (0, 3, 90)[seed // 4], CUSTOMERS + 1)) < 0.5)
    graph, rebates = graph.cut_by(cuts), rng.integers(0, 9, len(cuts.legs))
    cyclic = rng.permutation(walks[[len(set(walk)) < CUSTOMERS for walk in walks]])[:25]
    assert forbid_cycles(sets, cyclic, seed % 2 == 0) == 25
    allowed = np.array([is_ng_walk(sets, walk) for walk in walks])
    assert (obeying(sets, walks) == allowed).all()
    assert not obeying(sets, cyclic).any()
    walks = walks[allowed]
    values = graph.costs(walks) - prizes[walks].sum(axis=1) + prizes.sum() - (counted(cuts, walks) - 1) @ rebates
    prizes = np.append(prizes, rebates)
    proof = Proof(times, waiting, np.arange(1, CUSTOMERS + 1), BpParams(partial_dominance=partial), Run(Limits()))
    pricer = Pricer(CUSTOMERS + 1, proof)
    for _ in range(4):  # the directions meet at another leg each time
        priced = pricer.price(graph, sets, prizes, np.inf)
        assert priced.bound == pytest.approx(values.min())
        assert graph.costs(priced.walks) - graph.columns(priced.walks) @ prizes == pytest.approx(
            priced.values, abs=1e-9
        )
    proof.best = float(np.quantile(values, 0.2)) + 0.37
    needed = np.zeros_like(graph.alive)
    for walk in walks[values < proof.cutoff]:
        needed[np.arange(CUSTOMERS + 1), [0, *walk], [*walk, 0]] = True
    assert (pricer.fixed(graph, sets, prizes).alive == needed).all()
