"""Which MLflow wrote a store. MLflow would migrate an older one unasked, and lock out those who still use it."""

import shlex
import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

_DATABASES = ("sqlite", "postgresql", "mysql", "mssql")
_UNNUMBERED = "base"  # MLflow's tables, before their first migration


class Refusal(Exception):
    """Its message names the store and the cure."""


def revision_of(file: Path) -> str | None:
    """Writes nothing, in the file or beside it. None if MLflow has not been there."""
    if not file.exists():
        return None
    with file.open("rb") as content:
        logs_ahead = content.read(19)[18:] == b"\x02"
    # A reader of a write-ahead log would create -wal and -shm. Where they are absent, nobody is writing.
    at_rest = logs_ahead and not Path(f"{file.resolve()}-wal").exists()
    try:
        return _file_revision(file, "immutable=1" if at_rest else "mode=ro")
    except sqlite3.Error as error:
        if error.sqlite_errorname != "SQLITE_READONLY_ROLLBACK":  # a killed writer has left its journal
            raise Refusal(f"the store {file} cannot be read ({error}); restore it, or move it away") from None
        return _file_revision(file, "immutable=1")


def require_fit(uri: str, file: Path | None, shown: str) -> None:
    """For a store that the user named. `shown` is its address without a login."""
    revision = revision_of(file) if file else _database_revision(uri)
    if revision is None or revision == _revisions()[0]:
        return
    if revision in _revisions():
        age, cure = "an older", f"back it up and run `mlflow db upgrade {shlex.quote(shown)}`, if all its users upgrade"
    else:
        age, cure = "another", "install that version here"
    raise Refusal(
        f"the store {shown} is of {age} MLflow than {version('mlflow')}, and is left as it is. Start `mlflow server` "
        f"on it with its own MLflow and give tracking=server tracking.uri=http://HOST:PORT, or {cure}"
    )


def migrate(file: Path) -> None:
    """For our own store. The work is done on a copy, since a migration that is cut short cannot be undone."""
    revision = revision_of(file)
    if revision is not None and revision != _revisions()[0]:
        with migrated_copy(file) as migrated:
            copy(file, unused_name(file, revision))
            copy(migrated, file)


@contextmanager
def migrated_copy(file: Path) -> Iterator[Path]:
    from mlflow.store.db.utils import _initialize_tables
    from sqlalchemy import URL, NullPool, create_engine

    if revision_of(file) not in _revisions():
        raise Refusal(
            f"the store {file} is of a newer MLflow than {version('mlflow')}, and is left as it is. "
            "Run `pip install --upgrade mlflow`, or move the store away"
        )
    with tempfile.TemporaryDirectory() as folder:
        copy(file, migrated := Path(folder, file.name))
        _initialize_tables(create_engine(URL.create("sqlite", database=str(migrated)), poolclass=NullPool))
        yield migrated


def copy(source: Path, target: Path) -> None:
    """In one transaction, whoever else has either file open."""
    with closing(sqlite3.connect(source)) as reader, closing(sqlite3.connect(target)) as writer:
        reader.backup(writer)


def unused_name(file: Path, label: str) -> Path:
    """For a backup, which must not replace an earlier one."""
    backup, number = Path(f"{file}.{label}.bak"), 1
    while backup.exists():
        backup = Path(f"{file}.{label}-{(number := number + 1)}.bak")
    return backup


@cache
def _revisions() -> list[str]:
    """Those that the installed MLflow knows, its own first."""
    from alembic.script import ScriptDirectory
    from mlflow.store.db.utils import _get_alembic_config

    scripts = ScriptDirectory.from_config(_get_alembic_config("")).walk_revisions()
    return [*(script.revision for script in scripts), _UNNUMBERED]


def _file_revision(file: Path, mode: str) -> str | None:
    with closing(sqlite3.connect(f"{file.absolute().as_uri()}?{mode}", uri=True, timeout=30)) as database:
        return _revision([name for (name,) in database.execute("SELECT name FROM sqlite_master")], database.execute)


def _database_revision(uri: str) -> str | None:
    if uri.partition(":")[0].partition("+")[0] not in _DATABASES:  # a server minds its own store
        return None
    from sqlalchemy import NullPool, create_engine, inspect

    with create_engine(uri, poolclass=NullPool).connect() as database:
        return _revision(inspect(database).get_table_names(), database.exec_driver_sql)


def _revision(tables: list[str], execute: Callable[[str], Iterable[Any]]) -> str | None:
    rows = list(execute("SELECT version_num FROM alembic_version")) if "alembic_version" in tables else []
    if rows:
        return str(rows[0][0])
    return _UNNUMBERED if "experiments" in tables else None
