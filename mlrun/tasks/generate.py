"""task=generate"""

import json
from pathlib import Path

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.settings import Settings
from mlrun.problems import PROBLEMS
from mlrun.report.instances import write_instance


def main(settings: Settings) -> int:
    customers, seed = settings.task.customers, settings.general.seed
    assert customers is not None
    if settings.tree["problem"].get("capacity") is not None:
        raise InputError("A table holds no capacity. Give problem.capacity when you solve it, not to task=generate.")
    instance = PROBLEMS[settings.problem].generate(customers, np.random.default_rng(seed))
    output = Path(settings.general.output or "outputs").expanduser()
    path = write_instance(instance, output, f"{settings.problem}-{customers}-seed{seed}")
    as_json = settings.general.print == "json"
    print(json.dumps({"instance": str(path)}) if as_json else f"Wrote {customers} customers to {path}")
    return 0
