import json
import os
import shutil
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


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, which can reach nothing but this machine."""
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1"]
        yield driver.chromium.launch(executable_path=program, args=[*offline, "--no-proxy-server"])
