"""A VROOM request, as a table of stops and a table of vehicles."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from mlrun.model.errors import InputError
from mlrun.readers.draft import Draft
from mlrun.readers.formats import Request
from mlrun.readers.places.records import Record, records_grid, unnamed
from mlrun.readers.source import Source
from mlrun.readers.times import Times
from mlrun.readers.times.replies import read_reply

_EPOCH = 10**8  # later times are dates
_NEVER = 2**31 - 1

Place = int | tuple[float, ...]  # a row of the matrix, or longitude and latitude


def is_vroom(source: Source) -> bool:
    content = source.json
    if not isinstance(content, dict) or "vehicles" not in content:
        return False
    jobs = content.get("jobs")
    first = jobs[0] if isinstance(jobs, list) and jobs and isinstance(jobs[0], dict) else {}
    return "shipments" in content or "location_index" in first or isinstance(first.get("location"), list)


def read_vroom(source: Source, as_day: bool = False) -> Request:
    """Unless it is read `as_day`, the stops are the first vehicle's start and the jobs."""
    return _Translation(source).request(as_day)


class _Translation:
    """Takes each key out of its entry, so that what is left can be named."""

    def __init__(self, source: Source) -> None:
        self._source, self._left = source, dict[str, None]()
        content = dict(source.json)
        matrices = {key: content.pop(key) for key in ("matrices", "matrix") if key in content}
        self._times = read_reply(source.path, matrices) if matrices else None
        with self._entry("its lists"):
            self._vehicles, self._jobs = ([dict(one) for one in content.pop(key, ())] for key in ("vehicles", "jobs"))
            self._goods = max(len(one.get("capacity", ())) for one in self._vehicles)
            spans = [one["time_window"] for one in self._vehicles if "time_window" in one]
            spans += [span for job in self._jobs for span in job.get("time_windows", ())]
            self._dates = [time for span in spans for time in span if _EPOCH <= time < _NEVER]
        if content.pop("shipments", None):
            raise InputError(
                f"{source.path} has shipments, which tie a pickup to one delivery. Give plain jobs instead."
            )
        self._left |= dict.fromkeys(content)
        self._bases: dict[Place, str] = {}
        self._notes: list[str] = []

    def request(self, as_day: bool) -> Request:
        vehicles = self._each(self._vehicles, "vehicle", self._vehicle)
        idle = {"service (s)": 0} | self._amounts("demand", [0] * self._goods)
        bases = list(self._bases.items())[: None if as_day else 1]
        stops: list[tuple[int, Record]] = [(0, {"id": name, "place": place} | idle) for place, name in bases]
        stops += self._each(self._jobs, "job", self._job)
        places = [stop.pop("place") for _, stop in stops]
        for (_, stop), place in zip(stops, places) if self._times is None else ():
            stop["lon"], stop["lat"] = place
        grid = records_grid(self._source, stops, "job")
        grid.notes += [f"Read as a VROOM request with {len(self._jobs):,} jobs.", *dict.fromkeys(self._notes)]
        grid.notes += unnamed(self._left, self._source)
        rules = {key for _, vehicle in vehicles for key, value in vehicle.items() if value} - {"id", "start", "end"}
        is_plain = not rules and len(self._bases) == 1 and not any("window" in key for _, one in stops for key in one)

        def amend(draft: Draft) -> None:
            draft.standard, draft.vehicles = True, len(vehicles) if vehicles[1:] else None

        is_plain = is_plain and (not as_day or all(vehicle["end"] != "none" for _, vehicle in vehicles))
        fleet = None if is_plain else records_grid(self._source, vehicles, "vehicle")
        return Request(grid, fleet, self._times and self._between(self._times, places), amend)

    def _each(self, entries: list[Record], kind: str, translate: Any) -> list[tuple[int, Record]]:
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
            needed = "a location_index in the matrix" if self._times else "a location of longitude and latitude"
            raise InputError(
                f"{self._source.path}, {place}: this is not as VROOM takes it. Each job needs an id and {needed}, "
                "and each vehicle likewise a start or an end."
            ) from None

    def _vehicle(self, entry: Record, number: int) -> Record:
        name, start, end = entry.pop("id", number), self._place(entry, "start"), self._place(entry, "end")
        if start is None:
            self._notes.append("Warning: a vehicle without a start sets out from its end.")
        costs = dict(entry.pop("costs", {}))
        opens, closes = self._span(entry.pop("time_window")) if "time_window" in entry else (None, None)
        record = {
            "id": name,
            "start": self._base(end if start is None else start, "start", name),
            "end": "none" if end is None else self._base(end, "end", name),
            "shift_start (s)": opens,
            "shift_end (s)": closes,
            "skills": "; ".join(map(str, entry.pop("skills", ()))),
            "fixed_cost": costs.pop("fixed", 0) / (1 if self._times else 60) or None,
            "max_stops": entry.pop("max_tasks", None),
            "max_driving (s)": entry.pop("max_travel_time", None),
        } | self._amounts("capacity", entry.pop("capacity", None))
        entry |= {f"costs.{key}": value for key, value in costs.items() if (key, value) != ("per_hour", 3600)}
        for key, usual in (("speed_factor", 1), ("profile", entry.get("profile") if self._times else "car")):
            entry[key] = None if entry.get(key) == usual else entry.get(key)
        entry.pop("description", None)
        return record

    def _job(self, entry: Record, number: int) -> Record:
        record = {"id": entry.pop("id"), "place": self._place(entry, "location")}
        if record["place"] is None:
            raise KeyError("location")
        if setup := entry.pop("setup", 0):
            self._notes.append("A setup time is added to the service, also between stops at one place.")
        spans = [self._span(span) for span in entry.pop("time_windows", ())]
        if len(spans) == 1:
            record["window start (s)"], record["window end (s)"] = spans[0]
        elif spans:
            last = self._time(max(self._dates) + 86_400) if self._dates else _NEVER
            record["window (s)"] = "; ".join(
                f"{opens} - {last if closes is None else closes}" for opens, closes in spans
            )
        record["service (s)"] = entry.pop("service", 0) + setup
        record["skills"] = "; ".join(map(str, entry.pop("skills", ())))
        record["description"] = entry.pop("description", None)
        return record | self._amounts("demand", entry.pop("delivery", None) or entry.pop("amount", [0] * self._goods))

    def _place(self, entry: Record, key: str) -> Any:
        index, point = entry.pop(key + "_index", None), entry.pop(key, None)
        if self._times is None:
            return None if point is None else (float(point[0]), float(point[1]))
        if (index is not None or point is not None) and not (
            type(index) is int and 0 <= index < len(self._times.values)
        ):
            raise IndexError(index)
        return index

    def _base(self, place: Place | None, side: str, vehicle: Any) -> str:
        if place is None:
            raise KeyError(side)
        return self._bases.setdefault(place, f"{side} {vehicle}" if side in self._bases.values() else side)

    def _amounts(self, title: str, amounts: list[float] | None) -> Record:
        if len(amounts or ()) == 1:
            return dict(zip([title], amounts or ()))
        return {f"{title}_{number}": amount for number, amount in enumerate(amounts or (), 1)}

    def _span(self, span: list[float]) -> tuple[Any, Any]:
        opens, closes = span
        return self._time(max(opens, min(self._dates, default=0))), None if closes >= _NEVER else self._time(closes)

    def _time(self, seconds: float) -> Any:
        if not self._dates:
            return seconds
        self._notes.append("Its times are dates, and are shown in UTC.")
        return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d %H:%M:%S")

    @staticmethod
    def _between(times: Times, places: list[Any]) -> Times:
        """Other places of the matrix are left out."""
        return replace(times, values=times.values[np.ix_(places, places)], labels=None, unit="seconds")
