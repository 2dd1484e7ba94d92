"""An .osm.pbf file to OSRM's own files, once, in the user's cache."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from mlrun.model.disk import says_disk_is_full
from mlrun.model.errors import InputError
from mlrun.readers.times.roads.area import CUT_VARIABLE, MARGIN_KM, Area
from mlrun.readers.times.roads.memory import free_bytes
from mlrun.report.progress import PlainDisplay

BASE = "map.osrm"
_LINK = "map.osm.pbf"
# Preparing takes about so many times a file's size in memory. A cut holds nothing but roads, and so takes more.
_TIMES_A_MAP, _TIMES_A_CUT = 15, 30
_BEYOND_A_CAR = 2.5  # The other profiles use paths and tracks too.
_RESERVE_BYTES = 150_000_000  # A step is ended when less memory than this is left.
_INDEX_TIMES_A_MAP = 3  # Cutting keeps the map's nodes on the disk.
_NO_MEMORY = "out of memory"
_SMALLER = "Give a smaller extract, or an OSRM server's address"
_LOG_MARKS = re.compile(r"\x1b\[[0-9;]*m|\[[-0-9T:.]+\] |\[(info|warn|error)\] ")


def prepare(path: Path, script: Path, folder: Path, area: Area | None = None) -> None:
    """`folder` appears only when it is whole. A second run waits for the first."""
    display = PlainDisplay()
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        lock = FileLock(f"{folder}.lock")
        try:
            held = lock.acquire(timeout=0)
        except Timeout:
            display.note(f"Another run is preparing {path.name}. Waiting for it.")
            held = lock.acquire()
        with held:
            if not folder.is_dir():
                part = f", cut to {area}" if area else ""
                display.note(f"Preparing {path.name} for the profile {script.stem}{part}. This is done once.")
                _build(path, script, folder, area, display)
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be prepared in {folder.parent} ({error.strerror}). "
            "Make room there, or set MLRUN_ROADS_CACHE to another folder."
        ) from None


def _build(path: Path, script: Path, folder: Path, area: Area | None, display: PlainDisplay) -> None:
    for left in folder.parent.glob(f"{folder.name}.partial*"):  # by a run that was killed
        shutil.rmtree(left, ignore_errors=True)
    work, began = Path(tempfile.mkdtemp(prefix=f"{folder.name}.partial", dir=folder.parent)), time.monotonic()

    def run(title: str, *step: str) -> None:
        code, log = _run(list(step), work, display, title, began)
        if code:
            raise InputError(_about_failure(path, script.stem, area, log, folder.parent))

    try:
        whole = work / ("whole.osm.pbf" if area else _LINK)  # The programs know a format by its file's name.
        try:
            whole.symlink_to(path.resolve())  # OSRM writes beside its input
        except OSError:
            shutil.copyfile(path, whole)
        if area:
            _require_room(path, folder.parent)
            run("cutting", str(Path(__file__).with_name("cutting.py")), whole.name, _LINK, *map(str, area))
            for scratch in (whole, *work.glob(f"{_LINK}.*")):
                scratch.unlink()
        _require_memory(path, script.stem, (work / _LINK).stat().st_size, area)
        run("step 1 of 2", "-m", "osrm", "extract", "-p", str(script), _LINK)
        run("step 2 of 2", "-m", "osrm", "contract", BASE)
        (work / _LINK).unlink()
        work.rename(folder)
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _require_room(path: Path, cache: Path) -> None:
    if (needed := _INDEX_TIMES_A_MAP * path.stat().st_size) > (free := shutil.disk_usage(cache).free):
        raise InputError(
            f"Cutting {path.name} takes about {needed / 1e9:,.1f} GB on the disk of {cache}, which has "
            f"{free / 1e9:,.1f} GB free. Make room there, or set MLRUN_ROADS_CACHE to another folder."
        )


def _require_memory(path: Path, profile: str, size: int, area: Area | None) -> None:
    times = (_TIMES_A_CUT if area else _TIMES_A_MAP) * (1 if profile == "car" else _BEYOND_A_CAR)
    if (needed := _RESERVE_BYTES + size * times) > (free := free_bytes()):
        raise InputError(
            f"Preparing {path.name} takes about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB are free. "
            + _about_less_memory(area)
        )


def _about_less_memory(area: Area | None) -> str:
    if area:
        return f"{_SMALLER}. The stops' surroundings span {area}, so check whether a stop lies far from the others."
    return f"{_SMALLER}, or set {CUT_VARIABLE}=0 to prepare only the stops' surroundings."


def _run(step: list[str], work: Path, display: PlainDisplay, title: str, began: float) -> tuple[int, list[str]]:
    """Python starts OSRM's program in turn, so the two get a process group that can be ended."""
    log, command = deque[str](maxlen=8), [sys.executable, "-P", *step]
    with (work / "log").open("w") as sink, (work / "log").open(errors="replace") as lines:
        child = subprocess.Popen(
            command, cwd=work, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink, start_new_session=True
        )
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    child.wait(0.2)
                log.extend(text for line in lines if re.search("[a-z]{3}", text := _LOG_MARKS.sub("", line).strip()))
                if child.returncode is not None:
                    return child.returncode, [*log, *[_NO_MEMORY] * (child.returncode in (-9, 256 - 9))]
                if free_bytes() < _RESERVE_BYTES:
                    return 1, [_NO_MEMORY]
                seconds = time.monotonic() - began
                line = f"{seconds:6.1f} s   {title}   {log[-1][:70] if log else ''}"
                display.status(seconds, line.rstrip)
        finally:
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL) if hasattr(os, "killpg") else child.kill()
                child.wait()


def _about_failure(path: Path, profile: str, area: Area | None, log: list[str], cache: Path) -> str:
    said = " ".join(log).lower()
    if _NO_MEMORY in said or "memoryerror" in said or "bad_alloc" in said:
        return f"Memory ran out while {path.name} was prepared. {_about_less_memory(area)}"
    if says_disk_is_full(said) or shutil.disk_usage(cache).free < 1_000_000:
        return f"The disk of {cache} is full. Make room there, or set MLRUN_ROADS_CACHE to another folder."
    if "no edges" in said and area:
        return (
            f"{path} has no roads for input.profile={profile} within {MARGIN_KM:g} km of the stops. "
            "Check that latitude and longitude are not swapped, or give a map that covers them."
        )
    if "no edges" in said:
        return f"{path} has no roads for input.profile={profile}. Give another profile, or a map with roads."
    last = log[-1].removeprefix("what():").strip()[:150] if log else "no reason"
    return f"{path} is damaged or incomplete ({last}). Download it again."
