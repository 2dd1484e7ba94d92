"""A second process compiles a kernel ahead, and the first one takes it from the cache."""

import os
import signal
import sys
import threading
from pathlib import Path

import pytest
from filelock import FileLock

from mlrun.problems import PROBLEMS
from mlrun.search import jit
from mlrun.search.compiling import aside, cache, dispatchers
from tests.helpers import children_of, wait_for

AHEAD = [(name, algo) for name, problem in PROBLEMS.items() for algo, one in problem.algorithms.items() if one.ahead]


def halved(number):
    return number / 2


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(dispatchers, "cache_folder", lambda module: tmp_path)
    monkeypatch.setattr(aside, "cache_root", lambda: tmp_path)
    monkeypatch.setattr(aside, "cores", lambda: 2)
    return tmp_path


def test_the_import_path_may_hold_a_path_object(folder, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, folder])
    with aside.aside(Path("done").touch):
        wait_for(Path("done").exists)
    assert Path("done").exists()


def test_it_starts_only_for_a_compilation_and_ends_with_the_search(folder):
    before = set(children_of(os.getpid()))
    with aside.compiling_ahead(Path("done").touch):
        assert set(children_of(os.getpid())) <= before
        jit.kernel(halved)(1)
        wait_for(Path("done").exists)
    with pytest.raises(KeyboardInterrupt), aside.compiling_ahead(signal.pause):
        jit.kernel(halved)(1.5)
        assert set(children_of(os.getpid())) - before
        raise KeyboardInterrupt
    assert set(children_of(os.getpid())) <= before


@pytest.mark.parametrize("is_stuck", [False, True])
def test_a_kernel_that_another_compiles_is_awaited(folder, monkeypatch, is_stuck):
    jit.kernel(halved)(1)
    (file,) = folder.glob("*.nbc")
    file.rename("unfinished")
    monkeypatch.setattr(cache, "_PATIENCE_SECONDS", 0.01 if is_stuck else 60)
    kernel, lock = jit.kernel(halved), FileLock(file.with_suffix(".lock"), thread_local=False)
    finish = threading.Timer(60 if is_stuck else 0.3, lambda: (Path("unfinished").rename(file), lock.release()))
    lock.acquire()
    finish.start()
    assert (kernel(1), bool(kernel.stats.cache_hits)) == (0.5, not is_stuck)
    finish.cancel()


@pytest.mark.parametrize(("problem", "algo"), AHEAD)
def test_the_call_ahead_has_the_types_of_the_search(command, monkeypatch, problem, algo):
    monkeypatch.setattr(aside, "cores", lambda: 1)
    assert command(f"problem={problem}", f"algo={algo}", "termination.iterations=20").code == 0
    monkeypatch.setattr(dispatchers.Entry, "compile", lambda kernel, signature: pytest.fail(f"{kernel}: {signature}"))
    PROBLEMS[problem].algorithms[algo].ahead()
