"""SQLAlchemy 2.0, which `make lowest` has, took the %20 in an address literally."""

from pathlib import Path
from urllib.parse import quote

import pytest

from tests.stores import RELEASED_RUNS, contents, older_store, query

RUN = ("problem=mlpdp", "algo=ga", "termination.iterations=1", "tracking=local")


def enter(monkeypatch, name):
    Path(name).mkdir()
    monkeypatch.chdir(name)


def run_ids():
    return {run_id for (run_id,) in query("outputs/mlflow.db", "SELECT run_uuid FROM runs")}


def mislay():
    """The store went astray, and its artifacts did not."""
    older_store("../old")
    for run in Path("../old/artifacts").iterdir():
        Path("outputs/artifacts").mkdir(parents=True, exist_ok=True)
        run.rename(Path("outputs/artifacts", run.name))
    stray = Path(quote(str(Path("outputs/mlflow.db").absolute())))
    stray.parent.mkdir(parents=True)
    return Path("../old/mlflow.db").rename(stray)


@pytest.mark.lowest
def test_the_store_lands_in_outputs(command, monkeypatch):
    enter(monkeypatch, name := "My Routes 50%41 é?#")
    assert {command(*RUN).result["run_id"]} == run_ids()
    assert command("task=compare", "source=mlrun").code == 0
    assert [path.name for path in (*Path("..").iterdir(), *Path().iterdir())] == [name, "outputs"]


@pytest.mark.lowest
def test_a_mislaid_store_comes_home(command, monkeypatch):
    enter(monkeypatch, "My Routes")
    before = mislay().read_bytes()
    assert len(command("task=compare", "source=mlrun", "by=crossover").result["rows"]) == 2
    assert Path("outputs/mlflow.db.mislaid.bak").read_bytes() == before
    assert not Path("../My%20Routes").exists()


def test_a_mislaid_store_joins_a_later_one(command, monkeypatch):
    enter(monkeypatch, "My Routes")
    later = command(*RUN, "tracking.experiment=later").result["run_id"]
    mislay()
    assert len(command("task=compare", "source=mlrun", "by=crossover").result["rows"]) == 2
    assert run_ids() == RELEASED_RUNS | {later}
    for table in ("params", "metrics", "latest_metrics", "tags"):
        rows = f"SELECT * FROM {table} WHERE run_uuid != ?"
        assert set(query("outputs/mlflow.db", rows, later)) == set(query("outputs/mlflow.db.mislaid.bak", rows, later))


def test_a_folder_that_truly_has_the_other_name_keeps_its_store(command, monkeypatch):
    older_store("My%20Routes/outputs")
    enter(monkeypatch, "My Routes")
    before = contents("../My%20Routes")
    assert {command(*RUN).result["run_id"]} == run_ids()
    assert contents("../My%20Routes") == before
