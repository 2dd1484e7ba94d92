"""Hydra's flags that show something and run nothing: --cfg, --info, --hydra-help and shell completion."""

import logging
import os
import sys
from contextlib import suppress
from dataclasses import replace
from typing import Any

import yaml

from mlrun.config.arguments import Command, config_folders, hydras_flags
from mlrun.config.choice import chosen_for_a_job
from mlrun.config.compose import compose_tree
from mlrun.config.conflicts import UNUSED_BY_TASK
from mlrun.config.keys import Template, is_hydras
from mlrun.config.storing import without_logins
from mlrun.model.errors import InputError, suggestion
from mlrun.model.instance import Instance
from mlrun.model.settings import Settings, flattened, nested
from mlrun.tasks.fitting import as_read

_COMPLETED = "mlrun_completion"


def show(command: Command, typed: dict[str, Any]) -> int:
    """`typed` are the overrides of the run, or of a sweep's first job."""
    from hydra._internal.utils import get_args_parser

    flags, folders = command.flags, command.sources.folders
    assert flags is not None
    if flags.cfg:
        tree = _job(command, typed, flags.resolve) if flags.cfg != "hydra" else {}
        _print((_hydras_own(command, typed, flags.resolve) if flags.cfg != "job" else {}) | tree, flags.package)
        return 0
    words, root = _words(command, typed), logging.getLogger()
    handlers, level = list(root.handlers), root.level
    with folders.hydra() as hydra:
        if flags.info:
            hydra.show_info(flags.info, folders.name, words)
        else:
            hydra.hydra_help(folders.name, get_args_parser(), type(flags)(overrides=[]))
    root.handlers[:] = handlers  # Hydra prints through the root logger
    root.setLevel(level)
    return 0


def complete(command: Command) -> int:
    """Hydra's completion, told of the folders on the line and of the group `experiment`."""
    from hydra.core.config_store import ConfigStore
    from hydra.errors import HydraException

    words, folders = [f"{key}={text}" for key, text in command.pairs.items()], command.sources.folders
    is_query = "query" in command.pairs
    with suppress(InputError):  # the line is only half typed
        if is_query:
            folders = config_folders(hydras_flags(os.environ.get("COMP_LINE", "").split()[1:]), None)
    ConfigStore.instance().store(_COMPLETED, {"defaults": [folders.name, {"experiment": None}, "_self_"]})
    with folders.hydra() as hydra:
        try:
            hydra.shell_completion(_COMPLETED, words)
        except (ValueError, KeyError, HydraException, SystemExit, yaml.YAMLError):
            if not is_query:
                raise InputError("-sc takes install=SHELL or uninstall=SHELL, for bash, zsh or fish.") from None
    return 0


def _job(command: Command, typed: dict[str, Any], resolve: bool) -> dict[str, Any]:
    overrides, origin = command.sources.expanded(typed, command.is_sweep)
    with suppress(InputError):  # a configuration that cannot run is worth seeing
        if "problem" not in overrides:
            overrides["problem"] = chosen_for_a_job(overrides, _read_off_the_roads, origin).problem
    with origin.naming_files():
        tree = compose_tree(overrides, origin, resolve)
    unused = UNUSED_BY_TASK[tree["task"]["name"]]
    values = flattened(without_logins({key: value for key, value in tree.items() if key not in unused}))
    return nested({key: one.value if isinstance(one, Template) else one for key, one in values.items()})


def _read_off_the_roads(settings: Settings) -> Instance:
    """Choosing the problem must not prepare a map or ask a server."""
    return as_read(replace(settings, input=replace(settings.input, roads=None, profile=None)))


def _words(command: Command, typed: dict[str, Any]) -> list[str]:
    """The choices that Hydra composes. Single keys go on top afterwards."""
    sources = command.sources
    chosen = (sources.job.layer(typed).values if sources.job else {}) | typed
    offered = sources.folders.options
    return sources.folders.composed({key: name for key, name in chosen.items() if name in offered.get(key, ())}).words


def _hydras_own(command: Command, typed: dict[str, Any], resolve: bool) -> dict[str, Any]:
    from hydra.core.hydra_config import HydraConfig
    from hydra.errors import HydraException
    from hydra.types import RunMode
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    folders = command.sources.folders
    own = [f"{key}={text}" for key, text in command.pairs.items() if is_hydras(key)]
    words = [*_words(command, typed), *own]
    with folders.hydra() as hydra:
        try:
            config = hydra.compose_config(folders.name, words, RunMode.RUN)
            HydraConfig.instance().set_config(config)
            OmegaConf.set_readonly(config.hydra, False)
            config.hydra.job.num = 0
            config.hydra.runtime.output_dir = "${hydra.run.dir}"  # Hydra itself sets it only for a run
            shown = hydra.get_sanitized_hydra_cfg(config).hydra
            shown._set_parent(config)  # so that it can refer to the job's keys
            return {"hydra": OmegaConf.to_container(shown, resolve=resolve, enum_to_str=True)}
        except (HydraException, OmegaConfBaseException) as error:
            raise InputError(f"{str(error).splitlines()[0]} Check the hydra keys.") from None
        finally:
            HydraConfig.instance().cfg = None


def _print(tree: dict[str, Any], package: str | None) -> None:
    shown: Any = tree
    for part in package.split(".") if package and package != "_global_" else ():
        if not isinstance(shown, dict) or part not in shown:
            hint = suggestion(part, shown) if isinstance(shown, dict) else ""
            raise InputError(f"--package {package} is not in this configuration.{hint or ' Leave it out to see all.'}")
        shown = shown[part]
    if not isinstance(shown, dict | list):
        print(shown)
        return
    header = f"# @package {package}\n" if shown is not tree else ""
    sys.stdout.write(header + yaml.safe_dump(shown, sort_keys=False, allow_unicode=True))
