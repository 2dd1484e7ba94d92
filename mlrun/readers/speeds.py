"""A draft's travel times and their unit. Degrees and lengths need a speed to become times."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mlrun.model.barred import scaled_matrix
from mlrun.model.clock import unit_named
from mlrun.model.errors import InputError
from mlrun.model.lengths import KILOMETRES_IN, length_named
from mlrun.model.notes import warning
from mlrun.model.settings import InputSettings
from mlrun.model.travel import EARTH_RADIUS_KM, Metric, Rounding, Travel

if TYPE_CHECKING:
    from mlrun.readers.draft import Draft

DEFAULT_SPEED = 30.0  # km/h


def settle_travel(draft: "Draft", settings: InputSettings) -> None:
    length_unit = length_named(settings.length_unit or "")
    if settings.roads:
        _require_degrees(draft)
    if draft.travel is None and draft.degrees is not None and not length_unit:
        # Roads replace these times, once all bases are known.
        pace = DEFAULT_SPEED if settings.roads else _pace(draft, "great-circle travel", settings.speed)
        draft.time_unit = "minutes"
        draft.travel = Travel(Metric.SPHERE, np.radians(draft.degrees), scale=EARTH_RADIUS_KM * 60 / pace)
    elif draft.travel is None and draft.degrees is None:
        raise InputError(
            f"{draft.name} gives no travel times. Add coordinates (x and y, or lat and lon), name them with "
            "input.columns=lat:TITLE,lon:TITLE, or give input.matrix."
        )
    elif settings.speed or length_unit:
        _drive_lengths(draft, settings.speed, length_unit)
    else:
        _name_unit(draft, unit_named(settings.time_unit or ""))
    assert draft.travel is not None
    if settings.time_unit and draft.time_unit != unit_named(settings.time_unit):
        raise InputError(
            f"input.time_unit={settings.time_unit} does not convert, and the travel times of {draft.name} are "
            f"{draft.time_unit}. Leave it out. A column of service times can give its own unit in its title, "
            "as in service_min."
        )
    if settings.rounding != "auto":
        draft.travel = replace(draft.travel, rounding=Rounding[settings.rounding.upper()])


def _require_degrees(draft: "Draft") -> None:
    if draft.travel is not None and draft.travel.metric is Metric.MATRIX:
        raise InputError(f"{draft.name} has travel times of its own. Remove them, or leave input.roads out.")
    if draft.degrees is None or draft.travel is not None:
        raise InputError(
            f"input.roads needs a table with latitudes and longitudes, and {draft.name} is none. Add the columns lat "
            "and lon, or leave input.roads out. input.columns=lat:TITLE,lon:TITLE finds them under other titles."
        )


def _pace(draft: "Draft", way: str, speed: float | None) -> float:
    source = "input.speed" if speed else "the default; set input.speed"
    draft.notes.append(f"Times are minutes of {way} at {speed or DEFAULT_SPEED:g} km/h ({source}).")
    draft.time_unit = "minutes"
    return speed or DEFAULT_SPEED


def _drive_lengths(draft: "Draft", speed: float | None, given: str | None) -> None:
    travel, key = draft.travel, "input.length_unit" if given else "input.speed"
    if travel is None or travel.metric is Metric.SPHERE:
        raise InputError(f"{key} would be ignored for the latitudes and longitudes of {draft.name}. Leave it out.")
    if draft.time_unit:
        raise InputError(f"{key} is for lengths, and the travel of {draft.name} is in {draft.time_unit}. Leave it out.")
    if not (unit := given or draft.length_unit):
        raise InputError(
            f"input.speed turns lengths into times, and {draft.name} does not say what its lengths are in. "
            "Give input.length_unit=km (or m, ft, mi). If they are times already, leave the speed out."
        )
    is_matrix = travel.metric is Metric.MATRIX
    way = f"driving {'the distances' if is_matrix else 'straight lines'}, which are in {unit},"
    minutes = KILOMETRES_IN[unit] * 60 / _pace(draft, way, speed)
    draft.kilometres_in_one = KILOMETRES_IN[unit] / (minutes if is_matrix else 1)
    draft.travel = scaled_matrix(travel, minutes) if is_matrix else replace(travel, scale=minutes)


def _name_unit(draft: "Draft", given: str | None) -> None:
    assert draft.travel is not None
    unit = draft.time_unit = draft.time_unit or given
    draft.notes += [draft.warning_without_speed] if draft.warning_without_speed else []
    is_matrix = draft.travel.metric is Metric.MATRIX
    draft.kilometres_in_one = KILOMETRES_IN.get(draft.length_unit or "")
    if draft.length_unit and not is_matrix:
        cure = f"input.speed={DEFAULT_SPEED:g} turns them into minutes at that many km/h"
        draft.notes.append(
            warning(f"the distances are in {draft.length_unit}, and count as {unit}. Without the unit of time, {cure}.")
            if unit
            else f"Times are straight-line distances, in {draft.length_unit}. {cure}."
        )
    elif draft.travel.metric is not Metric.SPHERE and (unit or not draft.standard):
        kind = "Times are" if is_matrix else "Times are straight-line distances,"
        draft.notes.append(f"{kind} in {unit or 'the unit of the file (input.time_unit names it)'}.")
