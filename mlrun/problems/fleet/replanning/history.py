"""One vehicle's route in the earlier plan, with the true times where the input has them."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.clock import SECONDS_IN
from mlrun.model.day import Day
from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.past import Given
from mlrun.model.vehicles import Vehicle
from mlrun.model.zones import WallClock, zone_named
from mlrun.problems.fleet.trips import begin_of

_DAY = 86_400

Period = tuple[float, float]


@dataclass(frozen=True)
class Step:
    id: str
    stop: int | None  # None if its row is gone
    sets_out: float  # when the vehicle leaves for it
    held_until: float  # by an earlier re-plan
    arrival: float
    begin: float
    leave: float
    change: Floats  # of the load
    rest_before: Period | None = None  # its service
    rest_after: Period | None = None

    @property
    def free(self) -> float:
        return self.rest_after[1] if self.rest_after else self.leave


@dataclass(frozen=True)
class History:
    vehicle: str
    start: int | None
    end: int | None
    steps: list[Step]
    load: Floats  # on leaving the start
    rest_at_start: Period | None
    aboard: list[str]  # as an earlier re-plan found
    gone: int  # likewise
    back: float


def zero_shift(instance: Instance, given: Given) -> float:
    """What turns the plan's times into today's."""
    if given.zero is None or instance.start is None or instance.time_unit is None:
        return 0.0
    apart: float = given.zero - instance.start
    if (zone := zone_named(str(given.zone))) and instance.zone and instance.date and given.date:
        with suppress(TypeError, ValueError):
            zero = WallClock(given.zero, date.fromisoformat(given.date), zone).instant(given.zero)
            apart = zero - instance.wall_clock.instant(instance.start)
    return ((apart + _DAY / 2) % _DAY - _DAY / 2) / SECONDS_IN[instance.time_unit]


def history_of(instance: Instance, given: Given, number: int, place: str) -> History:
    assert instance.day is not None and given.vehicles is not None
    try:
        entry, route, shift = given.vehicles[number], given.routes[number], zero_shift(instance, given)
        times = np.array([entry[key] for key in ("arrivals", "begins", "leaves")], float).T + shift
        nothing = [0.0] * (len(route) + 1)
        carried = [entry.get("carried" + suffix, nothing) for suffix in instance.day.goods]
        loads = np.array(carried, float).reshape(len(carried), len(nothing)).T
        rest = entry.get("break")
        rests = {rest["position"]: (rest["begin"] + shift, rest["end"] + shift)} if rest else {}
        steps, free = [], float(entry["departure"]) + shift
        for at, (name, (arrival, begin, leave)) in enumerate(zip(route, times.tolist(), strict=True)):
            held = -math.inf if given.now is None or at < entry.get("kept", 0) else given.now + shift
            facts = (max(free, held), held, arrival, begin, leave, loads[at + 1] - loads[at])
            steps.append(Step(name, instance.index_of.get(name), *facts, rests.get(2 * at + 1), rests.get(2 * at + 2)))
            free = steps[-1].free
        start, end = (instance.index_of.get(entry.get(key) or "") for key in ("start", "end"))
        found = list(entry.get("aboard", ())), int(entry.get("gone", 0)), float(entry["back"]) + shift
        return History(str(entry["id"]), start, end, steps, loads[0], rests.get(0), *found)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"{place}: the times of route {number + 1} do not fit its stops. Give the run as mlrun wrote it, "
            "or give a changed plan as routes.csv."
        ) from None


def with_true_times(instance: Instance, day: Day, vehicle: Vehicle, history: History) -> tuple[list[Step], list[Step]]:
    """The steps in their true order, and those that were passed over. A blank `done` follows from the step before."""

    def done(step: Step) -> float | None:
        return day.done.get(step.stop) if step.stop is not None and step.stop >= day.bases else None

    in_order = iter(
        sorted((step for step in history.steps if done(step) is not None), key=lambda one: done(one) or 0.0)
    )
    order = [step if done(step) is None else next(in_order) for step in history.steps]
    steps, passed_over, is_as_planned = list[Step](), list[Step](), True
    for at, (step, planned) in enumerate(zip(order, history.steps)):
        if not is_as_planned or step is not planned:
            origin = steps[-1].stop if steps else history.start
            step = _driven_again(
                instance, day, vehicle, step, origin, steps[-1].free if steps else history.steps[0].sets_out
            )
        limit = next((time for later in order[at:] if (time := done(later)) is not None), math.inf)
        is_needed = step.stop is None or step.stop < day.bases or day.partner.get(step.stop) in day.done
        if done(step) is None and step.leave > limit and not is_needed:
            passed_over.append(step)
            is_as_planned = False
            continue
        if done(step) is not None or step.leave > limit:
            opens = -math.inf if step.stop is None else day.windows[step.stop][0][0]
            step = _ended_at(step, limit, max(opens, steps[-1].leave if steps else -math.inf))
            if steps and steps[-1].free > max(step.begin, steps[-1].leave):  # so its break was not taken there
                steps[-1] = replace(steps[-1], rest_after=None)
        is_as_planned = step.stop == planned.stop and abs(step.free - planned.free) < 1e-9
        steps.append(step)
    return steps, passed_over


def as_due_today(instance: Instance, day: Day, step: Step) -> Step:
    """A service that has not begun follows today's window and length."""
    if step.stop is None:
        return step
    begin = begin_of(day.windows[step.stop], step.rest_before[1] if step.rest_before else step.arrival)
    return replace(step, begin=begin, leave=begin + float(instance.service[step.stop]), rest_after=None)


def _driven_again(instance: Instance, day: Day, vehicle: Vehicle, step: Step, origin: int | None, free: float) -> Step:
    def rested(rest: Period | None, time: float) -> Period | None:
        begin = max(time, vehicle.rest.earliest if vehicle.rest else time)
        return rest and (begin, begin + rest[1] - rest[0])

    sets_out, leg = max(free, step.held_until), max(0.0, step.arrival - step.sets_out)
    if origin is not None and step.stop is not None:
        leg = float(instance.travel.times(np.array(origin), np.array(step.stop)))
    before = rested(step.rest_before, sets_out + leg)
    begin = before[1] if before else sets_out + leg
    begin = begin if step.stop is None else begin_of(day.windows[step.stop], begin)
    leave = begin + (step.leave - step.begin if step.stop is None else float(instance.service[step.stop]))
    times = {"sets_out": sets_out, "arrival": sets_out + leg, "begin": begin, "leave": leave}
    return replace(step, **times, rest_before=before, rest_after=rested(step.rest_after, leave))  # type: ignore[arg-type]


def _ended_at(step: Step, leave: float, earliest: float) -> Step:
    """A service that ends late took longer, and one that ends early began earlier."""
    begin = min(step.begin, leave, max(earliest, step.begin + (leave - step.leave)))
    before = step.rest_before if step.rest_before and step.rest_before[1] <= begin else None
    after = step.rest_after or (None if before else step.rest_before)
    after = after and (max(leave, after[0]), max(leave, after[0]) + after[1] - after[0])
    arrival = min(step.arrival, begin)
    return replace(
        step,
        sets_out=min(step.sets_out, arrival),
        arrival=arrival,
        begin=begin,
        leave=leave,
        rest_before=before,
        rest_after=after,
    )
