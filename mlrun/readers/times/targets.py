"""Whether a reply's columns are the places of its rows."""

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.times.fields import Fields
from mlrun.readers.times.legs import Reply
from mlrun.readers.times.places import order_of_targets

_CURE = "Ask the engine for the table of all stops, with one list for both sides"
_TURNING_SECONDS = 60  # an engine may take so long from a place to itself


class Sides(NamedTuple):
    values: Floats
    addresses: list[str] | None
    order: list[int] | None  # of the columns, if they were reordered
    doubt: str | None = None  # the note that its diagonal caused


def with_targets_as_sources(
    path: Path, values: Floats, reply: Reply, fields: Fields, of_engine: bool, is_labelled: bool
) -> Sides:
    """By their coordinates, else by their addresses. Without either, only the diagonal tells."""
    origins = _texts(fields, "originaddresses", "origins", "sources")
    destinations = _texts(fields, "destinationaddresses", "destinations", "targets")
    for side in (reply.sources, reply.targets, origins, destinations):
        if side is not None and len(side) != len(values):
            raise InputError(f"{path} has {len(side)} sources or targets for {len(values)} rows. Ask the engine again.")
    given = list(range(len(values)))
    order: list[int] | None = given
    if located := reply.sources is not None and reply.targets is not None:
        assert reply.sources is not None and reply.targets is not None
        order = order_of_targets(reply.sources, reply.targets)
    elif origins and destinations:
        order = _order_of_texts(origins, destinations)
    if order is None:
        raise InputError(f"{path}: the sources are not the destinations. {_CURE}.")
    if order != given:
        values = values[:, order]
        reply.notes.append(f"The targets of {path.name} are in another order than its sources, and were put in theirs.")
    doubt = None
    if not located and (stop := _away_from_itself(values, of_engine)) is not None:
        fault = f"the time from stop {stop} (counting from 0) to itself is {values[stop, stop]:g}"
        if of_engine:
            raise InputError(f"{path}: {fault}, so the sources are not the destinations. {_CURE}.")
        if not is_labelled:
            doubt = warning(f"in {path.name}, {fault}. Check that the columns are in the rows' order.")
            reply.notes.append(doubt)
    return Sides(values, origins, order if order != given else None, doubt)


def _texts(fields: Fields, *names: str) -> list[str] | None:
    for name in names:
        if isinstance(texts := fields.peek(name), list) and texts and all(isinstance(text, str) for text in texts):
            return list(fields.take(name))
    return None


def _order_of_texts(origins: list[str], destinations: list[str]) -> list[int] | None:
    if sorted(origins) != sorted(destinations):
        return None
    columns = defaultdict(list)
    for column, text in reversed(list(enumerate(destinations))):
        columns[text].append(column)
    return [columns[text].pop() for text in origins]


def _away_from_itself(values: Floats, of_engine: bool) -> int | None:
    diagonal = np.nan_to_num(values.diagonal())
    if not of_engine and (diagonal == diagonal[0]).all():  # people bar the diagonal with one large number
        return None
    for stop in np.flatnonzero(diagonal > 0):
        if diagonal[stop] > _TURNING_SECONDS or (values[stop] < diagonal[stop]).any():
            return int(stop)
    return None
