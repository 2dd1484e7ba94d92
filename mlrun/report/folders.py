"""Finds a folder for a run, a sweep or a comparison, and keeps others out of it."""

import itertools
import re
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from mlrun.model.disk import DiskFull, is_disk_full
from mlrun.model.errors import InputError
from mlrun.model.roads import ROAD_FILES
from mlrun.model.stored import CHECKPOINT_FILE, OUTPUTS, RUN_FILES


def folder_name(name: str) -> str:
    """Short and plain enough for any file system. A run's name ends with its seed, so the middle goes."""
    name = re.sub(r"[^\w.-]", "_", name)
    return name if len(name) <= 60 else f"{name[:44]}~{name[-15:]}"


def writable_folder(output: str | None, name: str) -> Path:
    """`output`, or else a new folder under outputs/."""
    try:
        folder = _fresh_folder(name) if output is None else Path(output).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        if is_disk_full(error):
            raise no_room(output) from None
        raise InputError(
            f"The folder {output or OUTPUTS} cannot be written ({error.strerror}). Give output= another one."
        ) from None
    return folder


def no_room(output: str | None) -> DiskFull:
    return DiskFull(
        f"The disk of {output or OUTPUTS} is full, so nothing is saved. "
        "Make room there, or give output= a folder on another disk."
    )


def _fresh_folder(name: str) -> Path:
    stem = time.strftime("%Y%m%d-%H%M%S-") + folder_name(name)
    OUTPUTS.mkdir(exist_ok=True)
    for attempt in itertools.count(1):
        folder = OUTPUTS / (stem if attempt == 1 else f"{stem}-{attempt}")
        with suppress(FileExistsError):
            folder.mkdir()
            break
    return folder


@contextmanager
def claimed_folder(
    output: str | None, name: str, files: Iterable[str] = (*RUN_FILES, *ROAD_FILES, CHECKPOINT_FILE)
) -> Iterator[Path]:
    """A folder that holds none of `files`, and in which no other run is at work."""
    folder = writable_folder(output, name)
    claim = folder / ".running"
    try:
        lock = FileLock(claim).acquire(timeout=0)
    except Timeout:
        raise InputError(f"Another run is at work in output={folder}. Give another folder.") from None
    except OSError as error:
        raise no_room(output) if is_disk_full(error) else error from None
    try:
        with lock:
            for file in files:
                if (folder / file).exists():
                    raise InputError(
                        f"output={folder} already holds a {file}. Give another folder, or remove that file."
                    )
            yield folder
    finally:
        with suppress(OSError):
            claim.unlink(missing_ok=True)
            if output is None:
                folder.rmdir()  # succeeds only if nothing was written
