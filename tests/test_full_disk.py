"""A full disk gives a plain message, the exit code 2, and the plan on screen. No disk is filled here."""

import errno
import os
import sqlite3
from pathlib import Path

import pandas as pd
import pytest

import mlrun
from mlrun.model.disk import DiskFull, is_disk_full
from mlrun.model.errors import InputError
from mlrun.report.checkpoint import write_checkpoint
from tests.helpers import start_command, write

QUICK = ("instance=stops.csv", "termination.iterations=1", "tracking=none", "report=false")


@pytest.fixture(autouse=True)
def stops():
    write("stops.csv", "id,x,y\nD,0,0\nAnn,0,3\nBob,4,3\n")


def fill(patch, method="write_bytes", part="", code=errno.ENOSPC):
    """This method of Path fails where the path holds `part`."""
    sound = getattr(Path, method)

    def full(path, *arguments, **options):
        if part in str(path):
            raise OSError(code, os.strerror(code))
        return sound(path, *arguments, **options)

    patch.setattr(Path, method, full)


def is_plain(err):
    return "is full" in err.splitlines()[-1] and not any(word in err for word in ("Traceback", "fault in", "Errno"))


@pytest.mark.parametrize(
    ("method", "part", "code", "said"),
    [
        ("mkdir", "small", errno.ENOSPC, "so nothing is saved"),
        ("write_bytes", "small", errno.EDQUOT, "so nothing is saved"),
        ("write_bytes", "result.json", errno.ENOSPC, "holds only config.yaml, progress.csv, routes.csv."),
        ("write_bytes", "report.html", errno.ENOSPC, "result.json, routes.csv."),
    ],
)
def test_the_plan_is_shown_and_another_disk_cures_it(command, monkeypatch, method, part, code, said):
    with monkeypatch.context() as patch:
        fill(patch, method, part, code)
        run = command(*QUICK, "output=small", f"report={part == 'report.html'}", quick=False)
        assert run.code == 2 and is_plain(run.err) and said in run.err
        assert "2  Bob" in run.out and "not all saved" in run.out and not list(Path().glob("small/.*"))
    assert command(*QUICK, "output=large").code == 0


def test_a_long_plan_is_shown_whole_and_json_stays_json(command, monkeypatch):
    write("stops.csv", "id,x,y\n" + "".join(f"s{at},{at},{at % 7}\n" for at in range(90)))
    fill(monkeypatch, part="outputs")
    shown = command(*QUICK, quick=False).out
    assert all(f",s{at}," in shown for at in range(1, 90))
    assert len(command(*QUICK).result["solutions"][0]["routes"][0]) == 89


def test_python_gets_the_result_with_the_error(monkeypatch):
    fill(monkeypatch, part="small")
    with pytest.raises(DiskFull) as failure:
        mlrun.solve(pd.read_csv("stops.csv"), output="small", report=False, termination={"iterations": 1})
    assert failure.value.result.solutions[0].routes == [["Ann", "Bob"]]


def test_a_checkpoint_warns_while_there_is_time_to_make_room(monkeypatch):
    from mlrun.readers import read_instance

    instance, warnings = read_instance(pd.read_csv("stops.csv")), []
    fill(monkeypatch)
    write_checkpoint(Path(), instance, None, warnings.append, [[[1, 2]]])
    assert "Make room there before the search ends" in warnings[0]


def test_a_sweep_stops_and_resumes(command, monkeypatch):
    words = ("-m", *QUICK, "seed=0,1,2", "output=sweep", "hydra/launcher=basic")
    with monkeypatch.context() as patch:
        fill(patch, part="seed1")
        run = command(*words, quick=False)
    assert run.code == 2 and is_plain(run.err) and "resume=true" in run.err and "1 of 3 jobs are finished" in run.out
    assert "3 of 3 jobs are finished" in command(*words, "resume=true", quick=False).out


def test_a_sweep_that_cannot_begin(command, monkeypatch):
    fill(monkeypatch, part="sweep")
    run = command("-m", *QUICK, "seed=0,1", "output=sweep")
    assert run.code == 2 and is_plain(run.err)


def test_which_errors_mean_a_full_disk():
    with pytest.raises(sqlite3.OperationalError) as full:
        sqlite3.connect(":memory:").executescript("PRAGMA max_page_count=1; CREATE TABLE a (b)")
    later = ValueError("I/O operation on closed file")
    later.__context__ = OSError(errno.ENOSPC, "")
    assert is_disk_full(full.value) and is_disk_full(later)
    assert not is_disk_full(PermissionError(errno.EACCES, "")) and not is_disk_full(InputError("a disk is full"))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs Linux's /dev/full")
def test_the_real_command_when_no_file_and_no_output_can_be_written():
    import resource

    def no_bytes():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    words = ("task=evaluate", "instance=stops.csv", f"solution={write('route.txt', 'Ann Bob')}", "tracking=none")
    with Path("/dev/full").open("w") as full:
        run = start_command(*words, stdout=full, preexec_fn=no_bytes)
        err = run.communicate()[1]
    assert run.returncode == 2 and is_plain(err) and "2  Bob" in err and "Exception" not in err


@pytest.mark.skipif(os.name != "posix", reason="it limits the size of files")
def test_a_store_that_ran_out_of_room_while_it_was_made_takes_the_run_later(command):
    import resource

    def few_bytes():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    words = ("task=evaluate", "instance=stops.csv", f"solution={write('route.txt', 'Ann Bob')}", "report=false")
    run = start_command(*words, "output=run", preexec_fn=few_bytes)
    out, err = run.communicate()
    assert run.returncode == 2 and is_plain(err) and "SQL" not in err and "task=log source=run" in err
    assert "2  Bob" in out and Path("run/result.json").exists()
    assert command("task=log", "source=run", "print=json", quick=False).result["logged"] == 1
