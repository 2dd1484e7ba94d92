"""Several vehicles: the k-repairman problem, and cumulative capacitated routing."""

from mlrun.problems.base import Algorithm, Problem
from mlrun.problems.fleet import ils, rules
from mlrun.problems.fleet.generator import generate, generate_day
from mlrun.problems.fleet.pool import FleetParams

PROBLEM = Problem(
    rules=rules.Rules,
    uses=("demand", "vehicles", "mandatory", "day"),
    prepare=rules.prepare,
    evaluate=rules.evaluate,
    obstacle=rules.obstacle,
    returns=lambda instance, rules: instance.day is not None,  # each vehicle's end then decides
    leaves_out=True,
    conventions=rules.conventions,
    generate=generate,
    generate_day=generate_day,
    algorithms={"ils": Algorithm(FleetParams, ils.solve, ils.auto_limits, ils.MAX_STOPS, parallel=True)},
)
