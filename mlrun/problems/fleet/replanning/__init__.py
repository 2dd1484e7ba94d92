"""A running day: what has happened stays, and the rest is planned again."""

import math
from dataclasses import replace

import numpy as np

from mlrun.model.day import Day
from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.listing import some_of
from mlrun.model.notes import warning
from mlrun.model.past import Earlier, Given
from mlrun.model.tolerances import with_room
from mlrun.model.vehicles import Vehicle
from mlrun.problems.fleet.choices import trip_of
from mlrun.problems.fleet.faults import of_vehicle
from mlrun.problems.fleet.keys import Rules
from mlrun.problems.fleet.reach import unreachable
from mlrun.problems.fleet.replanning.history import History, history_of
from mlrun.problems.fleet.replanning.progress import progress_of


def replanned(instance: Instance, rules: Rules, given: Given, now: float, place: str) -> Instance:
    """`given` has the times of its visits. The vehicles get their pasts, and the day its earlier plan."""
    assert instance.day is not None and given.vehicles is not None
    day, notes = instance.day, list[str]()
    histories = {one.vehicle: one for one in (history_of(instance, given, n, place) for n in range(len(given.routes)))}
    steps = [(name, step) for name, history in histories.items() for step in history.steps]
    served = [(name, step.stop, step) for name, step in steps if step.stop is not None and step.stop >= day.bases]
    vehicle_of = {stop: name for name, stop, _ in served}
    _check_done(instance, day, now, vehicle_of, place)
    fleet = _fleet(instance, day, histories, now, place)
    progress = [progress_of(instance, day, one, histories.get(one.id), now, notes) for one in fleet]
    cancelled = [step.id for _, step in steps if step.stop is None and step.leave > now]
    begins = {stop: step.begin for _, stop, step in served}
    earlier = Earlier(now, [route for _, route in progress], vehicle_of, begins, cancelled, frozenset(given.left_out))
    day = _with_goods_aboard(instance, replace(day, vehicles=tuple(one for one, _ in progress), earlier=earlier), notes)
    instance = replace(instance, day=day, vehicles=max(instance.vehicles or 1, sum(bool(v.kept) for v in day.vehicles)))
    instance = replace(instance, day=_with_riders_excused(instance, day, rules, notes))
    if now > -math.inf:
        counts = f"{len(day.kept):,} begun or being driven to, and {len(day.to_plan):,} to plan"
        notes.insert(0, f"Stops at {instance.moment(now)}: {counts}.")
    if not instance.has_own_ids:
        notes.append(warning("the stops are known by their row numbers, which change if rows come or go. Add ids."))
    return replace(instance, notes=(*instance.notes, *notes, *_no_longer_kept(instance, rules)))


def _check_done(instance: Instance, day: Day, now: float, vehicle_of: dict[int, str], place: str) -> None:
    for stop, time in day.done.items() if now > -math.inf else ():
        who = f"{instance.name}: stop {instance.ids[stop]} is done at {instance.moment(time)}"
        if time > with_room(now):
            raise InputError(f"{who}, which is after now, {instance.moment(now)}. Correct it, or give a later now=.")
        if stop not in vehicle_of and stop >= day.bases:
            raise InputError(f"{who}, but no vehicle of {place} serves it. Remove its row, or clear its done.")


def _fleet(instance: Instance, day: Day, histories: dict[str, History], now: float, place: str) -> list[Vehicle]:
    """Of equal vehicles there are at most as many as customers, which may be fewer by now."""
    fleet = list(day.vehicles)
    for name in [name for name in histories if all(vehicle.id != name for vehicle in fleet)]:
        if name.isdecimal() and len(fleet) < (instance.vehicles or 1):
            fleet.append(replace(fleet[0], id=name))
        elif any(step.sets_out < now and step.stop is not None for step in histories[name].steps):
            raise InputError(
                f"{place}: the vehicle {name} has left, but is no vehicle of {instance.name}. Keep its row and "
                "its count, or problem.vehicles, as before. To send it home, give it a shift_end that has passed."
            )
    return fleet


def _with_goods_aboard(instance: Instance, day: Day, notes: list[str]) -> Day:
    """They stay with their vehicle, and a pair that has begun must be ended."""
    served_by, penalty = list(day.served_by), day.penalty.copy()
    for vehicle in day.vehicles:
        kept = {visit.stop for visit in vehicle.kept}
        riders = [delivery for delivery, pickup in day.pickup_of.items() if pickup in kept and delivery not in kept]
        for stop in [*riders, *(vehicle.past.aboard if vehicle.past else ())]:
            if served_by[stop] and vehicle.id not in served_by[stop]:
                notes.append(warning(f"{instance.ids[stop]} stays on {vehicle.id}, which has its goods aboard."))
            served_by[stop] = frozenset([vehicle.id])
        penalty[riders] = math.inf
        for stop in [stop for stop in kept if day.pickup_of.get(stop, stop) not in kept][:1]:
            raise InputError(
                f"{instance.name}: stop {instance.ids[stop]} has begun on vehicle {vehicle.id}, and its pickup "
                f"{instance.ids[day.pickup_of[stop]]} has not. Correct its pickup, or the column done."
            )
    return replace(day, served_by=served_by, penalty=penalty)


def _with_riders_excused(instance: Instance, day: Day, rules: Rules, notes: list[str]) -> Day:
    """Who is aboard is delivered even if too late, both in the earlier order and with no other stop before."""
    assert day.earlier is not None
    late, windows, due = set[int](), list(day.windows), day.due.copy()
    for vehicle, route in zip(day.vehicles, day.earlier.routes):
        riders = [stop for stop in vehicle.parted(route, day.bases)[1] if day.pickup_of.get(stop) in day.kept]
        failing = set(riders)
        for trip in [trip_of(instance, day, rules, vehicle, one) for one in (route, riders) if riders]:
            failing &= {
                stop
                for stop in riders
                if trip.served[stop].begin > with_room(day.windows[stop][-1][1])
                or (rules.max_wait is not None and trip.served[stop].wait > with_room(rules.max_wait))
                or (rules.max_ride is not None and trip.rides[stop] > with_room(rules.max_ride))
            }
        late |= failing
    for stop in late:
        *others, (opens, closes) = windows[stop]
        windows[stop], due[stop] = (*others, (opens, math.inf)), min(due[stop], closes)
    if late:
        names = some_of([instance.ids[stop] for stop in sorted(late)])
        notes.append(warning(f"aboard, and delivered although a window or a limit can no longer be kept: {names}."))
    return replace(day, windows=windows, due=due, earlier=replace(day.earlier, excused=frozenset(late)))


def _no_longer_kept(instance: Instance, rules: Rules) -> list[str]:
    day, ids = instance.day, instance.ids
    assert day is not None and day.earlier is not None
    missed = [ids[stop] for stop, visit in day.kept.items() if visit.begin > with_room(day.windows[stop][-1][1])]
    lost = [
        ids[stop]
        for stop in np.intersect1d(list(unreachable(instance, day, rules)), list(day.earlier.vehicle_of)).astype(int)
    ]
    notes: list[str] = [warning(f"begun or reached after their windows have closed: {some_of(missed)}.")] * bool(missed)
    notes += [warning(f"in the earlier plan, and can no longer be served within the rules: {some_of(lost)}.")] * bool(
        lost
    )
    for vehicle in [vehicle for vehicle in day.vehicles if vehicle.kept]:
        faults = of_vehicle(trip_of(instance, day, rules, vehicle, []), vehicle.id)
        notes += [warning(f"even with no further stop: {fault.text}") for fault in faults]
    return notes
