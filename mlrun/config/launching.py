"""Hydra's launchers and sweepers.

Hydra takes tenths of a second to compose a job. So it is not given our jobs, only a few tasks that each run many.
"""

import os
import warnings
from collections.abc import Callable, Iterable
from contextlib import chdir
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from mlrun.config.compose import own_hydra
from mlrun.config.keys import Template
from mlrun.model.errors import InputError, suggestion
from mlrun.model.logins import without_login
from mlrun.model.machine import cores
from mlrun.model.roads import is_address
from mlrun.model.settings import Settings, nested

_CONFIG = "mlrun_launch"
_EXTRAS = {"ray": "ray", "submitit_local": "slurm", "submitit_slurm": "slurm", "optuna": "optuna"}
_KINDS = {
    "BasicLauncher": "basic",
    "JoblibLauncher": "joblib",
    "LocalLauncher": "submitit_local",
    "SlurmLauncher": "submitit_slurm",
    "RayLauncher": "ray",
}
_QUIET = {"hydra/hydra_logging": "none", "hydra/job_logging": "none"}
_RAY_DEFAULTS = {
    "++hydra.launcher.ray.init.include_dashboard": "false",
    "++hydra.launcher.ray.init.object_store_memory": "null",  # the plugin would set a size, which a cluster refuses
}


class Launcher:
    def __init__(
        self, keys: dict[str, str], stated: dict[str, Any] | None = None, folders: Iterable[Path] = ()
    ) -> None:
        """Checks the keys of the launcher and the sweeper: the typed ones, and those that files have `stated`."""
        self._folders, self._stated = [f"file://{folder}" for folder in folders], stated or {}
        self._words = [f"{key}={text}" for key, text in (_QUIET | keys).items()]
        self._hydra: Any = self._checked(keys) if keys or stated else None
        self.name, self.is_tuning = "basic", False
        if self._hydra:
            self.name = _kind_of(self._hydra.launcher, keys.get("hydra/launcher", "basic"))
            self.is_tuning = not self._hydra.sweeper._target_.endswith(".BasicSweeper")
        given = {key.lstrip("+") for key in (*keys, *self._stated)}
        unset = [f"{key}={text}" for key, text in _RAY_DEFAULTS.items() if key.lstrip("+") not in given]
        if self.name == "ray":
            self._words += unset
            self._hydra = self._checked(keys)

    @property
    def in_process(self) -> bool:
        return self.name == "basic"

    @property
    def is_local(self) -> bool:
        return self.name in ("basic", "joblib", "submitit_local")

    @property
    def trials(self) -> int | None:
        return self._hydra.sweeper.get("n_trials")

    def workers(self, threads: int) -> int:
        """Of a local launcher. As in joblib, -1 is all cores and -2 all but one."""
        wanted = self._hydra.launcher.get("n_jobs", -1) or 1
        return wanted if wanted > 0 else max(1, (cores() + 1 + wanted) // threads)

    def refuse_logins(self, all_settings: list[Settings]) -> None:
        """Every job needs the login of a server, and submitit sends jobs by way of files."""
        given = {(key, getattr(one.input, key) or "") for one in all_settings for key in ("roads", "addresses")}
        keys = [key for key, value in given if is_address(value) and without_login(value) != value]
        if self.name.startswith("submitit") and keys:
            raise InputError(
                f"hydra/launcher={self.name} would write the login of input.{max(keys)} into its files. "
                "Leave it out of the address and put it in ~/.netrc, or choose another launcher."
            )

    def run(self, task: Callable[[dict[str, Any]], Any], spaces: dict[str, str], folder: Path) -> list[Any]:
        """Calls `task` with the values that the sweeper draws from `spaces`, and returns its answers."""
        os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
        place = str(folder.absolute()).replace("${", r"\${")
        self._register(spaces, {"hydra.sweep.dir": place, "hydra.output_subdir": None})
        words = [*self._words, *(f"drawn.{_plain(key)}={space}" for key, space in spaces.items())]
        with own_hydra(others=self._folders) as hydra, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the plugins' deprecations
            call = partial(_call, task, list(spaces), Path.cwd())
            batches = hydra.multirun(_CONFIG, call, words, with_log_configuration=False)
        return [ended.return_value for batch in batches or [] for ended in batch]

    def _checked(self, keys: dict[str, str]) -> Any:
        self._register({}, {})
        with own_hydra(others=self._folders) as hydra:
            for group in ("hydra/launcher", "hydra/sweeper"):
                name, offered = keys.get(group, "basic"), hydra.config_loader.get_group_options(group)
                if name not in offered and name in _EXTRAS:
                    raise InputError(
                        f"{group}={name} is an extra. In mlrun's folder, run: pip install '.[{_EXTRAS[name]}]'"
                    )
                if name not in offered:
                    raise InputError(
                        f"{group}={name} is not an option. Choose one of {', '.join(offered)}."
                        + suggestion(name, offered)
                    )
            try:
                return hydra.compose_config(_CONFIG, self._words, RunMode.MULTIRUN).hydra
            except HydraException as error:
                raise InputError(
                    f"{str(error).splitlines()[0]} Check the hydra keys against the plugin's docs."
                ) from None

    def _register(self, spaces: dict[str, str], hydra: dict[str, Any]) -> None:
        stated = {key: one.value if isinstance(one, Template) else one for key, one in self._stated.items()}
        node = nested(stated | hydra | {"hydra.job.name": "mlrun"})
        ConfigStore.instance().store(_CONFIG, node | {"drawn": dict.fromkeys(map(_plain, spaces))})


def _kind_of(launcher: Any, option: str) -> str:
    """A user's own option goes by the launcher that it builds on."""
    return _KINDS.get(launcher._target_.rpartition(".")[2], option)


def _plain(key: str) -> str:
    return key.replace(".", "_").replace("/", "_")


def _call(task: Callable[[dict[str, Any]], Any], keys: list[str], launched_in: Path, config: DictConfig) -> Any:
    """A cluster's worker starts in a folder of its own, where a relative path would name another file, or none."""
    drawn: Any = OmegaConf.to_container(config.drawn)
    with TemporaryDirectory() as empty, chdir(launched_in if launched_in.is_dir() else empty):
        return task({key: drawn[_plain(key)] for key in keys})
