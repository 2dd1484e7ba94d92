"""Requests whose structure or units would be a guess. They are refused, with the layout's name and the keys found."""

from typing import Any, NoReturn

from mlrun.model.errors import InputError
from mlrun.readers.cells.labels import first_of
from mlrun.readers.source import Source

# A layout is known by paths of keys that are all there. A path passes through lists, and * stands for any key.
_LAYOUTS = (
    ("a request in the pragmatic layout of vrp-cli or HERE", "plan.jobs fleet"),
    ("a request to Google's Route Optimization", "model.shipments"),
    ("a request to Google's Route Optimization", "shipments.deliveries vehicles"),
    ("a request to Google's Route Optimization", "shipments.pickups vehicles"),
    ("a request to Timefold's field service routing", "modelInput.vehicles"),
    ("a request to Timefold's field service routing", "vehicles.shifts.startLocation visits"),
    ("a plan of OptaPlanner or an early Timefold", "vehicles.depot customers.serviceDuration"),
    ("a plan of OptaPlanner or an early Timefold", "vehicleList customerList"),
    ("a Nextmv request with times that vary", "duration_matrix.default_matrix stops"),
    ("a Routific request", "visits.*.location fleet.*.start_location"),
    ("a Routific request", "visits.*.pickup fleet.*.start_location"),
    ("a Mapbox Optimization request", "locations.coordinates services.location vehicles"),
    ("a Mapbox Optimization request", "locations.coordinates shipments.from vehicles"),
    ("a NextBillion request", "locations.location vehicles.start_index"),
    ("a Geoapify request", "agents.start_location jobs"),
    ("a Geoapify request", "agents.start_location shipments"),
    ("a Solvice request", "resources.shifts jobs"),
    ("a cuOpt request", "fleet_data task_data"),
    ("a VROOM solution, and not its request", "summary routes.steps unassigned"),
)
_OF_VEHICLES = {"vehicles", "fleet", "vans", "trucks", "drivers", "technicians", "agents", "resources"}
_OF_REPLIES = {"solution", "matrix", "matrices", "error", "errors"}
_LOOKED_AT = 5  # entries of a list, or values of an object


def is_foreign(source: Source) -> bool:
    return _layout_of(source.json) is not None


def is_unknown_request(source: Source) -> bool:
    """Once no other layout fits: it has vehicles, or is nested as no matrix is."""
    content = source.json
    if not isinstance(content, dict) or not content:
        return False
    inner = [value for value in content.values() if isinstance(value, dict)]
    if len(inner) == len(content) and any(content.keys() & row.keys() for row in inner[:_LOOKED_AT]):
        return False  # a matrix by ids, whatever they are called
    holders = [one for one in (content, *inner[:_LOOKED_AT]) if len(one) > 1]
    if any(key.lower() in _OF_VEHICLES and _holds_objects(value) for one in holders for key, value in one.items()):
        return True
    is_nested = len(inner) == len(content) and not _OF_REPLIES & set(content)
    return is_nested and any(_holds_objects(value) for row in inner[:_LOOKED_AT] for value in row.values())


def refuse_request(source: Source) -> NoReturn:
    raise refusal(source, _layout_of(source.json) or "JSON of an unknown layout")


def refusal(source: Source, what: str) -> InputError:
    keys = first_of([_with_inner_keys(key, value) for key, value in source.json.items()], 12)
    return InputError(
        f"{source.path} looks like {what}, which mlrun does not read. Its keys are {keys}. Save the stops as a table "
        "with columns such as id,lat,lon,service_min,window, and the vehicles as another for input.vehicles."
    )


def _layout_of(content: Any) -> str | None:
    if not isinstance(content, dict):
        return None
    return next((name for name, paths in _LAYOUTS if all(_has(content, one.split(".")) for one in paths.split())), None)


def _has(value: Any, path: list[str]) -> bool:
    if not path:
        return True
    entries = value[:_LOOKED_AT] if isinstance(value, list) else [value]
    key, objects = path[0], [one for one in entries if isinstance(one, dict)]
    if key == "*":
        return isinstance(value, dict) and any(_has(one, path[1:]) for one in list(value.values())[:_LOOKED_AT])
    return any(key in one and _has(one[key], path[1:]) for one in objects)


def _holds_objects(value: Any) -> bool:
    parts = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    return any(isinstance(part, dict) for part in parts[:_LOOKED_AT])


def _with_inner_keys(key: str, value: Any) -> str:
    first = value[0] if isinstance(value, list) and value else value
    inner = [name[:40] for name in first] if isinstance(first, dict) else []
    return f"{key[:40]} ({first_of(inner, 6)})" if inner else key[:40]
