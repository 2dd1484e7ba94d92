"""Files to an Instance. The content decides the format, not the file's name."""

from pathlib import Path

from mlrun.model.bundled import bundled_instances
from mlrun.model.errors import InputError, suggestion
from mlrun.model.instance import Instance
from mlrun.model.settings import InputSettings
from mlrun.model.travel import Metric, Travel
from mlrun.readers.draft import Draft, finish
from mlrun.readers.matrix import read_matrix
from mlrun.readers.pdtsp import is_bare_pdtsp, read_bare_pdtsp
from mlrun.readers.sections import has_keywords
from mlrun.readers.table import read_table
from mlrun.readers.text import read_text, table_rows
from mlrun.readers.trp import is_trp, read_trp
from mlrun.readers.tsplib import read_tsplib


def read_instance(source: str | Path, settings: InputSettings | None = None) -> Instance:
    """`source` is a path, or the name of a bundled instance."""
    return instance_of_draft(_read_draft(_locate(str(source))), settings or InputSettings())


def instance_of_draft(draft: Draft, settings: InputSettings) -> Instance:
    if settings.matrix is not None:
        draft.travel = Travel(Metric.MATRIX, read_matrix(Path(settings.matrix).expanduser(), draft.ids))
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
