"""What a job's folder says about the job. The disk is a sweep's only memory."""

import itertools
import json
from pathlib import Path
from typing import Any, NamedTuple

from mlrun.model.result import minimised
from mlrun.model.roads import ROAD_FILES
from mlrun.model.stored import CHECKPOINT_FILE, FAILURE_FILE, RUN_FILES
from mlrun.report.writing import write_whole

DONE_FILE = ".done"
_FRONT_MEASURE = "hypervolume"


class Outcome(NamedTuple):
    state: str  # a result's status, or else `failed` or `unfinished`
    value: float | None = None
    measure: str = minimised({})  # the name of the value: the run's objective, or a front's hypervolume
    seconds: float | None = None
    error: str | None = None
    run_id: str | None = None

    @property
    def is_front(self) -> bool:
        return self.measure == _FRONT_MEASURE

    @property
    def finished(self) -> bool:
        return self.state not in ("failed", "unfinished")


def is_settled(folder: Path) -> bool:
    return (folder / DONE_FILE).exists() or (folder / FAILURE_FILE).exists()


def is_done(folder: Path) -> bool:
    return (folder / DONE_FILE).exists() and (folder / "result.json").exists()


def outcome_of(folder: Path) -> Outcome:
    if (folder / FAILURE_FILE).exists():
        return Outcome("failed", error=(folder / FAILURE_FILE).read_text("utf-8").partition("\n")[0])
    if not is_done(folder):
        return Outcome("unfinished")
    result = json.loads((folder / "result.json").read_bytes())
    seconds = result["seconds"]["search"]
    return Outcome(result["status"], *_value_and_measure(result), seconds, result["reason"], result["run_id"])


def _value_and_measure(result: dict[str, Any]) -> tuple[float | None, str]:
    if result["measures"]:
        return result["measures"][_FRONT_MEASURE], _FRONT_MEASURE
    objectives = result["solutions"][0]["objectives"] if result["solutions"] else {}
    return objectives.get(name := minimised(objectives)), name


def record_failure(folder: Path, line: str, details: str = "") -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_whole(folder / FAILURE_FILE, f"{' '.join(line.split())}\n{details}")


def clear_for_retry(folder: Path) -> None:
    """What an earlier try saved is moved to a subfolder, not lost."""
    (folder / DONE_FILE).unlink(missing_ok=True)
    if earlier := [name for name in (*RUN_FILES, *ROAD_FILES, CHECKPOINT_FILE) if (folder / name).exists()]:
        aside = next(path for number in itertools.count(1) if not (path := folder / f"try{number}").exists())
        aside.mkdir()
        for name in earlier:
            (folder / name).rename(aside / name)
