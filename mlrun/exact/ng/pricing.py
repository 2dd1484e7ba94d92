"""The cheapest ng-walks under prizes on the customers, and what follows from all of them."""

from typing import NamedTuple

import numpy as np

from mlrun.exact.ng.graph import Graph
from mlrun.exact.ng.joining import cheapest_walks, fix_leg
from mlrun.exact.ng.labeling import FULL, LABEL_BYTES, Labels, empty_labels, fill_buckets
from mlrun.exact.ng.proof import Proof
from mlrun.exact.ng.sets import NgSets
from mlrun.model.arrays import Floats, Ints

_WALKS = 12  # from one pricing


class Priced(NamedTuple):
    """A walk's value is its cost, less its prizes, plus every prize once. The least value is a lower bound."""

    values: Floats  # ascending
    walks: Ints

    @property
    def bound(self) -> float:
        return float(self.values[0]) if len(self.values) else np.inf


def total_of(prizes: Floats) -> float:
    """Less what rounding may add to a walk's value, which matters if a poor first route made the prizes huge."""
    return float(prizes.sum() - 1e-14 * np.abs(prizes).sum())


class Pricer:
    def __init__(self, stops: int, proof: Proof) -> None:
        self._proof, self._stops = proof, stops
        # Labels get two fifths of the memory, and small instances cannot use it all.
        capacity = min(int(1e6 * proof.params.megabytes / 5 / LABEL_BYTES), stops**2 << min(stops, 30), 2**31 - 1)
        self._labels = [empty_labels(stops, max(1, capacity)) for _ in range(2)]
        self._calls = 0
        self.effort = 0  # the labels of the last pricing
        self.total_effort = 0

    def price(self, graph: Graph, sets: NgSets, prizes: Floats, margin: float) -> Priced:
        """The two directions meet at another leg each time, which varies the walks."""
        self._calls += 1
        leg = int(self._stops * (0.15 + 0.7 * (self._calls * 0.618 % 1)))
        ahead = self.label(graph, sets, prizes, 0, leg)
        behind = self.label(graph, sets, prizes, 1, self._stops - 1 - leg)
        self.effort = int(ahead.first[(leg + 1) * self._stops] + behind.first[(self._stops - leg) * self._stops])
        self.total_effort += self.effort
        values, walks = np.empty(self._stops), np.empty((self._stops, self._stops - 1), np.uint8)
        cheapest_walks(graph.arcs(0, prizes), sets, ahead, behind, leg, margin, values, walks)
        best = values.argsort(kind="stable")[: min(_WALKS, np.isfinite(values).sum())]
        return Priced(values[best] + total_of(prizes), walks[best])

    def fixed(self, graph: Graph, sets: NgSets, prizes: Floats) -> Graph:
        """The graph without the (arc, position) pairs that no better route can use."""
        ahead, behind = (self.label(graph, sets, prizes, direction, self._stops - 1) for direction in range(2))
        alive, limit = graph.alive.copy(), self._proof.cutoff - total_of(prizes)
        arcs = graph.arcs(0, prizes)
        for leg in range(self._stops):
            fix_leg(arcs, sets, ahead, behind, leg, limit, alive[leg])
            self._proof.check()
        return graph.keeping(alive)

    def label(self, graph: Graph, sets: NgSets, prizes: Floats, direction: int, steps: int) -> Labels:
        """The labels last until this direction is labelled again."""
        labels, partial = self._labels[direction], self._proof.params.partial_dominance
        arcs, bucket, end = graph.arcs(direction, prizes), self._stops, (steps + 1) * self._stops
        while bucket < end:
            bucket = fill_buckets(arcs, sets, direction, prizes, labels, partial, bucket, end)
            if bucket == FULL:
                self._proof.run.out_of_memory()
            self._proof.check()
        return labels
