"""The command line: its flags, its job file and its `key=value` words."""

import json
from argparse import Namespace
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

from mlrun.config.folders import ConfigFolders
from mlrun.config.jobs import JobFile, StoredConfig, is_job_file, job_of
from mlrun.config.keys import RUN_DIR, SUBDIR, SWEEP_DIR, as_typed, is_hydras, one_value, spelt_out, values_of
from mlrun.config.sources import LAUNCH_KEYS, Sources, check_removal
from mlrun.model.errors import InputError, require
from mlrun.model.plugin import TARGET
from mlrun.model.settings import COLUMN_KEYS
from mlrun.readers.tables.mapping import column_mapping

_OF_THE_COMMAND = ("experiment", "resume", "batch", "data")  # a job file's keys that are no settings of a run


@dataclass(frozen=True)
class Command:
    pairs: dict[str, str]  # each key's text
    sources: Sources
    multirun: bool = False
    flags: Namespace | None = None  # as Hydra's parser reads them, unless -m is the only one

    @property
    def only_shows(self) -> bool:
        flags = self.flags
        return bool(flags and (flags.cfg or flags.info or flags.shell_completion or flags.hydra_help))

    @property
    def experiments(self) -> list[dict[str, Any]]:
        """The choice of each experiment, or one empty choice."""
        text = self.pairs.get("experiment", "null")
        return [
            {"experiment": name} if name else {} for name in values_of("experiment", self.spelt("experiment", text))
        ]

    def spelt(self, key: str, text: str) -> str:
        return spelt_out(text, self.sources.folders.options.get(key, [])) if "glob(" in text else text

    def hydra_keys(self, experiment: dict[str, Any]) -> dict[str, Any]:
        """Those that the files set."""
        job = self.sources.job
        stated = {key: entry.value for key, entry in job.entries.items()} if isinstance(job, JobFile) else {}
        found = self.sources.composition(self._own_groups | experiment).layer.values | stated
        return {key: value for key, value in found.items() if is_hydras(key) and key not in self.sources.removed}

    @property
    def _own_groups(self) -> dict[str, Any]:
        """The options that were typed for groups which only the user has. They may set Hydra's keys."""
        from mlrun.config.compose import groups

        offered = self.sources.folders.options
        return {key: text for key, text in self.pairs.items() if key not in groups() and text in offered.get(key, ())}

    @property
    def is_sweep(self) -> bool:
        if self.multirun or len(self.experiments) != 1:
            return True
        (experiment,) = self.experiments
        stated = self.hydra_keys(experiment)
        mode = as_typed(self.pairs["hydra.mode"]) if "hydra.mode" in self.pairs else stated.get("hydra.mode")
        require(mode in (None, "RUN", "MULTIRUN"), "hydra.mode", mode, "RUN or MULTIRUN")
        is_preset = any(not key.startswith("compare") for key in self.sources.composition(experiment).preset)
        # In a primary configuration, they wait for -m, as they do in Hydra.
        has_params = bool(stated.get("hydra.sweeper.params") and (experiment or self.sources.job))
        return is_preset or mode == "MULTIRUN" or (mode is None and has_params)

    def overrides(self) -> dict[str, Any]:
        """Of a single run."""
        for key in self.pairs:
            if key.lstrip("+").startswith((*LAUNCH_KEYS, SWEEP_DIR, SUBDIR)):
                raise InputError(f"{key} is for a sweep. Add -m, or leave it out.")
        pairs = {key.lstrip("+"): text for key, text in self.pairs.items() if key != "experiment"}
        return {key: one_value(key, self.spelt(key, text)) for key, text in pairs.items()} | self.experiments[0]


def read_command(arguments: list[str]) -> Command:
    words, job = list(arguments), None
    if "--repeat" in words[:-1]:
        at = words.index("--repeat")
        stored = Path(words[at + 1])
        job, words = StoredConfig(stored / "config.yaml" if stored.is_dir() else stored), words[:at] + words[at + 2 :]
    multirun, words = bool({"-m", "--multirun"} & set(words)), [one for one in words if one not in ("-m", "--multirun")]
    if job and multirun:
        raise InputError(
            f"--repeat runs one job again, and takes no -m. To go on with a sweep, give its command resume=true. "
            f"To vary this run, give -m {job.path}."
        )
    flags = hydras_flags(words) if any(word.startswith("-") for word in words) else None
    return _command(flags.overrides if flags else words, job, multirun, flags)


def hydras_flags(words: list[str]) -> Namespace:
    from hydra._internal.utils import get_args_parser

    def refuse(message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. Write settings as key=value. See mlrun --help.")

    parser = get_args_parser()
    parser.error, parser.allow_abbrev = refuse, False  # type: ignore[method-assign]
    flags = parser.parse_intermixed_args(words)
    if flags.experimental_rerun:
        raise InputError("--experimental-rerun would unpickle a file. Give --repeat a run's folder.")
    if (flags.resolve or flags.package) and not flags.cfg:
        raise InputError("--resolve and --package go with --cfg. Add --cfg job, or leave them out.")
    return flags


def _command(words: list[str], job: JobFile | StoredConfig | None, multirun: bool, flags: Namespace | None) -> Command:
    files = [word for word in words if is_job_file(word)]
    if len(files) + bool(job) > 1:
        raise InputError(f"{files[-1]} is a second job file. Give one, and type the keys that differ after it.")
    job = job_of(Path(files[0]).expanduser()) if files else job
    removed = frozenset(word[1:].partition("=")[0] for word in words if word.startswith("~") and word not in files)
    for key in removed:
        check_removal(key)
    pairs = typed_pairs([word for word in words if word not in files and not word.startswith("~")])
    if isinstance(job, JobFile):
        lifted = {key: job.entries[key] for key in _OF_THE_COMMAND if key in job.entries}
        values = JobFile(job.path, {key: entry._replace(is_quoted=True) for key, entry in lifted.items()}).layer({})
        pairs = {key: str(one) for key, one in values.values.items() if one is not None and key not in removed} | pairs
        job = replace(job, entries={key: entry for key, entry in job.entries.items() if key not in lifted})
    for key in {RUN_DIR, SWEEP_DIR} & pairs.keys() if "output" in pairs else ():
        raise InputError(f"output and {key} both name the folder. Leave one out.")
    sources = Sources(
        folders=config_folders(flags, pairs.pop("hydra.searchpath", None)),
        job=job,
        removed=removed,
        added=frozenset(word.lstrip("+").partition("=")[0] for word in words if word.startswith("+")),
        typed_targets=frozenset(one for key, text in pairs.items() if key.endswith(TARGET) for one in text.split(",")),
    )
    return Command(pairs, sources, multirun, flags)


def config_folders(flags: Namespace | None, searchpath: str | None) -> ConfigFolders:
    listed = None if searchpath is None else one_value("hydra.searchpath", searchpath)
    is_list = isinstance(listed, list) and all(isinstance(item, str) for item in listed)
    require(listed is None or is_list, "hydra.searchpath", searchpath, "a list such as [file:///home/me/conf]")
    if flags is None:
        return ConfigFolders(searchpath=listed)
    main, extra = (one and Path(one).expanduser() for one in (flags.config_path, flags.config_dir))
    return ConfigFolders(main, extra, flags.config_name or "config", listed)


def typed_pairs(words: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals or word.startswith("-"):
            hint = f"Did you mean instance={word}?" if "." in word and not equals else "See mlrun --help."
            raise InputError(f"{word} is not a setting. Write settings as key=value, with no spaces. {hint}")
        if not text:
            raise InputError(f"{key}= has no value. Give one, or leave the key out.")
        for mapping in [name for name in COLUMN_KEYS if key.lstrip("+").startswith(name)]:
            key, text = mapping, _with_column(pairs.get(mapping), mapping, key, text)
        pairs[key if key.lstrip("+").startswith(LAUNCH_KEYS) else key.lstrip("+")] = text
    return pairs


def _with_column(earlier: str | None, mapping: str, key: str, text: str) -> str:
    """The shell turns {a:b,c:d} into two words, so they add up. `input.columns.a=b` is another spelling."""
    meaning = key.lstrip("+").removeprefix(mapping).lstrip(".")
    added = f"{meaning}:{json.dumps(as_typed(text), ensure_ascii=False)}" if meaning else as_typed(text)
    of_vehicles = mapping == "input.vehicles_columns"
    return json.dumps(column_mapping(earlier, of_vehicles) | column_mapping(added, of_vehicles), ensure_ascii=False)
