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

from mlrun.model.errors import InputError
from mlrun.report.progress import PlainDisplay

BASE = "map.osrm"
_LINK = "map.osm.pbf"
_LOG_MARKS = re.compile(r"\x1b\[[0-9;]*m|\[[-0-9T:.]+\] |\[(info|warn|error)\] ")


def prepare(path: Path, script: Path, folder: Path) -> None:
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
                display.note(f"Preparing {path.name} for the profile {script.stem}. This is done once.")
                _build(path, script, folder, display)
    except OSError as error:
        raise InputError(
            f"{path.name} cannot be prepared in {folder.parent} ({error.strerror}). "
            "Make room there, or set MLRUN_ROADS_CACHE to another folder."
        ) from None


def _build(path: Path, script: Path, folder: Path, display: PlainDisplay) -> None:
    for left in folder.parent.glob(f"{folder.name}.partial*"):  # by a run that was killed
        shutil.rmtree(left, ignore_errors=True)
    work, began = Path(tempfile.mkdtemp(prefix=f"{folder.name}.partial", dir=folder.parent)), time.monotonic()
    try:
        try:
            (work / _LINK).symlink_to(path.resolve())  # OSRM writes beside its input
        except OSError:
            shutil.copyfile(path, work / _LINK)
        for number, step in enumerate((["extract", "-p", str(script), _LINK], ["contract", BASE]), 1):
            code, log = _run(step, work, display, f"step {number} of 2", began)
            if code:
                raise InputError(_about_failure(path, script.stem, log, folder.parent))
        (work / _LINK).unlink()
        work.rename(folder)
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _run(step: list[str], work: Path, display: PlainDisplay, title: str, began: float) -> tuple[int, list[str]]:
    """Python starts OSRM's program in turn, so the two get a process group that can be ended."""
    log, command = deque[str](maxlen=8), [sys.executable, "-P", "-m", "osrm", *step]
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
                    return child.returncode, [*log, *["out of memory"] * (child.returncode in (-9, 256 - 9))]
                seconds = time.monotonic() - began
                line = f"{seconds:6.1f} s   {title}   {log[-1][:70] if log else ''}"
                display.status(seconds, line.rstrip)
        finally:
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL) if hasattr(os, "killpg") else child.kill()
                child.wait()


def _about_failure(path: Path, profile: str, log: list[str], cache: Path) -> str:
    said = " ".join(log).lower()
    if "out of memory" in said or "bad_alloc" in said:
        return f"Memory ran out while {path.name} was prepared. Give a smaller extract, or an OSRM server's address."
    if "no space left" in said or shutil.disk_usage(cache).free < 1_000_000:
        return f"The disk of {cache} is full. Make room there, or set MLRUN_ROADS_CACHE to another folder."
    if "no edges" in said:
        return f"{path} has no roads for input.profile={profile}. Give another profile, or a map with roads."
    last = log[-1].removeprefix("what():").strip()[:150] if log else "no reason"
    return f"{path} is damaged or incomplete (OSRM: {last}). Download it again."
