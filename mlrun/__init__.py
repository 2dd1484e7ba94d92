"""Minimum-latency routing: routes that minimise how long customers wait."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mlrun.model.errors import InputError
from mlrun.model.version import __version__

if TYPE_CHECKING:
    from mlrun.api import solve
    from mlrun.model.result import Result, Solution

__all__ = ["InputError", "Result", "Solution", "__version__", "solve"]


def __getattr__(name: str) -> Any:
    """Imported on first use, so that the command can answer --version and Ctrl-C at once."""
    if name not in __all__:
        raise AttributeError(f"module 'mlrun' has no attribute {name!r}")
    return getattr(import_module("mlrun.api" if name == "solve" else "mlrun.model.result"), name)
