"""task=evaluate"""

import numpy as np

from mlrun.model.instance import Instance
from mlrun.model.result import Result, Routes
from mlrun.model.settings import Settings
from mlrun.problems import problem_of
from mlrun.readers.plans.mending import Plans
from mlrun.report.progress import progress_display
from mlrun.tasks.checking import result_of
from mlrun.tasks.fitting import given_routes, load_instance
from mlrun.tasks.publishing import publishing, show
from mlrun.tasks.ways import add_ways

_FAULTS_SHOWN = 30


def main(settings: Settings, read: Instance | None = None) -> int:
    instance = load_instance(settings, read)
    given = given_routes(instance, settings)
    with progress_display() as display, publishing(instance, settings, display) as publisher:
        result = evaluate(instance, settings, given)
        publisher.publish(result)
    return show(instance, settings, result)


def evaluate(instance: Instance, settings: Settings, given: list[Routes]) -> Result:
    problem = problem_of(settings, instance)
    solutions = [problem.evaluate(instance, settings.rules, routes) for routes in given]
    if problem.simulate and (draws := settings.task.simulations):
        for solution, routes in zip(solutions, given):
            chance = (draws, settings.task.distribution, np.random.default_rng(settings.general.seed))
            solution.details["simulated"] = problem.simulate(instance, settings.rules, routes, *chance)
    result = result_of(instance, settings, solutions, "infeasible")
    result.notes += given.notes if isinstance(given, Plans) else []
    if (broken := result.least_violating) is not None:
        faults = broken.details.get("broken", [broken.fault])
        more = f" result.json has {len(faults) - _FAULTS_SHOWN:,} more." * (len(faults) > _FAULTS_SHOWN)
        result.reason = " ".join(faults[:_FAULTS_SHOWN]) + more
    add_ways(instance, result)
    return result
