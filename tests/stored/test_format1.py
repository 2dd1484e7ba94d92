"""The folders in format1 are as the first release wrote them. Never edit them."""

import json
import shutil
from pathlib import Path

import pytest

from tests.helpers import runs_in, store


@pytest.fixture(autouse=True)
def stored(empty_folder):
    shutil.copytree(Path(__file__).with_name("format1"), "old")


def solutions(name):
    return json.loads(Path("old", name, "result.json").read_text())["solutions"]


@pytest.mark.parametrize("name", ["ga0", "front"])
def test_a_run_repeats(command, name):
    again = command("--repeat", f"old/{name}").result["solutions"]
    assert [one["routes"] for one in again] == [one["routes"] for one in solutions(name)]


def test_a_run_can_start_another(command):
    run = command("problem=mlpdp", "algo=ga", "initial=old/ga0", "seed=5", "termination.iterations=1")
    assert run.result["solutions"][0]["objectives"]["latency"] <= solutions("ga0")[0]["objectives"]["latency"]


def test_runs_compare(command):
    rows = command("task=compare", "source=old", "by=algo").result["rows"]
    assert sorted(row["runs"] for row in rows) == [1, 2]


def test_an_untracked_run_is_logged(command):
    assert command("task=log", "source=old/front", "tracking=local", quick=False).code == 0
    assert [run.data.params["algo"] for run in runs_in(store())] == ["smsa"]
