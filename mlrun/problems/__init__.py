"""The problems on offer. Each has its rules, and a file for each algorithm."""

from dataclasses import replace

from mlrun.model.instance import Instance
from mlrun.model.settings import Settings
from mlrun.problems import fleet, mldp, mlp, mlpdp, profits
from mlrun.problems.base import Problem
from mlrun.problems.fleet import front as day_front

PROBLEMS: dict[str, Problem] = {
    "mlp": mlp.PROBLEM,
    "mlpdp": mlpdp.PROBLEM,
    "mldp": replace(
        mldp.PROBLEM,
        rules=day_front.rules.FrontRules,
        prepare=day_front.rules.without_vehicles,
        conventions=lambda instance, rules: {},
        with_vehicles=replace(day_front.PROBLEM, front=replace(mldp.FRONT, box=day_front.rules.box)),
    ),
    "fleet": fleet.PROBLEM,
    "profits": profits.PROBLEM,
}


def problem_of(settings: Settings, instance: Instance) -> Problem:
    """The chosen problem, or its variant if the instance is a day or the settings give vehicles."""
    problem = PROBLEMS[settings.problem]
    return problem.with_vehicles if problem.with_vehicles and (instance.day or settings.rules.vehicles) else problem
