import argparse
import importlib
import sys

from benchmarks.common import MissingData

STUDIES = (
    *(
        "startup",
        "ga_speed",
        "plugin_speed",
        "readings",
        "crossovers",
        "records",
        "peers",
        "medium",
        "large",
        "pickups",
        "threads",
    ),
    *("front_proofs", "front_race", "front_methods", "fleets", "risks", "proofs", "long_proofs", "features"),
    *("wider_proofs", "dominance", "days", "windows", "distances", "depots", "large_days", "kernels"),
    *("pairs", "replanning", "day_fronts", "vroom_requests", "roads", "addresses"),
    *("fleet_records", "departures", "switches", "baseline", "stores", "sweeps", "comparisons", "reading", "signals"),
)

parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Runs benchmarks and prints their tables.")
parser.add_argument("studies", nargs="*", metavar="STUDY", help=f"any of {', '.join(STUDIES)}; default all")
studies = parser.parse_args().studies or STUDIES
if unknown := set(studies) - set(STUDIES):
    parser.error(f"no study is called {', '.join(unknown)}; choose from {', '.join(STUDIES)}")
unfinished = []
for name in studies:
    try:
        study = importlib.import_module(f"benchmarks.{name}")
        print(f"\n## {name}\n\n{study.__doc__}")
        study.main()
    except MissingData as error:
        print(f"\n{name}: {error}", file=sys.stderr)
        unfinished.append(name)
if unfinished:
    sys.exit(f"Not finished, for want of data: {', '.join(unfinished)}.")
