"""A run's settings as its config.yaml holds them."""

import os
from pathlib import Path

from mlrun.config.schema import Tree
from mlrun.model.logins import without_login
from mlrun.model.roads import is_address
from mlrun.tracking.address import stored_address


def as_stored(tree: Tree) -> Tree:
    """For files and MLflow: with paths that hold from any folder, and without a server's login."""
    stored = _with_absolute(tree, "instance", "initial", "solution", "reference")
    if "input" in tree:
        stored["input"] = _with_absolute(tree["input"], "matrix", "variance", "vehicles", "roads", "addresses")
    return without_logins(stored)


def without_logins(tree: Tree) -> Tree:
    uri = tree["tracking"].get("uri")
    for key in ("roads", "addresses"):
        if isinstance(server := tree.get("input", {}).get(key), str) and is_address(server):
            tree = tree | {"input": tree["input"] | {key: without_login(server)}}
    return tree | {"tracking": tree["tracking"] | {"uri": stored_address(uri)}} if isinstance(uri, str) else tree


def _with_absolute(section: Tree, *keys: str) -> Tree:
    files = [key for key in keys if isinstance(section.get(key), str) and os.path.isfile(section[key])]  # noqa: PTH113
    return section | {key: str(Path(section[key]).absolute()) for key in files}
