"""Seconds to read a table of stops beside pandas, and to refuse what is too large under a cap of 1 GB."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.common import ROOT, print_table
from mlrun.readers import read_instance

FORMS = {
    "CSV": ("a.csv", lambda frame, path: frame.to_csv(path, index=False), pd.read_csv),
    "semicolons, decimal commas, cp1252": (
        "b.csv",
        lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=",", encoding="cp1252"),
        lambda path: pd.read_csv(path, sep=";", decimal=",", encoding="cp1252"),
    ),
    "XLSX": ("c.xlsx", lambda frame, path: frame.to_excel(path, index=False), pd.read_excel),
}


def seconds(work, *arguments):
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began


def stops(count):
    rng = np.random.default_rng(0)
    places = {"lat": rng.uniform(52, 53, count).round(6), "lon": rng.uniform(13, 14, count).round(6)}
    ids = [f"Café {stop}" for stop in range(count)]
    return pd.DataFrame(
        {"id": ids, **places, "service": rng.integers(0, 30, count), "demand": rng.integers(0, 9, count)}
    )


def reading_row(folder, form):
    name, save, peer = FORMS[form]
    times = []
    for count in (10_000, 100_000):
        save(stops(count), folder / name)
        times.append(min(seconds(read_instance, folder / name) for _ in range(3)))
    return [form, *(f"{one:.2f}" for one in (*times, seconds(peer, folder / name))), f"{times[1] / times[0]:.1f}"]


def oversized(folder):
    (folder / "huge.tsp").write_text("DIMENSION: 2000000000\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n")
    yield "DIMENSION 2,000,000,000", "huge.tsp"
    (folder / "wide.csv").write_text(("1234," * 5999 + "1234\n") * 6000)
    yield "a CSV matrix of 6,000 stops", "wide.csv"
    (folder / "long.csv").write_text("id,x,y\n" + "".join(f"{stop},1.5,2.5\n" for stop in range(2_000_000)))
    yield "a table of 2,000,000 rows", "long.csv"
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "id", "stray"
    book.save(folder / "stray.xlsx")
    yield "a sheet with a cell at XFD1048576", "stray.xlsx"


def refusal(folder, *words):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))

    began, environment = time.perf_counter(), os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "mlrun", *words]
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, preexec_fn=cap)
    assert run.returncode == 2 and ("limit" in run.stderr or "not exist" in run.stderr), run.stderr
    return f"{time.perf_counter() - began:.2f}"


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        header = ["form", "10,000 rows, s", "100,000 rows, s", "pandas, s", "growth"]
        print_table(header, (reading_row(folder, form) for form in FORMS))
        cases = [("a missing file, for scale", "missing.csv"), *oversized(folder)]
        print_table(
            ["refused", "the whole command, s"], ([what, refusal(folder, f"instance={f}")] for what, f in cases)
        )
