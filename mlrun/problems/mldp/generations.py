"""What the two published evolutionary methods share."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.problems.mldp.tours import Tours, starting_archive
from mlrun.search.jit import inline, kernel
from mlrun.search.pareto.archive import Archive, offer
from mlrun.search.pareto.ranking import best_first
from mlrun.search.rng import Rng, below
from mlrun.search.run import SLICE_SECONDS, Run


class Generation(NamedTuple):
    """Parents are at the front, best first."""

    orders: Ints
    points: Floats

    def reorder(self, ranking: Ints) -> None:
        self.orders[: len(ranking)], self.points[: len(ranking)] = self.orders[ranking], self.points[ranking]


def empty_generation(size: int, nodes: int) -> Generation:
    return Generation(np.tile(np.arange(nodes, dtype=np.uint32), (size, 1)), np.zeros((size, 2)))


class Stage(NamedTuple):
    work: Callable[[int], None]
    calls: int  # one for each number below this
    members: int  # at the front of the population, which are ranked afterwards


def run_generations(population: Generation, first: Stage, later: Stage, archive: Archive, run: Run) -> bool:
    """`first` makes the first members, and `later` is one generation. False if the run ended before all were made."""
    if not _in_slices(first, archive, run):
        return False
    if run.initial:
        _adopt(population, archive, first.members)
    population.reorder(best_first(population.points[: first.members]))
    while _in_slices(later, archive, run):
        population.reorder(best_first(population.points[: later.members]))
        run.record_front(1, archive.points())
    return True


def _adopt(population: Generation, archive: Archive, size: int) -> None:
    """The archive's tours, such as those given to start from, replace the last of the first `size` members."""
    chosen = np.linspace(0, archive.size[0] - 1, min(archive.size[0], size // 2)).astype(int)
    population.orders[size - len(chosen) : size] = archive.solutions()[chosen]
    population.points[size - len(chosen) : size] = archive.points()[chosen]


def front_of(population: Generation, size: int, tours: Tours, run: Run) -> Archive:
    """The non-dominated ones of the first `size` members, and of the routes that the run was given."""
    front = starting_archive(tours, run)
    keep_all(front, population, 0, size)
    run.record_front(0, front.points())
    return front


def _in_slices(stage: Stage, archive: Archive, run: Run) -> bool:
    """False if the run ends first. A generation can take many seconds."""
    if run.has_solution and run.done():
        return False
    due = run.clock.seconds() + SLICE_SECONDS
    for index in range(stage.calls):
        stage.work(index)
        if run.clock.seconds() > due or index in (0, stage.calls - 1):
            run.record_front(0, archive.points())
            if run.cut_short() and run.done():
                return False
            due = run.clock.seconds() + SLICE_SECONDS
    return True


@inline
def tournament(parents: int, rng: Rng) -> int:
    return min(below(rng, parents), below(rng, parents))


@kernel
def keep_all(archive: Archive, population: Generation, start: int, stop: int) -> None:
    for member in range(start, stop):
        offer(archive, population.points[member, 0], population.points[member, 1], population.orders[member])
