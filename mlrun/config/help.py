"""The page of `mlrun --help`."""

import dataclasses
import textwrap
from contextlib import suppress

from mlrun.config.arguments import read_command
from mlrun.config.compose import groups
from mlrun.model.bundled import bundled_instances
from mlrun.model.errors import InputError
from mlrun.model.settings import InputSettings
from mlrun.problems import PROBLEMS

_INDENT = "\n" + 16 * " "
_PAGE = """\
mlrun finds routes that minimise how long customers wait.

Usage: mlrun [JOB.yaml] [key=value ...]
       mlrun -m [JOB.yaml] key=value,value ...
       mlrun --repeat RUN_FOLDER [key=value ...]
       mlrun --config-dir FOLDER [--config-name NAME] [key=value ...]

Examples
  mlrun instance=day40 problem.driving=0.5
  mlrun instance=stops.csv input.vehicles=vans.csv
  mlrun instance=stops.csv input.vehicles=vans.csv initial=outputs/RUN now=11:30
  mlrun monday.yaml
  mlrun instance=stops.xlsx input.roads=region.osm.pbf
  mlrun instance=stops.xlsx input.speed=30 start=08:00
  mlrun instance=stops.csv input.matrix=osrm.json input.columns=id:Customer
  mlrun problem=mlpdp instance=stops.csv problem.capacity=40 termination.seconds=5
  mlrun problem=mldp instance=stops.csv algo=dp
  mlrun problem=fleet instance=stops.csv problem.vehicles=4 problem.capacity=60
  mlrun problem=profits risk=evar risk.alpha=0.95
  mlrun task=evaluate problem=mlpdp instance=stops.csv solution=routes.csv
  mlrun task=locate instance=orders.csv input.addresses=region.osm.pbf output=located.csv
  mlrun task=generate problem=mlpdp task.customers=50 seed=1 output=stops.csv
  mlrun -m problem=mlpdp algo=ga crossover=eac,ox 'seed=range(10)' hydra/launcher=joblib
  mlrun --config-dir conf -m algo=ga,my_own 'seed=range(10)'
  mlrun task=compare by=crossover
  mlrun task=ui
  mlrun task=compile

Groups
{groups}

Keys
  instance      a table of stops, a matrix, a TSPLIB-style file, or one of
                {instances}
  seed          0
  threads       1, or auto for all cores
  initial       a solution to start from
  now           plans the day of initial again from this time on, such as 11:30
  solution      the route that task=evaluate prices
  label         makes that route a run of this algo, which took task.seconds
  reference     a table of best known values, or best_known; for gaps and termination.target=reference
  start         the day's zero, when the vehicles leave, such as 08:00
  output        the run's folder; by default a new one under outputs/
  print         summary, or json
  report        true; false skips the pictures and report.html
  tiles         the URL template of the page's background map; by default OpenStreetMap's
  problem.      objective (mlp); loading (mlpdp); capacity (all but mlp); vehicles (fleet, mldp, profits);
                waiting, driving, makespan, balance, change (fleet); day (mldp); cv (profits);
                lateness, penalty, max_wait, riding, max_ride (fleet, mldp)
  risk.         alpha, spectrum, gamma
  algo.         {algo_keys}
  input.        {input_keys}
  termination.  seconds, iterations, stall, target; the first one reached ends the run
  tracking.     experiment, uri, tags.NAME
  task.         customers, day (generate); simulations, distribution, seconds (evaluate); port (ui)
  with -m       resume, batch, data, hydra/launcher, hydra/sweeper
  task=compare  by, measure, source, baseline, reference, group_by, columns, figures

Hydra's flags
  --config-dir, -cd     a folder with options, configurations and methods of your own
  --config-path, -cp    likewise, but searched before mlrun's own
  --config-name, -cn    the configuration to start from
  --cfg job, -c job     prints the settings and runs nothing; with --resolve and --package
  --info, -i            prints Hydra's search path, defaults list and plugins
  -sc install=bash      prints the script for completion; also zsh and fish

Exit codes: 0 solved, 1 no feasible route, 2 bad input, 130 interrupted.
"""


def help_page(arguments: list[str]) -> str:
    """It lists the user's own options too, if the arguments name a folder that can be read."""
    known = groups()
    with suppress(InputError):
        known = (
            known | read_command([word for word in arguments if word not in ("-h", "--help")]).sources.folders.options
        )
    offered = {group: ", ".join(options) for group, options in known.items()}
    offered["algo"] = _INDENT.join(f"{name}: {', '.join(problem.algorithms)}" for name, problem in PROBLEMS.items())
    if own := [name for name in known["algo"] if name not in groups()["algo"]]:
        offered["algo"] += f"{_INDENT}your own: {', '.join(own)}"
    schemas = [algorithm.params for problem in PROBLEMS.values() for algorithm in problem.algorithms.values()]
    keys = sorted({field.name for schema in schemas for field in dataclasses.fields(schema)} - set(groups()))
    lines = [f"  {group:<14}{options}" for group, options in offered.items()]
    return _PAGE.format(
        groups="\n".join(lines),
        instances=", ".join(bundled_instances()),
        input_keys=_INDENT.join(
            textwrap.wrap(", ".join(field.name for field in dataclasses.fields(InputSettings)), 90)
        ),
        algo_keys=_INDENT.join(textwrap.wrap(", ".join(keys), 90)),
    )
