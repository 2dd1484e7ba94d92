"""The part of a large map that is prepared. It follows from the stops alone, never from what is cached."""

import math
import os
from pathlib import Path
from typing import NamedTuple

from mlrun.model.arrays import Ints
from mlrun.model.errors import InputError
from mlrun.readers.times.roads.table import degrees_of

CUT_VARIABLE = "MLRUN_ROADS_CUT_MB"
MARGIN_KM = 20.0
_CUT_MB = 100.0
_MARGIN_SHARE = 0.25  # of the stops' extent, since longer drives make wider detours
_GRID = 0.25  # Edges lie on multiples of these degrees, so that one town's days mostly share an area.
_KM_A_DEGREE = 111.2


class Area(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    def __str__(self) -> str:
        return f"latitudes {self.south:g} to {self.north:g} and longitudes {self.west:g} to {self.east:g}"


def area_for(path: Path, places: Ints) -> Area | None:
    """None if the map is small enough to be prepared whole."""
    try:
        most = float(os.environ.get(CUT_VARIABLE) or _CUT_MB)
    except ValueError:
        raise InputError(f"{CUT_VARIABLE} is no number. Give a size in MB, such as {_CUT_MB:g}.") from None
    if path.stat().st_size <= most * 1e6:
        return None
    degrees = degrees_of(places)
    (south, west), (north, east) = degrees.min(axis=0).tolist(), degrees.max(axis=0).tolist()
    narrowing = max(math.cos(math.radians(max(-south, north))), 0.01)
    margin = max(MARGIN_KM / _KM_A_DEGREE, _MARGIN_SHARE * max(north - south, (east - west) * narrowing))
    south, west = (_GRID * math.floor(edge / _GRID) for edge in (south - margin, west - margin / narrowing))
    north, east = (_GRID * math.ceil(edge / _GRID) for edge in (north + margin, east + margin / narrowing))
    if west < -180 or east > 180:  # The surroundings go on beyond the date line.
        west, east = -180.0, 180.0
    return Area(max(south, -90.0), west, min(north, 90.0), east)
