"""One pass through each library. `make lowest` holds the lower bounds to these."""

from pathlib import Path

import pandas as pd
import pytest

import mlrun

pytestmark = pytest.mark.lowest

GA = ("problem=mlpdp", "algo=ga", "termination.iterations=2")
STOPS = pd.DataFrame({"id": ["depot", "a", "b"], "x": [0, 3, 3], "y": [0, 0, 4]})


def test_a_sweep_is_tracked_and_compared(command):
    sweep = command("-m", *GA, "crossover=eac,ox", "seed=0,1", "hydra/launcher=joblib", "report=false", quick=False)
    assert (sweep.code, "tracking failed" in sweep.err) == (0, False)
    for source in ([], ["source=mlrun"]):
        compared = command("task=compare", "by=crossover", *source, "print=json", quick=False).result
        assert [row["runs"] for row in compared["rows"]] == [2, 2]
        assert Path(compared["folder"], "convergence-1.png").is_file()


def test_a_workbook_is_read_and_reported(command):
    STOPS.to_excel("stops.xlsx", index=False)
    run = command("instance=stops.xlsx", "termination.iterations=1", "report=true", "output=run")
    assert run.result["solutions"][0]["routes"] == [["a", "b"]]
    assert Path("run/report.html").is_file()


def test_a_data_frame_is_read():
    assert mlrun.solve(STOPS, termination={"iterations": 1}).solutions[0].routes == [["a", "b"]]


@pytest.mark.parametrize(
    "words", ["problem=mldp algo=augmecon2 instance=towns12", "problem=profits algo=milp instance=offers12"]
)
def test_highs_solves_its_models(command, words):
    """A run whose HiGHS fails still ends well, with the answer that it had so far."""
    assert command(*words.split(), "termination.iterations=4").result["stopped_by"] in ("iterations", "finished")
