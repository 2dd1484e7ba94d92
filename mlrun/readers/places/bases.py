"""A request whose vehicles give their bases by place. Each such place gets a row among the stops."""

from collections.abc import Hashable
from typing import Generic, TypeVar

from mlrun.readers.asked import AsDay
from mlrun.readers.formats import Request
from mlrun.readers.places.records import Record, records_grid, unnamed
from mlrun.readers.places.shapes import Entry
from mlrun.readers.source import Source

Place = TypeVar("Place", bound=Hashable)
Point = tuple[float, float]  # latitude and longitude


class Bases(Generic[Place]):
    def __init__(self) -> None:
        self.names: dict[Place, str] = {}

    def name(self, place: Place, side: str, vehicle: object) -> str:
        """Vehicles that start or end at one place share its row."""
        return self.names.setdefault(place, f"{side} {vehicle}" if side in self.names.values() else side)


def request_of(
    source: Source, whole: Entry, bases: Bases[Point], stops: list[Record], vehicles: list[Record], as_day: AsDay
) -> Request:
    """The keys that are left in `whole` are warned of. Unless it is read `as_day`, only the first base is a row."""
    idle = dict.fromkeys(("service (s)", *(key for stop in stops for key in stop if key.startswith("demand"))), 0)
    rows = [(0, {"id": name, "lat": lat, "lon": lon} | idle) for (lat, lon), name in bases.names.items()]
    grid = records_grid(source, [*rows[: None if as_day else 1], *enumerate(stops, 1)], "stop")
    grid.notes += unnamed(dict.fromkeys(whole.left()), source)
    return Request(grid, records_grid(source, enumerate(vehicles, 1), "vehicle"), settles_depot_and_unit=True)
