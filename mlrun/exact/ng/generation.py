"""Column generation at a node."""

import itertools

import numpy as np

from mlrun.exact.ng.master import Master, Mix
from mlrun.exact.ng.node import Node
from mlrun.exact.ng.sets import obeying
from mlrun.exact.ng.stabilisation import Smoothing

_SETTLED = 0.1  # the master's lead over the bound, as a share of the gap


def master_for(node: Node) -> Master:
    master = Master(node.graph, node.proof.best or 1.0)
    master.add(node.walks)
    return master


def generate(node: Node, master: Master, pricings: int | None = None) -> Mix | None:
    """Until the node closes, or the bound has little left to gain. Returns the master's last solution."""
    master.keep(node.graph.allows(master.walks) & obeying(node.sets, master.walks))
    node.value = -np.inf
    walks, mix, widened = node.price(node.centre).walks, None, False
    stabilised = node.proof.params.stabilisation
    smoothing = Smoothing(stabilised)
    for _ in itertools.count() if pricings is None else range(pricings):
        if node.closed:
            break
        master.add(walks)
        if (solved := master.solve(node.centre, node.radius if stabilised else node.proof.best)) is None:
            break
        mix, walks = solved, walks[:0]
        if mix.value - node.value <= _SETTLED * node.gap:
            if widened or not (mix.boxed and stabilised):
                break
            node.radius, widened = 2 * node.radius, True
            continue
        centre, before = node.centre, node.value
        priced = node.price(smoothing.prizes(centre, mix.prizes))
        extra = node.graph.columns(priced.walks)
        walks = priced.walks[node.graph.costs(priced.walks) - extra @ mix.prizes < mix.value - 1e-11 * node.proof.best]
        if not len(walks) and node.value <= before:
            break  # only rounding keeps the master and the bound apart
        smoothing.learn(extra[0] @ (mix.prizes - centre) < 0)
        node.radius *= 1.1 if node.value > before else 0.97
        node.radius = min(max(node.radius, 1e-3 * node.gap), node.proof.best)
    node.walks = master.walks
    return mix
