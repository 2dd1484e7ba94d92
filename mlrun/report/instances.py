"""A generated instance to a file that the readers take."""

from pathlib import Path

from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.travel import Metric
from mlrun.report.files import write_table, write_whole


def write_instance(instance: Instance, output: Path, stem: str) -> Path:
    """`output` is the file, or a folder for one called `stem`."""
    is_table = instance.travel.metric is not Metric.MATRIX
    kind, suffixes = ("a table", (".csv",)) if is_table else ("a TSPLIB matrix", (".atsp", ".tsp", ".txt"))
    path = output / f"{stem}{suffixes[0]}" if output.is_dir() or not output.suffix else output
    if path.suffix.lower() not in suffixes:
        raise InputError(
            f"output={output}: this instance is {kind}. Give a name that ends in {suffixes[0]}, or a folder."
        )
    if path.exists():
        raise InputError(f"{path} exists already. Give output= another name, or remove it.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        (_write_table if is_table else _write_tsplib)(instance, path)
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). Give output= another place.") from None
    return path


def _write_table(instance: Instance, path: Path) -> None:
    x, y = instance.travel.values.T.tolist()
    columns = {"id": instance.ids, "x": x, "y": y}
    if instance.demand.any():
        columns["demand"] = instance.demand.tolist()
    write_table(path, list(columns), zip(*columns.values()))


def _write_tsplib(instance: Instance, path: Path) -> None:
    assert instance.positions is not None
    lines = [
        f"NAME: {instance.name}",
        "TYPE: ATSP",
        f"DIMENSION: {instance.stops}",
        "EDGE_WEIGHT_TYPE: EXPLICIT",
        "EDGE_WEIGHT_FORMAT: FULL_MATRIX",
        "DISPLAY_DATA_TYPE: TWOD_DISPLAY",
        "EDGE_WEIGHT_SECTION",
        *(" ".join(map(str, row)) for row in instance.travel.dense().tolist()),
        "DISPLAY_DATA_SECTION",
        *(f"{stop} {x} {y}" for stop, (x, y) in zip(instance.ids, instance.positions.tolist())),
        "SERVICE_TIME_SECTION",
        *(f"{stop} {time}" for stop, time in zip(instance.ids, instance.service.tolist())),
        "EOF",
    ]
    write_whole(path, "".join(line + "\n" for line in lines).encode())
