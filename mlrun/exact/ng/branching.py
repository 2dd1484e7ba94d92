"""Splits a node on whether a customer comes before a position. Strong branching tries several splits first."""

from dataclasses import replace

import numpy as np

from mlrun.exact.ng.generation import generate, master_for
from mlrun.exact.ng.master import Mix
from mlrun.exact.ng.node import Node

_CANDIDATES = 5
_TRIAL_PRICINGS = 8


def branch(node: Node, mix: Mix | None) -> list[Node]:
    """Without any split each customer has one position at most, so pricing settles the node."""
    splits = _splits(node, mix)
    if not splits:
        node.price(node.centre)
        return []
    if not node.proof.params.strong_branching or len(splits) == 1:
        return _children(node, *splits[0])
    elsewhere = node.proof.elsewhere
    node.proof.elsewhere = min(elsewhere, node.bound)  # one child's bound says nothing of its sibling
    best, highest = [], -np.inf
    for split in splits:
        children = _children(node, *split)
        for child in children:
            generate(child, master_for(child), _TRIAL_PRICINGS)
        gains = [min(child.bound, node.proof.best) - node.bound + 1e-3 * node.gap for child in children]
        if gains[0] * gains[1] > highest:
            best, highest = children, gains[0] * gains[1]
    node.proof.elsewhere = elsewhere
    return best


def _splits(node: Node, mix: Mix | None) -> list[tuple[int, int]]:
    """Customers and positions, best first: those that part the mix's visits evenly, and far apart."""
    possible = np.asarray(node.graph.alive.any(axis=2))
    mass = possible * 1e-9
    if mix is not None:
        np.add.at(mass, (np.arange(1, len(mass))[None, :], mix.walks), mix.shares[:, None])
    mass *= possible
    below = mass.cumsum(axis=0) / np.maximum(mass.sum(axis=0), 1e-300)
    counts = possible.cumsum(axis=0)
    evenness = np.where((counts > 0) & (counts < counts[-1]), np.minimum(below, 1 - below) + 1e-15, 0)
    scores = evenness.max(axis=0) * evenness.sum(axis=0)
    chosen = [stop for stop in (-scores).argsort(kind="stable")[:_CANDIDATES].tolist() if scores[stop] > 0]
    return [(stop, int(evenness[:, stop].argmax()) + 1) for stop in chosen]


def _children(node: Node, stop: int, position: int) -> list[Node]:
    return [
        replace(node, graph=node.graph.without_visits(stop, barred), sets=node.sets.copy())
        for barred in (slice(position, None), slice(position))
    ]
