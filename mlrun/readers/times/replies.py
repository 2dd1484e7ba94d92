"""Travel times as programs give them: JSON from routing engines, and NumPy's .npy."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.lengths import length_named
from mlrun.model.notes import warning
from mlrun.readers.cells.titles import is_distance
from mlrun.readers.diagonal import Diagonal
from mlrun.readers.limits import require_matrix_size
from mlrun.readers.times import Times, checked_square
from mlrun.readers.times.complaints import refuse_complaint
from mlrun.readers.times.distances import add_kilometres, length_in, with_distances_noted
from mlrun.readers.times.engines import ENGINES, ROUTES_LIST
from mlrun.readers.times.fields import Fields, plain
from mlrun.readers.times.keyed import key_of_matrix, labels_in, nested_rows, unit_stated
from mlrun.readers.times.legs import Reply, square_of
from mlrun.readers.times.pair_objects import first_keys, is_pair_objects, read_pair_objects
from mlrun.readers.times.places import SNAPPED_KM
from mlrun.readers.times.targets import with_targets_as_sources

_ROUTES_KEYS = {
    "originindex",
    "destinationindex",
    "distancemeters",
    "staticduration",
    "condition",
    "duration",
    "status",
}


def is_reply_list(content: Any) -> bool:
    """Whether a list of objects holds legs, and not stops: Google's Routes reply or its error, or a list of pairs."""
    return _is_routes(content) or is_pair_objects(content)


def _is_routes(content: Any) -> bool:
    keys = set(map(plain, first_keys(content)))
    return bool(keys & {"originindex", "destinationindex"}) or keys == {"error"} or set() < keys <= _ROUTES_KEYS


def read_reply(path: Path, content: Any, what: str = "time") -> Times:
    """A bare matrix, a list of legs, or an object that holds one."""
    if _is_routes(content):
        for failure in [entry for entry in content if isinstance(entry, dict) and "error" in entry][:1]:
            refuse_complaint(path, failure)  # it may break off a stream of good elements
        content = {ROUTES_LIST: content}
    content = content if isinstance(content, dict) else {"data": content}
    fields = Fields(content)
    times = _times_in(path, content, fields, what)
    times.notes += fields.notes(path)
    return times


def _times_in(path: Path, content: dict[str, Any], fields: Fields, what: str) -> Times:
    for wrapper in ("solution", "matrix"):  # of GraphHopper's batch, and of HERE
        if isinstance(inner := fields.peek(wrapper), dict) and key_of_matrix(Fields(inner), what):
            fields.unwrap(wrapper)
    if of_vroom := isinstance(profiles := fields.peek("matrices"), dict):
        if len(profiles) != 1:
            raise InputError(f"{path} has matrices for {len(profiles)} profiles. Keep the one that you mean.")
        fields.unwrap("matrices")
        fields.unwrap(plain(*profiles))
    key = key_of_matrix(fields, what)
    if not any(fields.peek(name) for name in (plain(key or ""), "rows", "sourcestotargets", ROUTES_LIST)):
        refuse_complaint(path, content)
    if what == "time" and (name := next((name for name, one in ENGINES.items() if one.fits(fields)), None)):
        return _as_times(path, _read_engine(path, name, fields), fields, what, "seconds", name)
    listed = next((title for title in fields.titles() if is_pair_objects(fields.peek(plain(title)))), None)
    if listed and key in (None, listed):
        return read_pair_objects(path, fields.take(plain(listed)), unit_stated(fields, listed), what)
    if key is None:
        return _of_nested(path, fields, what)
    unit = unit_stated(fields, key)
    if (of_vroom and plain(key) == "durations") or (plain(key) == "traveltimes" and "profile" in fields):  # vrp-cli
        unit = unit or "seconds"
    reply = Reply(fields.take(plain(key)))
    for title in fields.titles() if what == "time" and not is_distance(key) else ():
        if is_distance(title) and (length := length_in(title) or ("m" if of_vroom else None)):
            reply.distances, reply.distance_unit = fields.take(plain(title)), length
            break
    times = _as_times(path, reply, fields, what, unit)
    stated = [name for name in ("unit", "units", "distanceunit") if length_named(str(fields.peek(name)))]
    captions = [key, *(f"distances in {fields.peek(name)}" for name in stated), path.stem]
    times = with_distances_noted(times, what, path.name, *captions)
    if times.length_unit and stated:
        fields.take(stated[0])
    return times


def _read_engine(path: Path, name: str, fields: Fields) -> Reply:
    try:
        reply = ENGINES[name].read(fields)
    except InputError as error:
        raise InputError(f"{path}: {error}.") from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(f"{path} is not a whole reply with travel times. Ask the engine again.") from None
    if reply.rows is None:
        raise InputError(f"{path} holds no matrix of times. Ask {name} again, with {ENGINES[name].for_times}.")
    return reply


def _of_nested(path: Path, fields: Fields, what: str) -> Times:
    ids, rows = nested_rows(path, fields, what)
    times = _as_times(path, Reply(rows), Fields({"ids": ids}), what, None)
    if not np.array_equal(times.values, times.values.T):
        times.notes.append(
            warning("the outer keys are taken as the origins. pandas writes them so only with orient='index'.")
        )
    return with_distances_noted(times, what, path.name, path.stem)


def _as_times(path: Path, reply: Reply, fields: Fields, what: str, unit: str | None, engine: str = "") -> Times:
    values = square_of(reply.rows, path)
    labels = labels_in(fields, len(values), path)
    for (origin, to), fault in reply.faults.items():
        if origin != to:
            raise InputError(
                f"{path}: the engine has no route in row {origin}, column {to} (counting from 0): {fault}. "
                "Move those stops to a road or leave them out, and ask it again."
            )
    if isinstance(faults := fields.peek("errorcodes"), list) and len(faults) == values.size and engine != "HERE":
        values[np.reshape([bool(code) for code in fields.take("errorcodes")], values.shape)] = np.nan
    sides = with_targets_as_sources(path, values, reply, fields, of_engine=bool(engine), is_labelled=bool(labels))
    note = f"Read a matrix of {len(values):,} by {len(values):,} {what}s from {path.name}, row = from."
    # An engine's time from a place to itself is that of turning round.
    diagonal = None if engine else replace(Diagonal.of(sides.values, path.name), doubt=sides.doubt)
    times = Times(
        str(path),
        checked_square(sides.values, str(path), what, labels),
        labels,
        unit=(unit_stated(fields, "") if engine else None) or unit,
        degrees=reply.sources,
        notes=[note, *reply.notes],
        snapped=reply.snapped,
        addresses=sides.addresses,
        had_other_targets=sides.order is not None,
        diagonal=diagonal,
    )
    add_kilometres(times, reply.distances, reply.distance_unit, sides.order)
    if reply.snapped is not None and reply.snapped[stop := int((reply.snapped > SNAPPED_KM).argmax())] > SNAPPED_KM:
        times.notes.append(
            warning(
                f"the engine moved stop {stop} (counting from 0) by {reply.snapped[stop]:,.1f} km to reach "
                "a road. Check that its map covers the stops, and that it was given longitude first."
            )
        )
    return times


def read_array(path: Path, what: str = "time") -> Times:
    try:
        stored = np.load(path, mmap_mode="r", allow_pickle=False)
    except Exception:  # NumPy reads the header as Python, and passes on whatever that raises
        raise InputError(f"{path} is not a whole array of numbers. Save it again with numpy.save.") from None
    if stored.ndim != 2 or stored.shape[0] != stored.shape[1] or stored.dtype.kind not in "iuf":
        raise InputError(f"{path} holds {stored.dtype} of the shape {stored.shape}. Give a square array of numbers.")
    require_matrix_size(len(stored), path)
    note = f"Read a matrix of {len(stored):,} by {len(stored):,} {what}s from {path.name}, row = from."
    values = np.array(stored, float, order="C")
    diagonal = Diagonal.of(values, path.name)
    times = Times(str(path), checked_square(values, str(path), what), notes=[note], diagonal=diagonal)
    return with_distances_noted(times, what, path.name, path.stem)
