"""What the benchmarks share: the data, one of our runs, saved measurements, and tables."""

import csv
import json
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from mlrun.config import load_settings
from mlrun.model.instance import Instance
from mlrun.model.result import Observer, Result
from mlrun.readers import read_instance
from mlrun.tasks.solve import prepared, search

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("MLRUN_DATA", ROOT.parent / "shared"))
SAVED = Path(os.environ.get("MLRUN_MEASUREMENTS", ROOT / "outputs" / "benchmarks"))


def reference(name: str) -> list[dict[str, str]]:
    with (DATA / "reference" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def data_file(name: str) -> str:
    return str(DATA / "benchmarks" / name)


def load(overrides: dict[str, Any]) -> Instance:
    settings = load_settings(overrides)
    return prepared(read_instance(settings.general.instance, settings.input), settings)


def run(overrides: dict[str, Any], instance: Instance | None = None) -> Result:
    """The command's own path, less the files."""
    return search(instance or load(overrides), load_settings(overrides), Observer())


def saved(study: str, key: Sequence[Any], measure: Callable[..., Any], *arguments: Any) -> Any:
    """Measures once and keeps the figure, so that a benchmark that was stopped goes on where it was."""
    path = SAVED / study / ("_".join(map(str, key)).replace("/", "-") + ".json")
    if not path.exists():
        figure = json.dumps(measure(*arguments))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(figure)
    return json.loads(path.read_text())


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Markdown, row by row as the figures come."""
    print("\n| " + " | ".join(header) + " |\n|" + " --- |" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
