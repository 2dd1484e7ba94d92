"""Run by its path. It loads this folder as a package of its own, since importing mlrun would delay MLflow."""

import importlib.util
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    try:
        spec = importlib.util.spec_from_file_location("mlrun_store", Path(__file__).with_name("__init__.py"))
        assert spec is not None and spec.loader is not None
        package = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(package)
        package.main()
    finally:
        os._exit(0)  # unloading MLflow would keep the user waiting
