"""task=generate"""

import json
from pathlib import Path

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.settings import Settings
from mlrun.model.stored import OUTPUTS
from mlrun.problems import PROBLEMS
from mlrun.report.instances import instance_path, write_instance


def main(settings: Settings) -> int:
    path = _generate(settings)
    as_json = settings.general.print == "json"
    print(json.dumps({"instance": str(path)}) if as_json else f"Wrote {settings.task.customers} customers to {path}")
    return 0


def generate_all(sweep: list[Settings]) -> int:
    general = sweep[0].general
    if len(sweep) > 1 and _output(sweep[0]).suffix and not _output(sweep[0]).is_dir():
        raise InputError(f"output={general.output} is one file, and the sweep makes {len(sweep)}. Give a folder.")
    if len(set(map(_stem, sweep))) < len(sweep):
        raise InputError(
            "Only problem, task.customers and seed can be swept in task=generate. Give the others one value."
        )
    paths = [str(_generate(settings)) for settings in sweep]
    print(json.dumps({"instances": paths}) if general.print == "json" else f"Wrote {len(paths)} to {_output(sweep[0])}")
    return 0


def _output(settings: Settings) -> Path:
    return Path(settings.general.output or OUTPUTS).expanduser()


def _stem(settings: Settings) -> str:
    return f"{settings.problem}-{settings.task.customers}-seed{settings.general.seed}"


def _generate(settings: Settings) -> Path:
    assert settings.task.customers is not None
    rng = np.random.default_rng(settings.general.seed)
    instance = PROBLEMS[settings.problem].generate(settings.task.customers, rng, settings.rules)
    path = instance_path(instance, _output(settings), _stem(settings))
    for key in ("capacity", "vehicles", "cv") if path.suffix.lower() == ".csv" else ():
        if settings.tree["problem"].get(key) is not None:
            raise InputError(f"A table holds no {key}. Give problem.{key} when you solve it, not to task=generate.")
    write_instance(instance, path)
    return path
