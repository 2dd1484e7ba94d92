"""Minimum-latency pickup and delivery."""

from mlrun.problems.base import Algorithm, Problem
from mlrun.problems.mlpdp import ga, rules
from mlrun.problems.mlpdp.generator import generate
from mlrun.search.genetic import evolution

PROBLEM = Problem(
    rules=rules.Rules,
    prepare=rules.prepare,
    evaluate=rules.evaluate,
    obstacle=rules.obstacle,
    generate=generate,
    algorithms={
        "ga": Algorithm(evolution.GaParams, ga.solve, evolution.auto_limits, evolution.MAX_STOPS),
    },
)
