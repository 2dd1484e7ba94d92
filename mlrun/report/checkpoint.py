"""checkpoint.json: the best so far, for a run that is killed."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mlrun.model.disk import is_disk_full
from mlrun.model.instance import Instance
from mlrun.model.result import RESULT_FORMAT, Routes
from mlrun.model.settings import Settings
from mlrun.model.stored import CHECKPOINT_FILE
from mlrun.problems import PROBLEMS
from mlrun.report.writing import write_whole


def write_checkpoint(
    folder: Path, instance: Instance, settings: Settings, warn: Callable[[str], None], solutions: list[Routes]
) -> None:
    """As much of a result.json as `initial=` reads. A full disk must not end the search."""
    if instance.day and instance.day.earlier:  # its past is in the times
        entries = [PROBLEMS[settings.problem].evaluate(instance, settings.rules, solutions[0]).to_dict()]
    else:
        entries = [_in_ids(instance, routes) for routes in solutions]
    try:
        write_whole(folder / CHECKPOINT_FILE, json.dumps({"format": RESULT_FORMAT, "solutions": entries}))
    except OSError as error:
        if is_disk_full(error):
            warn(f"the disk of {folder} is full. Make room there before the search ends, so that its plan is saved.")


def _in_ids(instance: Instance, routes: Routes) -> dict[str, Any]:
    ids = instance.ids
    if not instance.day:
        return {"routes": [[ids[stop] for stop in route] for route in routes]}
    parts = [vehicle.parted(route, instance.bases) for vehicle, route in zip(instance.day.vehicles, routes)]
    return {
        "routes": [[ids[stop] for stop in stops] for _, stops in parts],
        "vehicles": [
            {"id": vehicle.id}
            | {end: ids[base] for end, base in zip(("start", "end"), bases or ()) if base is not None}
            for vehicle, (bases, _) in zip(instance.day.vehicles, parts)
        ],
    }
