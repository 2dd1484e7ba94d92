"""A VROOM problem that brings its own matrix."""

from pathlib import Path
from typing import Any

import numpy as np

from mlrun.model.errors import InputError
from mlrun.readers.cells.labels import require_distinct
from mlrun.readers.cells.words import LARGEST
from mlrun.readers.draft import Draft
from mlrun.readers.times import Times
from mlrun.readers.times.replies import read_reply

_UNDERSTOOD = {"id", "description", "profile", "location", "location_index", "start", "start_index", "service"}


def is_vroom(content: Any) -> bool:
    return isinstance(content, dict) and "vehicles" in content and ("jobs" in content or "shipments" in content)


def read_vroom(path: Path, content: dict[str, Any]) -> Draft:
    """The stops are the vehicles' start and the jobs. Other places of the matrix are left out."""
    if content.get("shipments"):
        raise InputError(f"{path} has shipments, which tie a pickup to one delivery. Give plain jobs instead.")
    times = read_reply(path, content)
    try:
        vehicles, jobs = content["vehicles"], content["jobs"]
        (start,) = {vehicle["start_index"] for vehicle in vehicles}
        places = np.array([start, *(job["location_index"] for job in jobs)])
        ids = ["start", *(str(job["id"]) for job in jobs)]
        service = np.array([0, *(job.get("service", 0) for job in jobs)], float)
        if places.min() < 0 or not ((service >= 0) & (service <= LARGEST)).all():
            raise ValueError
        values = times.values[np.ix_(places, places)]
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(
            f"{path}: all vehicles need the same start_index, and each job an id, a location_index in the matrix "
            "and no negative service. Correct that, or give the file as input.matrix beside a table of stops."
        ) from None
    require_distinct(ids, f"{path}, jobs")
    draft = Times(str(path), values, ids, "seconds", notes=times.notes).as_draft(path.stem)
    draft.service, draft.vehicles = service, len(vehicles) if len(vehicles) > 1 else None
    draft.notes.append(f"Read as a VROOM problem: the stops are the start and its {len(jobs):,} jobs.")
    if ignored := sorted({key for entry in (*vehicles, *jobs) for key in entry} - _UNDERSTOOD):
        draft.notes.append(f"Warning: {', '.join(ignored)} in the file {'are' if ignored[1:] else 'is'} not modelled.")
    return draft
