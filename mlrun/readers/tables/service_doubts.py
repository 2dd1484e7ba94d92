"""Service times that look as if they were in another unit than they are read in."""

import numpy as np

from mlrun.model.clock import SECONDS_IN
from mlrun.model.instance import Instance
from mlrun.model.notes import warning
from mlrun.readers.cells.notation import states_unit
from mlrun.readers.tables.given_units import units_to
from mlrun.readers.tables.titled import Table

_LONG = 2 * 3600  # seconds
_SHORT = 30
_LEGS = 200  # that are sampled


def about_service(instance: Instance, table: Table | None) -> list[str]:
    service, unit = instance.service[instance.bases :], instance.time_unit
    if table is None or "service" not in table.columns or not service.any():
        return []
    column = table.columns["service"]
    is_bare = not column.unit and not states_unit(table.cells("service"))
    smaller = {"minutes": "seconds", "hours": "minutes"}.get(unit or "") if is_bare else None

    def cure(other: str) -> str:
        return f"If {column.title} is in {other}, give {units_to('service', other)}."

    vehicles = instance.day.vehicles if instance.day else ()
    longest = max((vehicle.shift_end - vehicle.shift_start for vehicle in vehicles), default=np.inf)
    if 0 < longest < service.max():
        stop = instance.ids[instance.bases + int(service.argmax())]
        length = f"{service.max():g} {unit or ''}".strip()
        advice = cure(smaller) if smaller else "Correct it, or lengthen a shift."
        return [warning(f"the service of {stop} takes {length}, which is longer than every shift. {advice}")]
    if not unit or not is_bare:
        return []
    usual, leg = float(np.median(service[service > 0])), _usual_leg(instance)
    is_long = usual * SECONDS_IN[unit] >= _LONG and leg * SECONDS_IN[unit] < 3600 and usual > 4 * leg
    is_short = unit == "seconds" and service.max() <= _SHORT and leg > 10 * _SHORT
    if other := smaller if is_long else "minutes" if is_short else None:
        return [
            warning(
                f"a usual service takes {usual:g} {unit}, and a usual leg {leg:,.1f}. {cure(other)} "
                f"If it is right, {units_to('service', unit)} ends this warning."
            )
        ]
    return []


def _usual_leg(instance: Instance) -> float:
    origins = np.linspace(0, instance.stops - 2, min(_LEGS, instance.stops - 1)).astype(int)
    return float(np.median(instance.travel.times(origins, origins + 1)))
