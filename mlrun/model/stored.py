"""Runs and sweeps as their folders hold them."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from mlrun.model.editions import implied_keys
from mlrun.model.result import Progress
from mlrun.model.settings import chosen_keys

OUTPUTS = Path("outputs")
SWEEP_FILE = "sweep.json"
SWEEP_FORMAT = 1
SWEEPS_ELSEWHERE = OUTPUTS / ".sweeps"  # lists those that were given another folder
CHECKPOINT_FILE = "checkpoint.json"
FAILURE_FILE = "failure.txt"  # of a sweep's job: a line for the table, and then the traceback
CORE_FILES = ("result.json", "config.yaml", "progress.csv")  # all that logging and comparing read
_REPORT_FILES = ("route.png", "front.png", "report.html", "routes.xlsx", "routes.gpx")
RUN_FILES = (*CORE_FILES, "routes.csv", "front.csv", "routes.geojson", *_REPORT_FILES)
# Keys that the runs of a fleet may lack, with the values that they then had.
FLEET_COSTS = {
    "problem.waiting": 1.0,
    "problem.driving": 0.0,
    "problem.lateness": 10.0,
    "problem.makespan": 0.0,
    "problem.balance": 0.0,
    "problem.riding": 0.0,
    "problem.change": 0.0,
}


@dataclass(frozen=True)
class StoredRun:
    folder: Path
    result: dict[str, Any]  # result.json
    config: dict[str, Any]  # config.yaml
    progress: list[Progress]

    @cached_property
    def choices(self) -> dict[str, Any]:
        keys = chosen_keys(self.config, self.result["instance"])
        keys |= implied_keys(keys) | keys
        return keys | (FLEET_COSTS | keys if keys.get("problem") == "fleet" else {})

    @property
    def interrupted(self) -> bool:
        return bool(self.result["stopped_by"] == "interrupt")

    @property
    def unfinished(self) -> bool:
        """Whether Ctrl-C or an error in a plug-in ended it."""
        return self.result["stopped_by"] in ("interrupt", "error")

    def fingerprint(self) -> str:
        """Tells this run from every other, so that it is logged only once."""
        content = [self.folder.absolute().name, self.result | {"run_id": None}]
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


class LeftOut(NamedTuple):
    """A run that a table does not count."""

    run: str  # its folder, or its name in MLflow
    why: str


def why_unfinished(run: StoredRun) -> str:
    return "interrupted" if run.interrupted else "failed" if run.unfinished else ""


@dataclass(frozen=True)
class StoredSweep:
    folder: Path
    jobs: list[str]  # their folders' names, in the grid's order
    swept: list[str]  # the keys that vary
    comparison: dict[str, str]  # a preset's defaults for task=compare
    experiment: str  # MLflow's
    edition: int = 1  # of the defaults that its jobs have

    @property
    def name(self) -> str:
        return self.folder.absolute().name
