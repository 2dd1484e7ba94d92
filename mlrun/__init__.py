"""Minimum-latency routing: routes that minimise how long customers wait."""

from mlrun.model.errors import InputError
from mlrun.model.version import __version__

__all__ = ["InputError", "__version__"]
