"""What a repairman's route costs."""

import math
from dataclasses import dataclass, replace

from mlrun.model.errors import require_choice
from mlrun.model.instance import Instance
from mlrun.model.result import Routes, Solution
from mlrun.model.schedule import schedule


@dataclass(frozen=True)
class Rules:
    objective: str = "path"

    def __post_init__(self) -> None:
        require_choice("problem.objective", self.objective, ("path", "circuit"))

    @property
    def home_weight(self) -> float:
        return 1.0 if self.objective == "circuit" else 0.0


def prepare(instance: Instance, rules: Rules) -> Instance:
    if not instance.demand.any():
        return instance
    return replace(instance, notes=(*instance.notes, "problem=mlp ignores the demands; problem=mlpdp carries goods."))


def evaluate(instance: Instance, rules: Rules, routes: Routes) -> Solution:
    (route,) = routes
    times = schedule(instance, route)
    waited, waiting = math.fsum(instance.weight[route] * times.arrivals), float(instance.weight[route].sum())
    return Solution(
        routes=[[instance.ids[stop] for stop in route]],
        objectives={"latency": waited + rules.home_weight * times.home, "distance": times.distance},
        average_wait=waited / waiting if waiting else None,
        arrivals=[times.arrivals],
    )
