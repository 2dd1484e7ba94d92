"""Edge aggregate crossover: one child, built backwards from the parents' cheaper legs."""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.search.genetic.population import Population
from mlrun.search.jit import inline
from mlrun.search.rng import Rng, below

_SHORTLIST = 32


class EacGuide(NamedTuple):
    last_stops: Ints  # the stops that may end a child
    into: Floats  # [to, from]: how long a leg lasts
    nearest: Ints  # [to]: the origins of its shortest legs, shortest first


def eac_guide(durations: Floats, last_stops: Ints) -> EacGuide:
    into = np.ascontiguousarray(durations.T)
    nearest = np.empty((len(into), min(_SHORTLIST, len(into))), np.uint16)
    cutoffs = np.partition(into, nearest.shape[1] - 1, axis=1)[:, nearest.shape[1] - 1]
    for stop, legs in enumerate(into):
        close = np.flatnonzero(legs <= cutoffs[stop])
        nearest[stop] = close[np.argsort(legs[close], kind="stable")[: nearest.shape[1]]]
    return EacGuide(last_stops.astype(np.uint16), into, nearest)


@inline
def edge_aggregate_crossover(
    population: Population, first: int, second: int, child: Ints, guide: EacGuide, placed: Ints, rng: Rng
) -> None:
    first_before, second_before = population.predecessors[first], population.predecessors[second]
    placed[:] = 0
    placed[0] = 1
    stop = guide.last_stops[below(rng, len(guide.last_stops))]
    for position in range(len(child) - 1, 0, -1):
        child[position] = stop
        placed[stop] = 1
        one, other = first_before[stop], second_before[stop]
        if placed[one] and placed[other]:
            if below(rng, 2):
                stop = _next_unplaced(first_before if below(rng, 2) else second_before, stop, placed)
            else:
                stop = _nearest_unplaced(guide, stop, placed)
        elif one == other or placed[other]:
            stop = one
        elif placed[one]:
            stop = other
        else:
            saving = population.shares[second, stop] - population.shares[first, stop]
            stop = one if saving > 0 or (saving == 0 and below(rng, 2)) else other
    child[0] = stop


@inline
def _next_unplaced(predecessors: Ints, stop: int, placed: Ints) -> int:
    while placed[stop]:
        stop = predecessors[stop]
    return stop


@inline
def _nearest_unplaced(guide: EacGuide, stop: int, placed: Ints) -> int:
    for origin in guide.nearest[stop]:
        if not placed[origin]:
            return origin
    nearest, shortest = 0, np.inf
    for other in range(1, len(placed)):
        if not placed[other] and guide.into[stop, other] < shortest:
            nearest, shortest = other, guide.into[stop, other]
    return np.uint16(nearest)  # type: ignore[return-value]
