"""Stops that lie so far from the rest that their coordinates are probably wrong."""

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.notes import warning
from mlrun.readers.cells.labels import first_of

_FAR_KM = 100.0  # A depot may well lie outside the town that it serves.
_FAR_ON_A_PLANE = 100  # times the usual distance from the middle


def about_far_stops(away: Floats, usual: float, ids: list[str]) -> list[str]:
    """`away` are the kilometres from the middle, and up to `usual` they are no surprise."""
    return _about(away, max(usual, _FAR_KM), ids, " km")


def about_far_points(points: Floats, ids: list[str]) -> list[str]:
    away = np.hypot(*(points - np.sort(points, axis=0)[len(points) // 2]).T)
    usual = _FAR_ON_A_PLANE * float(np.median(away))
    return _about(away, usual, ids, "") if usual and len(ids) > 3 else []


def _about(away: Floats, limit: float, ids: list[str], unit: str) -> list[str]:
    if not len(far := np.flatnonzero(away > limit)):
        return []
    names, distance = first_of([ids[stop] for stop in far], 5), f"{float(f'{away[far].max():.2g}'):,.10g}{unit}"
    if len(far) == 1:
        return [warning(f"{names} is about {distance} from the other stops. Check its coordinates or its address.")]
    return [warning(f"{names} are up to {distance} from the other stops. Check their coordinates or addresses.")]
