"""Travel times from `input.roads`: a map that OSRM prepares, an OSRM server, or what an earlier run kept."""

from dataclasses import replace

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.matrix import LargeMatrix
from mlrun.model.travel import Metric
from mlrun.readers.limits import require_matrix_size
from mlrun.readers.times.roads.asking import table_between
from mlrun.readers.times.roads.doubts import about_islands, about_moved_stops, about_other_networks
from mlrun.readers.times.roads.origin import origin_of
from mlrun.readers.times.roads.table import places_of
from mlrun.readers.times.roads.ways import RoadWays


def on_roads(instance: Instance, roads: str, profile: str | None) -> Instance:
    """The instance has all its bases by now, and great-circle times, which these replace."""
    assert instance.degrees is not None
    require_matrix_size(instance.stops, f"{instance.name}, with input.roads")
    origin, stops = origin_of(roads, profile), places_of(instance.degrees)
    table = table_between(origin, stops, instance.ids)
    rows = table.rows_of(stops)
    travel = LargeMatrix(Metric.MATRIX, table.minutes(rows), instance.travel.rounding)
    notes = [
        f"Times are minutes by {origin.profile} on the roads of {origin.name}, without traffic.",
        *([f"The map is cut to {table.area}, and no route leaves that."] if table.area else []),
        *origin.notes,
        *about_other_networks(table, rows, instance.ids),
        *about_moved_stops(np.asarray(table.moved[rows]), instance.ids),
        *about_islands(travel, instance.ids, instance.bases),
    ]
    return replace(instance, travel=travel, roads=RoadWays(origin, table), notes=(*instance.notes, *notes))
