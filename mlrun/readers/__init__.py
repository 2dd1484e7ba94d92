"""Files to an Instance. The content decides the format, not the file's name."""

import os
from pathlib import Path
from typing import Any

from mlrun.model.bundled import bundled_instances
from mlrun.model.errors import InputError, suggestion
from mlrun.model.instance import Instance
from mlrun.model.settings import InputSettings
from mlrun.model.travel import Metric, Travel
from mlrun.readers.draft import Draft, finish
from mlrun.readers.matrix import read_matrix
from mlrun.readers.memory import draft_of, travel_of
from mlrun.readers.pdtsp import is_bare_pdtsp, read_bare_pdtsp
from mlrun.readers.sections import has_keywords
from mlrun.readers.table import read_table
from mlrun.readers.text import read_text, table_rows
from mlrun.readers.trp import is_trp, read_trp
from mlrun.readers.tsplib import read_tsplib


def read_instance(
    source: Any, settings: InputSettings | None = None, times: Any = None, variance: Any = None
) -> Instance:
    """`source` is a path, a bundled instance's name, a DataFrame or a square array. The last two are arrays."""
    settings = settings or InputSettings()
    draft = _read_draft(_locate(os.fspath(source))) if isinstance(source, str | os.PathLike) else draft_of(source)
    if times is not None:
        draft.travel = travel_of(times, len(draft.ids))
    elif settings.matrix is not None:
        draft.travel = Travel(Metric.MATRIX, read_matrix(Path(settings.matrix).expanduser(), draft.ids))
    if variance is not None:
        draft.variance = travel_of(variance, len(draft.ids), "variance").values
    elif settings.variance is not None:
        draft.variance = read_matrix(Path(settings.variance).expanduser(), draft.ids, "variance")
    return finish(draft, settings)


def _locate(source: str) -> Path:
    path, bundled = Path(source).expanduser(), bundled_instances()
    if not path.is_file() and source in bundled:
        return bundled[source]
    if not path.exists():
        neighbours = [str(other) for other in path.parent.glob("*")]
        raise InputError(
            f"instance={source} does not exist. Give a file's path, or a bundled instance: {', '.join(bundled)}."
            + suggestion(source, [*bundled, *neighbours])
        )
    return path


def _read_draft(path: Path) -> Draft:
    text = read_text(path, lenient=True)
    if is_trp(text):
        return read_trp(path, text)
    if has_keywords(text):
        return read_tsplib(path, text)
    if is_bare_pdtsp(text):
        return read_bare_pdtsp(path, text)
    return read_table(path, table_rows(path, read_text(path)))
