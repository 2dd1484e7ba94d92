"""The lengths and shapes of the legs that are driven."""

from contextlib import suppress
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.model.result import Way
from mlrun.model.roads import SHAPES_FILE, TABLE_FILE
from mlrun.readers.times.roads.doubts import caution_at
from mlrun.readers.times.roads.origin import Origin
from mlrun.readers.times.roads.router import Leg
from mlrun.readers.times.roads.table import DAMAGE, RoadTable, degrees_of, places_of, whole_file

_MOST_LEGS = 50  # in one request
_MOST_KM_A_TENTH = 400 / 36_000  # Nothing on a road goes faster than 400 km/h.

Legs = dict[tuple[int, int], Leg]  # by their ends on the road


class RoadWays:
    def __init__(self, origin: Origin, table: RoadTable) -> None:
        self._origin, self._table = origin, table
        self._legs = _read_legs(table.file.with_name(SHAPES_FILE)) if table is origin.kept and table.file else {}

    def way(self, degrees: Floats, with_shapes: bool) -> Way:
        table = self._table
        rows = table.rows_of(places_of(degrees))
        ends = list(pairwise(table.snapped[rows].tolist()))
        self._legs |= {(here, there): Leg(0.0, np.array([here, here])) for here, there in ends if here == there}

        def is_lacking(leg: tuple[int, int]) -> bool:
            return leg not in self._legs or (with_shapes and self._legs[leg].shape is None)

        moves = [leg for leg in ends if leg[0] != leg[1]]
        for stretch in [list(legs) for lacks, legs in groupby(moves, is_lacking) if lacks]:
            for first in range(0, len(stretch), _MOST_LEGS):
                some = stretch[first : first + _MOST_LEGS]
                places = np.array([some[0][0], *(there for _, there in some)])
                self._legs |= dict(zip(some, self._origin.router_for(table.places).legs(places, with_shapes)))
        legs = [self._legs[leg] for leg in ends]
        for ends_of_leg, leg, tenths in zip(ends, legs, table.tenths[rows[:-1], rows[1:]].tolist()):
            if leg.kilometres > 1 + tenths * _MOST_KM_A_TENTH:
                del self._legs[ends_of_leg]
                raise InputError(
                    f"{self._origin.name} gives {leg.kilometres:,.0f} km for a leg of {tenths / 600:,.1f} min. "
                    "Give input.roads the address of an OSRM server."
                )
        lines = (degrees_of(leg.shape).tolist() for leg in legs if leg.shape is not None)
        shapes = [[(lat, lon) for lat, lon in line] for line in lines] if with_shapes else None
        return Way([leg.kilometres for leg in legs], shapes)

    def caution(self, degrees: Floats) -> str:
        return caution_at(self._table, int(self._table.rows_of(places_of(degrees[None]))[0]))

    def keep(self, folder: Path) -> None:
        self._table.write(folder / TABLE_FILE)
        shapes = [np.zeros(0, np.int64) if leg.shape is None else leg.shape for leg in self._legs.values()]
        with whole_file(folder / SHAPES_FILE) as partial, partial.open("wb") as file:
            np.savez_compressed(
                file,
                ends=np.array(list(self._legs), np.int64),
                kilometres=[leg.kilometres for leg in self._legs.values()],
                counts=np.array(list(map(len, shapes)), np.int64),
                steps=np.diff(np.concatenate([[0], *shapes])),  # these pack better than the places
            )


def _read_legs(path: Path) -> Legs:
    with suppress(*DAMAGE), path.open("rb") as file, np.lib.npyio.NpzFile(file) as held:
        shapes = np.split(held["steps"].cumsum(), held["counts"].cumsum())
        return {
            (here, there): Leg(kilometres, shape if len(shape) else None)
            for (here, there), kilometres, shape in zip(held["ends"].tolist(), held["kilometres"].tolist(), shapes)
        }
    return {}
