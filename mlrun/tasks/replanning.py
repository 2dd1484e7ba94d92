"""`now=` and `problem.change`: the plan of `initial=` becomes a part of the day."""

import math
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from typing import Any

from mlrun.model.clock import SECONDS_IN, time_of_day
from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.past import Given
from mlrun.model.settings import Settings
from mlrun.readers.cells.moments import DAY, Clock, moment_in
from mlrun.readers.cells.words import is_number
from mlrun.readers.plans.given import GivenPlans, read_given, stored_plans
from mlrun.readers.plans.routes import plans_of
from mlrun.tasks.known_ids import require_known_ids

_EPOCH = 10**8  # a later number is a date, as VROOM writes it


def plans_again(settings: Settings) -> bool:
    return settings.general.now is not None or bool(getattr(settings.rules, "change", 0) and settings.general.initial)


def zero_of(settings: Settings, held: GivenPlans | None) -> str | None:
    """A day keeps the zero of its earlier plan, though the rows that gave it may be gone."""
    if settings.general.start or not plans_again(settings):
        return settings.general.start
    earlier = held or stored_plans(settings.general.initial or "")
    plan = earlier.plans[0] if earlier and earlier.plans else None
    if plan is None or not isinstance(plan.zero, int):
        return None
    with suppress(TypeError, ValueError):
        return str(datetime.fromisoformat(plan.date or "") + timedelta(seconds=plan.zero))
    return time_of_day(plan.zero % DAY)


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
    (given,), now = earlier.plans, _now(instance, settings.general.now)
    require_known_ids(instance, given, earlier.place)
    if instance.start is not None and is_number(text := settings.general.now or "") and float(text) < _EPOCH:
        instance = instance.noting(
            f"Warning: now={text} counts from the day's zero, and so is {instance.moment(now)}. "
            "Write a time of day like 08:30."
        )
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


def _now(instance: Instance, text: str | None) -> float:
    """In the unit of travel. A clock time more than 12 hours before the day's zero is on the next day."""
    if text is None:
        return -math.inf
    if (stamp := _stamp_in(text)) and instance.date and instance.start is not None and instance.time_unit:
        zero = datetime.combine(instance.date, time()) + timedelta(seconds=instance.start)
        return (stamp - zero).total_seconds() / SECONDS_IN[instance.time_unit]
    if is_number(text) and abs(float(text)) < 1e15:
        return float(text)
    try:
        moment = moment_in(f"{stamp:%H:%M:%S}" if stamp else text)
    except ValueError:
        moment = None
    if not isinstance(moment, Clock) or moment.date:
        raise InputError(
            f"now={text} is not valid. Give a time such as 11:30, or 09:00+1d, or a number from the day's zero."
        )
    if instance.start is None or instance.time_unit is None:
        raise InputError(
            f"now={text} is a clock time, and {instance.name} has none. Give start=, the time of its zero."
        )
    seconds = moment.seconds - instance.start
    shifts = (
        [vehicle.shift_end * SECONDS_IN[instance.time_unit] for vehicle in instance.day.vehicles]
        if instance.day
        else []
    )
    is_next_day = seconds < -DAY / 2 or (seconds < 0 and any(seconds + DAY <= end < DAY for end in shifts))
    return (seconds + DAY * is_next_day) / SECONDS_IN[instance.time_unit]


def _stamp_in(text: str) -> datetime | None:
    """A date with its time."""
    with suppress(ValueError, OverflowError, OSError):
        if is_number(text):
            return datetime.fromtimestamp(float(text), UTC).replace(tzinfo=None) if float(text) >= _EPOCH else None
        return datetime.fromisoformat(text).replace(tzinfo=None) if ":" in text else None
    return None
