"""fleet_sweep is a sweep from before days had rules, with one of its two jobs done. Never edit it."""

import json
import shutil
from pathlib import Path

SWEEP = ("-m", "problem=fleet", "seed=0,1", "termination.iterations=2", "output=sweep", "print=summary")


def test_it_resumes_and_its_runs_pool_with_new_ones(command):
    shutil.copytree(Path(__file__).with_name("fleet_sweep"), "sweep")
    assert command(*SWEEP, "resume=true").code == 0
    old, new = (json.loads(path.read_text()) for path in sorted(Path("sweep").glob("*/result.json")))
    assert ("cost" in old["solutions"][0]["objectives"], "cost" in new["solutions"][0]["objectives"]) == (False, True)
    assert [(row["runs"], row["measure"]) for row in command("task=compare", "source=sweep").result["rows"]] == [
        (2, "latency")
    ]


def test_its_run_repeats_as_the_same_problem(command):
    (folder,) = Path(__file__).with_name("fleet_sweep").glob("*seed0*")
    old, new = json.loads((folder / "result.json").read_text()), command("--repeat", str(folder)).result
    assert all(old[key] == new[key] for key in ("instance_hash", "conventions", "notes"))
    assert old["solutions"][0]["objectives"]["latency"] == new["solutions"][0]["objectives"]["latency"]
    (priced,) = command("--repeat", str(folder), "task=evaluate", f"solution={folder}").result["solutions"]
    assert old["solutions"][0]["routes"] == priced["routes"]
    assert old["solutions"][0]["objectives"].items() <= priced["objectives"].items()
