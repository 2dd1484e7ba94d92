"""A sweeper such as Optuna's draws the values. Each trial runs the grid of instances and seeds with them."""

import json
import math
import statistics
from dataclasses import replace
from functools import partial
from typing import Any

from mlrun.config.keys import sample_values
from mlrun.config.launching import Launcher
from mlrun.model.disk import is_disk_full
from mlrun.model.errors import InputError
from mlrun.report.writing import write_whole
from mlrun.sweeps.display import exit_code, print_failures, watching
from mlrun.sweeps.folder import list_jobs, sweep_folder
from mlrun.sweeps.logbook import log_the_rest, logging_jobs
from mlrun.sweeps.outcomes import outcome_of
from mlrun.sweeps.ownership import owning
from mlrun.sweeps.plan import Job, plan_jobs, settings_of_grids
from mlrun.sweeps.request import Request
from mlrun.sweeps.worker import JobRunner
from mlrun.tracking.address import stored_address

_TRIALS = "trials"


def run_tuning(request: Request) -> int:
    launcher = request.launcher
    samples = {key: sample_values(key, space) for key, space in request.tuned.items()}
    extremes = settings_of_grids([grid | samples for grid in request.grids], request.typed, request.sources)
    launcher.refuse_logins(extremes)
    settings = plan_jobs(extremes)[0][0].settings
    if len({(one.general.output, one.tracking.experiment) for one in extremes}) > 1:
        raise InputError("A tuning has one output and one tracking.experiment. Refer to no swept key in them.")
    if request.resume and settings.general.output is None:
        raise InputError("To resume a tuning, give output= its folder, and hydra.sweeper.sampler.seed as before.")
    folder = sweep_folder(request, settings.general.output, [])
    each = len(_jobs(request, {key: values[0] for key, values in samples.items()}))
    with (
        watching(folder, None, each * (launcher.trials or 1)) as display,
        owning(folder, settings, launcher, display.warn) as runner,
    ):
        (folder / _TRIALS).mkdir(exist_ok=True)
        list_jobs(folder, request, settings.tracking.experiment, [], list(request.tuned))
        display.start()
        try:
            with logging_jobs(runner, settings, display.warn):
                launcher.run(
                    partial(_trial, _without_tracking_login(request), runner), request.tuned, folder / ".launcher"
                )
        except Exception as error:
            if is_disk_full(error):
                raise
            if not runner.stopped:
                raise InputError(f"The sweeper failed: {error}. Check its keys and the ranges.") from None
        trials = [json.loads(path.read_bytes()) for path in (folder / _TRIALS).glob("*.json")]
        trials.sort(key=lambda trial: math.inf if trial["loss"] is None else trial["loss"])
        names = list(dict.fromkeys(name for trial in trials for name in trial["jobs"]))
        list_jobs(folder, request, settings.tracking.experiment, names, [])
        if not runner.stopped:
            log_the_rest(folder, names, settings, display.warn)
    outcomes = {name: outcome_of(folder / name) for name in names}
    if settings.general.print == "json":
        print(json.dumps({"folder": str(folder), "trials": trials}, indent=2))
    else:
        print_failures(outcomes)
        for rank, trial in enumerate([trial for trial in trials if trial["loss"] is not None][:5], 1):
            values = " ".join(f"{key}={value}" for key, value in trial["values"].items())
            print(f"{rank}. loss {trial['loss']:.8g} with {values}")
        print(f"\n{len(trials):,} trials are in {folder}.")
    return exit_code(list(outcomes.values()), runner.stopped)


def _without_tracking_login(request: Request) -> Request:
    """For the workers, which may get it by way of a file."""
    key = "tracking.uri"
    grids = [
        grid | {key: [uri and stored_address(uri) for uri in grid[key]]} if key in grid else grid
        for grid in request.grids
    ]
    return replace(request, grids=grids, launcher=Launcher({}))


def _jobs(request: Request, values: dict[str, Any]) -> list[Job]:
    drawn = {key: [value] for key, value in values.items()}
    return plan_jobs(settings_of_grids([grid | drawn for grid in request.grids], None, request.sources))[0]


def _trial(request: Request, runner: JobRunner, values: dict[str, Any]) -> float:
    """The loss is a geometric mean, so that each instance counts alike: of the cost, or of 1 - hypervolume."""
    jobs = _jobs(request, values)
    runner.work(jobs)
    if runner.wants_stop():
        raise InterruptedError
    outcomes = [outcome_of(runner.folder / job.name) for job in jobs]
    losses = [max(1e-300, 1 - one.value if one.is_front else one.value) for one in outcomes if one.value is not None]
    loss = statistics.geometric_mean(losses) if len(losses) == len(jobs) else None
    trial = {"values": values, "loss": loss, "jobs": [job.name for job in jobs]}
    write_whole(runner.folder / _TRIALS / f"{jobs[0].name}.json", json.dumps(trial))
    return math.inf if loss is None else loss
