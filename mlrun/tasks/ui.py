"""task=ui"""

import sys
from contextlib import suppress
from dataclasses import replace

from mlrun.model.errors import InputError
from mlrun.model.settings import Settings
from mlrun.readers.plans.runs import known_sweeps
from mlrun.tracking import Tracker, TrackingError
from mlrun.tracking.address import is_server, sqlite_file, store_uri
from mlrun.tracking.ui import free_port, runs_link, serving


def main(settings: Settings) -> int:
    tracking, sweep = settings.tracking, next(iter(known_sweeps()), None)
    if sweep and "tracking.experiment" not in settings.given:
        tracking = replace(tracking, experiment=sweep.experiment)
    uri = store_uri(tracking)
    if (file := sqlite_file(uri)) and not file.is_file():
        raise InputError(f"There is no store at {file}. Solve something first, or go to the folder that holds outputs.")

    def print_links(address: str) -> None:
        try:
            experiment = tracker.experiment_id()
        except TrackingError as error:
            raise InputError(f"MLflow has no runs to show: {error}. Check tracking.experiment.") from None
        print(f"All runs      {runs_link(address, experiment)}", flush=True)
        if sweep and sweep.experiment == tracking.experiment:
            print(f"Latest sweep  {runs_link(address, experiment, sweep.name)}", flush=True)

    with Tracker(tracking, create=False) as tracker:
        if is_server(uri):
            print_links(uri)
            return 0
        print("Starting MLflow. Ctrl-C stops it.", file=sys.stderr, flush=True)
        with serving(uri, free_port(settings.task.port)) as (address, server), suppress(KeyboardInterrupt):
            print_links(address)
            tracker.close()
            server.wait()
            raise InputError("MLflow's server has ended. Start it again.")
    return 0
