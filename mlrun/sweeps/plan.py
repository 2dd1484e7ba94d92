"""A grid to its jobs. Every mistake in it shows here, before the first job."""

import hashlib
import itertools
import json
import math
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mlrun.config.choice import chosen_for_a_job
from mlrun.config.keys import MOST_JOBS
from mlrun.config.sources import Sources
from mlrun.model.editions import EDITION, earlier_defaults, implied_keys
from mlrun.model.errors import IgnoredKey, InputError, TooMuch, UnfitAlgorithm
from mlrun.model.instance import Instance
from mlrun.model.notes import warning, warnings_among
from mlrun.model.settings import HOW_READ, OPTIONS, Settings, chosen_keys, run_name
from mlrun.model.stored import FLEET_COSTS
from mlrun.readers.asked import AsDay
from mlrun.report.folders import folder_name
from mlrun.sweeps.request import Grid
from mlrun.tasks.fitting import as_read, given_routes, prepared, reads_a_day
from mlrun.tasks.replanning import zero_of
from mlrun.tasks.targets import target_of

_MISTAKES_SHOWN = 10


@dataclass(frozen=True)
class Job:
    name: str  # of its folder. It depends on the settings alone, so a later sweep finds it again
    settings: Settings
    choices: dict[str, Any]


def settings_of_grids(
    grids: list[Grid], typed: frozenset[str] | None, sources: Sources | None = None, edition: int = EDITION
) -> list[Settings]:
    """A key or an algorithm may be of no use to some jobs. If the user gave it, it must serve one at least.

    `typed` are the grids' keys that are the user's. None is for grids that were checked before.
    """
    if sum(math.prod(map(len, grid.values())) for grid in grids) > MOST_JOBS:
        raise InputError(f"The sweep has more than {MOST_JOBS:,} jobs. Split it into several.")
    found: list[Settings] = []
    reader, sources, own = _InstanceCache(), sources or Sources(), set(typed or ())
    passed_over: dict[str, InputError] = {}
    for number, combination in enumerate(_combinations(grids)):
        overrides, origin = sources.expanded(combination | {"hydra.job.num": number}, is_sweep=True)
        own.update(origin.places)
        overrides = earlier_defaults(overrides, edition) | overrides
        while True:
            try:
                found.append(chosen_for_a_job(overrides, reader.read, origin))
            except IgnoredKey as error:
                passed_over.setdefault(error.key, error)
                if len(rest := _without(overrides, error.key)) == len(overrides):
                    raise
                overrides = rest
                continue
            except UnfitAlgorithm as error:
                passed_over.setdefault(f"algo={overrides['algo']}", error)
                passed_over.setdefault(f"problem={overrides.get('problem', 'mlp')}", error)
            break
    used = {word for one in found for word in (*one.given, f"algo={one.algo}", f"problem={one.problem}")}
    for word, mistake in passed_over.items():
        is_own = any(key == word or key.startswith(f"{word}.") for key in own | sources.removed)
        if word not in used and ((is_own and typed is not None) or "=" in word):
            raise mistake
    return found


def _without(overrides: dict[str, Any], ignored: str) -> dict[str, Any]:
    """An option that is of no use takes its name along."""
    gone = (ignored, f"{OPTIONS}.{ignored}")
    is_keyword = "." in ignored  # of a plug-in, which may have keys of its own
    return {
        key: value
        for key, value in overrides.items()
        if key not in gone and not (is_keyword and key.startswith(f"{ignored}."))
    }


def _combinations(grids: list[Grid]) -> Iterator[dict[str, Any]]:
    for grid in grids:
        keys = sorted(grid, key=lambda key: (key != "instance", key == "seed"))  # each instance is read once
        for values in itertools.product(*(grid[key] for key in keys)):
            yield dict(zip(keys, values))


def plan_jobs(all_settings: list[Settings], is_lenient: bool = False) -> tuple[list[Job], list[str]]:
    """Returns the jobs, each once, and the warnings about their instances.

    `is_lenient` leaves out an algorithm where an instance is too much for it, as long as another one runs there.
    """
    refused: list[tuple[Settings, TooMuch]] = []
    jobs: dict[str, Job] = {}
    checker, mistakes = _JobChecker(), Counter[str]()
    for settings in all_settings:
        try:
            name, fingerprint = checker.check(settings)
        except TooMuch as error:
            refused.append((settings, error))
            continue
        except InputError as error:
            mistakes[str(error)] += 1
            continue
        choices = chosen_keys(settings.tree, name)
        usual = (FLEET_COSTS | implied_keys(choices)).items()  # a sweep without those keys must find its jobs again
        identity = {key: value for key, value in choices.items() if key not in HOW_READ and (key, value) not in usual}
        digest = hashlib.sha256(json.dumps([identity, fingerprint], sort_keys=True).encode()).hexdigest()
        job = Job(f"{folder_name(run_name(settings.tree, name))}-{digest[:10]}", settings, choices)
        jobs.setdefault(job.name, job)
    served = {job.settings.general.instance for job in jobs.values()} if is_lenient else set()
    for settings, refusal in refused:
        if settings.general.instance in served:
            checker.warnings[warning(f"left out of the experiment, since {str(refusal).rpartition('. ')[0]}.")] = None
        else:
            mistakes[str(refusal)] += 1
    if mistakes:
        listed = "".join(f"\n  {mistake}" for mistake in list(mistakes)[:_MISTAKES_SHOWN])
        more = f"\n  and {len(mistakes) - _MISTAKES_SHOWN} more" * (len(mistakes) > _MISTAKES_SHOWN)
        raise InputError(
            f"No job was started, since {mistakes.total():,} of {len(all_settings):,} cannot run:{listed}{more}"
        )
    return list(jobs.values()), list(checker.warnings)


class _InstanceCache:
    """Holds the last instance only, as read with and without a day's rules."""

    def __init__(self) -> None:
        self._source: Any = None
        self._read: dict[AsDay, Instance] = {}

    def read(self, settings: Settings) -> Instance:
        if self._source != (source := (settings.general.instance, settings.input, zero_of(settings, None))):
            self._source, self._read = source, {}
        if (as_day := reads_a_day(settings)) not in self._read:
            self._read[as_day] = as_read(settings)
        return self._read[as_day]


class _JobChecker:
    """Reads and fits each instance as seldom as it can."""

    def __init__(self) -> None:
        self.warnings: dict[str, None] = {}
        self._reader = _InstanceCache()
        self._checked: dict[str, tuple[str, str] | InputError] = {}

    def check(self, settings: Settings) -> tuple[str, str]:
        """The instance's name and hash."""
        general = settings.general
        source = (general.instance, settings.input)
        fit = (settings.problem, settings.rules, settings.algo, settings.limits.target, settings.has_reference_target)
        key = repr((source, fit, general.initial, general.solution, general.start, general.now, general.reference))
        if key not in self._checked:
            try:
                instance = prepared(self._reader.read(settings), settings)
                given_routes(instance, settings)
                target_of(instance, settings)
                self.warnings |= {f"{instance.name}: {note}": None for note in warnings_among(instance.notes)}
                self._checked[key] = (instance.name, instance.fingerprint())
            except InputError as error:
                self._checked[key] = error
        if isinstance(outcome := self._checked[key], InputError):
            raise outcome
        return outcome


def in_own_folders(jobs: list[Job]) -> tuple[str | None, list[Job]]:
    """The sweep's `output`. Where that refers to a swept key, it names each job's folder, below the part they share."""
    if len({job.settings.tracking.experiment for job in jobs}) > 1:
        raise InputError("tracking.experiment is the same for all jobs of a sweep. Refer to no swept key in it.")
    outputs = [job.settings.general.output for job in jobs]
    if len(set(outputs)) == 1:
        return outputs[0], jobs
    paths = [Path(os.path.normpath(Path(output or "").expanduser())) for output in outputs]
    taken = Counter(paths)
    for path in paths:
        if taken[path] > 1 or any(above in taken for above in path.parents):
            raise InputError(
                f"output gives {path} to several jobs. Refer to every swept key in it, as in runs/${{algo}}-${{seed}}, "
                "or to none."
            )
    shared = Path(os.path.commonpath([path.absolute() for path in paths]))
    named = [replace(job, name=path.absolute().relative_to(shared).as_posix()) for job, path in zip(jobs, paths)]
    return str(shared if paths[0].is_absolute() else os.path.relpath(shared)), named


def swept_keys(jobs: list[Job], grids: list[Grid]) -> list[str]:
    """The keys that were set and that differ between jobs, in the order in which they were typed."""
    keys = dict.fromkeys(key for grid in grids for key in grid)
    return [key for key in keys if len({repr(job.choices.get(key)) for job in jobs}) > 1]
