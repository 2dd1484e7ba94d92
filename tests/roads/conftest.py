import pytest

from mlrun.readers import web
from tests.osrm import Mock


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MLRUN_ROADS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    return tmp_path / "cache"


@pytest.fixture
def mock(monkeypatch):
    monkeypatch.setattr(web, "PAUSES", (0, 0))
    yield (running := Mock())
    running.stop()
