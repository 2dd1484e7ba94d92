"""Stops that the roads do not reach. OSRM moves any point to a road, however far that is."""

from contextlib import suppress

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.barred import connected, has_bars
from mlrun.model.errors import InputError
from mlrun.model.listing import some_of
from mlrun.model.notes import warning
from mlrun.model.travel import Travel
from mlrun.readers.times.roads.router import Router
from mlrun.readers.times.roads.table import RoadTable, degrees_of, places_of

_FAR_KM, _OFF_MAP_KM = 0.5, 5.0
_NEARER_KM = 0.01  # If a road is so much nearer than the one that OSRM took, it belongs to another network.
_TRIED = 10  # stops, with latitude and longitude swapped


def require_on_map(router: Router, moved: Floats, stops: Ints, ids: list[str]) -> None:
    if not len(off := np.flatnonzero(moved > _OFF_MAP_KM)):
        return
    tried = off[:_TRIED]
    swapped, cured = degrees_of(stops[tried])[:, ::-1], []
    is_on_globe = np.abs(swapped[:, 0]) <= 90
    tried, swapped = tried[is_on_globe], swapped[is_on_globe]
    with suppress(InputError):
        if len(tried):
            cured = tried[router.block(places_of(swapped), places_of(swapped[:1])).moved <= _OFF_MAP_KM].tolist()
    if len(cured) == min(len(off), _TRIED):
        cure = f"With latitude and longitude swapped, {'it is' if len(off) == 1 else 'they are'} on it. Swap the two."
    elif cured:
        cure = f"Swap latitude and longitude for {some_of([ids[stop] for stop in cured])}, and correct the others."
    else:
        cure = "Swapping latitude and longitude does not help. Correct the coordinates, or give a map that covers them."
    who = "All stops are" if len(off) == len(ids) else "1 stop is" if len(off) == 1 else f"{len(off):,} stops are"
    raise InputError(f"{who} off the map of {router.name}, far from any road: {_with_lengths(off, moved, ids)}. {cure}")


def about_moved_stops(moved: Floats, ids: list[str]) -> list[str]:
    if not len(far := np.flatnonzero(moved > _FAR_KM)):
        return []
    return [
        warning(
            f"moved far to reach a road, which takes no time in the plan: {_with_lengths(far, moved, ids)}. "
            "Check the coordinates. Such a stop may lie past the map's edge, or on a small island."
        )
    ]


def about_other_networks(table: RoadTable, rows: Ints, ids: list[str]) -> list[str]:
    if not len(stops := np.flatnonzero(_is_on_another_network(table, rows))):
        return []
    listed = some_of([f"{ids[stop]} ({_length(table.moved[rows[stop]])})" for stop in stops])
    return [
        warning(
            f"moved to another road network, since the nearest road is not joined to the others: {listed}. The plan "
            "leads only that near, and gives the rest no time. Check the access, or move such a stop to its entrance."
        )
    ]


def caution_at(table: RoadTable, row: int) -> str:
    if _is_on_another_network(table, row):
        return warning(f"the route ends {_length(table.moved[row])} away, on another road network")
    return warning(f"the route ends {_length(table.moved[row])} away") if table.moved[row] > _FAR_KM else ""


def _is_on_another_network(table: RoadTable, rows: Ints | int) -> np.ndarray:
    return table.moved[rows] > table.nearest[rows] + _NEARER_KM


def _length(kilometres: float) -> str:
    return f"{1000 * kilometres:.0f} m" if kilometres < 0.95 else f"{kilometres:.1f} km"


def about_islands(travel: Travel, ids: list[str], bases: int) -> list[str]:
    if not has_bars(travel):
        return []
    there, back = (
        np.any([connected(travel, bases, base, outward) for base in range(bases)], axis=0) for outward in (True, False)
    )
    if not (cut_off := [ids[stop] for stop in np.flatnonzero(~(there & back))]):
        return ["Some stops have no road between them, so those legs are barred."]
    return [
        warning(
            f"no road leads from {ids[0] if bases == 1 else 'a base'} to {some_of(cut_off)} and back, as on an "
            "island, or where the map's edge cuts a road. Move or remove such stops, or give a larger map."
        )
    ]


def _with_lengths(stops: Ints, moved: Floats, ids: list[str]) -> str:
    return some_of([f"{ids[stop]} ({moved[stop]:,.1f} km)" for stop in stops[np.argsort(-moved[stops], kind="stable")]])
