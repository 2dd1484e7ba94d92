"""The stops of one routing task."""

import hashlib
import json
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.travel import Travel


@dataclass(frozen=True, eq=False)
class Instance:
    """Stop 0 is the depot. Every array has one entry for each stop."""

    name: str
    ids: list[str]
    travel: Travel
    service: Floats
    weight: Floats
    demand: Floats
    capacity: float = math.inf
    positions: Floats | None = None  # x and y for pictures
    time_unit: str | None = None
    notes: tuple[str, ...] = ()  # what the user should know about how it was read

    @property
    def stops(self) -> int:
        return len(self.ids)

    @property
    def customers(self) -> int:
        return len(self.ids) - 1

    @cached_property
    def index_of(self) -> dict[str, int]:
        return {stop_id: index for index, stop_id in enumerate(self.ids)}

    def noting(self, note: str) -> "Instance":
        return replace(self, notes=(*self.notes, note))

    def durations(self) -> Floats:
        """The matrix of times from arriving at one stop to arriving at the next."""
        return self.travel.dense() + self.service[:, None]

    def fingerprint(self) -> str:
        """A hash of everything that decides a route's value."""
        travel = self.travel
        rules = [travel.metric.name, travel.rounding.name, travel.scale, travel.wrap, float(self.capacity)]
        digest = hashlib.sha256(json.dumps([self.ids, rules]).encode())
        for array in (travel.values, self.service, self.weight, self.demand):
            digest.update(np.ascontiguousarray(array, dtype="<f8").data)
        return digest.hexdigest()
