"""Keeps the prizes from swinging: a first centre from subgradient steps, and smoothing towards the centre."""

import numpy as np

from mlrun.exact.ng.graph import extra_visits
from mlrun.exact.ng.node import Node
from mlrun.model.arrays import Floats, Ints

_FIXING_PERIOD = 40  # steps


def first_prizes(times: Floats, waiting: Floats, route: Ints) -> Floats:
    """About what each customer adds to a good route: its own wait, and half of its two legs."""
    tour = np.array([0, *route, 0])
    legs, prizes = times[tour[:-1], tour[1:]], np.zeros(len(times))
    costs = legs * waiting
    prizes[route] = legs.cumsum()[:-1] * (waiting[0] - waiting[1]) + (costs[:-1] + costs[1:]) / 2
    return prizes


def ascend(node: Node, steps: int) -> None:
    """The volume algorithm: steps from the centre along a running mean of subgradients."""
    prizes, direction, pace = node.centre, None, 0.2
    for step in range(1, steps + 1):
        before = node.value
        priced = node.price(prizes)
        if node.closed:
            return
        slope = -extra_visits(priced.walks[:1])[0]
        direction = slope if direction is None else 0.85 * direction + 0.15 * slope
        pace *= 1.15 if node.value > before else 0.93
        prizes = node.centre + direction * pace * node.gap / max(direction @ direction, 1e-9)
        if step % _FIXING_PERIOD == 0:
            node.fix()


class Smoothing:
    """Prices between the centre and the master's duals. The share follows the rule of Pessoa et al."""

    def __init__(self, active: bool) -> None:
        self._active, self._share = active, 0.5 * active

    def prizes(self, centre: Floats, duals: Floats) -> Floats:
        return self._share * centre + (1 - self._share) * duals

    def learn(self, still_rising: bool) -> None:
        """Whether the bound rose towards the duals at the point that was priced."""
        if self._active:
            self._share = max(0.0, self._share - 0.1) if still_rising else min(0.9, 0.9 * self._share + 0.1)
