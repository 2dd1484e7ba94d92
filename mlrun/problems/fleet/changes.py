"""How a plan differs from the earlier one."""

from typing import Any

from mlrun.model.instance import Instance
from mlrun.model.past import Earlier
from mlrun.problems.fleet.trips import Trip

_SAME = 1e-9


def changes_of(instance: Instance, earlier: Earlier, trips: list[Trip]) -> dict[str, Any]:
    """By the stops' ids. `moved` has the two vehicles, and `retimed` the two times at which service begins."""
    ids, before = instance.ids, earlier.vehicle_of
    now = {stop: (trip.vehicle.id, visit.begin) for trip in trips for stop, visit in trip.served.items()}
    unserved = [stop for stop in range(instance.bases, instance.stops) if stop not in now]
    return {
        "added": {ids[stop]: vehicle for stop, (vehicle, _) in now.items() if stop not in before},
        "cancelled": earlier.cancelled,
        "dropped": [ids[stop] for stop in unserved if stop in before or ids[stop] not in earlier.left_out],
        "moved": {ids[stop]: [before[stop], its[0]] for stop, its in now.items() if before.get(stop, its[0]) != its[0]},
        "retimed": {
            ids[stop]: [earlier.begins[stop], begin]
            for stop, (_, begin) in now.items()
            if abs(earlier.begins.get(stop, begin) - begin) > _SAME * max(1.0, abs(begin))
        },
    }
