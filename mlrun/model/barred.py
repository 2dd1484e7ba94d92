"""Legs that cannot be driven. A matrix marks them with a time that nobody could mean."""

import math
import re
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np

from mlrun.model.arrays import Flags, Floats, Ints
from mlrun.model.travel import Metric, Travel

BARRED = 1e15  # what a reader writes for such a leg; it is a bar whatever the other times are
_LEAST_MARK = 9999
_HUGE = 1e8
_MARK_GAP, _HUGE_GAP = 5, 100  # how many times the longest real leg a mark must be, and any other huge time


@dataclass
class _Known:
    bar: float
    connected: dict[tuple[int, int, bool], Flags] = field(default_factory=dict)


_KNOWN: WeakKeyDictionary[Travel, _Known] = WeakKeyDictionary()  # evaluators ask again for every route


def bar_of(travel: Travel) -> float:
    """The matrix's entries from this one up are bars. Infinite if there are none."""
    return _known(travel).bar


def has_bars(travel: Travel) -> bool:
    return bar_of(travel) < math.inf


def is_barred(travel: Travel, origins: Ints, destinations: Ints) -> Flags:
    """For each leg. The two index arrays broadcast."""
    if not has_bars(travel):
        return np.zeros(np.broadcast(origins, destinations).shape, bool)
    return (travel.values[origins, destinations] >= bar_of(travel)) & (origins != destinations)


def all_barred(travel: Travel) -> Flags:
    stops = np.arange(len(travel.values))
    return is_barred(travel, stops[:, None], stops[None, :])


def barred_along(travel: Travel, path: list[int]) -> list[tuple[int, int]]:
    if not has_bars(travel):
        return []
    stops = np.array(path)
    return [(path[leg], path[leg + 1]) for leg in np.flatnonzero(is_barred(travel, stops[:-1], stops[1:]))]


def matrix_with_bar(travel: Travel, bar: float) -> Travel:
    """A copy of a matrix whose bar is known, and need not look like one."""
    travel = replace(travel)
    _KNOWN[travel] = _Known(bar)
    return travel


def scaled_matrix(travel: Travel, factor: float) -> Travel:
    """In another unit, where a mark would no longer look like one."""
    return replace(travel, values=np.where(travel.values >= bar_of(travel), BARRED, travel.values * factor))


def connected(travel: Travel, bases: int, base: int, outward: bool) -> Flags:
    """The stops that open legs lead to from a base, or from which they lead to it. No way passes another base."""
    stops, found = np.arange(len(travel.values)), _known(travel).connected
    if not has_bars(travel):
        return np.ones(len(stops), bool)
    if (bases, base, outward) not in found:
        reached, frontier = stops < bases, [base]
        while frontier and len(left := stops[~reached]):
            ends = (np.array([frontier.pop()]), left)
            new = left[~is_barred(travel, *ends[:: 1 if outward else -1])]
            reached[new] = True
            frontier += new.tolist()
        found[bases, base, outward] = reached
    return found[bases, base, outward]


def _known(travel: Travel) -> _Known:
    if travel not in _KNOWN:
        _KNOWN[travel] = _Known(_find_bar(travel.values) if travel.metric is Metric.MATRIX else math.inf)
    return _KNOWN[travel]


def _find_bar(values: Floats) -> float:
    """The lowest time that lies far above all lower ones, and from which all are marks or huge."""
    if values.max() < _LEAST_MARK:
        return math.inf
    times = values[~np.eye(len(values), dtype=bool)]
    suspects = np.unique(times[times >= _HUGE])
    real = float(times.max(where=times < _HUGE, initial=0.0))
    while _is_mark(real):
        suspects, real = np.append(real, suspects), float(times.max(where=times < real, initial=0.0))
    lower = np.append(real, suspects)[:-1]
    for at in np.flatnonzero((lower > 0) & (suspects >= _MARK_GAP * lower)):
        if _is_mark(suspects[at]) or suspects[at] >= _HUGE_GAP * lower[at]:
            return float(suspects[at])
    if not real and len(suspects) == 1 and suspects[0] >= _HUGE and _is_mark(suspects[0]):  # no leg is open
        return float(suspects[0])
    return BARRED if BARRED in suspects else math.inf


def looks_infinite(time: float) -> bool:
    """Whether a number alone, with no other times beside it, stands for "never"."""
    return time >= _HUGE or _is_mark(time)


def _is_mark(time: float) -> bool:
    """All nines, a power of ten from a million, or the limit of an integer type."""
    if time < _LEAST_MARK:
        return False
    is_limit = time >= 2**15 - 1 and 0.5 in (math.frexp(time)[0], math.frexp(time + 1)[0])
    return is_limit or re.fullmatch(r"9+(\.9+)?|10{6,}", f"{time:.6f}".rstrip("0").rstrip(".")) is not None
