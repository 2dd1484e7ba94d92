"""The settings as an editor and a type checker see them. tests/api/test_types.py holds them to conf/ and the schema.

A section has the keys of all its group's options. Which of them the chosen option takes is checked at run time.
"""

import datetime
import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from mlrun.model.result import Result, Solution

if TYPE_CHECKING:
    from pandas import DataFrame
else:
    DataFrame = Any  # pandas is slow to import

File: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = File | DataFrame | ArrayLike
Ids: TypeAlias = Iterable[str | int]
Plan: TypeAlias = File | Result | Solution | Ids | Iterable[Ids]

ProblemName = Literal["mlp", "mlpdp", "mldp", "fleet", "profits"]
AlgoName = Literal["ils", "ga", "bp", "pls", "smsa", "eils", "augmecon2", "dp", "moils", "milp"]
CrossoverName = Literal["eac", "ox", "cx", "pmx"]
MutationName = Literal["swap", "insert", "invert"]
RiskName = Literal["cvar", "evar", "spectral", "gamma", "neutral"]
TerminationName = Literal["auto", "time", "iterations", "stall", "target"]
TrackingName = Literal["local", "server", "none"]


class Problem(TypedDict, total=False):
    name: ProblemName
    objective: Literal["path", "circuit"]  # mlp
    loading: Literal["lifo", "fifo"]  # mlpdp
    day: bool | None  # mldp
    cv: float | None  # profits
    vehicles: int | None
    capacity: float | None
    # fleet, and mldp with vehicles
    lateness: float | None
    penalty: float | None
    max_wait: float | None
    riding: float | None
    max_ride: float | None
    # fleet
    waiting: float
    driving: float
    makespan: float
    balance: float
    change: float


class Algo(TypedDict, total=False):
    name: AlgoName
    population: int | None  # ils, ga, smsa, eils
    archive: bool  # smsa, eils
    ties: Literal["child", "parent", "first", "cheapest"]  # two for ga, and two for moils
    megabytes: float  # bp, dp
    points: int | None  # pls
    steps: int | None  # augmecon2
    warm_start: bool  # milp
    # ils
    kicks: float | None
    heat: float | None
    # ga
    children: int
    distinct: Literal["none", "order", "latency"]
    tolerance: float
    # bp
    partial_dominance: bool
    arc_memory: bool
    growth: bool
    shrinking: bool
    stabilisation: bool
    fixing: bool
    enumeration: bool
    strong_branching: bool
    cuts: bool
    sieve: bool
    neighbours: int
    labels: int
    # smsa
    descents: float
    second_descent: Literal["whole", "pass"]
    mutated: Literal["survivors", "children"]
    insertion: Literal["cheapest", "random"]
    offspring: Literal["exact", "eights"]
    # eils
    rounds: int
    warm_up: bool
    successes: Literal["moves", "rounds"]
    calls: Literal["moves", "rounds"]
    elite: Literal["up", "down"]
    rotation: Literal["onwards", "either"]
    dearest: Literal["travel", "duration"]
    # moils
    removal: float
    quota: bool
    interleaved: bool
    loops: Literal["cycle", "restart"]


class Crossover(TypedDict, total=False):
    name: CrossoverName
    probability: float
    form: Literal["cyclic", "linear", "alternating", "single"] | None


class Mutation(TypedDict, total=False):
    name: MutationName
    probability: float


class Risk(TypedDict, total=False):
    name: RiskName
    alpha: float | None
    gamma: float | None
    spectrum: Sequence[float] | None


class Termination(TypedDict, total=False):
    name: TerminationName
    seconds: float | None
    iterations: int | None
    stall: int | None
    target: float | Literal["reference"] | None


class Tracking(TypedDict, total=False):
    name: TrackingName
    experiment: str
    uri: str | None
    tags: dict[str, str | int | float]


class Input(TypedDict, total=False):
    rounding: Literal["auto", "none", "nearest", "floor", "tenth"]
    matrix: Data | None
    diagonal: Literal["ignore", "service"] | None
    variance: Data | None
    roads: File | None
    addresses: File | None
    profile: Literal["car", "bicycle", "foot"] | None
    depot: str | int | tuple[float, float] | None
    speed: float | None
    length_unit: str | None
    time_unit: str | None
    units: str | dict[str, str] | None
    time_zone: str | None
    columns: str | dict[str, str] | None
    priorities: str | dict[str, float] | None
    sheet: str | None
    matrix_sheet: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    vehicles: File | DataFrame | None
    vehicles_sheet: str | None
    vehicles_columns: str | dict[str, str] | None


class Task(TypedDict, total=False):
    simulations: int
    distribution: Literal["normal", "gamma"]
    seconds: float | None


class _Keywords(TypedDict, total=False):
    config_dir: File | None
    config: File | None
    input: Input
    risk: RiskName | Risk
    seed: int
    start: str | datetime.time | datetime.datetime | None
    output: File | None
    report: bool
    tiles: str | None
    tracking: TrackingName | Tracking


class SolveKeywords(_Keywords, total=False):
    algo: AlgoName | Algo
    crossover: CrossoverName | Crossover
    mutation: MutationName | Mutation
    termination: TerminationName | Termination
    threads: int | Literal["auto"]
    initial: Plan | None
    reference: File | None
    now: str | float | datetime.time | datetime.datetime | None


class EvaluateKeywords(_Keywords, total=False):
    task: Task
    label: str | None
