"""The user's cache: a folder for each prepared map and each server, with the tables that were asked of it."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
from filelock import FileLock

from mlrun.model.arrays import Ints
from mlrun.readers.times.roads.table import RoadTable, places_in, read_table, whole_file

_MOST_TABLES, _MOST_BYTES = 30, 500_000_000  # for each map or server
_FORMAT = 2  # The times of the first could depend on what was cached before them.


def cache_root() -> Path:
    users_cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(os.environ.get("MLRUN_ROADS_CACHE") or Path(users_cache, "mlrun", "roads")).absolute()


def digest_of(path: Path) -> str:
    """Of the file's content, which is read again only if the file was touched."""
    about = path.stat()
    stamp = repr((str(path.resolve()), about.st_size, about.st_mtime_ns, about.st_ctime_ns, about.st_ino))
    memo = cache_root() / "hashes" / hashlib.sha256(stamp.encode()).hexdigest()[:32]
    with suppress(OSError, ValueError):
        if len(known := bytes.fromhex(memo.read_text())) == 32:
            return known.hex()
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    with suppress(OSError):
        memo.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(memo) as partial:
            partial.write_text(digest)
    return digest


class TableCache:
    """A fault here costs only a new request."""

    def __init__(self, key: str) -> None:
        self._folder = cache_root() / "tables" / f"{key}-{_FORMAT}"

    @contextmanager
    def alone(self, places: Ints) -> Iterator[None]:
        """Of several runs that want the same table, one asks and the others wait for it."""
        with ExitStack() as held:
            with suppress(OSError):
                self._folder.mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(self._folder / f"{self._path(places).name[0]}.lock"))
            yield

    def nearest(self, places: Ints) -> RoadTable | None:
        """The one that holds most of these places."""
        if (same := self._path(places)).exists():
            return read_table(same)
        shared = {path: int(np.isin(places, places_in(path)).sum()) for path in self._newest_first()}
        best = max(shared, key=shared.__getitem__, default=None)
        return read_table(best) if best and shared[best] > 1 else None

    def add(self, table: RoadTable) -> None:
        with suppress(OSError):
            table.write(path := self._path(table.places))
            table.file, size = path, 0
            for count, other in enumerate(self._newest_first()):
                size += other.stat().st_size
                if other != path and (count >= _MOST_TABLES or size > _MOST_BYTES):
                    other.unlink()

    def clear(self) -> None:
        with suppress(OSError):
            for path in self._newest_first():
                path.unlink()

    def _path(self, places: Ints) -> Path:
        return self._folder / f"{hashlib.sha256(places.tobytes()).hexdigest()[:32]}.npz"

    def _newest_first(self) -> list[Path]:
        try:
            return sorted(self._folder.glob("*.npz"), key=lambda path: -path.stat().st_mtime)
        except OSError:
            return []
