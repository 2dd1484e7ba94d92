"""A fault in the compile cache costs a compilation, and nothing else."""

import errno
import os
import resource
from pathlib import Path

import pytest

from mlrun.search import jit
from mlrun.search.compiling import dispatchers
from tests.helpers import start_command

DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "text": lambda content: b"no pickle",
    "ten bytes": lambda content: content[:-200] + bytes(255 - byte for byte in content[-200:-190]) + content[-190:],
}


def halved(number):
    return number / 2


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(dispatchers, "cache_folder", lambda module: tmp_path)
    return tmp_path


def compiles(number=3):
    kernel = jit.kernel(halved)
    assert kernel(number) == number / 2
    return not kernel.stats.cache_hits


def failing(code):
    def fail(*arguments, **options):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.mark.lowest
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_once(folder, damage):
    assert (compiles(), compiles()) == (True, False)
    (file,) = folder.rglob("*.nbc")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert (compiles(), compiles()) == (True, False)


def test_the_code_of_another_signature_is_not_taken(folder):
    assert compiles(3) and compiles(2.5)
    first, second = folder.rglob("*.nbc")
    first.rename(folder / "spare"), second.rename(first), (folder / "spare").rename(second)
    assert compiles(3) and compiles(2.5)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
@pytest.mark.parametrize("step", ["replace", "mkdir"])
def test_a_disk_that_takes_nothing_compiles_each_time(folder, monkeypatch, step, code):
    monkeypatch.setattr(Path, step, failing(code))
    assert (compiles(), compiles()) == (True, True)
    assert not [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock"]


def test_a_read_only_cache_is_read(folder, monkeypatch):
    compiles()
    for step in ("mkdir", "write_bytes", "replace"):
        monkeypatch.setattr(Path, step, failing(errno.EROFS))
    assert not compiles()


def test_a_run_survives_a_full_disk_and_leaves_no_half_file(tmp_path):
    process = start_command(
        *("problem=mlpdp", "algo=ga", "termination.iterations=1", "tracking=none", "report=false"),
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    _, err = process.communicate()
    assert (process.returncode, err.count("Compiling")) == (0, 1), err
    assert not list(Path("cache").rglob(".*"))
