"""What a solver claims, what the evaluator confirms, and what a run returns."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from mlrun.model.notes import warning

RESULT_FORMAT = 1

# Stop indices, without the depot. A day has a route for each of its vehicles, which may name its bases at its ends.
Routes = list[list[int]]


@dataclass(frozen=True)
class Candidate:
    """A solver's routes, not yet checked."""

    routes: Routes
    objectives: dict[str, float]
    feasible: bool = True


@dataclass(frozen=True)
class Answer:
    """For a solver that has more to say than its candidates."""

    candidates: list[Candidate]
    proven: bool = False  # that nothing is better, or that the front is whole
    notes: tuple[str, ...] = ()  # for the user
    figures: dict[str, float] = field(default_factory=dict)  # on the solver's work, such as its nodes


class Visit(NamedTuple):
    """What follows an arrival."""

    begin: float
    wait: float
    late: float
    leave: float


class Way(NamedTuple):
    """One route on the ground. Its legs lead from its start past each stop, and to its end if it drives there."""

    kilometres: list[float]
    shapes: list[list[tuple[float, float]]] | None = None  # latitudes and longitudes along the roads


@dataclass(frozen=True)
class Solution:
    """Routes of the file's own ids, with values from the independent evaluator."""

    routes: list[list[str]]
    objectives: dict[str, float]
    average_wait: float | None
    arrivals: list[list[float]] = field(repr=False)
    loads: list[list[float]] | None = field(default=None, repr=False)
    violation: float = 0.0
    fault: str | None = None  # where an infeasible route first breaks a rule
    details: dict[str, Any] = field(default_factory=dict)  # what only some problems report
    visits: list[list[Visit]] | None = field(default=None, repr=False)  # of a fleet
    ways: list[Way] | None = field(default=None, repr=False)  # where lengths are known

    @property
    def value(self) -> float:
        """Of the one objective that its problem minimises."""
        return self.objectives[minimised(self.objectives)]

    def to_dict(self) -> dict[str, Any]:
        entry = {"routes": self.routes, "objectives": self.objectives, "average_wait": self.average_wait}
        return entry | self.details | ({"violation": self.violation} if self.violation else {})


def minimised(objectives: dict[str, float]) -> str:
    """The name of a single objective. Only a fleet has a cost."""
    return "cost" if "cost" in objectives else "latency"


class Progress(NamedTuple):
    seconds: float
    iteration: int
    best: float | None  # None until a feasible solution is known, and for a front
    hypervolume: float | None = None
    points: int | None = None
    lower_bound: float | None = None


class Observer:
    """Hears how a run goes. This one ignores it all."""

    def note(self, text: str) -> None:
        pass

    def warn(self, text: str) -> None:
        self.note(warning(f"{text}"))

    def progress(self, point: Progress) -> None:
        pass

    def wants_stop(self) -> bool:
        """Asked several times a second. True acts like Ctrl-C."""
        return False


@dataclass
class Result:
    problem: str
    algo: str | None
    instance: str
    seed: int
    status: str
    stopped_by: str
    solutions: list[Solution]
    conventions: dict[str, Any]
    instance_hash: str
    versions: dict[str, str]
    seconds: dict[str, float | None] = field(default_factory=lambda: {"search": 0.0, "to_best": None})
    iterations: int = 0
    lower_bound: float | None = None
    figures: dict[str, float] = field(default_factory=dict)  # on the solver's work
    measures: dict[str, float | None] | None = None  # of a front
    least_violating: Solution | None = None
    input_order: Solution | None = field(default=None, repr=False)  # the stops as listed, where that is a plan
    reason: str | None = None  # why there is no solution
    notes: list[str] = field(default_factory=list)
    progress: list[Progress] = field(default_factory=list, repr=False)
    run_id: str | None = None
    folder: Path | None = None
    limits: dict[str, float | None] | None = None  # those that the search had, with `auto` worked out
    customers: int | None = None
    processor: str | None = None
    commit: str | None = None  # of the user's folder
    uncommitted: bool | None = None  # whether a config folder differs from that commit
    id_column: str | None = None  # the title that gave the ids, which planning again keeps

    @property
    def incomplete(self) -> Solution | None:
        """The plan of a day that does not fit: it keeps every rule, but leaves out mandatory stops."""
        plan = self.least_violating
        return plan if plan and plan.details.get("incomplete") else None

    @property
    def plans(self) -> list[Solution]:
        """What can be driven."""
        return [self.incomplete] if self.incomplete else self.solutions

    @property
    def gap(self) -> float | None:
        """The share of the best value that is not proven necessary."""
        if self.lower_bound is None or not self.solutions:
            return None
        return 1 - self.lower_bound / value if (value := self.solutions[0].value) else 0.0

    def noting(self, note: str) -> "Result":
        return replace(self, notes=[*self.notes, note])

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return {
            "format": RESULT_FORMAT,
            "problem": self.problem,
            "algo": self.algo,
            "instance": self.instance,
            "seed": self.seed,
            "status": self.status,
            "stopped_by": self.stopped_by,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "figures": self.figures,
            "seconds": self.seconds,
            "iterations": self.iterations,
            "measures": self.measures,
            "solutions": [solution.to_dict() for solution in self.solutions],
            "least_violating": self.least_violating.to_dict() if self.least_violating else None,
            "reason": self.reason,
            "notes": self.notes,
            "conventions": self.conventions,
            "instance_hash": self.instance_hash,
            "versions": self.versions,
            "customers": self.customers,
            "id_column": self.id_column,
            "limits": self.limits,
            "processor": self.processor,
            "commit": self.commit,
            "uncommitted": self.uncommitted,
            "run_id": self.run_id,
        }
