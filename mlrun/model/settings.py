"""The typed schema of a run. Problems and algorithms add their own sections."""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mlrun.model.clock import unit_named
from mlrun.model.errors import IgnoredKey, InputError, require, require_choice
from mlrun.model.lengths import length_named
from mlrun.model.plugin import Plugin
from mlrun.model.roads import PROFILES
from mlrun.model.tiles import tile_origin
from mlrun.model.zones import zone_named

# Keys that do not bear on a result. The tracking address may hold a password, too.
HOUSEKEEPING = ("tracking", "output", "print", "report", "tiles", "start")
COLUMN_KEYS = ("input.columns", "input.vehicles_columns")
WORD_KEYS = ("input.priorities", "input.units")  # their value pairs words with values
WHOLE_KEYS = (*COLUMN_KEYS, *WORD_KEYS, "hydra.sweeper.params")  # their value is a mapping, and no section
COMPARISON_KEYS = ("by", "measure", "baseline", "reference", "group_by", "columns", "figures")  # a preset may set them
TAGS = "tracking.tags"
OPTIONS = "options"  # the section that has the names of the user's own options, by group
_OUR_TAGS = ("status", "stopped_by", "instance_hash", "version", "sweep", "result", "processor", "commit", "limits")
# Keys of which the instance's hash tells all that matters.
HOW_READ = tuple(
    f"input.{key}"
    for keys in (
        ("matrix", "variance", "columns", "sheet", "matrix_sheet", "encoding", "decimal", "diagonal"),
        ("vehicles", "vehicles_sheet", "vehicles_columns", "length_unit", "priorities", "roads", "profile"),
        ("units", "time_zone", "addresses"),
    )
    for key in keys
)


@dataclass(frozen=True)
class Limits:
    """When a search stops. None is off, and the first limit reached ends it."""

    seconds: float | None = None
    iterations: int | None = None
    stall: int | None = None
    target: float | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None:
            require(0 < self.seconds < math.inf, "termination.seconds", self.seconds, "a number above 0")
        if self.iterations is not None:
            require(self.iterations >= 1, "termination.iterations", self.iterations, "1 or more")
        if self.stall is not None:
            require(self.stall >= 1, "termination.stall", self.stall, "1 or more")
        if self.target is not None:
            require(math.isfinite(self.target), "termination.target", self.target, "a finite number")

    @property
    def bounded(self) -> bool:
        """Whether the search is sure to end. A target may be out of reach."""
        return any(limit is not None for limit in (self.seconds, self.iterations, self.stall))


@dataclass(frozen=True)
class InputSettings:
    rounding: str = "auto"
    matrix: str | None = None
    variance: str | None = None
    depot: str | None = None
    speed: float | None = None
    time_unit: str | None = None
    columns: str | None = None
    sheet: str | None = None
    matrix_sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    vehicles: str | None = None
    vehicles_sheet: str | None = None
    vehicles_columns: str | None = None
    length_unit: str | None = None
    priorities: str | None = None
    roads: str | None = None
    profile: str | None = None
    diagonal: str | None = None  # None ignores it, with a warning if it could hold service times
    units: str | None = None
    time_zone: str | None = None
    addresses: str | None = None

    def __post_init__(self) -> None:
        require_choice("input.rounding", self.rounding, ("auto", "none", "nearest", "floor", "tenth"))
        if self.speed is not None:
            require(0 < self.speed < math.inf, "input.speed", self.speed, "a speed in km/h above 0")
        if self.time_unit is not None:
            require(bool(unit_named(self.time_unit)), "input.time_unit", self.time_unit, "seconds, minutes or hours")
        if self.time_zone is not None:
            zones = "a zone such as Europe/Berlin, +02:00 or UTC"
            require(bool(zone_named(self.time_zone)), "input.time_zone", self.time_zone, zones)
        if self.length_unit is not None:
            require(bool(length_named(self.length_unit)), "input.length_unit", self.length_unit, "m, km, ft or mi")
        if self.decimal is not None:
            require_choice("input.decimal", self.decimal, ("point", "comma"))
        if self.diagonal is not None:
            require_choice("input.diagonal", self.diagonal, ("ignore", "service"))
        if self.profile is not None:
            require_choice("input.profile", self.profile, PROFILES)
        if self.profile and not self.roads:
            raise IgnoredKey("input.profile would be ignored. Give input.roads too, or leave it out.", "input.profile")
        if self.roads and self.matrix:
            raise InputError("input.roads and input.matrix both give the travel times. Leave one of them out.")
        if self.roads and self.speed:
            raise IgnoredKey(
                "input.speed would be ignored, since input.roads has its own. Leave it out.", "input.speed"
            )


@dataclass(frozen=True)
class TrackingSettings:
    name: str = "none"
    experiment: str = "mlrun"
    uri: str | None = None

    def __post_init__(self) -> None:
        require(bool(self.experiment.strip()), "tracking.experiment", self.experiment, "a name")


def tracking_of(section: dict[str, Any]) -> TrackingSettings:
    uri = section.get("uri") or os.environ.get("MLFLOW_TRACKING_URI") or None
    if section["name"] == "server" and uri is None:
        raise InputError("tracking=server needs an address. Give tracking.uri, or set MLFLOW_TRACKING_URI.")
    return TrackingSettings(section["name"], section.get("experiment", "mlrun"), uri)


def tags_of(section: dict[str, Any]) -> dict[str, str]:
    """Of the section `tracking`. A tag that MLflow refused would cost the run its place there."""
    tags = section.get("tags") or {}
    require(isinstance(tags, dict), TAGS, tags, f"each tag a name, as in {TAGS}.paper=draft")
    named = {name: str(value) for name, value in flattened(tags).items() if value is not None}
    for name, value in named.items():
        is_free = name not in _OUR_TAGS and not name.startswith("mlflow.")
        if not (is_free and re.fullmatch(r"\w[\w. -]{0,200}", name, re.A) and len(value) <= 5000):
            raise InputError(
                f"{TAGS}.{name} is not valid. Give a name of letters, digits, _ and -, other than "
                f"{', '.join(_OUR_TAGS)}, and a value of up to 5,000 characters."
            )
    return named


@dataclass(frozen=True)
class TaskSettings:
    name: str = "solve"
    customers: int | None = None
    day: bool = False
    simulations: int = 0
    distribution: str = "normal"
    port: int | None = None
    seconds: float | None = None  # that an outside solver took

    def __post_init__(self) -> None:
        require(self.seconds is None or 0 <= self.seconds < math.inf, "task.seconds", self.seconds, "0 or more")
        require(self.port is None or 0 < self.port < 2**16, "task.port", self.port, "1 to 65535")
        require(0 <= self.simulations <= 10**7, "task.simulations", self.simulations, "0 to 10000000")
        require_choice("task.distribution", self.distribution, ("normal", "gamma"))
        if self.customers is not None:
            require(1 <= self.customers <= 10**6, "task.customers", self.customers, "1 to 1000000")


@dataclass(frozen=True)
class GeneralSettings:
    """The keys that stand in no section."""

    instance: str = ""
    seed: int = 0
    threads: int = 1
    initial: str | None = None
    solution: str | None = None
    output: str | None = None
    print: str = "summary"
    report: bool = True
    start: str | None = None
    now: str | None = None
    by: str | None = None
    measure: str | None = None
    source: str | None = None
    baseline: str | None = None
    reference: str | None = None
    tiles: str | None = None
    label: str | None = None
    group_by: str | None = None
    columns: str | None = None
    figures: str | None = None

    def __post_init__(self) -> None:
        require(
            bool(re.fullmatch("all|[0-9]{1,9}", self.figures or "all")), "figures", self.figures, "a number, or all"
        )
        require(self.label is None or bool(self.label.strip()), "label", self.label, "a name")
        require(0 <= self.seed < 2**63, "seed", self.seed, "a whole number, 0 or more")
        require(1 <= self.threads <= 1024, "threads", self.threads, "1 to 1024, or auto")
        require_choice("print", self.print, ("summary", "json"))
        if self.tiles is not None:
            tile_origin(self.tiles)


@dataclass(frozen=True)
class Settings:
    task: TaskSettings
    general: GeneralSettings
    problem: str
    rules: Any  # the problem's own section
    algo: str | None  # None unless the task is to solve. Beside a plug-in, the one that its `improve` runs
    params: Any  # the algorithm's own section
    limits: Limits
    input: InputSettings
    tracking: TrackingSettings
    tree: dict[str, Any] = field(default_factory=dict)  # all of the above as config.yaml holds it
    given: frozenset[str] = frozenset()  # the keys that the user set, as opposed to defaults
    notes: tuple[str, ...] = ()  # on how the problem was chosen
    plugin: Plugin | None = None  # the user's own algorithm
    home: Path | None = None  # the user's folder
    has_config_folder: bool = False  # whether that is a config folder, and so the user's own code
    is_problem_open: bool = False  # whether the input's rules may still choose another

    @property
    def has_reference_target(self) -> bool:
        """Then `limits` has no target yet, since it depends on the instance."""
        return bool(self.tree.get("termination", {}).get("target") == "reference")

    @property
    def method(self) -> str | None:
        """What the run's algorithm is called: the option as it was typed, or an outside solver's label."""
        return options_of(self.tree).get("algo", self.algo)


def has_sections(key: str, names: Iterable[Any]) -> bool:
    """Whether a mapping with these names is spelt as dotted keys. A plug-in's table of numbers stays whole."""
    names = list(names)
    if key in WHOLE_KEYS:
        return False
    is_plain = bool(names) and all(isinstance(name, str) and "." not in name for name in names)
    return is_plain or "." not in key or (bool(names) and key.endswith(("settings", TAGS)))


def flattened(tree: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """A configuration by its dotted keys."""
    flat = {}
    for name, value in tree.items():
        key = f"{prefix}{name}"
        is_section = isinstance(value, dict) and has_sections(key, value)
        flat.update(flattened(value, f"{key}.") if is_section else {key: value})
    return flat


def nested(flat: dict[str, Any]) -> dict[str, Any]:
    """The reverse of `flattened`. The name of a tag, or of a user's variable, may hold dots."""
    tree: dict[str, Any] = {}
    for key, value in flat.items():
        *sections, leaf = key.split(".", 2 if key.startswith(TAGS) else 1 if key.startswith(f"{OPTIONS}.") else -1)
        branch = tree
        for section in sections:
            inner = branch.get(section)
            branch[section] = dict(inner) if isinstance(inner, dict) else {}
            branch = branch[section]
        branch[leaf] = value
    return tree


def typed_key(key: str) -> str:
    """A section's `name` is typed as its group."""
    return key.removesuffix(".name") if key.count(".") == 1 and not key.startswith(OPTIONS) else key


def options_of(tree: dict[str, Any]) -> dict[str, Any]:
    """By group, the option as it was typed."""
    names = {group: one["name"] for group, one in tree.items() if isinstance(one, dict) and "name" in one}
    return names | tree.get(OPTIONS, {}) | ({"algo": tree["label"]} if tree.get("label") else {})


def chosen_keys(tree: dict[str, Any], instance: str) -> dict[str, Any]:
    """The settings that bear on the result, under the keys that a user types. One that is off is left out."""
    flat = {key: value for key, value in flattened(tree).items() if key != "label" and not key.startswith(OPTIONS)}
    keys = {typed_key(key): value for key, value in flat.items()}
    for group, name in options_of(tree).items():
        keys |= {group: name} | ({f"{group}.name": keys[group]} if keys.get(group, name) != name else {})
    keys["instance"] = instance
    return {key: one for key, one in keys.items() if one is not None and key.partition(".")[0] not in HOUSEKEEPING}


def run_name(tree: dict[str, Any], instance: str) -> str:
    """Such as mlpdp-ga-eac-swap-n60mosA-seed0."""
    options = options_of(tree)
    groups = ("problem", "algo" if "algo" in options else "task", "crossover", "mutation")
    return "-".join([*(str(options[group]) for group in groups if group in options), instance, f"seed{tree['seed']}"])
