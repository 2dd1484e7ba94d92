"""Distances: beside times, or in their place."""

from dataclasses import replace
from typing import Any

import numpy as np

from mlrun.model.lengths import KILOMETRES_IN, length_named
from mlrun.model.notes import warning
from mlrun.readers.cells.titles import is_distance, words_of
from mlrun.readers.cells.words import LARGEST
from mlrun.readers.times import Times

_OF_TIME = {"time", "times", "duration", "durations"}


def add_kilometres(times: Times, distances: Any, unit: str | None, columns: list[int] | None = None) -> None:
    """No plan depends on them, so a fault in them is only noted. `columns` is their order, if the times had one."""
    try:
        values = np.array(distances, float)
        if np.isnan(values).all():
            return
        values = values.reshape(times.values.shape)[:, columns or slice(None)]
        np.fill_diagonal(values, 0.0)
        is_whole = bool(((values >= 0) & (values <= LARGEST) | np.isnan(times.values)).all())
    except (TypeError, ValueError, OverflowError):
        is_whole = False
    if is_whole and unit:
        times.kilometres = values * KILOMETRES_IN[unit]
    else:
        why = "their unit is not stated" if is_whole else "some are missing or no lengths"
        times.notes.append(f"The distances beside the times are not used, since {why}.")


def with_distances_noted(times: Times, what: str, name: str, *captions: str) -> Times:
    """Of what stands around the numbers, nearest first, the first that speaks of times or distances decides."""
    if what != "time" or times.unit:
        return times
    for at, caption in enumerate(captions):
        if _OF_TIME.intersection(words_of(caption)):
            break
        if _speaks_of_distance(caption):
            unit = next(filter(None, map(length_in, captions[at:])), None)
            cure = "input.speed=30" if unit else "input.speed=30 input.length_unit=km"
            doubt = warning(
                f"{name} seems to hold distances ({caption[:60]}). They count as times, unless you give "
                f"a speed in km/h{'' if unit else ' and their unit'}, as in {cure}."
            )
            return replace(times, length_unit=unit, warning_without_speed=doubt)
    return times


def _speaks_of_distance(caption: str) -> bool:
    """A lone m may be minutes, or just a matrix."""
    return is_distance(caption) or (len(caption) > 1 and length_named(caption.strip("()[] ")) is not None)


def length_in(caption: str) -> str | None:
    units = set(filter(None, map(length_named, words_of(caption))))
    return units.pop() if len(units) == 1 and _speaks_of_distance(caption) else None
