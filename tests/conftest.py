import json
import os
from types import SimpleNamespace

import pytest

from mlrun.cli import main

os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)


@pytest.fixture
def command(capsys):
    """Runs the command in this process. `result` is its JSON."""

    def run(*arguments, quick=True):
        defaults = ["tracking=none", "report=false", "print=json"] if quick else []
        code = main([*defaults, *arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err, result=json.loads(out) if out.startswith("{") else None)

    return run
