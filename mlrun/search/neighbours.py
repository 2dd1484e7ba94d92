"""Each stop's nearest stops in a matrix."""

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.search.jit import kernel

_FLEET_NEIGHBOURS = 40


def nearest_in_matrix(times: Floats, candidates: int, count: int) -> tuple[Ints, Floats]:
    """For each row, the nearest of the first `candidates` stops and the times to them, in the shorter direction.

    A place that no stop fills holds the row's own stop, infinitely far.
    """
    count = max(1, min(count, candidates - 1))
    neighbours = np.repeat(np.arange(len(times), dtype=np.uint32)[:, None], count, axis=1)
    gaps = np.full((len(times), count), np.inf)
    _find(times, candidates, neighbours, gaps)
    return neighbours, gaps


def customer_neighbours(times: Floats) -> Ints:
    """For each customer the nearest others, for a search of several routes. The depot's row is a stand-in."""
    near = nearest_in_matrix(times[1:, 1:].copy(), len(times) - 1, _FLEET_NEIGHBOURS)[0].astype(np.int64) + 1
    return np.concatenate((near[:1], near))


@kernel
def _find(times: Floats, candidates: int, neighbours: Ints, gaps: Floats) -> None:
    last = neighbours.shape[1] - 1
    for stop in range(len(times)):
        # Going round from the stop itself spreads ties, so stops in one place do not all name the same few.
        other = min(stop, candidates - 1)
        for _ in range(candidates):
            other = other + 1 if other + 1 < candidates else 0
            gap = times[other, stop] if times[other, stop] < times[stop, other] else times[stop, other]
            if gap < gaps[stop, last] and other != stop:
                rank = last
                while rank and gaps[stop, rank - 1] > gap:
                    gaps[stop, rank], neighbours[stop, rank] = gaps[stop, rank - 1], neighbours[stop, rank - 1]
                    rank -= 1
                gaps[stop, rank], neighbours[stop, rank] = gap, other
