"""examples/study and its page, from a wheel."""

import importlib.util
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.helpers import ROOT, copy_study, runs_in, start_command, store
from tests.test_manual import blocks, commands

PAGE = ROOT / "docs" / "own-study.md"
# The single runs and sweeps of Hydra's basic tutorial, in our keys.
TUTORIAL = (
    "+tracking.tags.driver=mysql +tracking.tags.user=omry",
    "seed=1 ++termination.stall=5",
    "--config-dir conf --config-name mine",
    "+problem=mldp algo=smsa algo.population=8",
    "termination=time ~termination.seconds",
    "hydra.run.dir=single/${now:%Y-%m-%d}",
    "hydra.mode=MULTIRUN problem=mlp,mlpdp seed=0,1",
    "--multirun algo=ga crossover=glob(*,exclude=e*) hydra.sweep.dir=multirun",
    "-m seed=range(1,3)",
    "--cfg job",
    "--info defaults-tree",
)
IN_TURN = """
import json, sys
import mlrun.cli
print(mlrun.cli.__file__)
for words in json.loads(sys.argv[1]):
    assert mlrun.cli.main(words) == 0, words
"""


def test_the_pages_commands_and_hydras_tutorial_from_a_wheel(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as archive:
        archive.extractall("site")
    copy_study("study")
    Path("study/conf/shuffle.py").write_text(blocks(PAGE, "python")[0])
    Path("study/conf/algo/shuffle.yaml").write_text(next(text for text in blocks(PAGE, "yaml") if "shuffle" in text))
    Path("study/lkh.tour").write_text(" ".join(map(str, range(1, 51))))
    lines = [*commands(PAGE), *(line.split() for line in TUTORIAL)]
    brief = ["termination.iterations=2", "report=false"]
    lines = [line + brief * (not any(word.startswith("task=") for word in line)) for line in lines]
    run = subprocess.run(
        [sys.executable, "-c", IN_TURN, json.dumps(lines)],
        cwd="study",
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stdout.startswith(str(tmp_path / "site"))) == (0, True), run.stderr
    everything = runs_in(store("study/outputs/mlflow.db"))
    logged = [run for run in everything if not run.info.run_name.startswith("comparison-")]
    assert {run.data.params["algo"] for run in logged} >= {"big_ga", "kicks", "shuffle", "lkh", "smsa"}
    assert {run.info.status for run in logged} == {"FINISHED"} and any("driver" in run.data.tags for run in logged)
    written = [path for path in Path("study").rglob("result.json") if "artifacts" not in path.parts]
    assert len(logged) == len(written)


def test_the_sweep_gives_the_same_results_under_each_launcher(command):
    copy_study()
    words = ("-cd", "conf", "experiment=table3", "termination.iterations=3", "seed=1", "tracking=none", "print=json")

    def solutions(printed):
        return [json.loads(Path(job["folder"], "result.json").read_text())["solutions"] for job in printed["jobs"]]

    wanted = solutions(command(*words).result)
    assert len(wanted) == 5
    for launcher in ("joblib", "submitit_local"):
        if launcher != "joblib" and not importlib.util.find_spec("submitit"):
            pytest.skip("submitit is not installed")
        process = start_command(*words, f"hydra/launcher={launcher}")
        out, err = process.communicate(timeout=600)
        assert process.returncode == 0, err
        assert solutions(json.loads(out)) == wanted
