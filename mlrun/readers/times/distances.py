"""Times that are really distances."""

from mlrun.model.lengths import length_named
from mlrun.readers.tables.columns import is_distance, words_of
from mlrun.readers.times import Times

_OF_TIME = {"time", "times", "duration", "durations"}


def with_distances_noted(times: Times, what: str, name: str, *captions: str) -> Times:
    """Of what stands around the numbers, nearest first, the first that speaks of times or distances decides."""
    if what != "time" or times.unit:
        return times
    for at, caption in enumerate(captions):
        if _OF_TIME.intersection(words_of(caption)):
            break
        if _speaks_of_distance(caption):
            times.length_unit = next(filter(None, map(_length_in, captions[at:])), None)
            cure = "input.speed=30" if times.length_unit else "input.speed=30 input.length_unit=km"
            times.notes.append(
                f"Warning: {name} seems to hold distances ({caption[:60]}). They count as times, unless you give "
                f"a speed in km/h{'' if times.length_unit else ' and their unit'}, as in {cure}."
            )
            break
    return times


def _speaks_of_distance(caption: str) -> bool:
    """A lone m may be minutes, or just a matrix."""
    return is_distance(caption) or (len(caption) > 1 and length_named(caption.strip("()[] ")) is not None)


def _length_in(caption: str) -> str | None:
    units = set(filter(None, map(length_named, words_of(caption))))
    return units.pop() if len(units) == 1 and _speaks_of_distance(caption) else None
