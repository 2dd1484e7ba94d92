from pathlib import Path

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser

from mlrun.config.keys import sample_values, spelt_out

sweeper = pytest.importorskip("hydra_plugins.hydra_optuna_sweeper._impl")
TUNING = ("-m", "problem=mlpdp", "algo=ga", "termination.iterations=1", "hydra/sweeper=optuna")


@pytest.mark.filterwarnings("ignore:The distribution is specified")
@pytest.mark.parametrize("space", ["range(2,9)", "range(2,9,3)", "range(0,1,0.1)", "range(0,1.01,0.25)", "range(2,3)"])
def test_the_ends_that_are_checked_are_those_that_optuna_draws(space):
    drawn = sweeper.create_optuna_distribution_from_override(OverridesParser.create().parse_override(f"key={space}"))
    assert sample_values("key", space) == [drawn.low, drawn.high]


def test_a_stop_out_of_range_shows_before_the_first_trial(command):
    run = command(*TUNING, "mutation.probability=range(0,1.25,0.25)")
    assert (run.code, "1.25" in run.err, Path("outputs").exists()) == (2, True, False)


def test_a_glob_is_tuned_over(command):
    assert spelt_out("glob(*x)", ["cx", "eac", "ox", "pmx"]) == "cx,ox,pmx"  # two draws could miss eac by chance
    trials = command(*TUNING, "hydra.sweeper.n_trials=2", "crossover=glob(*x)").result["trials"]
    assert trials[0]["values"]["crossover"] in ("cx", "ox", "pmx")
