"""Fully dynamic ng-sets: they grow against the master's cycles, and shrink when pricing gets dear."""

from mlrun.exact.ng.master import Mix
from mlrun.exact.ng.node import Node
from mlrun.exact.ng.proof import TOLERANCE
from mlrun.exact.ng.sets import forbid_cycles, nearest_sets


def grow(node: Node, mix: Mix) -> bool:
    """Returns whether a walk of the mix was forbidden."""
    return forbid_cycles(node.sets, mix.walks, node.proof.params.arc_memory) > 0


def shrink(node: Node) -> None:
    """Starts again from small sets, and forbids only walks that would lower the centre's bound.

    It gives up when the new sets are nearly as dear as the old, or when it has cost a quarter of all pricing.
    """
    proof, pricer, floor = node.proof, node.pricer, node.value - TOLERANCE * node.proof.best
    sets, effort, budget = nearest_sets(proof.times, proof.params.neighbours), pricer.effort, 1.25 * pricer.total_effort
    while (priced := pricer.price(node.graph, sets, node.centre, proof.best)).bound < floor:
        proof.report(1, node.bound)
        hopeless = pricer.effort > 0.7 * effort or pricer.total_effort > budget
        if hopeless or not forbid_cycles(sets, priced.walks[priced.values < floor], proof.params.arc_memory):
            pricer.effort = effort
            return
    node.sets = sets
