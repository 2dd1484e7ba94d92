"""task=evaluate"""

import numpy as np

from mlrun.model.settings import Settings
from mlrun.problems import PROBLEMS
from mlrun.readers import read_instance
from mlrun.readers.routes import read_solutions
from mlrun.report.progress import progress_display
from mlrun.tasks.checking import result_of
from mlrun.tasks.fitting import prepared
from mlrun.tasks.publishing import publishing, show


def main(settings: Settings) -> int:
    problem = PROBLEMS[settings.problem]
    instance = prepared(read_instance(settings.general.instance, settings.input), settings)
    assert settings.general.solution is not None
    given = read_solutions(settings.general.solution, instance, "solution")
    with progress_display(instance.notes) as display, publishing(instance, settings, display) as publisher:
        solutions = [problem.evaluate(instance, settings.rules, routes) for routes in given]
        if problem.simulate and (draws := settings.task.simulations):
            for solution, routes in zip(solutions, given):
                chance = (draws, settings.task.distribution, np.random.default_rng(settings.general.seed))
                solution.details["simulated"] = problem.simulate(instance, settings.rules, routes, *chance)
        result = result_of(instance, settings, solutions, "infeasible")
        if result.least_violating is not None:
            result.reason = result.least_violating.fault
        publisher.publish(result)
    return show(instance, settings, result)
