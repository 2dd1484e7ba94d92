"""task=generate"""

import json
from pathlib import Path

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.settings import Settings
from mlrun.problems import PROBLEMS
from mlrun.report.instances import instance_path, write_instance


def main(settings: Settings) -> int:
    customers, seed = settings.task.customers, settings.general.seed
    assert customers is not None
    instance = PROBLEMS[settings.problem].generate(customers, np.random.default_rng(seed), settings.rules)
    output = Path(settings.general.output or "outputs").expanduser()
    path = instance_path(instance, output, f"{settings.problem}-{customers}-seed{seed}")
    for key in ("capacity", "vehicles", "cv") if path.suffix.lower() == ".csv" else ():
        if settings.tree["problem"].get(key) is not None:
            raise InputError(f"A table holds no {key}. Give problem.{key} when you solve it, not to task=generate.")
    write_instance(instance, path)
    as_json = settings.general.print == "json"
    print(json.dumps({"instance": str(path)}) if as_json else f"Wrote {customers} customers to {path}")
    return 0
