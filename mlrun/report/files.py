"""A run's files."""

import csv
import io
import json
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import Any

import yaml

from mlrun.model.instance import Instance
from mlrun.model.result import RESULT_FORMAT, Progress, Result, Routes
from mlrun.model.settings import Settings
from mlrun.model.stored import CHECKPOINT_FILE
from mlrun.model.text import guard_cell
from mlrun.problems import PROBLEMS
from mlrun.report.fronts import figures
from mlrun.report.geojson import feature_collection


def write_tables(folder: Path, instance: Instance, settings: Settings, result: Result) -> None:
    write_whole(folder / "config.yaml", yaml.safe_dump(settings.tree, sort_keys=False, allow_unicode=True))
    header = ("solution", "vehicle", "position", "id", "arrival", "load", *["clock"] * (instance.start is not None))
    write_table(folder / "routes.csv", header, _visits(instance, result))
    if instance.degrees is not None and result.solutions:
        write_whole(folder / "routes.geojson", json.dumps(feature_collection(instance, result)))
    extras = [name for name in Progress._fields[3:] if any(getattr(row, name) is not None for row in result.progress)]
    columns = [*Progress._fields[:3], *extras]
    write_table(folder / "progress.csv", columns, map(attrgetter(*columns), result.progress))
    if PROBLEMS[result.problem].front and result.solutions:
        rows = ((number, *figures(solution).values()) for number, solution in enumerate(result.solutions))
        write_table(folder / "front.csv", ("solution", *figures(result.solutions[0])), rows)


def write_result(folder: Path, result: Result) -> None:
    write_whole(folder / "result.json", json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n")
    (folder / CHECKPOINT_FILE).unlink(missing_ok=True)


def write_checkpoint(folder: Path, instance: Instance, solutions: list[Routes]) -> None:
    """As much of a result.json as `initial=` reads. A full disk must not end the search."""
    entries = [{"routes": [[instance.ids[stop] for stop in route] for route in routes]} for routes in solutions]
    with suppress(OSError):
        write_whole(folder / CHECKPOINT_FILE, json.dumps({"format": RESULT_FORMAT, "solutions": entries}))


def _visits(instance: Instance, result: Result) -> Iterable[Sequence[Any]]:
    for number, solution in enumerate(result.solutions):
        for vehicle, (route, arrivals) in enumerate(zip(solution.routes, solution.arrivals)):
            loads = solution.loads[vehicle] if solution.loads else [None] * len(route)
            for position, visit in enumerate(zip(route, arrivals, loads), 1):
                clock = () if instance.start is None else (instance.clock(visit[1]),)
                yield (number, vehicle, position, *visit, *clock)


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    write_whole(path, text.getvalue())


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return guard_cell(value)
    return f"{value:.15g}" if isinstance(value, float) else value


def write_whole(path: Path, content: bytes | str) -> None:
    """The file appears complete or not at all."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
