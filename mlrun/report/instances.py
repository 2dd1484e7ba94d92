"""A generated instance to a file that the readers take."""

from pathlib import Path

from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.report.files import write_table


def write_instance(instance: Instance, output: Path, stem: str) -> Path:
    """`output` is the file, or a folder for one called `stem`."""
    path = output / f"{stem}.csv" if output.is_dir() or not output.suffix else output
    if path.suffix.lower() != ".csv":
        raise InputError(f"output={output}: this instance is a table. Give a name that ends in .csv, or a folder.")
    if path.exists():
        raise InputError(f"{path} exists already. Give output= another name, or remove it.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _write_table(instance, path)
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). Give output= another place.") from None
    return path


def _write_table(instance: Instance, path: Path) -> None:
    x, y = instance.travel.values.T.tolist()
    columns = {"id": instance.ids, "x": x, "y": y}
    if instance.demand.any():
        columns["demand"] = instance.demand.tolist()
    write_table(path, list(columns), zip(*columns.values()))
