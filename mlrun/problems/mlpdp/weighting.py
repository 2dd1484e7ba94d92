"""Reverse weighting: a route's latency and edge table in one backward pass."""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats, Ints
from mlrun.model.instance import Instance
from mlrun.problems.mlpdp.rules import Rules, load_tolerance, surplus
from mlrun.search.jit import inline


class Cargo(NamedTuple):
    demand: Floats
    weight: Floats
    rate: Floats  # a delivery's weight for each unit that it takes
    capacity: float
    surplus: float
    tolerance: float
    fifo: bool
    open_amounts: Floats  # scratch: what each open delivery still lacks
    open_rates: Floats


def cargo_of(instance: Instance, rules: Rules) -> Cargo:
    demand = instance.demand
    return Cargo(
        demand=demand,
        weight=instance.weight,
        rate=np.divide(instance.weight, -demand, out=np.zeros(instance.stops), where=demand < 0),
        capacity=float(instance.capacity),
        surplus=surplus(instance),
        tolerance=load_tolerance(instance),
        fifo=rules.loading == "fifo",
        open_amounts=np.zeros(instance.stops),
        open_rates=np.zeros(instance.stops),
    )


@inline
def violation(order: Ints, cargo: Cargo) -> float:
    load = highest = lowest = 0.0
    for stop in order:
        load += cargo.demand[stop]
        highest = load if load > highest else highest
        lowest = load if load < lowest else lowest
    overload = highest - cargo.capacity
    return (overload if overload > cargo.tolerance else 0.0) + (-lowest if -lowest > cargo.tolerance else 0.0)


@inline
def reverse_weighting(order: Ints, cargo: Cargo, into: Floats, predecessors: Ints, shares: Floats) -> float:
    """Fills the edge table and returns the latency. `into[to, from]` is how long a leg lasts."""
    amounts, rates = cargo.open_amounts, cargo.open_rates
    oldest = newest = 0  # the open deliveries are [oldest, newest): a stack for LIFO, a queue for FIFO
    unclaimed = cargo.surplus
    weight = latency = 0.0
    stranded = False
    stop = predecessors[0] = order[len(order) - 1]
    for position in range(len(order) - 1, -1, -1):
        goods = cargo.demand[stop]
        if stranded:
            pass
        elif goods < 0:
            amounts[newest], rates[newest] = -goods, cargo.rate[stop]
            newest += 1
            weight += cargo.weight[stop]
        else:
            if cargo.fifo:  # its surplus is what was loaded last
                kept = min(goods, unclaimed)
                goods, unclaimed = goods - kept, unclaimed - kept
            while goods > cargo.tolerance and oldest < newest:
                served = oldest if cargo.fifo else newest - 1
                amount = min(goods, amounts[served])
                weight -= amount * rates[served]
                goods -= amount
                amounts[served] -= amount
                if amounts[served] <= cargo.tolerance:
                    oldest += cargo.fifo
                    newest -= not cargo.fifo
            if oldest == newest:
                unclaimed -= goods
                stranded = unclaimed < -cargo.tolerance
                weight = 1.0 if stranded else 0.0
        before = order[position - 1] if position else np.uint16(0)
        predecessors[stop] = before
        shares[stop] = weight * into[stop, before]
        latency += shares[stop]
        stop = before
    return latency
