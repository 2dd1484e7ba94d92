"""Mends our own store when it, or its artifacts, are not where it says."""

import os
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from . import schema

_RUN_TABLES = ("params", "metrics", "latest_metrics", "tags")


def artifacts_beside(file: Path) -> Path:
    return file.parent / "artifacts"


def run_artifacts(file: Path, run_id: str) -> Path:
    return artifacts_beside(file) / run_id / "artifacts"


def follow_artifacts(file: Path) -> None:
    """MLflow keeps their absolute paths, which go stale when the folder is moved or copied."""
    here = artifacts_beside(file).as_uri()
    with closing(sqlite3.connect(file, timeout=30)) as database, database:
        elsewhere = database.execute(
            "SELECT run_uuid FROM runs WHERE artifact_uri LIKE 'file:%' "
            "AND artifact_uri != ? || '/' || run_uuid || '/artifacts'",
            [here],
        ).fetchall()
        # An experiment that the user has given another place stays there.
        experiments = database.execute(
            "SELECT experiment_id FROM experiments "
            "WHERE artifact_location LIKE 'file:%/outputs/artifacts' AND artifact_location != ?",
            [here],
        ).fetchall()
        for (run_id,) in elsewhere:
            if (folder := run_artifacts(file, run_id)).is_dir():
                database.execute("UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?", [folder.as_uri(), run_id])
        for (number,) in experiments:
            database.execute("UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?", [here, number])


def is_mislaid(stray: Path, file: Path) -> bool:
    """A folder may truly be called My%20Routes. A store of ours is known by its artifacts, which were not mislaid."""
    if not stray.is_file() or (file.exists() and stray.samefile(file)):
        return False
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"{stray.as_uri()}?immutable=1", uri=True)) as database:
        return any(run_artifacts(file, run_id).is_dir() for (run_id,) in database.execute("SELECT run_uuid FROM runs"))
    return False


def adopt(stray: Path, file: Path) -> None:
    """Takes in the runs of a mislaid store, and keeps it as a backup."""
    with schema.migrated_copy(stray) as migrated:
        if schema.revision_of(file) is None:
            schema.copy(migrated, file)
        else:
            _merge(migrated, file)
    with suppress(OSError):  # merging it again would add nothing
        shutil.move(stray, schema.unused_name(file, "mislaid"))
        os.removedirs(stray.parent)  # only the empty ones


def _merge(source: Path, file: Path) -> None:
    """Runs keep their ids, which their folders name. Experiments are matched by name."""
    with closing(sqlite3.connect(file, timeout=30)) as database, database:

        def insert(table: str, condition: str, **replaced: str) -> None:
            names = [row[1] for row in database.execute(f"PRAGMA main.table_info({table})")]
            columns = ", ".join(f'"{name}"' for name in names)
            values = ", ".join(replaced.get(name, f'one."{name}"') for name in names)
            database.execute(f"INSERT INTO main.{table} ({columns}) SELECT {values} FROM stray.{table} one {condition}")

        database.execute("ATTACH ? AS stray", [str(source)])
        insert("experiments", "WHERE name NOT IN (SELECT name FROM main.experiments)", experiment_id="NULL")
        new = "WHERE run_uuid NOT IN (SELECT run_uuid FROM main.runs)"
        for table in _RUN_TABLES:
            insert(table, new)
        namesake = (
            "(SELECT ours.experiment_id FROM main.experiments ours JOIN stray.experiments theirs USING (name) "
            "WHERE theirs.experiment_id = one.experiment_id)"
        )
        insert("runs", new, experiment_id=namesake)
