"""What a run needs of the roads that its times came from."""

from pathlib import Path
from typing import Protocol

from mlrun.model.arrays import Floats
from mlrun.model.result import Way

PROFILES = ("car", "bicycle", "foot")
CREDIT = "© OpenStreetMap contributors, https://www.openstreetmap.org/copyright"
# What --repeat needs, in a run's folder.
TABLE_FILE, SHAPES_FILE, ADDRESS_FILE = ROAD_FILES = ("roads.npz", "shapes.npz", "addresses.json")


class Roads(Protocol):
    def way(self, degrees: Floats, with_shapes: bool) -> Way:
        """Past these stops, in order. It raises InputError if the map or the server fails."""

    def caution(self, degrees: Floats) -> str:
        """What a driver must know if the route does not quite reach this stop, or nothing."""

    def keep(self, folder: Path) -> None:
        """Writes the times, and the ways that were asked for."""


def is_address(roads: str) -> bool:
    return "://" in roads
