"""The jobs and shipments of a VROOM request, as one list of stops."""

from collections.abc import Sequence
from typing import Any

from mlrun.readers.places.records import Record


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


def longest_stay(entry: Record, key: str, types: set[Any], notes: list[str]) -> Any:
    """The service or the setup, over the types of the vehicles."""
    usual, per_type = entry.pop(key, 0), entry.pop(key + "_per_type", None) or {}
    stays: set[Any] = {per_type.get(kind, usual) for kind in types}
    if len(stays) > 1:
        notes.append(f"Warning: {key}_per_type is not modelled. Each stop takes the longest of its times.")
    return max(stays)


def amounts(title: str, values: Sequence[float] | None) -> Record:
    if len(values or ()) == 1:
        return dict(zip([title], values or ()))
    return {f"{title}_{number}": amount for number, amount in enumerate(values or (), 1)}
