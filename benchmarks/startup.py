"""How long the command takes to start, beside the imports that it cannot avoid."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.common import ROOT, print_table

REPEATS = 5
CASES = (
    *(("mlpdp", "ga"), ("mlp", "ils"), ("mlpdp", "ils"), ("mldp", "pls"), ("fleet", "ils"), ("profits", "pls")),
    ("fleet", "ils", "instance=day40"),
)


def main():
    with tempfile.TemporaryDirectory() as folder:

        def seconds(*arguments, cache="imports"):
            began = time.perf_counter()
            environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/{cache}"}
            environment["PYTHONPATH"] = str(ROOT)
            environment.pop("PYTHONDONTWRITEBYTECODE", None)  # the libraries have their bytecode too
            subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, check=True)
            return time.perf_counter() - began

        def measure(problem, algo, *more):
            command = ["-m", "mlrun", f"problem={problem}", f"algo={algo}", "termination.iterations=1"]
            command += ["tracking=none", "report=false", *more]
            name = problem + algo + str(len(more))
            first = seconds(*command, cache=name)
            pairs = [
                (seconds(*command, cache=name), seconds("-c", "import numpy, numba, hydra")) for _ in range(REPEATS)
            ]
            later, imports = map(statistics.median, zip(*pairs))
            return [
                problem + ", a day" * len(more),
                algo,
                f"{first:.1f}",
                f"{later:.2f}",
                f"{imports:.2f}",
                f"{first / imports:.1f}",
                f"{later / imports:.2f}",
            ]

        print_table(
            ["problem", "algo", "first run, s", "later runs, s", "imports alone, s", "first, ratio", "later, ratio"],
            (measure(*case) for case in CASES),
        )
