"""Minimum-latency routing: routes that minimise how long customers wait."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mlrun.model.errors import InputError, PluginError
from mlrun.model.version import __version__

__all__ = [
    "InputError",
    "PluginError",
    "Result",
    "Search",
    "Solution",
    "__version__",
    "evaluate",
    "load",
    "load_study",
    "solve",
]

if TYPE_CHECKING:
    from mlrun.api import Result, Search, Solution, evaluate, load, load_study, solve
else:  # a type checker that saw __getattr__ would accept any name

    def __getattr__(name: str) -> Any:
        """Imported on first use, so that the command can answer --version and Ctrl-C at once."""
        if name not in __all__:
            raise AttributeError(f"module 'mlrun' has no attribute {name!r}")
        return getattr(import_module("mlrun.api"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
