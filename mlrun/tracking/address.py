"""Where the store is, and the environment in which MLflow keeps to it."""

import os
import re
from pathlib import Path
from urllib.parse import quote, unquote

from mlrun.model.settings import TrackingSettings
from mlrun.model.stored import OUTPUTS

_SQLITE = "sqlite:///"
# SQLAlchemy lets a password hold / and ?, and HTTP clients let it hold @. A query may hold a login too.
_WITH_LOGIN = re.compile(r"([\w+.-]+://)?(?:[^:/]*:[^@]*@)?(?:[^/]*@)?([^?]*).*", re.DOTALL)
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
    return tracking.uri or _SQLITE + quote(str((OUTPUTS / "mlflow.db").absolute()))


def without_login(uri: str) -> str:
    return uri if uri.startswith(_SQLITE) else _WITH_LOGIN.sub(r"\1\2", uri, count=1)


def sqlite_file(uri: str) -> Path | None:
    return Path(unquote(uri.removeprefix(_SQLITE).partition("?")[0])).absolute() if uri.startswith(_SQLITE) else None


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))
