"""Minimum latency against distance: the whole Pareto front of one vehicle."""

from mlrun.problems.base import Algorithm, Front, Problem, minding_bars, until_proven
from mlrun.problems.mldp import augmecon2, dp, eils, pls, rules, smsa
from mlrun.problems.mldp.generator import generate
from mlrun.search.pareto.archive import ArchiveParams

FRONT = Front(("distance", "latency"), (1, 1), rules.box, ("least driving", "least waiting"), rules.trade)
PROBLEM = Problem(
    rules=rules.Rules,
    evaluate=minding_bars(rules.evaluate),
    returns=lambda instance, rules: True,
    generate=generate,
    front=FRONT,
    algorithms={
        "pls": Algorithm(ArchiveParams, pls.solve, pls.auto_limits, pls.MAX_STOPS, ahead=pls.call_explore),
        "smsa": Algorithm(smsa.SmsaParams, smsa.solve, smsa.auto_limits, smsa.MAX_STOPS),
        "eils": Algorithm(eils.EilsParams, eils.solve, eils.auto_limits, eils.MAX_STOPS),
        "augmecon2": Algorithm(
            augmecon2.GridParams, augmecon2.solve, until_proven, augmecon2.MAX_STOPS, even_weights=True
        ),
        "dp": Algorithm(dp.DpParams, dp.solve, until_proven, dp.MAX_STOPS),
    },
)
