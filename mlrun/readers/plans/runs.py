"""The folders that earlier runs and sweeps wrote."""

import csv
import json
import re
from pathlib import Path
from typing import Any

import yaml

from mlrun.model.errors import InputError
from mlrun.model.result import RESULT_FORMAT, Progress
from mlrun.model.stored import (
    CHECKPOINT_FILE,
    FAILURE_FILE,
    OUTPUTS,
    SWEEP_FILE,
    SWEEP_FORMAT,
    SWEEPS_ELSEWHERE,
    LeftOut,
    StoredRun,
    StoredSweep,
)

_YAML_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NEEDED = ("problem", "algo", "instance", "seed", "status", "stopped_by", "solutions", "conventions", "instance_hash")
_COUNTS = ("iteration", "points")


def read_run(folder: Path) -> StoredRun:
    try:
        result = _stored_json(folder / "result.json", RESULT_FORMAT)
        config = yaml.load((folder / "config.yaml").read_bytes(), _YAML_LOADER)
        with (folder / "progress.csv").open(encoding="utf-8", newline="") as file:
            progress = [_progress(row) for row in csv.DictReader(file)]
        if not (all(key in result for key in _NEEDED) and isinstance(config, dict)):
            raise ValueError("keys are missing")
    except InputError:
        raise
    except (OSError, ValueError, TypeError, yaml.YAMLError) as error:
        raise InputError(f"{folder} is not a whole run ({error}). Restore its files, or move it away.") from None
    return StoredRun(folder, result, config, progress)


def _progress(row: dict[str, str]) -> Progress:
    values: dict[str, Any] = {
        name: (int if name in _COUNTS else float)(cell) if cell else None for name, cell in row.items()
    }
    return Progress(**values)


def _stored_json(path: Path, known_format: int) -> dict[str, Any]:
    content = dict(json.loads(path.read_bytes()))
    if content.get("format", known_format) > known_format:
        raise InputError(f"{path} was written by a later mlrun (format {content['format']}). Upgrade mlrun.")
    return content


def read_sweep(folder: Path) -> StoredSweep | None:
    path = folder / SWEEP_FILE
    if not path.is_file():
        return None
    try:
        content = _stored_json(path, SWEEP_FORMAT)
        lists = content["jobs"], content["swept"]
        return StoredSweep(folder, *lists, content["comparison"], content["experiment"], content.get("edition", 1))
    except InputError:
        raise
    except (OSError, ValueError, TypeError, KeyError):
        raise InputError(f"{path} is not a sweep's list of jobs. Restore it, or remove it.") from None


def known_sweeps() -> list[StoredSweep]:
    """Those under outputs/, and those elsewhere that were started from here; the latest first."""
    folders = [path.parent for path in OUTPUTS.glob(f"*/{SWEEP_FILE}")]
    folders += map(Path, SWEEPS_ELSEWHERE.read_text("utf-8").splitlines()) if SWEEPS_ELSEWHERE.is_file() else []
    sweeps = filter(None, map(read_sweep, folders))
    return sorted(sweeps, key=lambda sweep: -(sweep.folder / SWEEP_FILE).stat().st_mtime_ns)


def run_folders(root: Path) -> list[Path]:
    return survey(root)[0]


def survey(root: Path) -> tuple[list[Path], list[LeftOut]]:
    """Every run at or below `root`, a sweep's in the order of its grid; and those that were begun or listed only.

    MLflow's copies are passed over, and so are the earlier tries of a sweep's jobs.
    """
    found, absent, jobs = list[Path](), list[LeftOut](), set[Path]()

    def note(folder: Path, is_job: bool) -> None:
        if (folder / "result.json").is_file():
            found.append(folder)
        elif (folder / FAILURE_FILE).is_file():
            absent.append(LeftOut(str(folder), "failed"))
        elif is_job or (folder / CHECKPOINT_FILE).is_file():
            absent.append(LeftOut(str(folder), "unfinished"))

    def visit(folder: Path) -> None:
        sweep = read_sweep(folder)
        for job in [folder / name for name in sweep.jobs] if sweep else ():
            if job not in jobs:
                jobs.add(job)
                note(job, is_job=True)
        note(folder, is_job=False)
        for child in sorted((child for child in folder.iterdir() if child not in jobs), key=_natural):
            if child.is_dir() and not child.is_symlink() and not _is_artifact_root(child):
                visit(child)

    visit(root)
    return found, absent


def _is_artifact_root(folder: Path) -> bool:
    return folder.name in ("artifacts", "mlartifacts", "mlruns")


def _natural(path: Path) -> list[Any]:
    return [int(part) if index % 2 else part for index, part in enumerate(re.split("([0-9]+)", path.name))]
