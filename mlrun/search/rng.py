"""SplitMix64 random numbers. The state is an array, so kernels share it and slices cannot disturb it."""

import numpy as np

from mlrun.model.arrays import Ints
from mlrun.search.jit import inline

Rng = Ints


def new_rng(seed: int, stream: int = 0) -> Rng:
    """Streams of one seed are independent of each other."""
    return np.random.SeedSequence(seed, spawn_key=(stream,)).generate_state(1, np.uint64)


def fork(rng: Rng) -> Rng:
    """A generator for a job that may run on another thread."""
    return np.array([_bits(rng)], np.uint64)


@inline
def _bits(rng: Rng) -> np.uint64:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = rng[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inline
def below(rng: Rng, bound: int) -> int:
    """A whole number in [0, bound)."""
    return (int(np.int64(_bits(rng) >> np.uint64(33))) * bound) >> 31


@inline
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    return float(np.int64(_bits(rng) >> np.uint64(11))) * 2.0**-53


@inline
def shuffle(rng: Rng, items: Ints) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]
