"""Fully dynamic ng-sets: they grow against the master's cycles, and shrink when pricing gets dear."""

from mlrun.exact.ng.master import Mix
from mlrun.exact.ng.node import Node
from mlrun.exact.ng.proof import TOLERANCE
from mlrun.exact.ng.sets import forbid_cycles, nearest_sets


def grow(node: Node, mix: Mix) -> bool:
    """Returns whether a walk of the mix was forbidden."""
    return forbid_cycles(node.sets, mix.walks, node.proof.params.arc_memory) > 0


def shrink(node: Node) -> None:
    """Starts again from small sets, and forbids only walks that would lower the centre's bound."""
    proof, floor = node.proof, node.value - TOLERANCE * node.proof.best
    sets = nearest_sets(proof.times, min(proof.params.neighbours, 2))
    while (priced := node.pricer.price(node.graph, sets, node.centre, proof.best)).bound < floor:
        proof.report(1, node.bound)
        if not forbid_cycles(sets, priced.walks[priced.values < floor], proof.params.arc_memory):
            return
    node.sets = sets
