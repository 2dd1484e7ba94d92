"""The jobs and shipments of a VROOM request as one list of stops, and ids that tell its entries apart."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from mlrun.model.notes import warning
from mlrun.readers.places.records import Record
from mlrun.readers.places.vroom_clock import ALWAYS


def with_ids_apart(jobs: list[Record], shipments: list[tuple[Record, Record]]) -> list[str]:
    """VROOM numbers jobs, pickups and deliveries each by themselves. Links the pairs, and returns a note if need be."""
    taken, changed = {str(job["id"]) for job in jobs}, list[str]()
    for kind, side in (("delivery", 1), ("pickup", 0)):
        steps = [shipment[side] for shipment in shipments]
        for step in [step for step in steps if str(step["id"]) in taken]:
            step["id"] = f"{step['id']} {kind}"
            changed.append(step["id"])
        taken |= {str(step["id"]) for step in steps}
    for pickup, delivery in shipments:
        delivery["pickup_id"] = pickup["id"]
    return [f"A shipment's step whose id is taken has its kind added, as in {name}." for name in changed[:1]]


def with_shifts_apart(vehicles: list[Record]) -> list[str]:
    """A driver with two shifts is listed twice under one id. Gives each shift an id, and returns the notes."""
    namesakes: dict[str, list[Record]] = {}
    for vehicle in vehicles:
        if "id" in vehicle:
            namesakes.setdefault(str(vehicle["id"]), []).append(vehicle)
    notes: list[str] = []
    for name, shifts in namesakes.items():
        if len(shifts) == 1:
            continue
        shifts.sort(key=lambda one: one.get("time_window", ALWAYS))
        for number, shift in enumerate(shifts, 1):
            shift["id"] = f"{name} shift {number}"
        note = f"Vehicle {name} is listed {len(shifts)} times. Each is planned by itself, as {name} shift 1 and so on."
        spans = [one.get("time_window", ALWAYS) for one in shifts]
        if any(later[0] < earlier[1] for earlier, later in pairwise(spans)):
            notes.append(warning(f"the shifts of vehicle {name} overlap, so it may be sent to two places at once."))
        notes.append(note)
    return notes


def longest_stay(entry: Record, key: str, types: set[Any], notes: list[str]) -> Any:
    """The service or the setup, over the types of the vehicles."""
    usual, per_type = entry.pop(key, 0), entry.pop(key + "_per_type", None) or {}
    stays: set[Any] = {per_type.get(kind, usual) for kind in types}
    if len(stays) > 1:
        notes.append(warning(f"{key}_per_type is not modelled. Each stop takes the longest of its times."))
    return max(stays)


def amounts(title: str, values: Sequence[float] | None) -> Record:
    if len(values or ()) == 1:
        return dict(zip([title], values or ()))
    return {f"{title}_{number}": amount for number, amount in enumerate(values or (), 1)}
