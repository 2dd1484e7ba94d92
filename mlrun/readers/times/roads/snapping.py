"""Which point on a road stands for each place.

OSRM decides that for a whole request. If all its places are nearest to one small network, such as an island's, they
stay on it. Otherwise each moves to a main network. So a block of the table must come with places that make OSRM
decide as it would for all stops at once, and cached times hold only for places that it puts on the same points.
"""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.readers.times.roads.router import Router, TablePart, TooBig
from mlrun.readers.times.roads.table import WALK_KM, RoadTable


class Snapping(NamedTuple):
    snapped: Ints
    moved: Floats
    company: Ints  # the one or two places that go with each request


def snapping_of(router: Router, places: Ints) -> Snapping:
    """The first place alone gets its nearest road. If others draw it away from there, one of them joins it."""
    first = places[:1]
    alone = router.block(first, first).snapped[0]
    parts = _in_parts(router, places, first)
    company = first
    if drawing := [some for some, part in parts if part.snapped[0] != alone]:
        suspects = drawing[0]
        while len(suspects) > 1:
            half, rest = np.array_split(suspects, 2)
            suspects = half if router.block(first, first, half).snapped[0] != alone else rest
        company = np.concatenate((first, suspects))
        parts = _in_parts(router, places, company)
    snapped = np.concatenate([part.snapped[1:] for _, part in parts])
    return Snapping(snapped, np.concatenate([part.moved[1:] for _, part in parts]), company)


def _in_parts(router: Router, places: Ints, company: Ints) -> list[tuple[Ints, TablePart]]:
    """Each reply begins with the company's first place."""
    parts, done = [], 0
    while len(some := places[done : done + router.most_origins - 1]):
        try:
            parts.append((some, router.block(np.concatenate((company[:1], some)), company[:1], company)))
            done += len(some)
        except TooBig:
            if not router.shrink_below(len(some) + 1):
                raise
    return parts


def find_nearest_roads(router: Router, table: RoadTable) -> None:
    """It takes a request for each place, so only those that were moved further than a short walk get one."""
    for row in np.flatnonzero((table.moved > WALK_KM) & np.isnan(table.nearest)):
        place = table.places[row : row + 1]
        table.nearest[row] = router.block(place, place).moved[0]
