"""Stores of other times. stored/store is outputs/ as the first release wrote it in /srv/routes. Never edit it."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

RELEASED = Path(__file__).with_name("stored") / "store"
RELEASED_RUNS = {path.name for path in (RELEASED / "artifacts").iterdir()}
MLFLOW_3_1 = "6953534de441"


def query(file, statement, *values):
    with closing(sqlite3.connect(file)) as database, database:
        return database.execute(statement, values).fetchall()


def released_store(outputs="outputs", release=RELEASED):
    shutil.copytree(release / "artifacts", Path(outputs, "artifacts"), dirs_exist_ok=True)
    with closing(sqlite3.connect(file := Path(outputs, "mlflow.db"))) as database:
        database.executescript((release / "mlflow.sql").read_text())
    return file


def older_store(outputs="outputs"):
    """The released store's runs, in the tables of MLflow 3.1."""
    from alembic import command
    from mlflow.store.db.utils import InitialBase, _get_alembic_config
    from sqlalchemy import URL, NullPool, create_engine

    rows = released_store(outputs).rename(Path(outputs, "rows.db"))
    file = Path(outputs, "mlflow.db")
    engine, config = (
        create_engine(URL.create("sqlite", database=str(file)), poolclass=NullPool),
        _get_alembic_config("sqlite://"),
    )
    InitialBase.metadata.create_all(engine)
    with engine.begin() as config.attributes["connection"]:
        command.upgrade(config, MLFLOW_3_1)
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("ATTACH ? AS released", [str(rows)])
        for table in ("experiments", "runs", "params", "metrics", "latest_metrics", "tags"):
            columns = ", ".join(f'"{row[1]}"' for row in database.execute(f"PRAGMA main.table_info({table})"))
            database.execute(f"INSERT INTO main.{table} ({columns}) SELECT {columns} FROM released.{table}")
    rows.unlink()
    return file


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}
