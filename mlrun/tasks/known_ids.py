"""Planning again must know its stops again, or it would send out once more what has been delivered."""

from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.listing import some_of
from mlrun.model.past import Given
from mlrun.model.settings import Settings
from mlrun.readers.plans.given import GivenPlans, stored_plans
from mlrun.readers.tables.mapping import mapping_to


def earlier_id_column(settings: Settings, held: GivenPlans | None) -> str | None:
    earlier = held or stored_plans(settings.general.initial or "")
    return earlier.id_column if earlier else None


def require_known_ids(instance: Instance, given: Given, place: str) -> None:
    bases = set(instance.ids[: instance.bases])
    planned = [name for route in given.routes for name in route if name not in bases]
    if not planned or any(name in instance.index_of for name in (*planned, *given.left_out)):
        return
    cure = (
        "Keep the ids of that run, and the row of each vehicle's last stop. For a new day, leave out initial= and now=."
    )
    for title in [title for title, cells in instance.remarks.items() if not set(planned).isdisjoint(cells)][:1]:
        cure = f"They stand under {title}: give {mapping_to({'id': title})}."
    raise InputError(
        f"{instance.name} has none of the stops of {place} ({some_of(planned)}), so all would be served anew. {cure}"
    )
