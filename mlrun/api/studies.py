"""`mlrun.load_study`: stored runs to a DataFrame."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mlrun.api.keywords import File
from mlrun.comparison.figures import customers_of, own_figures
from mlrun.model.errors import InputError
from mlrun.model.listing import some_of
from mlrun.model.stored import StoredRun
from mlrun.readers.plans.runs import read_run, survey

if TYPE_CHECKING:
    from pandas import DataFrame

_NAMING = ("instance", "problem", "algo", "seed", "status", "stopped_by")


def load_study(folder: File) -> "DataFrame":
    """A row for each finished run of a sweep, or at or below any folder: its figures, its settings and its folder."""
    import pandas as pd

    root = Path(folder).expanduser()
    folders, absent = survey(root) if root.is_dir() else ([], [])
    runs = list(map(read_run, folders))
    if not (finished := [run for run in runs if not run.unfinished]):
        raise InputError(f"{root} holds no finished run. Give a sweep's folder, or one that holds runs.")
    if names := [*(Path(one.run).name for one in absent), *(run.folder.name for run in runs if run.unfinished)]:
        left_out = f"Left out of {root}, as unfinished or failed: {len(names):,} of its runs."
        warnings.warn(f"{left_out} They are {some_of(names)}.", stacklevel=2)
    parts = (
        [{name: run.result[name] for name in _NAMING} for run in finished],
        list(map(_figures, finished)),
        [{key: value for key, value in run.choices.items() if key not in _NAMING} for run in finished],
        [
            {"run_id": run.result.get("run_id"), "folder": str(run.folder), "customers": customers_of(run)}
            for run in finished
        ],
    )
    return pd.concat(list(map(pd.DataFrame, parts)), axis=1)


def _figures(run: StoredRun) -> dict[str, Any]:
    result = run.result
    figures = own_figures(run) | {"lower_bound": result.get("lower_bound")} | (result.get("measures") or {})
    if result["solutions"] and not result.get("measures"):
        figures["average_wait"] = result["solutions"][0]["average_wait"]
    return {  # `risk` is a setting too
        f"objectives.{name}" if name in run.choices else name: float("nan") if value is None else value
        for name, value in figures.items()
    }
