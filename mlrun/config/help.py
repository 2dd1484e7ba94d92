"""The page of `mlrun --help`."""

import dataclasses
import textwrap

from mlrun.config.compose import groups
from mlrun.model.bundled import bundled_instances
from mlrun.problems import PROBLEMS

_INDENT = "\n" + 16 * " "
_PAGE = """\
mlrun finds routes that minimise how long customers wait.

Usage: mlrun [key=value ...]
       mlrun --repeat RUN_FOLDER [key=value ...]

Examples
  mlrun problem=mlp instance=stops.csv input.speed=30
  mlrun problem=mlpdp algo=ga crossover=eac
  mlrun problem=mlpdp instance=stops.csv problem.capacity=40 termination.seconds=5
  mlrun problem=mldp instance=stops.csv algo=dp
  mlrun problem=fleet instance=stops.csv problem.vehicles=4 problem.capacity=60
  mlrun problem=profits risk=evar risk.alpha=0.95
  mlrun task=evaluate problem=mlpdp instance=stops.csv solution=routes.csv
  mlrun task=generate problem=mlpdp task.customers=50 seed=1 output=stops.csv

Groups
{groups}

Keys
  instance      a CSV table, a TSPLIB-style file, or one of: {instances}
  seed          0
  threads       1, or auto for all cores
  initial       a solution to start from
  solution      the route that task=evaluate prices
  output        the run's folder; by default a new one under outputs/
  print         summary, or json
  report        true; false skips the picture
  problem.      objective (mlp); loading (mlpdp); capacity (mlpdp, fleet); vehicles (fleet, profits); cv (profits)
  risk.         alpha, spectrum, gamma
  algo.         {algo_keys}
  input.        matrix, variance, depot, speed, rounding
  termination.  seconds, iterations, stall, target; the first one reached ends the run
  tracking.     experiment, uri

Exit codes: 0 solved, 1 no feasible route, 2 bad input, 130 interrupted.
"""


def help_page() -> str:
    offered = {group: ", ".join(options) for group, options in groups().items()}
    offered["algo"] = _INDENT.join(f"{name}: {', '.join(problem.algorithms)}" for name, problem in PROBLEMS.items())
    schemas = [algorithm.params for problem in PROBLEMS.values() for algorithm in problem.algorithms.values()]
    keys = sorted({field.name for schema in schemas for field in dataclasses.fields(schema)} - set(groups()))
    lines = [f"  {group:<14}{options}" for group, options in offered.items()]
    return _PAGE.format(
        groups="\n".join(lines),
        instances=", ".join(bundled_instances()),
        algo_keys=_INDENT.join(textwrap.wrap(", ".join(keys), 90)),
    )
