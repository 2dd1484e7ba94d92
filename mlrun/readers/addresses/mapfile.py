"""The index of an .osm.pbf file, which is built once and kept in the cache of the roads."""

import shutil
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from filelock import FileLock

from mlrun.model.errors import InputError
from mlrun.readers.addresses.found import Found, Missed
from mlrun.readers.addresses.index import Index, fill
from mlrun.readers.addresses.matching import look_up
from mlrun.readers.times.roads.cache import cache_root, digest_of
from mlrun.report.progress import PlainDisplay

_FORMAT = 1  # of the index, and of the keys in words.py
_CURE = "Give an .osm.pbf file, or the URL of a Nominatim or Photon server"


class MapAddresses:
    def __init__(self, path: Path) -> None:
        _require_a_map(path)
        file = cache_root() / "addresses" / f"{digest_of(path)[:24]}-{_FORMAT}.sqlite"
        try:
            if not (index := _opened(file)):
                file.parent.mkdir(parents=True, exist_ok=True)
                with FileLock(f"{file}.lock"):  # A second run waits for the first.
                    index = _opened(file) or _built(path, file)
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                f"The addresses of {path.name} cannot be kept in {file.parent} ({error}). "
                "Make room there, or set MLRUN_ROADS_CACHE to another folder."
            ) from None
        if not index.keys:
            index.close()
            raise InputError(f"{path} has no addresses and no named streets. Give input.addresses a whole extract.")
        self._index = index

    def look_up(self, address: str) -> Found | Missed:
        return look_up(self._index, address)

    def close(self) -> None:
        self._index.close()


def _read_only(file: Path) -> Index:
    database = sqlite3.connect(f"{file.as_uri()}?immutable=1", uri=True)
    try:
        return Index(database)
    except BaseException:
        database.close()
        raise


def _opened(file: Path) -> Index | None:
    """None if it is missing or damaged."""
    with suppress(sqlite3.Error, ValueError):
        return _read_only(file) if file.exists() else None
    return None


def _built(path: Path, file: Path) -> Index:
    from mlrun.readers.addresses.extract import Extract

    display, began, scratch = PlainDisplay(), time.monotonic(), file.with_suffix(".partial")
    display.note(f"Indexing the addresses of {path.name}. This is done once.")
    shutil.rmtree(scratch, ignore_errors=True)  # A run that was killed may have left it.
    scratch.mkdir()
    try:
        try:
            extract = Extract(
                path,
                scratch,
                lambda count: display.status(time.monotonic() - began, lambda: f"{count:,} places so far"),
            )
        except (RuntimeError, UnicodeError) as error:
            raise InputError(f"{path} cannot be read ({str(error)[:150]}). Download it again.") from None
        with closing(sqlite3.connect(scratch / "index")) as database:
            fill(database, extract.streets(), extract.surroundings.villages())
        del extract
        (scratch / "index").replace(file)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    return _read_only(file)


def _require_a_map(path: Path) -> None:
    try:
        with path.open("rb") as file:
            head = file.read(32)
    except OSError as error:
        shown = str(path).rpartition("@")[2]  # It may be a URL with a login that lacks its http://.
        raise InputError(f"The map {shown} cannot be read ({error.strerror}). {_CURE} as input.addresses.") from None
    if b"OSMHeader" not in head:
        raise InputError(f"{path} is damaged, or no .osm.pbf file. {_CURE} as input.addresses.")
