"""`now=` and `problem.change`: the plan of `initial=` becomes a part of the day."""

import math
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from mlrun.model.clock import SECONDS_IN, time_of_day
from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.notes import warning
from mlrun.model.past import Given
from mlrun.model.settings import Settings
from mlrun.model.zones import DAY, is_fixed, zone_named
from mlrun.readers.cells.moments import clock_of_key
from mlrun.readers.cells.words import is_number
from mlrun.readers.plans.given import GivenPlans, read_given, stored_plans
from mlrun.readers.plans.routes import plans_of
from mlrun.readers.tables.timeline import start_in
from mlrun.readers.tables.zones import HOW_TO_NAME
from mlrun.tasks.known_ids import require_known_ids

_EPOCH = 10**8  # a later number is a date, as VROOM writes it


def plans_again(settings: Settings) -> bool:
    return settings.general.now is not None or bool(getattr(settings.rules, "change", 0) and settings.general.initial)


def zero_of(settings: Settings, held: GivenPlans | None) -> str | None:
    """A day keeps the zero of its earlier plan, though the rows that gave it may be gone."""
    if settings.general.start is not None:
        start_in(settings.general.start)  # A mistake in it shows before any file is read.
    if settings.general.start or not plans_again(settings):
        return settings.general.start
    earlier = held or stored_plans(settings.general.initial or "")
    plan = earlier.plans[0] if earlier and earlier.plans else None
    if plan is None or not isinstance(plan.zero, int):
        return None
    zone = f" {plan.zone}" if zone_named(str(plan.zone)) else ""
    with suppress(TypeError, ValueError):
        return f"{datetime.fromisoformat(plan.date or '') + timedelta(seconds=plan.zero)}{zone}"
    return time_of_day(plan.zero % DAY) + zone


def prepared_again(instance: Instance, rules: Any) -> Instance:
    """Even a plain fleet becomes a day."""
    from mlrun.problems.fleet.preparation import prepare  # here, since every problem's run loads this module

    return prepare(instance, rules, is_replanned=True)


def with_its_past(instance: Instance, settings: Settings, held: GivenPlans | None) -> Instance:
    from mlrun.problems.fleet.replanning import replanned
    from mlrun.problems.fleet.replanning.history import zero_shift
    from mlrun.problems.fleet.rules import evaluate

    earlier = held or read_given(settings.general.initial or "", instance, "initial")
    if len(earlier.plans) != 1:
        raise InputError(f"{earlier.place} has {len(earlier.plans):,} solutions. Give initial= the one that is driven.")
    (given,), (now, doubt) = earlier.plans, _now(instance, settings.general.now)
    require_known_ids(instance, given, earlier.place)
    instance = instance.noting(doubt) if doubt else instance
    if given.routes and not (given.vehicles and all("begins" in entry for entry in given.vehicles)):
        solution = evaluate(instance, settings.rules, plans_of(earlier, instance, "initial")[0])
        gone = [name for route in given.routes for name in route if name not in instance.index_of]
        given = Given.of(solution.routes, solution.details)
        instance = instance.noting(f"The times of {earlier.place} are worked out again, from the shifts' starts.")
    else:
        gone = []
    if given.now is not None and now < given.now + zero_shift(instance, given) - 1e-9:
        if settings.general.now is not None:
            raise InputError(f"now={settings.general.now} is before the now of {earlier.place}. Give a later one.")
        raise InputError(f"{earlier.place} was planned in the course of its day. Give now= to go on from it.")
    instance = replanned(instance, settings.rules, given._replace(vehicles=given.vehicles or []), now, earlier.place)
    day = instance.day
    assert day is not None and day.earlier is not None
    return replace(instance, day=replace(day, earlier=replace(day.earlier, cancelled=[*day.earlier.cancelled, *gone])))


def _now(instance: Instance, text: str | None) -> tuple[float, str | None]:
    """In the unit of travel, and a warning. A clock time more than 12 hours before the zero is on the next day."""
    if text is None:
        return -math.inf, None
    if is_number(text) and -1e15 < (number := float(text)) < (1e15 if instance.start is None else _EPOCH):
        doubt = f"now={text} counts from the day's zero, and so is {instance.moment(number)}. "
        return number, None if instance.start is None else warning(doubt + "Write a time of day like 08:30.")
    clock, day = clock_of_key("now", text, "11:30, 09:00+1d or 2026-03-31T11:30, or a number from the day's zero")
    if instance.start is None or instance.time_unit is None:
        raise InputError(
            f"now={text} is a clock time, and {instance.name} has none. Give start=, the time of its zero."
        )
    wall, scale = instance.wall_clock, SECONDS_IN[instance.time_unit]
    if clock.zone and wall.zone and not (day or wall.date or (is_fixed(clock.zone) and is_fixed(wall.zone))):
        raise InputError(f"What now={text} is in {wall.zone} depends on the date. Write it like 2026-03-31T11:30Z.")
    if day and wall.date:
        reading, fold = wall.converted(clock.seconds + DAY * (day - wall.date).days, clock.zone)
    else:
        reading, fold = wall._replace(date=day or wall.date).converted(clock.seconds, clock.zone)
        reading = reading % DAY + clock.seconds // DAY * DAY
        ends = [vehicle.shift_end * scale for vehicle in instance.day.vehicles] if instance.day else []
        seconds = reading - instance.start
        reading += DAY * (seconds < -DAY / 2 or (seconds < 0 and any(seconds + DAY <= end < DAY for end in ends)))
    now = wall.elapsed(reading, fold) / scale
    if clock.zone and not wall.zone:
        doubt = f"now={text} has a time zone, and the day's times have none, so it is read as {instance.moment(now)}."
        return now, warning(f"{doubt} {HOW_TO_NAME}")
    return now, None
