"""task=ui"""

import sys
from contextlib import suppress
from dataclasses import replace

from mlrun.model.errors import InputError
from mlrun.model.settings import Settings
from mlrun.readers.plans.runs import known_sweeps
from mlrun.tracking import StoreRefused, Tracker, TrackingError
from mlrun.tracking.address import is_server, opened_as
from mlrun.tracking.ui import free_port, runs_link, serving


def main(settings: Settings) -> int:
    tracking, sweep = settings.tracking, next(iter(known_sweeps()), None)
    if sweep and "tracking.experiment" not in settings.given:
        tracking = replace(tracking, experiment=sweep.experiment)
    with Tracker(tracking, create=False) as tracker:
        try:
            experiment = tracker.experiment_id()  # before the server starts, which would migrate any store
        except StoreRefused as error:
            raise InputError(f"MLflow has no runs to show: {error}.") from None
        except TrackingError as error:
            raise InputError(f"MLflow has no runs to show: {error}. Check tracking.experiment.") from None

    def print_links(address: str) -> None:
        print(f"All runs      {runs_link(address, experiment)}", flush=True)
        if sweep and sweep.experiment == tracking.experiment:
            print(f"Latest sweep  {runs_link(address, experiment, sweep.name)}", flush=True)

    uri, folder = opened_as(tracking)
    if is_server(uri):
        print_links(uri)
        return 0
    print("Starting MLflow. Ctrl-C stops it.", file=sys.stderr, flush=True)
    with serving(uri, free_port(settings.task.port), folder) as (address, server), suppress(KeyboardInterrupt):
        print_links(address)
        server.wait()
        raise InputError("MLflow's server has ended. Start it again.")
    return 0
