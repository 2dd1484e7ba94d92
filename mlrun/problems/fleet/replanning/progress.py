"""Where one vehicle stands now."""

import math
from dataclasses import replace

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.day import Day
from mlrun.model.instance import Instance
from mlrun.model.listing import some_of
from mlrun.model.notes import warning
from mlrun.model.past import Kept, Past, Rest
from mlrun.model.tolerances import with_room
from mlrun.model.vehicles import Bases, Vehicle
from mlrun.problems.fleet.replanning.history import History, Step, as_due_today, with_true_times
from mlrun.problems.fleet.trips import begin_of

_SAME = 1e-9


def progress_of(
    instance: Instance, day: Day, vehicle: Vehicle, history: History | None, now: float, notes: list[str]
) -> tuple[Vehicle, list[int]]:
    """The vehicle with its past, and what the earlier plan leaves it to do."""
    if history is None:
        return vehicle, []
    steps, passed_over = with_true_times(instance, day, vehicle, history) if now > -math.inf else (history.steps, [])
    if passed_over:
        names = some_of([step.id for step in passed_over])
        notes.append(warning(f"planned again, since later stops of {vehicle.id} were done before them: {names}."))
    done = {instance.ids[stop] for stop in day.done if stop >= day.bases and now > -math.inf}
    count = max((at for at, step in enumerate(steps, 1) if step.sets_out < now or step.id in done), default=0)
    gone_by, to_do = steps[:count], [step.stop for step in passed_over + steps[count:] if step.stop is not None]
    start = history.start if history.start in vehicle.starts else vehicle.starts[0]
    bases = next((one for one in vehicle.choices if one == (start, history.end)), None)
    bases = bases or next(one for one in vehicle.choices if one.start == start)
    if not gone_by and not (history.rest_at_start and history.rest_at_start[0] < now):
        return vehicle, vehicle.route(bases, to_do)
    last = gone_by[-1] if gone_by else None
    if last and last.begin >= now and last.id not in done and (last.stop or 0) >= day.bases:
        gone_by[-1] = last = as_due_today(instance, day, last)
    past = _with_its_goods(instance, day, history, _past(day, vehicle, history, gone_by, now), gone_by, now, notes)
    limits = tuple(max(limit, load) for limit, load in zip(vehicle.limits, past.loads[-1]))
    if any(load > with_room(limit) for limit, load in zip(vehicle.limits, past.loads[-1])):
        notes.append(warning(f"{vehicle.id} has more aboard than its capacity."))
    vehicle = replace(
        vehicle, starts=(bases.start,), past=past, capacity=limits, max_stops=vehicle.max_stops - past.gone
    )
    is_home = bool(last and count == len(steps) and not passed_over and bases.end is not None and last.free < now)
    if last and last.stop is None and not is_home:
        notes.append(
            warning(
                f"the row of {last.id}, where {vehicle.id} is or was going, is gone, so it is planned "
                f"from {instance.ids[vehicle.origin(bases.start)]}. Keep the rows of stops that were visited."
            )
        )
    if last and not past.visits:
        vehicle, bases = _begun_anew(instance, vehicle, bases, history, last, is_home, now)
    elif last and is_home:
        vehicle = _at_home(instance, day, vehicle, bases, history, last, now)
    vehicle = _with_its_break(instance, vehicle, notes)
    return vehicle, vehicle.route(bases, to_do)


def _begun_anew(
    instance: Instance, vehicle: Vehicle, bases: Bases, history: History, last: Step, is_home: bool, now: float
) -> tuple[Vehicle, Bases]:
    """The rows of all its customers are gone, so its route begins at the base where it is, or is going."""
    past, base = vehicle.past, bases.end if is_home else last.stop
    assert past is not None
    free = max(past.busy_until, history.back if is_home else last.free if last.stop is not None else -math.inf)
    start, may_load = bases.start if base is None else base, past.may_load
    if (is_home or base is None) and start in vehicle.reloads:
        free, may_load = max(free, now) + float(instance.service[start]), True
    ends = tuple(dict.fromkeys(one.end for one in vehicle.choices))
    past = replace(past, busy_until=free, may_load=may_load)
    return replace(vehicle, starts=(start,), ends=ends, past=past), Bases(start, bases.end)


def _past(day: Day, vehicle: Vehicle, history: History, gone_by: list[Step], now: float) -> Past:
    visits, load, rest = list[Kept](), history.load, None
    loads = [load]
    if history.rest_at_start:
        rest = Rest(0, *history.rest_at_start)
    for step in gone_by:
        is_base = step.stop is not None and step.stop < day.bases
        load = load + step.change * (step.begin < now or not (step.stop is None or is_base))
        if step.stop is not None:
            visits.append(Kept(step.stop, step.arrival, step.begin, step.leave))
            loads.append(load)
        if step.rest_before and (step.stop is not None or step.rest_before[0] < now):
            rest = Rest(2 * len(visits) - (step.stop is not None), *step.rest_before)
        if step.rest_after and (step.rest_after[0] < now or step is not gone_by[-1]):
            rest = Rest(2 * len(visits), *step.rest_after)
    if all(visit.stop < day.bases for visit in visits):
        visits, loads, rest = [], [load], rest and rest._replace(position=0)
    last = gone_by[-1] if gone_by else None
    loads[-1] = load if last else 0 * load
    is_loading = last is None or (last.stop in vehicle.reloads and last.begin >= now)
    busy_until = last.leave if last and last.stop is None and last.begin < now else -math.inf
    departure = gone_by[0].sets_out if gone_by else now
    past = Past(tuple(visits), departure, rest, tuple(map(_amounts, loads)), frozenset(), is_loading)
    served = sum(step.stop is None and step.begin < now for step in gone_by)
    return replace(past, busy_until=busy_until, gone=history.gone + served)


def _with_its_goods(
    instance: Instance, day: Day, history: History, past: Past, gone_by: list[Step], now: float, notes: list[str]
) -> Past:
    """The deliveries of each trip that has begun, which it has not made yet."""
    begun = sum(step.stop is not None and step.stop < day.bases and step.begin < now for step in gone_by)
    names, trip = list(history.aboard), 0
    for step in history.steps if gone_by else ():
        trip += step.stop is not None and step.stop < day.bases
        names += [step.id] * (trip <= begun)
    stops = {instance.index_of[name] for name in names if name in instance.index_of} - {one.stop for one in past.visits}
    loaded, change = day.cargo
    raised = [step for step in history.steps if step.stop in stops and (change[step.stop] < step.change - _SAME).any()]
    if raised := [step for step in raised if loaded[step.stop].any()]:
        names = [step.id for step in raised]
        notes.append(
            warning(f"more is wanted than {history.vehicle} has loaded, so it is a new delivery: {some_of(names)}.")
        )
    aboard = {stop for stop in stops if loaded[stop].any()} - {step.stop for step in raised}
    return replace(past, aboard=frozenset(aboard))


def _at_home(
    instance: Instance, day: Day, vehicle: Vehicle, bases: Bases, history: History, last: Step, now: float
) -> Vehicle:
    """It is back at its end, or on the way there. It may set out again, and reload first if it may do so there."""
    past, end, rest = vehicle.past, bases.end, vehicle.rest
    assert past is not None and end is not None
    arrival = last.free + float(instance.travel.times(np.array(past.visits[-1].stop), np.array(end)))
    arrival = history.back if last.stop is None else arrival
    free, taken = max(arrival, now), past.rest
    may_load = end in vehicle.reloads and free <= day.windows[end][-1][1]
    if may_load and rest and not taken and arrival <= rest.latest < free + instance.service[end]:
        begin = max(arrival, rest.earliest)
        taken = Rest(2 * len(past.visits) + 1, begin, begin + rest.length)
        free = max(free, taken.end)
    begin = begin_of(day.windows[end], free) if may_load else arrival
    visit = Kept(end, arrival, begin, begin + float(instance.service[end]) * may_load)
    past = replace(past, visits=(*past.visits, visit), loads=(*past.loads, past.loads[-1]), rest=taken)
    return replace(vehicle, ends=(end,), past=replace(past, may_load=may_load, is_home=True))


def _with_its_break(instance: Instance, vehicle: Vehicle, notes: list[str]) -> Vehicle:
    rest, past, free = vehicle.rest, vehicle.past, vehicle.idle_since
    assert past is not None
    if rest is None or (past.rest.begin if past.rest else free) <= with_room(rest.latest):
        return vehicle
    outcome = f"is at {instance.moment(past.rest.begin)}" if past.rest else "comes before it drives on"
    notes.append(warning(f"the break of {vehicle.id} cannot begin by {instance.moment(rest.latest)}, and {outcome}."))
    return replace(vehicle, rest=rest._replace(latest=free))


def _amounts(load: Floats) -> tuple[float, ...]:
    return tuple(load.clip(min=0.0).tolist())
