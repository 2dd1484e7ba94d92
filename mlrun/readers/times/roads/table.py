"""The times between places, as OSRM counts them, and their file."""

import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.barred import BARRED

NO_WAY = np.iinfo(np.uint32).max
UNASKED = NO_WAY - 1  # only in a table that is not whole
WALK_KM = 0.05  # A stop that is moved no further than this counts as reached.
DAMAGE = (OSError, ValueError, KeyError, EOFError, NotImplementedError, zipfile.BadZipFile, zlib.error)
_MICRO, _TURN = 1_000_000, 360_000_000


def places_of(degrees: Floats) -> Ints:
    """One number for each place, of its millionths of a degree, which are all that OSRM tells apart."""
    lat, lon = np.rint(degrees * _MICRO).astype(np.int64).T
    return (lat + 90 * _MICRO) * _TURN + (lon + _TURN // 2) % _TURN


def degrees_of(places: Ints) -> Floats:
    lat, lon = np.divmod(places, _TURN)
    return np.column_stack((lat - 90 * _MICRO, lon - _TURN // 2)) / _MICRO


@dataclass(eq=False)
class RoadTable:
    places: Ints  # sorted, and each once
    tenths: np.ndarray  # of a second, row = from. The type's largest number says that there is no way
    snapped: Ints  # the place on a road that stands for each
    moved: Floats  # kilometres between the two
    roads: str  # the map's path, or the server's address without its login
    profile: str
    nearest: Floats  # kilometres to the nearest road of any network, or NaN where that was not asked
    company: Ints  # the places that went with each request, as snapping.py explains
    area: str  # that a large map was cut to, or nothing
    is_whole: bool  # or else the server failed, and the cache keeps what it had answered
    file: Path | None = None  # that holds just this

    def rows_of(self, places: Ints) -> Ints:
        return np.searchsorted(self.places, places)

    def holds(self, places: Ints) -> bool:
        return self.is_whole and bool(np.isin(places, self.places).all())

    def block(self, origins: Ints, destinations: Ints) -> np.ndarray:
        """Between rows, with NO_WAY."""
        tenths = self.tenths[np.ix_(origins, destinations)]
        return np.where(tenths == np.iinfo(tenths.dtype).max, np.uint32(NO_WAY), tenths)

    def minutes(self, rows: Ints) -> Floats:
        """A row at a time, so that there is never a second matrix."""
        times, no_way = np.empty((len(rows), len(rows))), np.iinfo(self.tenths.dtype).max
        for row, its_times in zip(rows, times):
            tenths = self.tenths[row].take(rows)
            np.divide(tenths, 600, out=its_times)
            its_times[tenths == no_way] = BARRED
        return times

    def narrow(self) -> None:
        """Two bytes hold a leg of up to 109 minutes. The cast turns one type's largest number into the other's."""
        if self.tenths.max(where=self.tenths != NO_WAY, initial=0) < np.iinfo(np.uint16).max:
            self.tenths = self.tenths.astype(np.uint16)

    def write(self, path: Path) -> None:
        """Where it can, as one more link to the same file, so that a sweep's runs share it."""
        with whole_file(path) as partial:
            try:
                os.link(self.file or "", partial)
            except OSError:
                with partial.open("wb") as file:
                    content: dict[str, Any] = {name: value for name, value in vars(self).items() if name != "file"}
                    np.savez(file, **content)


def read_table(path: Path) -> RoadTable | None:
    """None if it is gone or damaged."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as held:
            arrays = (held["places"], held["tenths"], held["snapped"], held["moved"])
            # Earlier versions wrote none of these.
            nearest, company = held.get("nearest", np.full(len(arrays[0]), np.nan)), held.get("company", arrays[0][:0])
            later = (nearest, company, str(held.get("area", "")), bool(held.get("is_whole", True)))
            table = RoadTable(*arrays, str(held["roads"]), str(held["profile"]), *later, path)
    except DAMAGE:
        return None
    return table if table.tenths.shape == table.places.shape * 2 and table.tenths.dtype.kind == "u" else None


def places_in(path: Path) -> Ints:
    """Without reading the times."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as held:
            return np.asarray(held["places"])
    except DAMAGE:
        return np.zeros(0, np.int64)


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """What is written to the path that this gives appears complete, or not at all."""
    partial = path.with_name(f".{path.name}.{os.urandom(4).hex()}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
