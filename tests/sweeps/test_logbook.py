"""The launching process logs the jobs, while the workers go on."""

import signal
import threading
from pathlib import Path

import pytest

from mlrun.model.errors import InputError
from mlrun.sweeps import logbook
from mlrun.sweeps.worker import JobRunner
from mlrun.tracking import tracker
from tests.helpers import wait_for

SWEEP = ("-m", "problem=mlpdp", "algo=ga", "termination.iterations=1", "tracking=local", "output=sweep")


class SlowStore:
    """It opens when told to."""

    def __init__(self):
        self.opened, self.logged = threading.Event(), []

    def experiment_id(self):
        assert self.opened.wait(60)

    def log(self, run, sweep, look_first):
        self.logged.append((run.result["seed"], sweep))

    def level(self, sweep):
        self.levelled = len(self.logged)

    def close(self):
        pass


@pytest.fixture
def store(monkeypatch):
    store = SlowStore()
    monkeypatch.setattr(logbook, "Tracker", lambda tracking: store)
    monkeypatch.setattr(logbook, "log_runs", lambda *arguments: None)
    yield store
    store.opened.set()


def after_the_jobs(monkeypatch, then):
    work = JobRunner.work
    monkeypatch.setattr(JobRunner, "work", lambda runner, jobs: (work(runner, jobs), then(runner)))


def test_jobs_do_not_wait_for_the_store_and_each_is_logged_once(command, monkeypatch, store):
    after_the_jobs(monkeypatch, lambda runner: store.opened.set())
    assert command(*SWEEP, "seed=range(3)").code == 0
    assert command(*SWEEP, "seed=range(4)", "resume=true").code == 0
    assert sorted(store.logged) == [(seed, "sweep") for seed in range(4)]


def test_more_loggers_share_a_backlog(command, monkeypatch, store):
    made = []
    monkeypatch.setattr(logbook, "Tracker", lambda tracking: made.append(tracking) or store)
    monkeypatch.setattr(logbook, "_BACKLOG", 1)
    monkeypatch.setattr(logbook, "cores", lambda: 3)
    after_the_jobs(monkeypatch, lambda runner: store.opened.set())
    assert command(*SWEEP, "seed=range(8)").code == 0
    assert (len(made), sorted(store.logged)) == (3, [(seed, "sweep") for seed in range(8)])


def test_jobs_are_logged_before_the_sweep_ends(command, monkeypatch, store):
    store.opened.set()
    after_the_jobs(monkeypatch, lambda runner: wait_for(lambda: len(store.logged) == 2, 30))
    assert command(*SWEEP, "seed=0,1").code == 0


def test_a_stop_does_not_wait_for_the_store_and_says_what_is_left(command, monkeypatch, store):
    after_the_jobs(monkeypatch, lambda runner: setattr(runner, "stopped", True))
    run = command(*SWEEP, "seed=0,1")
    assert (run.code, store.logged, len(list(Path("sweep").glob("*/result.json")))) == (130, [], 2)
    assert "mlrun task=log" in run.err


def test_finished_jobs_are_logged_though_the_launcher_fails(command, monkeypatch, store):
    def fail(runner):
        store.opened.set()
        raise InputError("The launcher failed.")

    after_the_jobs(monkeypatch, fail)
    assert command(*SWEEP, "seed=0,1").code
    assert len(store.logged) == 2


def test_a_refused_sweep_ends_the_process_that_was_loading_mlflow(command, monkeypatch):
    started, start = [], tracker._start
    monkeypatch.setattr(tracker, "_start", lambda *flags: started.append(start(*flags)) or started[-1])
    assert command("-m", "seed=range(0)", quick=False).code == 2
    assert [process.returncode for process in started] == [-signal.SIGKILL]
