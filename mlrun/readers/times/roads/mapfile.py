"""An .osm.pbf file, routed in this process by OSRM's own bindings."""

import shutil
import sys
import weakref
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mlrun.model.arrays import Ints
from mlrun.model.errors import InputError
from mlrun.readers.times.roads.area import area_for
from mlrun.readers.times.roads.cache import cache_root, digest_of
from mlrun.readers.times.roads.preparing import BASE, prepare
from mlrun.readers.times.roads.router import NoRoute, Points, Router

_ADDRESS = "an OSRM server's address, as in input.roads=http://localhost:5000"


class MapFile(Router):
    may_change = False
    most_origins = most_destinations = 1000  # a reply takes some 100 bytes a pair

    def __init__(self, path: Path, profile: str, places: Ints | None = None) -> None:
        """A large map is cut to the surroundings of the places."""
        _require_a_map(path)
        self._osrm, self._path, self._profile = _bindings(), path, profile
        self._opened: list[Any] = []
        weakref.finalize(self, self._opened.clear)  # the bindings complain of an engine that is alive at exit
        self.name, self.key = path.name, f"{digest_of(path)[:24]}-{profile}-{version('osrm-bindings')}"
        self._area = None if places is None else area_for(path, places)
        if self._area:
            self.area, self.key = str(self._area), "_".join((self.key, *(f"{edge:g}" for edge in self._area)))

    def prepared(self) -> Path:
        """The name by which OSRM opens its files."""
        if not (folder := cache_root() / "maps" / self.key).is_dir():
            profiles = Path(self._osrm.__file__).parent / "share" / "profiles"
            prepare(self._path, profiles / f"{self._profile}.lua", folder, self._area)
        return folder / BASE

    def _table(self, points: Points, sources: list[int], destinations: list[int]) -> Any:
        asked = {"coordinates": points, "sources": sources, "destinations": destinations, "generate_hints": False}
        return self._call("Table", asked)

    def _route(self, points: Points, with_shapes: bool) -> Any:
        shapes = {"overview": "full", "geometries": "geojson", "annotations": ["distance"]}
        asked = {"coordinates": points, "continue_straight": False, "generate_hints": False}
        return self._call("Route", asked | (shapes if with_shapes else {"overview": "false"}))

    def _call(self, service: str, asked: dict[str, Any]) -> Any:
        if not self._opened:
            self._opened.append(self._engine())
        try:
            return getattr(self._opened[0], service)(getattr(self._osrm, f"{service}Parameters")(**asked))
        except RuntimeError as error:
            kind = NoRoute if "NoRoute" in str(error) else InputError
            raise kind(f"OSRM fails on {self.name} ({error}). Check that the map covers the stops.") from None

    def _engine(self) -> Any:
        """Files that have gone from the cache are made again."""
        for _ in range(2):
            base = self.prepared()
            try:
                return self._osrm.OSRM(storage_config=str(base), algorithm="CH", use_shared_memory=False)
            except (RuntimeError, ValueError) as error:
                fault = str(error)
                shutil.rmtree(base.parent, ignore_errors=True)
        raise InputError(f"OSRM cannot open what it made of {self._path} ({fault[:150]}). Give another map.")


def _require_a_map(path: Path) -> None:
    try:
        with path.open("rb") as file:
            head = file.read(32)
    except OSError as error:
        shown = str(path).rpartition("@")[2]  # it may be an address that lacks its http://
        raise InputError(
            f"input.roads={shown} cannot be read ({error.strerror}). Give an .osm.pbf file, or {_ADDRESS}."
        ) from None
    if b"OSMHeader" not in head:
        cure = "Convert it with `osmium cat`" if b"<?xml" in head or b"<osm" in head else "Download it again"
        raise InputError(f"{path} is damaged, or no .osm.pbf file. {cure}, or give {_ADDRESS}.")


def _bindings() -> Any:
    try:
        version("osrm-bindings")  # another package has the same module name
        return import_module("osrm")
    except ImportError:
        python = "Python 3.12 or later, and " * (sys.version_info < (3, 12))
        raise InputError(
            f"A map file needs {python}the extra roads: pip install 'mlrun-routing[roads]'. Or give {_ADDRESS}."
        ) from None
