"""Keeps each route that beats its reference in benchmarks/routes, with a line in the index there."""

import csv
import textwrap
from pathlib import Path

from benchmarks.common import DATA, ROOT

FOLDER = ROOT / "benchmarks" / "routes"
_INDEX = FOLDER / "index.csv"
_COLUMNS = ("route", "instance", "settings", "latency", "reference", "source")
_NOISE = 0.005


def keep_best(settings, runs, reference, source):
    """The best of the runs, if it is also better than the route kept so far."""
    best = min((found for found in runs if found["latency"]), key=lambda found: found["latency"], default=None)
    instance = Path(settings["instance"]).relative_to(DATA / "benchmarks")
    with _INDEX.open() as file:
        rows = {row["route"]: row for row in csv.DictReader(file)}
    name = f"{instance.stem}.txt"
    if best is None or best["latency"] >= float(rows[name]["latency"] if name in rows else reference) - _NOISE:
        return
    lines = [" ".join(route) for route in best["routes"] if route]
    (FOLDER / name).write_text(
        "\n".join(textwrap.wrap(lines[0], 120) if settings["problem"] == "mlp" else lines) + "\n"
    )
    keys = " ".join(f"{key}={value}" for key, value in settings.items() if key != "instance")
    latency = f"{best['latency']:.2f}".removesuffix(".00")
    rows[name] = dict(zip(_COLUMNS, (name, instance.as_posix(), keys, latency, reference, source)))
    with _INDEX.open("w") as file:
        writer = csv.DictWriter(file, _COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(sorted(rows.values(), key=lambda row: row["instance"]))
