"""The main loop: bound each node as far as pays, then enumerate it or branch."""

import heapq
import itertools
import math

from mlrun.exact.ng.branching import branch
from mlrun.exact.ng.dynamic import grow, shrink
from mlrun.exact.ng.enumeration import enumerate_routes
from mlrun.exact.ng.generation import generate, master_for
from mlrun.exact.ng.graph import Graph
from mlrun.exact.ng.master import Mix
from mlrun.exact.ng.node import Node
from mlrun.exact.ng.pricing import Pricer
from mlrun.exact.ng.proof import Proof
from mlrun.exact.ng.sets import nearest_sets
from mlrun.exact.ng.stabilisation import ascend, first_prizes

_TAILING_ROUNDS = 10  # that together gain less than the share below end a node's growth
_TAILING_SHARE = 0.05
_ENUMERATION_GAP = 0.02


def prove(proof: Proof) -> None:
    """Returns with the optimum in `proof`, or raises Ended."""
    figures, order = proof.run.figures, itertools.count()
    waiting = [(0.0, next(order), _root(proof))]
    while waiting:
        node = heapq.heappop(waiting)[2]
        proof.elsewhere = waiting[0][0] if waiting else math.inf
        figures["nodes"] = figures.get("nodes", 0) + 1
        try:
            mix = tighten(node, figures["nodes"] == 1)
        finally:
            figures.setdefault("root_gap", 1 - node.bound / proof.best if node.bound < proof.best else 0.0)
        for child in [] if node.closed else branch(node, mix):
            if not child.closed:
                heapq.heappush(waiting, (child.bound, next(order), child))
        if 2 * len(waiting) * node.graph.alive.nbytes > 0.1e6 * proof.params.megabytes:
            proof.run.out_of_memory()


def _root(proof: Proof) -> Node:
    stops, params = len(proof.times), proof.params
    centre = first_prizes(proof.times, proof.waiting, proof.route) * params.stabilisation
    graph, sets = Graph.complete(proof.times, proof.waiting, proof.best), nearest_sets(proof.times, params.neighbours)
    return Node(proof, Pricer(stops, proof), graph, sets, centre, 0.02 * proof.best / stops, proof.route[None, :])


def tighten(node: Node, is_root: bool) -> Mix | None:
    params, mix = node.proof.params, None
    if node.closed:  # a better route has been found while it waited
        return None
    if is_root and params.stabilisation:
        ascend(node, 2 * node.graph.stops)
    master, gaps = master_for(node), []
    began, enumerated_at, shrunk_to = node.pricer.total_effort, 0, 0

    def enumerate_if_due() -> None:
        """Its width grows with the pricing done, so that attempts that fail take about a third of the time."""
        nonlocal enumerated_at
        effort = node.pricer.total_effort - began
        if params.enumeration and node.gap < _ENUMERATION_GAP * node.proof.best and effort > 2 * enumerated_at:
            enumerated_at = effort
            enumerate_routes(node, min(50 * params.labels, max(params.labels, effort // 40)))

    while not node.closed:
        mix = generate(node, master)
        node.fix()
        gaps.append(node.gap)
        if not node.closed:
            enumerate_if_due()
        if node.closed or mix is None:
            break
        if len(gaps) > _TAILING_ROUNDS and node.gap > (1 - _TAILING_SHARE) * gaps[-_TAILING_ROUNDS - 1]:
            break
        if params.growth and params.shrinking and node.pricer.effort > max(params.labels, 3 * shrunk_to):
            shrink(node)
            shrunk_to = node.pricer.effort
        if node.pricer.effort > 5 * params.labels:
            break
        if was_cut := params.cuts and node.cut(mix):
            master = master_for(node)
        if not (params.growth and grow(node, mix)) and not was_cut:
            break
    if params.enumeration and not node.closed:
        enumerate_routes(node, 10 * params.labels)
    return mix
