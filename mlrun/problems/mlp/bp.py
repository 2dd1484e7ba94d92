"""Branch-and-price: a proof of optimality, or at a limit the best route and a lower bound."""

from contextlib import suppress

import numpy as np

from mlrun.exact.ng.proof import BpParams, Ended, Proof
from mlrun.model.arrays import Ints
from mlrun.model.instance import Instance
from mlrun.model.result import Candidate
from mlrun.problems.mlp.rules import Rules
from mlrun.search.route.network import depot_network, service_offset
from mlrun.search.route.pool import RouteParams, RoutePool
from mlrun.search.run import Run

MAX_STOPS = 256  # a stop is one byte


def solve(instance: Instance, rules: Rules, params: BpParams, run: Run) -> list[Candidate]:
    with run.clock.paused():
        from mlrun.exact.ng.tree import prove

    route = np.array(run.initial[0][0]) if run.initial else _good_route(instance, rules, run)
    waiting = instance.weight[1] * np.arange(instance.customers, -1, -1) + rules.home_weight
    proof = Proof(instance.durations(), waiting, route.astype(np.uint8), params, run)
    run.answer = lambda: [[proof.route.tolist()]]
    with suppress(Ended), run.within_memory():
        proof.report(0, 0.0)
        prove(proof)
        run.record_bound(0, proof.best)
        run.proven, run.stopped_by = True, None
    return [Candidate([proof.route.tolist()], {"latency": proof.best})]


def _good_route(instance: Instance, rules: Rules, run: Run) -> Ints:
    """`ils`, for a fixed effort so that a run repeats."""
    network = depot_network(instance.travel.dense(), instance.service, instance.weight, rules.home_weight)
    pool = RoutePool(network, RouteParams(), service_offset(instance.service, instance.weight), run.goal, None)
    run.answer = lambda: [[pool.order[1:-1].tolist()]]
    for _ in range(3 + instance.customers**2 // 20):
        pool.absorb(pool.propose(run.rng)())
        run.record(0, pool.cost)
        if run.done():
            break
    return pool.order[1:-1]
