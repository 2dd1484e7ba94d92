"""A VROOM request, as a table of stops and a table of vehicles."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.readers.asked import AsDay
from mlrun.readers.formats import Request
from mlrun.readers.places.bases import Bases
from mlrun.readers.places.records import Record, records_grid, unnamed
from mlrun.readers.places.shapes import Entry, first_under, is_pair
from mlrun.readers.places.vroom_clock import ALWAYS, RequestClock
from mlrun.readers.places.vroom_shapes import require_shapes
from mlrun.readers.places.vroom_tasks import amounts, longest_stay, with_ids_apart, with_shifts_apart
from mlrun.readers.places.vroom_times import head_start, slowest_times
from mlrun.readers.source import Source
from mlrun.readers.times import Times

_ENDS = ("pickup", "delivery")

Place = int | tuple[float, ...]  # a row of the matrix, or longitude and latitude


def is_vroom(source: Source) -> bool:
    content = source.json
    if not isinstance(content, dict) or "vehicles" not in content:
        return False
    job, vehicle = first_under(content, "jobs"), first_under(content, "vehicles")
    if "shipments" in content or "location_index" in job or isinstance(job.get("location"), list):
        return True
    return "location" in job and ("start_index" in vehicle or is_pair(vehicle.get("start")))


def read_vroom(source: Source, as_day: AsDay = False) -> Request:
    """Unless it is read `as_day`, the stops are the first vehicle's start, the jobs and the shipments' steps."""
    require_shapes(Entry.of(source, "VROOM"))
    return read_as_vroom(source, "VROOM", source.json, as_day)


def read_as_vroom(source: Source, layout: str, content: Record, as_day: AsDay) -> Request:
    """`content` is in VROOM's layout, and the file in the one that is named."""
    return _Translation(source, layout, content).request(as_day)


class _Translation:
    """Takes each key out of its entry, so that what is left can be named."""

    def __init__(self, source: Source, layout: str, content: Record) -> None:
        self._source, self._left, self._notes = source, dict[str, None](), list[str]()
        self._layout, self._bases = layout, Bases[Place]()
        self._points: dict[Place, tuple[float, ...]] = {}  # by rows of the matrix
        content = dict(content)
        matrices: Record = {key: content.pop(key) for key in ("matrices", "matrix") if key in content}
        self._has_matrix = bool(matrices)
        with self._entry("its lists"):
            self._vehicles, self._jobs, self._shipments = (
                [{name: value for name, value in one.items() if value is not None} for one in content.pop(key, 0) or ()]
                for key in ("vehicles", "jobs", "shipments")
            )
            self._goods = max(len(one.get("capacity", ())) for one in self._vehicles)
            self._types = {one.pop("type", None) for one in self._vehicles}
        self._times = slowest_times(source, matrices, self._vehicles) if matrices else None
        tasks = [*self._jobs, *(one[end] for one in self._shipments for end in _ENDS)]
        rests = [rest for one in self._vehicles for rest in one.get("breaks", ())]
        with self._entry("its lists"):
            self._clock = RequestClock(
                source.path,
                [one.get("time_window", ALWAYS) for one in self._vehicles],
                [span for one in tasks + rests for span in one.get("time_windows") or ()],
                lambda: head_start(self._times, self._vehicles, tasks),
                self._notes,
            )
        self._left |= dict.fromkeys(content)

    def request(self, as_day: AsDay) -> Request:
        self._notes += with_shifts_apart(self._vehicles)
        vehicles = self._each(self._vehicles, "vehicle", self._vehicle)
        idle = {"service (s)": 0} | amounts("demand", [0] * self._goods)
        bases = list(self._bases.names.items())[: None if as_day else 1]
        jobs = self._each(self._jobs, "job", self._job)
        shipments = self._each(self._shipments, "shipment", self._shipment)
        self._notes += with_ids_apart([job for _, job in jobs], [ends for _, ends in shipments])
        stops: list[tuple[int, Record]] = [(0, {"id": name, "place": place} | idle) for place, name in bases]
        stops += jobs + [(number, end) for number, ends in shipments for end in ends]
        places = [stop.pop("place") for _, stop in stops]
        for (_, stop), cells in zip(stops, self._coordinates(places)):
            stop |= cells
        grid = records_grid(self._source, stops, "job or shipment" if shipments else "job")
        counts = f"{len(jobs):,} jobs" + f" and {len(shipments):,} shipments" * bool(shipments)
        grid.notes += [f"Read as a {self._layout} request with {counts}.", *dict.fromkeys(self._notes)]
        grid.notes += unnamed(self._left, self._source)
        rules = {key for _, vehicle in vehicles for key, value in vehicle.items() if value not in (None, "")}
        is_timed = any("window" in key for _, one in stops for key in one)
        is_plain = rules <= {"id", "start", "end"} and len(self._bases.names) == 1 and not is_timed
        is_plain = is_plain and not any(one.get("skills") or one.get("vehicle") for _, one in stops)
        is_one_path = as_day is not True and len(vehicles) == 1 and not shipments  # which is mlp itself
        is_plain = is_plain and (not as_day or is_one_path or all(one["end"] != "none" for _, one in vehicles))
        fleet = None if is_plain else records_grid(self._source, vehicles, "vehicle")
        times, count = self._times and self._between(self._times, places), len(vehicles) if vehicles[1:] else None
        return Request(grid, fleet, times, equal_vehicles=count, settles_depot_and_unit=True)

    def _coordinates(self, places: list[Any]) -> list[Record]:
        """Beside a matrix they are only drawn, so they may be missing, or lie on a plane as in research sets."""
        if self._times is None:
            return [dict(zip(("lon", "lat"), place)) for place in places]
        points = [self._points[place] for place in places if place in self._points]
        if len(points) < len(places):
            self._notes += ["Only some places have coordinates, so there is no map."] * bool(points)
            return []
        fit_the_globe = all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in points)
        are_degrees = fit_the_globe and not all(value.is_integer() for point in points for value in point)
        return [dict(zip(("lon", "lat") if are_degrees else ("x", "y"), point)) for point in points]

    def _each(self, entries: list[Record], kind: str, translate: Any) -> list[tuple[int, Any]]:
        records = []
        for number, entry in enumerate(entries, 1):
            with self._entry(f"{kind} {number}"):
                records.append((number, translate(entry, number)))
            self._left |= dict.fromkeys(key for key, value in entry.items() if value not in (None, 0, [], {}))
        return records

    @contextmanager
    def _entry(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError, OSError):
            needed = "a location_index in the matrix" if self._has_matrix else "a location of longitude and latitude"
            raise InputError(
                f"{self._source.path}, {place}: this is not as VROOM takes it. Each job needs an id and {needed}, "
                "as does a shipment's pickup and delivery, and each vehicle likewise a start or an end."
            ) from None

    def _vehicle(self, entry: Record, number: int) -> Record:
        name, start, end = entry.pop("id", number), self._place(entry, "start"), self._place(entry, "end")
        if start is None:
            self._notes.append(warning("a vehicle without a start sets out from its end."))
        costs = dict(entry.pop("costs", {}))
        shift = entry.pop("time_window", None)
        record = {
            "id": name,
            "start": self._base(end if start is None else start, "start", name),
            "end": "none" if end is None else self._base(end, "end", name),
            **self._clock.shift(shift),
            **self._clock.rest(entry.pop("breaks", ()), shift, is_always_taken=self._layout == "VROOM"),
            "skills": _skills(entry),
            "fixed_cost": costs.pop("fixed", 0) / (1 if self._times else 60) or None,
            "max_stops": entry.pop("max_tasks", None),
            "max_driving (s)": entry.pop("max_travel_time", None),
        } | amounts("capacity", entry.pop("capacity", None))
        entry |= {f"costs.{key}": value for key, value in costs.items() if (key, value) != ("per_hour", 3600)}
        if entry.pop("max_distance", None) is not None:
            self._notes.append(warning("max_distance is not modelled, and may be exceeded. max_travel_time is kept."))
        for key, usual in (("speed_factor", 1), ("profile", "car")):
            entry[key] = None if entry.get(key) == usual else entry.get(key)
        entry.pop("description", None)
        return record

    def _job(self, entry: Record, number: int) -> Record:
        delivery, returns, amount = (entry.pop(key, None) for key in ("delivery", "pickup", "amount"))
        delivery = delivery or (not returns and amount) or [0] * self._goods
        record = self._stop(entry) | {"skills": _skills(entry)} | amounts("demand", delivery)
        return record | amounts("returns", returns if any(returns or ()) else None)

    def _shipment(self, entry: Record, number: int) -> tuple[Record, Record]:
        steps, skills = [dict(entry.pop(end)) for end in _ENDS], {"skills": _skills(entry)}
        pickup, delivery = (self._stop(step) | skills for step in steps)
        entry |= steps[0] | steps[1]
        nothing = [0] * self._goods
        return pickup | amounts("demand", nothing), delivery | amounts("demand", entry.pop("amount", nothing))

    def _stop(self, entry: Record) -> Record:
        record = {"id": entry.pop("id"), "place": self._place(entry, "location")}
        if record["place"] is None:
            raise KeyError("location")
        service, setup = (longest_stay(entry, key, self._types, self._notes) for key in ("service", "setup"))
        if setup:
            self._notes.append("A setup time is added to the service, also between stops at one place.")
        record |= self._clock.windows(entry.pop("time_windows", None) or [])
        if self._layout != "VROOM":
            record["vehicle"] = "; ".join(map(str, entry.pop("allowed_vehicles", ())))
        return record | {"service (s)": service + setup, "description": entry.pop("description", None)}

    def _place(self, entry: Record, key: str) -> Any:
        index, point = entry.pop(key + "_index", None), entry.pop(key, None)
        if self._times is None:
            return None if point is None else (float(point[0]), float(point[1]))
        if (index is not None or point is not None) and not (
            type(index) is int and 0 <= index < len(self._times.values)
        ):
            raise IndexError(index)
        if point is not None and index is not None:
            self._points.setdefault(index, (float(point[0]), float(point[1])))
        return index

    def _base(self, place: Place | None, side: str, vehicle: Any) -> str:
        if place is None:
            raise KeyError(side)
        return self._bases.name(place, side, vehicle)

    @staticmethod
    def _between(times: Times, places: list[Any]) -> Times:
        """Other places of the matrix are left out."""
        legs = np.ix_(places, places)
        kilometres = None if times.kilometres is None else times.kilometres[legs]
        return replace(times, values=times.values[legs], kilometres=kilometres, labels=None, unit="seconds")


def _skills(entry: Record) -> str:
    return "; ".join(map(str, entry.pop("skills", ())))
