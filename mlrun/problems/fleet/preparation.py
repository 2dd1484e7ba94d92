"""An instance as read, and the problem's keys, to a plain fleet or a whole day."""

import math
from dataclasses import replace

import numpy as np

from mlrun.model.day import ALWAYS, Day
from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.notes import warning
from mlrun.model.vehicles import Vehicle
from mlrun.problems.fleet.keys import Rules


def prepare(instance: Instance, rules: Rules, is_replanned: bool = False) -> Instance:
    """A plain fleet comes back without a day, unless it is planned again."""
    instance = _with_sound_demands(instance)
    day = instance.day or Day.without_rules(instance.stops)
    day = replace(day, goods=day.goods | ({"": instance.demand} if "" in day.goods or instance.demand.any() else {}))
    instance, day = _with_penalties(instance, day, rules)
    instance = replace(instance, capacity=rules.capacity or instance.capacity)
    # In the course of a day, its last pair or demand may be gone.
    if rules.counts_rides and not day.pickup_of and not is_replanned:
        key = "riding" if rules.riding else "max_ride"
        raise InputError(f"{instance.name} has no pairs, so problem.{key} would be ignored. Add a pickup column.")
    if rules.capacity and not day.cargo[0].any() and not day.cargo[1].any() and not is_replanned:
        raise InputError(f"{instance.name} has no demands, so problem.capacity would be ignored. Add a demand column.")
    is_day = is_replanned or day.has_rules or not rules.is_plain or bool(rules.capacity and "" not in day.goods)
    vehicles = rules.vehicles or len(day.vehicles) or instance.vehicles
    if not vehicles and not is_day:
        raise InputError(f"{instance.name} does not say how many vehicles there are. Give problem.vehicles.")
    if not vehicles:
        instance = instance.noting("There is one vehicle. Give problem.vehicles or input.vehicles for more.")
    if day.vehicles and (vehicles or 0) > len(day.vehicles):
        instance = instance.noting(warning(f"problem.vehicles is {vehicles}, but only {len(day.vehicles)} are listed."))
    instance = replace(instance, vehicles=min(vehicles or 1, len(day.vehicles) or 10**6))
    day = replace(day, vehicles=day.vehicles or _equal_vehicles(instance))
    instance, day = _with_capacities(instance, day)
    return _with_hours_of_bases(instance, day) if is_day else replace(instance, day=None)


def day_of(instance: Instance) -> Day:
    """A plain fleet is a day too."""
    if instance.day:
        return instance.day
    vehicles = _equal_vehicles(instance, (instance.capacity,))
    return replace(Day.without_rules(instance.stops), goods={"": instance.demand}, vehicles=vehicles)


def _equal_vehicles(instance: Instance, capacity: tuple[float, ...] = ()) -> tuple[Vehicle, ...]:
    count = min(instance.vehicles or 1, instance.customers)
    return tuple(Vehicle(str(number), capacity=capacity) for number in range(1, count + 1))


def _with_sound_demands(instance: Instance) -> Instance:
    bases = instance.bases
    for stop in np.flatnonzero(instance.demand[bases:] < 0)[:1] + bases:
        has_rules = instance.day is not None and instance.day.has_rules  # mlpdp would keep none of them
        raise InputError(
            f"{instance.name}: stop {instance.ids[stop]} has demand {instance.demand[stop]:.12g}, but problem=fleet "
            "takes amounts of 0 or more. If it is collected, put the amount without its sign in a column returns."
            + ("" if has_rules else " If one vehicle takes goods from some stops to others, choose problem=mlpdp.")
        )
    if not instance.demand[:bases].any():
        return instance
    demand = np.append(np.zeros(bases), instance.demand[bases:])
    return replace(instance, demand=demand).noting("The depot's demand is ignored.")


def _with_penalties(instance: Instance, day: Day, rules: Rules) -> tuple[Instance, Day]:
    mandatory, instance = instance.mandatory, replace(instance, mandatory=None)
    own = np.isfinite(day.penalty)
    for stop in np.flatnonzero(own & mandatory)[:1] if mandatory is not None else ():
        instance = instance.noting(
            warning(f"{instance.ids[stop]} is mandatory, and has a penalty, so it may be left out. Clear the penalty.")
        )
    # A pair is left out as one. A blank beside its other end's penalty is 0, and problem.penalty counts once.
    penalty, partner = day.penalty.copy(), np.arange(instance.stops)
    partner[list(day.partner)] = list(day.partner.values())
    penalty[~own & own[partner]] = 0.0
    if rules.penalty is not None:
        is_open = (penalty == math.inf) & (np.arange(instance.stops) >= day.bases)
        is_open &= True if mandatory is None else ~(mandatory | mandatory[partner])
        penalty[is_open] = rules.penalty
        penalty[[pickup for pickup in day.pickup_of.values() if is_open[pickup]]] = 0.0
    elif mandatory is not None and not own.any():
        instance = instance.noting("problem=fleet ignores: mandatory. With problem.penalty, the others are optional.")
    return instance, replace(day, penalty=penalty)


def _with_capacities(instance: Instance, day: Day) -> tuple[Instance, Day]:
    """The instance's capacity fills the blanks. Without a table it holds for `demand`, or the only goods."""
    unlisted = tuple(math.inf if suffix and len(day.goods) > 1 else None for suffix in day.goods)
    given = [one.capacity or unlisted for one in day.vehicles]
    columns = []
    for (suffix, amounts), column in zip(day.goods.items(), zip(*given)):
        limits = [instance.capacity if limit is None else limit for limit in column]
        if min(limits) == math.inf and (amounts.any() or day.returns.get(suffix, amounts).any()):
            instance = instance.noting(
                warning(f"demand{suffix} limits nothing, since no vehicle has a capacity{suffix} (input.vehicles).")
                if suffix
                else "There is no capacity, so the demands limit nothing. Give problem.capacity for that."
            )
        columns.append(limits)
    if instance.capacity < math.inf and len(day.goods) > 1 and all(min(limits) == math.inf for limits in columns):
        raise InputError(
            f"problem.capacity could mean any of {', '.join('demand' + suffix for suffix in day.goods)}. "
            "Give input.vehicles a table with a capacity of the same suffix for each."
        )
    vehicles = [replace(one, capacity=tuple(limits[row] for limits in columns)) for row, one in enumerate(day.vehicles)]
    return instance, replace(day, vehicles=tuple(vehicles))


def _with_hours_of_bases(instance: Instance, day: Day) -> Instance:
    """A base's window narrows the shifts. Its other rules mean nothing."""
    vehicles, unkept = [], set[int]()
    for vehicle in day.vehicles:
        starts, ends = vehicle.starts, [end for end in vehicle.ends or vehicle.starts if end is not None]
        opens = {day.windows[base][0][0] if day.windows[base] != ALWAYS else -math.inf for base in starts}
        closes = {day.windows[base][-1][1] for base in ends} | ({math.inf} if None in vehicle.ends else set())
        unkept.update(starts if len(opens) > 1 else (), ends if len(closes) > 1 else ())
        shift = max(vehicle.shift_start, min(opens)), min(vehicle.shift_end, max(closes))
        vehicles.append(replace(vehicle, shift_start=shift[0], shift_end=shift[1]))
    for base in range(day.bases):
        stated = set(day.stated_at(slice(base, base + 1))) - {"windows", "penalty"}
        has_rules = stated or 0 < day.penalty[base] < math.inf
        if has_rules or len(day.windows[base]) > 1 or (base in unkept and day.windows[base] != ALWAYS):
            instance = instance.noting(
                warning(
                    f"{instance.ids[base]} is a base, and not all of its rules are kept. "
                    "Give the vehicles shifts, or give it a second row if it is a customer too."
                )
            )
    if any(windows != ALWAYS for windows in day.windows[: day.bases]):
        instance = instance.noting("Vehicles leave once their base has opened, and are back before it closes.")
    return replace(instance, day=replace(day, vehicles=tuple(vehicles)))
