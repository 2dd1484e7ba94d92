"""A table of times, from what is known already and from requests in blocks."""

import time
from dataclasses import replace

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.times.roads.cache import TableCache
from mlrun.readers.times.roads.doubts import require_on_map
from mlrun.readers.times.roads.origin import Origin
from mlrun.readers.times.roads.router import Router, TooBig
from mlrun.readers.times.roads.snapping import find_nearest_roads, snapping_of
from mlrun.readers.times.roads.table import UNASKED, RoadTable
from mlrun.report.progress import PlainDisplay

_SAMPLE = 8  # places, whose times show whether a server still has the same map
_QUIET_SECONDS = 2.0


def table_between(origin: Origin, stops: Ints, ids: list[str]) -> RoadTable:
    places = np.unique(stops)
    if origin.kept and origin.kept.holds(places):
        return origin.kept
    router = origin.router_for(places)
    cache = TableCache(router.key)
    with cache.alone(places):
        known = cache.nearest(places)
        try:
            if known and router.may_change and not _still_holds(router, known, places):
                cache.clear()
                known = None
        except InputError as error:
            if not (known and known.holds(places)):
                raise
            origin.notes.append(warning(f"the times are those of an earlier run, since {error}"))
            return replace(known, roads=origin.public, file=None)
        if known and known.is_whole and np.array_equal(known.places, places):
            return known if known.roads == origin.public else replace(known, roads=origin.public, file=None)
        table = _begun(origin, router, places)
        require_on_map(router, table.moved[table.rows_of(stops)], stops, ids)
        _complete(router, table, known, cache)
    return table


def _still_holds(router: Router, known: RoadTable, places: Ints) -> bool:
    def some(rows: Ints) -> Ints:
        return rows[:: -(-len(rows) // _SAMPLE)]

    shared = np.flatnonzero(np.isin(known.places, places))
    origins = shared if known.is_whole else shared[(known.tenths[np.ix_(shared, shared)] != UNASKED).any(axis=1)]
    if not len(origins):
        return True
    origins = some(origins)
    destinations = some(shared[known.block(origins[:1], shared)[0] != UNASKED])
    try:
        now = router.block(known.places[origins], known.places[destinations], known.company).tenths
    except TooBig:
        now = router.block(
            known.places[origins := origins[:2]], known.places[destinations := destinations[-2:]], known.company
        ).tenths
    before = known.block(origins, destinations)
    return bool(((now == before) | (before == UNASKED)).all())


def _begun(origin: Origin, router: Router, places: Ints) -> RoadTable:
    """With the places on their roads, and no times yet."""
    snapped, moved, company = snapping_of(router, places)
    tenths, nearest = np.full((len(places), len(places)), UNASKED, np.uint32), np.full(len(places), np.nan)
    return RoadTable(
        places, tenths, snapped, moved, origin.public, origin.profile, nearest, company, router.area, False
    )


def _complete(router: Router, table: RoadTable, known: RoadTable | None, cache: TableCache) -> None:
    """What a server has answered is kept even if it then fails, or the user interrupts."""
    rows = np.arange(len(table.places))
    old = _copy_known(known, table) if known else rows[:0]
    new = np.setdiff1d(rows, old)
    try:
        _fill(router, table, [(new, rows), (old, new), *([(old, old)] if known and not known.is_whole else [])])
        find_nearest_roads(router, table)
    except (InputError, KeyboardInterrupt) as error:
        if router.may_change and (asked := np.count_nonzero(table.tenths != UNASKED)):
            cache.add(table)
            if table.file and isinstance(error, InputError):
                error.args = (f"{error} The next run goes on from the {asked:,} times that are kept.",)
        raise
    table.is_whole = True
    table.narrow()
    cache.add(table)


def _copy_known(known: RoadTable, table: RoadTable) -> Ints:
    """Returns the rows of the places that both tables put on the same points of the roads."""
    rows = np.flatnonzero(np.isin(table.places, known.places))
    rows = rows[known.snapped[known.rows_of(table.places[rows])] == table.snapped[rows]]
    theirs = known.rows_of(table.places[rows])
    table.nearest[rows] = known.nearest[theirs]
    for at, row in enumerate(rows):
        table.tenths[row, rows] = known.block(theirs[at : at + 1], theirs)[0]
    return rows


def _fill(router: Router, table: RoadTable, parts: list[tuple[Ints, Ints]]) -> None:
    """Parts are halved evenly, until the router takes them."""
    parts = [(origins, destinations) for origins, destinations in parts if len(origins) and len(destinations)]
    total, done = sum(len(origins) * len(destinations) for origins, destinations in parts), 0
    display, began = PlainDisplay(), None
    while parts:
        origins, destinations = parts.pop()
        if len(origins) > router.most_origins:
            parts += [(some, destinations) for some in np.array_split(origins, -(-len(origins) // router.most_origins))]
        elif len(destinations) > (most := router.most_destinations):
            parts += [(origins, some) for some in np.array_split(destinations, -(-len(destinations) // most))]
        else:
            try:
                _fill_block(router, table, origins, destinations)
            except TooBig:
                if not router.shrink_below(max(len(origins), len(destinations))):
                    raise
                parts.append((origins, destinations))
                continue
            done, began = done + len(origins) * len(destinations), began or time.monotonic()
            if (seconds := time.monotonic() - began) > _QUIET_SECONDS:
                display.status(seconds, f"{seconds:6.1f} s   {done / total:.0%} of the times on the roads".rstrip)


def _fill_block(router: Router, table: RoadTable, origins: Ints, destinations: Ints) -> None:
    """Only the rows and columns that lack a time are asked for."""

    def cells() -> Ints | tuple[Ints, ...]:
        return origins if len(destinations) == len(table.places) else np.ix_(origins, destinations)

    lacking = table.tenths[cells()] == UNASKED
    origins, destinations = origins[lacking.any(axis=1)], destinations[lacking.any(axis=0)]
    if len(origins):
        table.tenths[cells()] = router.block(table.places[origins], table.places[destinations], table.company).tenths
