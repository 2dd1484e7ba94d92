"""What a driver hands over and takes aboard at each place, in words."""

from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.day import Day
from mlrun.model.instance import Instance
from mlrun.model.result import Result, Solution
from mlrun.model.text import plain_number


class Handling(NamedTuple):
    kind: str
    task: str
    load: str  # aboard on leaving


def handling_along(
    instance: Instance, result: Result, solution: Solution, route: int, path: list[int]
) -> list[Handling]:
    """For each place of the path, which leads from the start to any end."""
    count = len(solution.routes[route])
    if instance.day:
        handled = _of_a_day(instance, instance.day, solution, route, path[: count + 1])
    else:
        changes = instance.demand[path[1 : count + 1]] * (1 if result.problem == "mlpdp" else -1)
        has_goods = bool(solution.loads) or (result.problem == "profits" and instance.capacity < np.inf)
        handled = _of_one_good(changes, 0.0 if result.problem == "mlpdp" else -changes.sum()) if has_goods else []
    handled = handled or [Handling("start", "Start", ""), *[Handling("stop", "", "")] * count]
    return handled + [Handling("end", "End", "")] * (len(path) - count - 1)


def _of_one_good(changes: Floats, at_start: float) -> list[Handling]:
    loads = np.round(at_start + changes.cumsum(), 9).tolist()
    return [
        Handling("start", "Start", plain_number(at_start)),
        *(
            Handling("stop", f"{'Pick up' if change > 0 else 'Deliver'} {plain_number(abs(change))}" * bool(change), at)
            for change, at in zip(changes.tolist(), map(plain_number, loads))
        ),
    ]


def _of_a_day(instance: Instance, day: Day, solution: Solution, route: int, path: list[int]) -> list[Handling]:
    vehicle = solution.details["vehicles"][route]
    carried = {suffix: np.array(vehicle[f"carried{suffix}"]) for suffix in day.goods}
    if not any(loads.any() for loads in carried.values()):
        carried = {}
    handled = []
    for place, stop in enumerate(path):
        partner = day.partner.get(stop)
        if not place:
            kind, task = "start", "Start"
        elif stop < day.bases:  # after planning again, a vehicle may also set out anew from its end
            taken = _amounts(
                {suffix: loads[place : place + 1] - loads[place - 1] for suffix, loads in carried.items()}, 0
            )
            kind, task = "reload", f"Reload {taken}" if taken else "Back at base"
        elif partner is None:
            kind, task = "stop", f"Deliver {given}" if (given := _amounts(day.goods, stop)) else ""
        elif stop in day.pickup_of:
            kind, task = "delivery", _pair_task("Deliver", _amounts(day.goods, stop), "from", instance.ids[partner])
        else:
            kind, task = "pickup", _pair_task("Pick up", _amounts(day.goods, partner), "for", instance.ids[partner])
        if stop >= day.bases and (returned := _amounts(day.returns, stop)):
            task = f"{task}; collect {returned}" if task else f"Collect {returned}"
        handled.append(Handling(kind, task, _amounts(carried, place) or "0" * bool(carried)))
    return handled


def _pair_task(verb: str, amounts: str, link: str, partner: str) -> str:
    return " ".join(filter(None, (verb, amounts, link, partner)))


def _amounts(goods: dict[str, Floats], index: int) -> str:
    """Such as "3, 40 kg". The goods of a VROOM request are numbered, as in "3 of no. 1"."""
    amounts = {suffix[1:]: round(float(column[index]), 9) for suffix, column in goods.items()}
    return ", ".join(
        f"{plain_number(amount)} {'of no. ' * unit.isdecimal()}{unit}".rstrip()
        for unit, amount in amounts.items()
        if amount > 0
    )
