"""A store of another MLflow version: the user's is left alone, and ours is backed up and migrated."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from mlrun.tracking.store import schema
from tests.helpers import runs_in, store
from tests.stores import MLFLOW_3_1, RELEASED_RUNS, contents, older_store, query, released_store

RUN = ("problem=mlpdp", "algo=ga", "termination.iterations=1", "tracking=local")
TEAM = "sqlite:///team/mlflow.db"


def from_the_future(outputs):
    query(file := released_store(outputs), "UPDATE alembic_version SET version_num = 'future'")
    return file


def test_no_task_changes_a_named_store_and_the_cure_works(command, monkeypatch):
    query(older_store("team"), "PRAGMA journal_mode = WAL")
    before = contents("team")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", TEAM)
    for code, words in [
        (0, RUN),
        (0, ("-m", *RUN, "seed=1,2")),
        (2, ("task=compare", "source=mlrun")),
        (2, ("task=ui",)),
        (1, ("task=log",)),
    ]:
        run = command(*words, quick=RUN[0] in words)
        assert (run.code, run.err.count(f"{TEAM} is of an older MLflow")) == (code, 1), run.err
        assert contents("team") == before
    cure = shlex.split(re.search("`(mlflow db upgrade.*?)`", run.err)[1])
    subprocess.run([sys.executable, "-m", *cure], check=True)
    assert json.loads(command("task=log", "print=json", quick=False).out)["logged"] == 3
    assert len(runs_in(store("team/mlflow.db"))) == 5


def test_a_newer_store_is_left_alone_whoever_owns_it(command):
    from_the_future("team"), from_the_future("outputs")
    before, ours = contents("team"), Path("outputs/mlflow.db").read_bytes()
    assert "install that version" in command(*RUN, "tracking=server", f"tracking.uri={TEAM}").err
    assert "--upgrade mlflow" in command(*RUN).err
    assert (contents("team"), Path("outputs/mlflow.db").read_bytes()) == (before, ours)


def test_a_database_that_is_no_plain_file_is_checked_too():
    """By way of SQLAlchemy, as PostgreSQL and MySQL are."""
    older_store("team")
    before = contents("team")
    with pytest.raises(schema.Refusal, match="older MLflow"):
        schema.require_fit(TEAM, None, TEAM)
    assert contents("team") == before


def test_ours_is_the_users_once_it_is_named(command):
    before = older_store().read_bytes()
    assert "older MLflow" in command(*RUN, "tracking=server", "tracking.uri=sqlite:///outputs/mlflow.db").err
    assert Path("outputs/mlflow.db").read_bytes() == before


def test_a_comparison_makes_no_store(command):
    assert "no store" in command("task=compare", "source=mlrun", "tracking=server", f"tracking.uri={TEAM}").err
    assert not contents(".")


@pytest.mark.lowest
def test_ours_is_backed_up_and_migrated_by_a_sweep(command):
    file = older_store()
    before = query(file, "SELECT * FROM runs")
    assert "tracking failed" not in command("-m", *RUN, "seed=1,2", "hydra/launcher=joblib").err
    (backup,) = Path("outputs").glob("*.bak")
    assert (schema.revision_of(backup), query(backup, "SELECT * FROM runs")) == (MLFLOW_3_1, before)
    assert len({run.info.run_id for run in runs_in(store())} - RELEASED_RUNS) == 2
    assert all(store().list_artifacts(run_id) for run_id in RELEASED_RUNS)


def test_a_migration_that_fails_changes_nothing():
    query(file := older_store(), "DROP TABLE trace_info")
    before = contents("outputs")
    with pytest.raises(Exception, match="trace_info"):
        schema.migrate(file.absolute())
    assert contents("outputs") == before
