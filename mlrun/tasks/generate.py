"""task=generate"""

import json
from pathlib import Path

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.listing import some_of
from mlrun.model.settings import Settings
from mlrun.model.stored import OUTPUTS
from mlrun.problems import PROBLEMS
from mlrun.report.day_input import vehicles_path
from mlrun.report.instances import instance_path, write_instance


def main(settings: Settings) -> int:
    path = _generate(settings)
    as_json = settings.general.print == "json"
    vehicles = {"vehicles": str(vehicles_path(path))} if settings.task.day and path.suffix.lower() == ".csv" else {}
    words = f"Wrote {settings.task.customers} customers to {' and '.join([str(path), *vehicles.values()])}"
    print(json.dumps({"instance": str(path)} | vehicles) if as_json else words)
    return 0


def generate_all(sweep: list[Settings]) -> int:
    general = sweep[0].general
    outputs = set(map(_output, sweep))
    if len(outputs) < len(sweep) and _output(sweep[0]).suffix and not _output(sweep[0]).is_dir():
        raise InputError(f"output={general.output} is one file, and the sweep makes {len(sweep)}. Give a folder.")
    if len({(_output(one), _stem(one)) for one in sweep}) < len(sweep):
        raise InputError(
            "Only problem, task.customers and seed can be swept in task=generate. Give the others one value."
        )
    paths = [str(_generate(settings)) for settings in sweep]
    place = outputs.pop() if len(outputs) == 1 else some_of(paths)
    print(json.dumps({"instances": paths}) if general.print == "json" else f"Wrote {len(paths)} to {place}")
    return 0


def _output(settings: Settings) -> Path:
    return Path(settings.general.output or OUTPUTS).expanduser()


def _stem(settings: Settings) -> str:
    return f"{settings.problem}-{settings.task.customers}-seed{settings.general.seed}"


def _generate(settings: Settings) -> Path:
    assert settings.task.customers is not None
    rng = np.random.default_rng(settings.general.seed)
    problem, is_day = PROBLEMS[settings.problem], settings.task.day or _output(settings).suffix.lower() == ".xlsx"
    generate = problem.generate_day if is_day and problem.generate_day else problem.generate
    instance = generate(settings.task.customers, rng, settings.rules)
    path = instance_path(instance, _output(settings), _stem(settings))
    unheld = ["capacity", "vehicles", "cv"] if path.suffix.lower() == ".csv" and not instance.day else []
    for key in [*unheld, *getattr(settings.rules, "of_a_day", ()), *getattr(settings.rules, "given", ())]:
        if settings.tree["problem"].get(key) != getattr(problem.rules(), key, None):
            raise InputError(f"A table holds no {key}. Give problem.{key} when you solve it, not to task=generate.")
    write_instance(instance, path)
    return path
