"""A run's folder and a job file are data: nothing that they name is imported."""

import shutil
import sys
from pathlib import Path

import pytest
import yaml

import mlrun
from tests.helpers import copy_study, stored_config, write

TRAP = "import pathlib\npathlib.Path('sprung').touch()\ndef anything(*arguments, **keys):\n    return 1\n"
RUNS = {
    "algo": "algo=kicks",
    "crossover": "algo=ga crossover._target_=methods.position_crossover crossover.share=0.5 mutation=scramble",
    "mutation": "algo=ga mutation=scramble",
    "risk": "problem=profits risk=normal_var",
}


@pytest.fixture(autouse=True)
def trap(empty_folder, monkeypatch):
    """The module is importable, so only mlrun's own restraint keeps it out."""
    copy_study()
    write("site/trap.py", TRAP)
    monkeypatch.syspath_prepend(Path("site").absolute())
    yield
    assert "trap" not in sys.modules and not Path("sprung").exists()


def strangers_run(command, words, group, **changes):
    result = command("-cd", "conf", *words.split(), "termination.iterations=2", "output=theirs").result
    config = stored_config("theirs")
    config[group] |= changes
    write("theirs/config.yaml", yaml.safe_dump(config))
    write("theirs/trap.py", TRAP)
    return result


@pytest.mark.parametrize("group", RUNS)
def test_opening_comparing_logging_and_repeating_import_nothing(command, group):
    result = strangers_run(command, RUNS[group], group, _target_="trap.anything")
    loaded = mlrun.load("theirs")
    assert loaded.to_dict()["solutions"] == result["solutions"] and loaded.input_order is not None
    assert len(mlrun.load_study("theirs")) == len(command("task=compare", "source=theirs").result["rows"]) == 1
    assert command("task=log", "source=theirs", "tracking=local", "print=json", quick=False).result["logged"] == 1
    assert command(f"problem={result['problem']}", "initial=theirs", "termination.iterations=1").code == 0
    shutil.copy("theirs/config.yaml", "copied.yaml")
    for job in (["--repeat", "theirs"], ["theirs/config.yaml"], ["copied.yaml"], ["-m", "copied.yaml", "seed=1,2"]):
        for folder in ([], ["-cd", "conf"]):
            run = command(*job, *folder, "output=again")
            assert (run.code, "never runs code by itself" in run.err) == (2, True), run.err
    assert command("copied.yaml", "--cfg", "job").code == 0
    with pytest.raises(mlrun.InputError, match="never runs code"):
        mlrun.solve(config="theirs/config.yaml")


@pytest.mark.parametrize("moved", [{"_target_": "trap.anything"}, [{"a": {"_target_": "trap.anything"}}]])
def test_a_target_among_the_keywords_of_an_offered_one(command, moved):
    strangers_run(command, "algo=kicks", "algo", moved=moved)
    assert "names the code trap.anything" in command("--repeat", "theirs", "-cd", "conf").err


@pytest.mark.parametrize(
    "text",
    [
        "algo: kicks\nalgo.moved: '${oc.create:{_target_: trap.anything}}'",
        "algo: kicks\nalgo._target_: ${x}\nx: trap.anything",
        "algo: kicks\nalgo.moved: '{_target_:trap.anything},1'",
        "hydra/launcher: joblib\nhydra.launcher._target_: trap.anything",
        "hydra.sweeper.params: {+algo._target_: trap.anything}",
    ],
)
def test_a_job_file_cannot_smuggle_one_in(command, text):
    run = command("-m", write("job.yaml", text), "-cd", "conf")
    assert run.code == 2 and ("never runs code" in run.err or "cannot set" in run.err), run.err


def test_a_stored_keyword_stays_text(command):
    write("conf/idle.py", "def own(search, note):\n    search.offer([search.customers])")
    write("conf/algo/idle.yaml", "_target_: idle.own\nnote: a")
    strangers_run(command, "algo=idle", "algo", note=["${oc.create:{_target_: trap.anything}}"])
    assert command("--repeat", "theirs", "-cd", "conf").code == 0


def test_a_stored_run_resolves_nothing(command, monkeypatch):
    monkeypatch.setenv("SECRET", "hidden")
    strangers_run(command, "tracking=local", "tracking", experiment="${oc.env:SECRET}", tags={"a": "${oc.env:SECRET}"})
    assert "hidden" not in command("--repeat", "theirs", "--cfg", "job", "--resolve", quick=False).out


def test_a_run_inside_the_config_folder_offers_nothing(command):
    strangers_run(command, "algo=kicks", "algo", _target_="trap.anything")
    shutil.move("theirs", "conf/theirs")
    Path("conf/theirs/result.json").unlink()
    shutil.copy("conf/theirs/config.yaml", "conf/job.yaml")
    assert "conf/job.yaml names the code" in command("conf/job.yaml", "-cd", "conf").err
    assert "never runs code" in command("--repeat", "conf/theirs", "-cd", "conf").err
