import pytest

from mlrun.model.settings import Limits
from mlrun.problems.mlpdp import ga
from mlrun.problems.mlpdp.rules import Rules
from mlrun.search import run as run_module
from mlrun.search.genetic.breeding import CROSSOVERS, MUTATIONS
from mlrun.search.genetic.evolution import GaParams, Operator
from mlrun.search.run import Run
from tests import naive
from tests.helpers import random_pickups


@pytest.mark.parametrize("crossover", CROSSOVERS)
@pytest.mark.parametrize("mutation", MUTATIONS)
def test_finds_the_optimum_of_small_instances(crossover, mutation):
    params = GaParams(100, Operator(crossover), Operator(mutation))
    for seed in range(12):
        instance, loading = random_pickups(seed, 2 + seed % 4), ("lifo", "fifo")[seed // 6]
        (found,) = ga.solve(instance, Rules(loading), params, Run(Limits(iterations=60), seed))
        best = naive.best_pickup_latency(instance, loading)
        assert found.feasible == (best is not None)
        assert best is None or found.objectives["latency"] == pytest.approx(best)


@pytest.mark.parametrize("limits", [Limits(iterations=300), Limits(stall=40)])
def test_result_does_not_depend_on_the_slices(limits, monkeypatch):
    def outcome(seed):
        run = Run(limits, seed)
        found = ga.solve(random_pickups(5, 40), Rules(), GaParams(30), run)
        return found, run.iterations, [point[1:] for point in run.improvements]

    in_long_slices = outcome(1)
    monkeypatch.setattr(run_module, "SLICE_SECONDS", 0.0)
    assert outcome(1) == in_long_slices != outcome(2)
