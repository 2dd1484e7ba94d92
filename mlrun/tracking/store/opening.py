"""Opens a store. Ours is mended first; one that the user named must fit as it is."""

import os
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import moves, schema


@dataclass(frozen=True)
class Place:
    uri: str
    shown: str  # the address without a login
    is_server: bool
    file: Path | None  # of an SQLite store
    named: bool  # by the user
    in_outputs: bool
    stray: Path | None = None  # where SQLAlchemy 2.0 put our store, if its path has odd characters


def store_lock(place: Place) -> Any:
    """Processes that create one store at once can break it for good. A user's store that exists gets no lock file."""
    from filelock import FileLock

    if not (file := place.file):
        return nullcontext()
    lock = Path(f"{file}.lock")
    if place.named and file.exists() and file.stat().st_size and not lock.exists():
        return nullcontext()
    file.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(lock)


def open_client(place: Place, create: bool) -> Any:
    file, stray = place.file, place.stray
    if file and not create and not file.is_file() and not (stray and moves.is_mislaid(stray, file)):
        raise schema.Refusal(
            f"there is no store at {file}. Solve something first, or go to the folder that holds outputs"
        )
    from mlflow import MlflowClient

    with store_lock(place):
        if file and not place.named:
            os.chdir(file.parent)  # its address is relative
            schema.migrate(file)
            if stray and moves.is_mislaid(stray, file):
                moves.adopt(stray, file)
        else:
            schema.require_fit(place.uri, file, place.shown)
        is_new = file is not None and not (file.exists() and file.stat().st_size)
        try:
            client = MlflowClient(place.uri)
        except Exception:
            if is_new and file and file.exists():
                os.truncate(file, 0)  # A store that a full disk left half made could never be opened.
            raise
        if file and place.in_outputs:
            moves.follow_artifacts(file)
    return client
