"""28263e7 is outputs/ as that commit wrote it in /srv/routes, with half of a sweep's jobs done. Never edit it."""

import json
import shutil
from pathlib import Path

import pytest

import mlrun
from tests.helpers import runs_in, store
from tests.stores import released_store

STORED = Path(__file__).with_name("28263e7")
RUNS = sorted(
    str(path.parent.relative_to(STORED)) for path in STORED.rglob("result.json") if "artifacts" not in path.parts
)
SWEEP = ("-m", "problem=mlpdp,mldp,profits", "algo=ga,smsa,eils,moils", "termination.iterations=3", "seed=0,1")


@pytest.fixture(autouse=True)
def stored(empty_folder):
    shutil.copytree(STORED, "outputs")


def result_of(name):
    return json.loads(Path("outputs", name, "result.json").read_text())


@pytest.mark.parametrize("name", RUNS)
def test_a_run_loads_whole(name):
    loaded, written = mlrun.load(f"outputs/{name}").to_dict(), result_of(name)
    assert {key: loaded[key] for key in written} == written


@pytest.mark.parametrize("name", RUNS)
def test_a_run_repeats(command, name):
    """Our own searches may change, and the published methods may not."""
    old, new = result_of(name), command("--repeat", f"outputs/{name}").result
    assert (new["instance_hash"], new["status"], new["conventions"]) == (
        old["instance_hash"],
        old["status"],
        old["conventions"],
    )
    if old["algo"] not in ("ils", "pls"):
        assert [one["objectives"] for one in new["solutions"]] == [one["objectives"] for one in old["solutions"]]


def test_its_sweep_resumes_and_its_runs_pool(command):
    assert "of which 4 are finished already" in command(*SWEEP, "resume=true", "output=outputs/sweep").err
    done = {path.parent.name for path in Path("outputs/sweep").glob("*/result.json")}
    assert done == set(json.loads((STORED / "sweep/sweep.json").read_text())["jobs"])
    assert [row["runs"] for row in command("task=compare", "source=outputs/sweep", "by=algo").result["rows"]] == [2] * 4


def test_its_store_opens_and_takes_new_runs(command):
    released_store(release=STORED)
    new = command("--repeat", "outputs/ga", "seed=1", "tracking=local").result["run_id"]
    old = {result_of(name)["run_id"] for name in ("day", "ga", "priced")}
    assert {run.info.run_id for run in runs_in(store())} == old | {new}
    rows = command("task=compare", "source=mlrun", "by=algo").result["rows"]
    assert {row["value"]: row["runs"] for row in rows if row["value"] in ("ga", "ils")} == {"ils": 1, "ga": 2}
