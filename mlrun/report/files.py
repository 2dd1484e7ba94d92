"""A run's folder."""

import csv
import io
import itertools
import json
import os
import re
import tempfile
import time
from collections.abc import Iterable, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

import yaml

from mlrun.model.errors import InputError
from mlrun.model.result import Progress, Result
from mlrun.model.text import guard_cell
from mlrun.problems import PROBLEMS
from mlrun.report.fronts import figures

_RUN_FILES = ("result.json", "config.yaml", "routes.csv", "progress.csv", "front.csv", "route.png", "front.png")


def new_run_folder(output: str | None, name: str) -> Path:
    try:
        folder = _fresh_folder(name) if output is None else _chosen_folder(Path(output).expanduser())
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"The folder {output or 'outputs'} cannot be written ({error.strerror}). Give output= another one."
        ) from None
    return folder


def _fresh_folder(name: str) -> Path:
    stem = time.strftime("%Y%m%d-%H%M%S-") + re.sub(r"[^\w.-]", "_", name)[:60]
    Path("outputs").mkdir(exist_ok=True)
    for attempt in itertools.count(1):
        folder = Path("outputs", stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder


def _chosen_folder(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name in _RUN_FILES:
        if (folder / name).exists():
            raise InputError(f"output={folder} already holds a {name}. Give another folder, or remove that file.")
    return folder


def run_files(folder: Path) -> list[Path]:
    """Only our own: the folder may hold the user's files too."""
    return [folder / name for name in _RUN_FILES if (folder / name).exists()]


def write_run(folder: Path, result: Result, config: dict[str, Any]) -> None:
    write_result(folder, result)
    write_whole(folder / "config.yaml", yaml.safe_dump(config, sort_keys=False, allow_unicode=True).encode())
    header = ("solution", "vehicle", "position", "id", "arrival", "load")
    write_table(folder / "routes.csv", header, _visits(result))
    extras = [name for name in Progress._fields[3:] if any(getattr(row, name) is not None for row in result.progress)]
    columns = [*Progress._fields[:3], *extras]
    write_table(folder / "progress.csv", columns, map(attrgetter(*columns), result.progress))
    if PROBLEMS[result.problem].front and result.solutions:
        rows = ((number, *figures(solution).values()) for number, solution in enumerate(result.solutions))
        write_table(folder / "front.csv", ("solution", *figures(result.solutions[0])), rows)


def write_result(folder: Path, result: Result) -> None:
    write_whole(folder / "result.json", (json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n").encode())


def _visits(result: Result) -> Iterable[Sequence[Any]]:
    for number, solution in enumerate(result.solutions):
        for vehicle, (route, arrivals) in enumerate(zip(solution.routes, solution.arrivals)):
            loads = solution.loads[vehicle] if solution.loads else [None] * len(route)
            for position, visit in enumerate(zip(route, arrivals, loads), 1):
                yield (number, vehicle, position, *visit)


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    write_whole(path, text.getvalue().encode())


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return guard_cell(value)
    return f"{value:.15g}" if isinstance(value, float) else value


def write_whole(path: Path, content: bytes) -> None:
    """The file appears complete or not at all."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
