"""The `problem` section of a fleet."""

from dataclasses import asdict, dataclass
from typing import Any

from mlrun.model.errors import require

_LARGEST = 1e15
_COSTS = ("waiting", "driving", "lateness", "makespan", "balance", "riding", "change")


@dataclass(frozen=True)
class Rules:
    vehicles: int | None = None
    capacity: float | None = None
    waiting: float = 1.0
    driving: float = 0.0
    lateness: float = 10.0
    makespan: float = 0.0
    balance: float = 0.0
    penalty: float | None = None
    max_wait: float | None = None
    riding: float = 0.0
    max_ride: float | None = None
    change: float = 0.0

    def __post_init__(self) -> None:
        if self.vehicles is not None:
            require(1 <= self.vehicles <= 10**6, "problem.vehicles", self.vehicles, "1 to 1000000")
        if self.capacity is not None:
            require(self.capacity > 0, "problem.capacity", self.capacity, "an amount above 0")
        for key in (*_COSTS, "penalty", "max_wait", "max_ride"):
            if (value := getattr(self, key)) is not None:
                require(0 <= value <= _LARGEST, f"problem.{key}", value, f"a number from 0 to {_LARGEST:g}")

    @property
    def of_a_day(self) -> dict[str, Any]:
        """The keys that a plain fleet does not know."""
        return {key: value for key, value in asdict(self).items() if key not in ("vehicles", "capacity")}

    @property
    def counts_rides(self) -> bool:
        return bool(self.riding) or self.max_ride is not None

    @property
    def is_plain(self) -> bool:
        return self.of_a_day | {"lateness": 0} == Rules(lateness=0).of_a_day
