"""Li and Lim's text for pickups and deliveries with time windows."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.benchmarks.sections import numbered_rows
from mlrun.readers.benchmarks.windows import day_of_windows, on_plane, require_amounts
from mlrun.readers.cells.words import number, whole_number, word_rows
from mlrun.readers.draft import Draft

_LI_LIM = re.compile(r"\s*[0-9]+(?:[ \t]+[0-9.]+){2}[ \t]*\n\s*0(?:[ \t]+-?[0-9.]+){8}[ \t]*\n")


def is_li_lim(text: str) -> bool:
    return _LI_LIM.match(text) is not None


def read_li_lim(path: Path, text: str) -> Draft:
    """Each stop has its id, x, y, demand, window, service, pickup and delivery. The demands keep their signs."""
    (line, (count, capacity, speed)), *rows = word_rows(text)
    stops = numbered_rows(path, rows, 8, "the stops")
    values = np.array(list(stops.values()))
    require_amounts(path, rows, values[:, 3:6])
    draft = on_plane(path, list(stops), values[:, :2], values[:, 5], values[:, 2])
    draft.vehicles = whole_number(count, path, line, "the number of vehicles", 1)
    draft.capacity = number(capacity, path, line, "the capacity", 0)
    index_of = {float(stop_id): stop for stop, stop_id in enumerate(stops)}
    partners, pickup_of = values[:, 6:].tolist(), dict[int, int]()
    for stop, (pickup, delivery) in enumerate(partners):
        if not (pickup or delivery):
            continue
        own, other = float(draft.ids[stop]), index_of.get(pickup or delivery)
        if other is None or partners[other] != ([0, own] if pickup else [own, 0]):
            raise InputError(
                f"{path}, line {rows[stop].line}: its partner {pickup or delivery:g} is missing, or names another. "
                "Correct the last two columns, or check that the file is not cut off."
            )
        pickup_of |= {stop: other} if pickup else {}
    draft.day = replace(day_of_windows(values[:, 3:5], path, [row.line for row in rows]), pickup_of=pickup_of)
    draft.notes.append("Read as Li and Lim's text.")
    if number(speed, path, line, "the speed") not in (0, 1):  # the published files have both, and mean 1
        draft.notes.append(warning(f"the file's speed of {speed} is ignored. Times are distances."))
    return draft
