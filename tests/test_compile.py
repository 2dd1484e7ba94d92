"""task=compile"""

import json
import os
import signal
from pathlib import Path

import pytest

from mlrun.problems import PROBLEMS
from mlrun.tasks import compile as task
from mlrun.tasks.rehearsals import rehearsals
from tests.helpers import children_of, is_running, start_command, wait_for, write


@pytest.fixture
def empty_cache(tmp_path):
    return os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}


def test_after_it_a_run_compiles_nothing(empty_cache, tmp_path):
    out, _ = start_command("task=compile", "problem=mlpdp", "algo=ga", "print=json", env=empty_cache).communicate()
    assert json.loads(out) == {"cache": str(tmp_path / "cache" / "mlrun"), "compiled": ["mlpdp"]}
    words = ("problem=mlpdp", "algo=ga", "crossover=pmx", "termination.iterations=20", "tracking=none", "report=false")
    out, err = start_command(*words, env=empty_cache).communicate()
    assert "Latency" in out and "Compiling" not in err


def test_every_algorithm_and_every_kind_of_day_is_rehearsed():
    everything = [one for group in rehearsals(list(PROBLEMS), None).values() for one in group]
    offered = {(name, algo) for name, problem in PROBLEMS.items() for algo in problem.algorithms}
    assert {one[:2] for one in everything if not one.is_day} == offered
    assert len({(one.problem, one.as_large, one.amend) for one in everything if one.is_day}) == 2 * 2 * 2


@pytest.mark.parametrize(
    ("words", "groups"), [("algo=ga", "mlp mlpdp"), ("algo=moils", "profits"), ("problem=profits", "profits")]
)
def test_a_problem_or_an_algorithm_narrows_it(command, monkeypatch, words, groups):
    monkeypatch.setattr(task, "_rehearsed", lambda groups, settings: groups)
    assert command("task=compile", words, "print=json", quick=False).result["compiled"] == groups.split()


@pytest.mark.parametrize("words", ["instance=day40", "algo=ga crossover=ox", "problem.objective=circuit", "threads=2"])
def test_a_key_that_it_would_ignore_is_refused(command, words):
    run = command("task=compile", *words.split(), quick=False)
    assert run.code == 2 and "would ignore" in run.err


def test_a_cache_that_cannot_be_written_is_refused(command, monkeypatch):
    monkeypatch.setattr(task, "cache_root", lambda: Path(write("file", ""), "mlrun"))
    run = command("task=compile", quick=False)
    assert run.code == 2 and "NUMBA_CACHE_DIR" in run.err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_it(empty_cache, number):
    process = start_command("task=compile", "problem=fleet", env=empty_cache)
    wait_for(lambda: children_of(process.pid))
    children = children_of(process.pid)
    process.send_signal(number)
    _, err = process.communicate()
    wait_for(lambda: not any(map(is_running, children)))
    assert not list(Path("cache").rglob("*_advance*"))
    assert number == signal.SIGKILL or (process.returncode, "Traceback" in err) == (130, False)
