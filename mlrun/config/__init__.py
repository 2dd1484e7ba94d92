"""Arguments to validated Settings."""

from typing import Any

from mlrun.config.compose import REMOVED, compose_tree
from mlrun.config.keys import is_hydras
from mlrun.config.origin import Origin
from mlrun.config.validate import settings_of
from mlrun.model.settings import Settings


def load_settings(overrides: dict[str, Any], notes: tuple[str, ...] = (), origin: Origin | None = None) -> Settings:
    """`overrides` maps a group to its option, or a dotted key to its value. `notes` are shown with the run."""
    origin = origin or Origin()
    given = {key for key, value in overrides.items() if value is not REMOVED and not is_hydras(key)}
    with origin.naming_files():
        return settings_of(compose_tree(overrides, origin), given, origin, (*origin.notes, *notes))
