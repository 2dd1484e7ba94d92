"""Drives routes many times over, with random travel times."""

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.result import Routes
from mlrun.problems.profits.rules import Rules


def simulate(
    instance: Instance, rules: Rules, routes: Routes, draws: int, distribution: str, rng: np.random.Generator
) -> dict[str, float]:
    """Figures of the total weighted arrival time. Each leg has its own mean and variance under either distribution."""
    assert instance.variance is not None
    totals = np.zeros(draws)
    for route in routes:
        origins, clock = [0, *route[:-1]], np.zeros(draws)
        for origin, stop, mean in zip(origins, route, instance.travel.times(np.array(origins), np.array(route))):
            variance = instance.variance[origin, stop]
            if distribution == "gamma" and mean > 0 and variance > 0:
                clock += rng.gamma(mean**2 / variance, variance / mean, draws)
            else:
                clock += rng.normal(mean, np.sqrt(variance), draws)
            clock += instance.service[origin]
            totals += instance.weight[stop] * clock
    alpha = rules.risk.alpha
    quantile = float(np.quantile(totals, alpha))
    return {
        "draws": draws,
        "alpha": alpha,
        "mean": float(totals.mean()),
        "deviation": float(totals.std()),
        "quantile": quantile,
        "cvar": quantile + float((totals - quantile).clip(0).mean()) / (1 - alpha),
    }
