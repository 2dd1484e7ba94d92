"""Minimum-latency pickup and delivery."""

from mlrun.model.stranded import stranded_obstacle
from mlrun.problems.base import Algorithm, Problem, minding_bars
from mlrun.problems.mlpdp import driving, ga, ils, rules
from mlrun.problems.mlpdp.generator import generate
from mlrun.problems.mlpdp.regions import AnnealingParams
from mlrun.search.genetic import evolution

PROBLEM = Problem(
    rules=rules.Rules,
    uses=("demand",),
    prepare=rules.prepare,
    evaluate=minding_bars(rules.evaluate),
    obstacle=lambda instance, _: stranded_obstacle(instance) or rules.obstacle(instance),
    generate=generate,
    algorithms={
        "ils": Algorithm(
            AnnealingParams, ils.solve, ils.auto_limits, ils.MAX_STOPS, parallel=True, ahead=driving.call_route_kernel
        ),
        "ga": Algorithm(evolution.GaParams, ga.solve, evolution.auto_limits, evolution.MAX_STOPS),
    },
)
