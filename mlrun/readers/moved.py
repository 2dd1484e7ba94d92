"""The modules of the first release, which programs may import by their paths of then."""

import sys
from importlib import import_module

_FOLDERS = {
    "benchmarks": ("pdtsp", "sections", "trp", "tsplib"),
    "cells": ("encodings", "labels", "notation", "words", "workbook"),
    "places": ("vroom",),
    "plans": ("references", "routes", "runs"),
    "tables": ("columns", "doubts"),
    "times": ("block", "matrix", "pairs", "replies"),
}
_NOW = {name: f"{folder}.{name}" for folder, names in _FOLDERS.items() for name in names}
_NOW |= {"memory": "cells.frames", "table": "tables.stops"}


def keep_old_paths() -> None:
    package = sys.modules["mlrun.readers"]
    for old, now in _NOW.items():
        sys.modules[f"mlrun.readers.{old}"] = module = import_module(f"mlrun.readers.{now}")
        setattr(package, old, module)
