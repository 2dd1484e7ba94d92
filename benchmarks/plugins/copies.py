"""Three bundled crossovers, as a user would write them: with NumPy's generator, and with new arrays for each child."""

import numba
import numpy as np


@numba.njit
def _cuts(size, rng):
    one, other = rng.integers(0, size), rng.integers(0, size)
    return min(one, other), max(one, other) + 1


@numba.njit
def ox(first, second, rng):
    size = len(first)
    start, end = _cuts(size, rng)
    child, marks = np.empty_like(first), np.zeros(size + 1, np.uint16)
    for position in range(start, end):
        child[position] = first[position]
        marks[first[position]] = 1
    source = target = end if end < size else 0
    missing = size - (end - start)
    while missing:
        child[target] = second[source]
        is_new = 1 - marks[second[source]]
        missing -= is_new
        target = target + is_new if target + is_new < size else 0
        source = source + 1 if source + 1 < size else 0
    return child


@numba.njit
def pmx(first, second, rng):
    start, end = _cuts(len(first), rng)
    child, marks = np.empty_like(first), np.zeros(len(first) + 1, np.uint16)
    for position in range(start, end):
        child[position] = first[position]
        marks[first[position]] = second[position]
    for position in range(len(child)):
        if not start <= position < end:
            stop = second[position]
            while marks[stop]:
                stop = marks[stop]
            child[position] = stop
    return child


@numba.njit
def cx(first, second, rng):
    child, places = np.zeros_like(first), np.empty(len(first) + 1, np.uint16)
    for position in range(len(child)):
        places[first[position]] = position
    from_first = True
    for start in range(len(child)):
        if child[start]:
            continue
        position = start
        while not child[position]:
            child[position] = first[position] if from_first else second[position]
            position = places[second[position]]
        from_first = not from_first
    return child
