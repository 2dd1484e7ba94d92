"""Where the store is, and the environment in which MLflow keeps to it."""

import os
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from mlrun.model.logins import without_login
from mlrun.model.settings import TrackingSettings
from mlrun.model.stored import OUTPUTS

_SQLITE = "sqlite:///"
_SQLITE_FILE = re.compile(r"sqlite(?:\+pysqlite)?:///(?!:memory:|file:)([^?]+)")
_OWN_FILE = "mlflow.db"
_DEFAULTS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_MODEL_CATALOG_URI": "",  # or else the server asks GitHub
    "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",  # its job runners take 2 GB
}


def mlflow_environment() -> dict[str, str]:
    return _DEFAULTS | dict(os.environ)


def store_uri(tracking: TrackingSettings) -> str:
    """For a client of the user's own, in any working directory."""
    return tracking.uri or _SQLITE + (quote if _decodes_paths() else str)(str((OUTPUTS / _OWN_FILE).absolute()))


def opened_as(tracking: TrackingSettings, outputs: Path = OUTPUTS) -> tuple[str, Path | None]:
    """The address to give MLflow, and the folder to open it from.

    Ours is relative: SQLAlchemy 2.0 and 2.1 read a % differently, and 2.0 cannot be given a ? at all.
    """
    return (tracking.uri, None) if tracking.uri else (_SQLITE + _OWN_FILE, outputs.absolute())


def place_of(tracking: TrackingSettings, outputs: Path = OUTPUTS) -> dict[str, Any]:
    """The fields of the store's `Place`."""
    uri, own = opened_as(tracking, outputs)[0], outputs.absolute() / _OWN_FILE
    file = sqlite_file(uri) if tracking.uri else own
    return {
        "uri": uri,
        "shown": without_login(uri),
        "file": file and str(file),
        "named": bool(tracking.uri),
        "in_outputs": file == own,
        "stray": None if tracking.uri else str(Path(quote(os.fsencode(own))).absolute()),
    }


def sqlite_file(uri: str) -> Path | None:
    """The file that SQLAlchemy opens."""
    if not (found := _SQLITE_FILE.match(uri)):
        return None
    return Path(unquote(found[1]) if "%" in found[1] and _decodes_paths() else found[1]).absolute()


def _decodes_paths() -> bool:
    return not version("sqlalchemy").startswith(("1.", "2.0."))


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))
