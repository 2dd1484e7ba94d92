"""What `input.roads` names. A run's roads.npz stands for its map or server, which is asked only for what it lacks."""

import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from mlrun.model.arrays import Ints
from mlrun.model.errors import InputError
from mlrun.model.logins import without_login
from mlrun.model.notes import warning
from mlrun.model.roads import TABLE_FILE, is_address
from mlrun.readers.times.roads.router import Router
from mlrun.readers.times.roads.table import RoadTable, read_table


@dataclass
class Origin:
    roads: str = field(repr=False)  # an address may hold a password
    profile: str
    kept: RoadTable | None = None
    notes: list[str] = field(default_factory=list)
    _router: Router | None = None

    @property
    def public(self) -> str:
        return without_login(self.roads).rstrip("/") if is_address(self.roads) else self.roads

    @property
    def name(self) -> str:
        return self.public if is_address(self.roads) else Path(self.roads).name

    def router_for(self, places: Ints) -> Router:
        """The places are all of a table's, since a large map is cut to their surroundings."""
        if self._router is None and is_address(self.roads):
            from mlrun.readers.times.roads.server import Server

            self._router = Server(self.roads, self.profile)
        elif self._router is None:
            from mlrun.readers.times.roads.mapfile import MapFile

            self._router = MapFile(Path(self.roads), self.profile, places)
        return self._router


def origin_of(roads: str, profile: str | None) -> Origin:
    origin = Origin(roads, profile or "car") if is_address(roads) else _of_path(Path(roads).expanduser(), profile)
    if is_address(origin.roads) and origin.profile != "car":
        origin.notes.append(
            warning(
                f"osrm-routed serves the profile that its map was prepared with, whatever input.profile says. "
                f"Check that {origin.name} serves {origin.profile}."
            )
        )
    return origin


def _of_path(path: Path, profile: str | None) -> Origin:
    if path.name != TABLE_FILE and not (path.suffix == ".npz" and zipfile.is_zipfile(path)):
        return Origin(str(path.absolute()), profile or "car")
    if (kept := read_table(path)) is None:
        raise InputError(f"{path} is damaged or gone. Give input.roads the map, or the server's address.")
    return Origin(kept.roads, profile or kept.profile, kept if profile in (None, kept.profile) else None)
