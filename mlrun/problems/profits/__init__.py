"""Profit against risk: several vehicles, optional customers, and random travel times."""

from mlrun.problems.base import Algorithm, Front, Problem, minding_bars, until_proven
from mlrun.problems.profits import loads, milp, moils, pls, rules
from mlrun.problems.profits.generator import generate
from mlrun.problems.profits.simulation import simulate
from mlrun.search.pareto.archive import ArchiveParams

PROBLEM = Problem(
    rules=rules.Rules,
    uses=("demand", "vehicles", "profit", "mandatory", "variance"),
    prepare=rules.prepare,
    evaluate=minding_bars(rules.evaluate),
    obstacle=loads.obstacle,
    conventions=rules.conventions,
    simulate=simulate,
    generate=generate,
    front=Front(("profit", "risk"), (-1, 1), rules.box, ("least risk", "most profit"), rules.trade),
    algorithms={
        "pls": Algorithm(ArchiveParams, pls.solve, pls.auto_limits, rules.MAX_STOPS, ahead=pls.call_explore),
        "moils": Algorithm(moils.MoilsParams, moils.solve, moils.auto_limits, moils.MAX_STOPS, refuses=("capacity",)),
        "milp": Algorithm(
            milp.MilpParams, milp.solve, until_proven, milp.MAX_STOPS, even_weights=True, refuses=("capacity",)
        ),
    },
)
