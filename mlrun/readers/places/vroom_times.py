"""The travel times of a VROOM request. All our vehicles share one matrix, so each leg takes the slowest one's time."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.globe import kilometres
from mlrun.model.notes import warning
from mlrun.readers.places.records import Record, unnamed
from mlrun.readers.source import Source
from mlrun.readers.times import Times
from mlrun.readers.times.replies import read_reply

_SLOW = 10 / 3600  # km/s. The true speed is not known until the settings apply
_LONGEST_LEG = 999_999  # seconds. A longer one stands for a leg that is barred


def slowest_times(source: Source, matrices: Record, vehicles: list[Record]) -> Times:
    """Takes `profile` and `speed_factor` out of the vehicles."""
    profiles = matrices.get("matrices")
    several = profiles if isinstance(profiles, dict) and len(profiles) > 1 else {}
    paces: dict[str, set[float]] = {}
    for number, vehicle in enumerate(vehicles, 1):
        profile = str(vehicle.pop("profile", "car"))
        if several and profile not in several:
            raise InputError(
                f"{source.path}, vehicle {number}: its profile {profile[:40]} has no matrix. "
                f"Add one, or choose from {', '.join(list(several)[:10])}."
            )
        pace = _pace(source.path, number, vehicle.pop("speed_factor", 1))
        paces.setdefault(profile if several else "", set()).add(pace)
    read = {
        name: read_reply(source.path, {"matrices": {name: several[name]}} if several else matrices) for name in paces
    }
    size, times = min(len(one.values) for one in read.values()), next(iter(read.values()))
    values = np.zeros((size, size))
    for name, one in read.items():
        np.maximum(values, one.values[:size, :size] * max(paces[name]), out=values)
    notes = list(dict.fromkeys(note for one in read.values() for note in one.notes))
    if len(paces) > 1 or any(len(its) > 1 for its in paces.values()):
        notes.append(
            warning(
                f"the vehicles differ in {'profile' if len(paces) > 1 else 'speed_factor'}, which is not "
                "modelled. Each leg takes the slowest one's time, so the others may come earlier than planned."
            )
        )
    elif (pace := max(max(its) for its in paces.values())) != 1:
        notes.append(f"The travel times are {pace:g} times the matrix's, by the speed_factor.")
    has_costs = isinstance(profiles, dict) and any("costs" in one for one in profiles.values() if isinstance(one, dict))
    kilometres = times.kilometres if len(read) == 1 else None  # each profile has its own
    notes += unnamed(["the matrix of costs"] * has_costs, source)
    # Its rows are places, which several tasks may share, and each task states its own service.
    return replace(times, values=values, kilometres=kilometres, notes=notes, diagonal=None)


def head_start(times: Times | None, vehicles: list[Record], tasks: list[Record]) -> float:
    """Seconds in which one vehicle can serve all tasks that have no opening time, and drive on to any place."""
    if times:
        legs = times.values[times.values < _LONGEST_LEG]
    else:
        points = [one[key] for one in vehicles + tasks for key in ("start", "end", "location") if one.get(key)]
        degrees = np.clip([(point[1], point[0]) for point in points], -360.0, 360.0)
        legs = 2 * kilometres(degrees, np.median(degrees, axis=0)) / _SLOW  # by way of the middle
    early = [task for task in tasks if not all(opens for opens, _ in task.get("time_windows") or [(0, 0)])]
    work = sum(task.get("service", 0) + task.get("setup", 0) + legs.mean() for task in early)
    rest = max(sum(rest.get("service", 0) for rest in one.get("breaks", ())) for one in vehicles)
    return float(legs.max() * (2 if early else 1) + work + rest)


def _pace(path: Path, number: int, factor: Any) -> float:
    if type(factor) not in (int, float) or not 0.001 <= factor <= 5:
        raise InputError(f"{path}, vehicle {number}: speed_factor is {str(factor)[:40]}. Give 0.001 to 5.")
    return int(100 / factor + 0.5) / 100  # as VROOM rounds it
