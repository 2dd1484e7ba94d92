"""How long task=compare takes on many stored runs, beside only reading their files."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml

from benchmarks.common import print_table

SWEEPS = {
    "mlpdp": ("problem=mlpdp", "algo=ga", "crossover=eac,ox,cx,pmx", "seed=range(25)", "termination.iterations=100"),
    "mldp": ("problem=mldp", "instance=towns30", "algo=pls,smsa", "seed=range(50)", "termination.iterations=2"),
}
RUNS = (1_000, 10_000)


def timed(folder, *words):
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "mlrun", *words], cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - began


def copied(sweep, target, runs):
    """The sweep's 100 runs, under the names of further instances."""
    for job in [path.parent for path in sweep.glob("*/result.json")]:
        result = json.loads((job / "result.json").read_text())
        for number in range(runs // 100):
            (folder := target / f"{number}-{job.name}").mkdir(parents=True)
            (folder / "result.json").write_text(json.dumps(result | {"instance": f"copy{number}"}))
            for name in ("config.yaml", "progress.csv"):
                (folder / name).write_bytes((job / name).read_bytes())


def reading(folder):
    began = time.perf_counter()
    for run in folder.iterdir():
        json.loads((run / "result.json").read_bytes())
        yaml.load((run / "config.yaml").read_bytes(), yaml.CSafeLoader)
        (run / "progress.csv").read_bytes()
    return time.perf_counter() - began


def rows(folder):
    for problem, words in SWEEPS.items():
        timed(folder, "-m", *words, "tracking=none", "report=false", f"output={problem}")
        for runs in RUNS:
            copied(folder / problem, source := folder / f"{problem}{runs}", runs)
            compare = ("task=compare", f"source={source}")
            seconds = (
                reading(source),
                timed(folder, *compare, "tracking=none", "report=false"),
                timed(folder, *compare),
            )
            yield [problem, f"{runs:,}", runs // 100, *(f"{one:.1f}" for one in seconds)]


def main():
    with tempfile.TemporaryDirectory() as folder:
        header = ["problem", "runs", "instances", "reading alone, s", "tables, s", "with figures and MLflow, s"]
        print_table(header, rows(Path(folder)))
