"""A whole day's front of distance against latency."""

from mlrun.problems.base import Algorithm, Problem
from mlrun.problems.fleet import ils
from mlrun.problems.fleet.front import pls, rules
from mlrun.problems.fleet.generator import generate
from mlrun.search.pareto.archive import ArchiveParams

PROBLEM = Problem(
    rules=rules.FrontRules,
    uses=("demand", "vehicles", "mandatory", "day"),
    prepare=rules.prepare,
    evaluate=rules.evaluate,
    obstacle=rules.obstacle,
    returns=lambda instance, rules: True,
    leaves_out=True,
    conventions=rules.conventions,
    generate=generate,
    algorithms={"pls": Algorithm(ArchiveParams, pls.solve, pls.auto_limits, ils.MAX_STOPS)},
)
