"""`task=evaluate label=`: an outside solver's answer as a run."""

import json

import pytest

import mlrun
from tests.helpers import copy_study, runs_in, store, write

TOWNS = ("instance=towns12", "termination.iterations=2")


def test_it_is_compared_and_logged_under_its_label(command):
    command("-m", *TOWNS, "seed=0,1", "output=all/ours")
    for seed, order in enumerate((range(2, 14), range(13, 1, -1))):
        route = write(f"{seed}.txt", " ".join(map(str, order)))
        words = ("task=evaluate", TOWNS[0], f"solution={route}", f"seed={seed}", f"output=all/lkh{seed}")
        assert command(*words, "label=lkh", f"task.seconds={12.5 + seed}", "tracking=local").result["algo"] == "lkh"
    compared = command("task=compare", "source=all", "by=algo", "baseline=ils").result
    (lkh, ils) = compared["rows"]
    assert (lkh["value"], lkh["runs"], lkh["seconds"], ils["value"], len(compared["notes"])) == ("lkh", 2, 13, "ils", 2)
    assert lkh["rank_p"] is not None and lkh["mean"] > ils["mean"]
    assert {(run.data.params["algo"], run.data.metrics["seconds.search"]) for run in runs_in(store())} == {
        ("lkh", 12.5),
        ("lkh", 13.5),
    }
    assert mlrun.load("all/lkh0").algo == command("--repeat", "all/lkh0").result["algo"] == "lkh"
    assert command("task=compare", "source=all", "report=true").code == 0


def test_a_front_is_measured_like_ours(command):
    ours = command("problem=mldp", *TOWNS, "output=all/ours").result
    plans = [{"routes": one["routes"]} for one in ours["solutions"][::-1]]
    write("front.json", json.dumps({"solutions": [*plans, plans[0]]}))
    words = ("task=evaluate", "problem=mldp", TOWNS[0], "solution=front.json", "label=nsga")
    theirs = command(*words, "output=all/theirs", "report=true").result
    assert (theirs["solutions"], theirs["measures"]) == (ours["solutions"], ours["measures"])
    rows = command("task=compare", "source=all", "report=true").result["rows"]
    assert [(row["value"], row["mean"]) for row in rows] == [("pls", rows[0]["mean"]), ("nsga", rows[0]["mean"])]
    assert rows[1]["seconds"] is None


def test_its_seconds_need_a_label_of_its_own(command):
    assert "Give another" in command("task=evaluate", "solution=1", "label=ils").err
    assert "Give label=" in command("task=evaluate", "solution=1", "task.seconds=3").err


@pytest.mark.parametrize("problem", ["mlp", "fleet"])
def test_pyvrp_as_a_plug_in(command, problem):
    pytest.importorskip("pyvrp", reason="PyVRP is in the bench extra")
    copy_study()
    theirs = command("-cd", "conf", "algo=pyvrp", f"problem={problem}", "termination.iterations=2").result["solutions"][
        0
    ]
    ours = command(f"problem={problem}", "termination.iterations=5").result["solutions"][0]
    assert theirs["objectives"]["distance"] < ours["objectives"]["distance"]
    assert theirs["objectives"]["latency"] > ours["objectives"]["latency"]
