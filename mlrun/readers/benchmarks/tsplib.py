"""TSPLIB and CVRPLIB files, and 1-PDTSP files that have keywords."""

import re
from itertools import islice
from pathlib import Path

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.model.globe import projected
from mlrun.model.notes import warning
from mlrun.model.travel import TSPLIB_EARTH_RADIUS_KM, Metric, Rounding, Travel
from mlrun.readers.benchmarks.pdtsp import apply_pdtsp_conventions
from mlrun.readers.benchmarks.sections import Sections, in_order, split_sections
from mlrun.readers.benchmarks.windows import day_of_windows
from mlrun.readers.cells.words import number, whole_number
from mlrun.readers.diagonal import Diagonal
from mlrun.readers.draft import Draft
from mlrun.readers.limits import MOST_STOPS, require_matrix_size

# The metric, the number of coordinates and the rounding of each EDGE_WEIGHT_TYPE.
_WEIGHT_TYPES = {
    "EUC_2D": (Metric.EUCLIDEAN, 2, Rounding.NEAREST),
    "EUC_3D": (Metric.EUCLIDEAN, 3, Rounding.NEAREST),
    "MAN_2D": (Metric.MANHATTAN, 2, Rounding.NEAREST),
    "MAN_3D": (Metric.MANHATTAN, 3, Rounding.NEAREST),
    "MAX_2D": (Metric.MAXIMUM, 2, Rounding.NEAREST),
    "MAX_3D": (Metric.MAXIMUM, 3, Rounding.NEAREST),
    "CEIL_2D": (Metric.EUCLIDEAN, 2, Rounding.CEILING),
    "EXACT_2D": (Metric.EUCLIDEAN, 2, Rounding.NONE),  # these four are LKH's
    "EXACT_3D": (Metric.EUCLIDEAN, 3, Rounding.NONE),
    "FLOOR_2D": (Metric.EUCLIDEAN, 2, Rounding.FLOOR),
    "FLOOR_3D": (Metric.EUCLIDEAN, 3, Rounding.FLOOR),
    "ATT": (Metric.ATT, 2, Rounding.CEILING),
    "GEO": (Metric.SPHERE, 2, Rounding.FLOOR_PLUS_ONE),
    "XRAY1": (Metric.XRAY, 3, Rounding.NEAREST),
    "XRAY2": (Metric.XRAY, 3, Rounding.NEAREST),
}
_XRAY_MOTOR_SPEEDS = {"XRAY1": (1.0, 1.0, 1.0), "XRAY2": (1.25, 1.5, 1.15)}
_TSPLIB_PI = 3.141592
_HEAD_CHARACTERS = 10_000
# Whether a triangle is read as upper rows, and whether it has the diagonal. Its columns are the other's rows.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_COL": (False, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_COL": (False, True),
    "LOWER_DIAG_COL": (True, True),
}
_WINDOWS = "TIME_WINDOW_SECTION"
_UNDERSTOOD = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME", "EOF"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "DEPOT_SECTION"),
    *("DEMAND_SECTION", "SERVICE_TIME_SECTION"),
}


def read_tsplib(path: Path, text: str, most_stops: int = MOST_STOPS, as_day: bool = False) -> Draft:
    _require_size(path, text[:_HEAD_CHARACTERS], most_stops)
    file = split_sections(path, text)
    kind = file.word("TYPE")
    if kind == "TOUR" or "TOUR_SECTION" in file.sections:
        raise InputError(f"{path} is a tour, not an instance. Give it as solution= with task=evaluate.")
    if kind in ("SOP", "HCP"):
        raise InputError(
            f"{file.place('TYPE')}: TYPE {kind} holds no plain travel times. Give a TSP, ATSP or CVRP file."
        )
    draft = _explicit(file) if file.word("EDGE_WEIGHT_TYPE") == "EXPLICIT" else _from_coordinates(file)

    def column(section: str, lowest: float = -np.inf) -> Floats:
        return in_order(file.stop_values(section, 1, lowest), draft.ids, file.place(section), section)[:, 0]

    if "CAPACITY" in file.keywords:
        draft.capacity = file.number("CAPACITY")
    if "CAPACITY" in file.keywords or "DEMAND_SECTION" in file.sections:
        draft.demand = column("DEMAND_SECTION")
    draft.vehicles = _vehicles(file)
    if "DEPOT_SECTION" in file.sections:
        draft.depot = _depot(file, draft.ids)
    else:  # the lines may stand in any order
        draft.depot = draft.ids.index(min(draft.ids, key=int))
    if "SERVICE_TIME_SECTION" in file.sections:
        draft.service = column("SERVICE_TIME_SECTION", 0)
    elif "SERVICE_TIME" in file.keywords:
        draft.service = np.where(np.arange(len(draft.ids)) == draft.depot, 0.0, file.number("SERVICE_TIME"))
    if _WINDOWS in file.sections and as_day:
        windows = in_order(file.stop_values(_WINDOWS, 2, 0), draft.ids, file.place(_WINDOWS), _WINDOWS)
        lines = {str(int(float(row.cells[0]))): row.line for row in file.rows(_WINDOWS)}
        draft.day = day_of_windows(windows, path, [lines[stop] for stop in draft.ids])
    elif _WINDOWS in file.sections:
        draft.unread = [_WINDOWS]
    if ignored := [key for key in file.keywords if key not in _UNDERSTOOD and not (key == _WINDOWS and as_day)]:
        draft.notes.append(f"Ignored in the file: {', '.join(ignored)}.")
    if rules := [keyword for keyword in ignored if keyword.endswith("_SECTION") or keyword == "DISTANCE"]:
        cure = "problem=fleet keeps time windows" if draft.unread else "Check the route"
        draft.notes.append(warning(f"rules in the file ({', '.join(rules)}) are not modelled. {cure}."))
    if not file.ended and not text.rstrip(" \t").endswith("\n"):
        draft.notes.append("The file ends without EOF or a line end. Check that its last number is whole.")
    if draft.demand is not None and (kind == "1-PDTSP" or (not kind and (draft.demand < 0).any())):
        return apply_pdtsp_conventions(path, draft)
    return draft


def _require_size(path: Path, head: str, most_stops: int) -> None:
    if declared := re.search(r"^[ \t]*DIMENSION[\s:=]+([0-9]{1,30})\s", head, re.I | re.M):
        place = f"{path}, line {head.count(chr(10), 0, declared.start()) + 1}"
        if int(declared[1]) > most_stops:
            raise InputError(
                f"{place}: DIMENSION is {declared[1]}, past the limit of {most_stops:,}. "
                "Correct it, or split the stops."
            )
        if re.search(r"EDGE_WEIGHT_TYPE[\s:=]+EXPLICIT", head, re.I):
            require_matrix_size(int(declared[1]), place)


def _from_coordinates(file: Sections) -> Draft:
    weight_type = file.word("EDGE_WEIGHT_TYPE")
    if weight_type not in (*_WEIGHT_TYPES, "SPECIAL"):
        raise InputError(
            f"{file.place('EDGE_WEIGHT_TYPE')}: EDGE_WEIGHT_TYPE is {weight_type or 'missing'}. "
            f"Give one of EXPLICIT, {', '.join(_WEIGHT_TYPES)}."
        )
    if weight_type == "SPECIAL":  # its rule is not in the file, so input.matrix must give the times
        width = 3 if file.word("NODE_COORD_TYPE") == "THREED_COORDS" else 2
        return Draft(file.path.stem, list(file.stop_values("NODE_COORD_SECTION", width)))
    metric, width, rounding = _WEIGHT_TYPES[weight_type]
    stops = file.stop_values("NODE_COORD_SECTION", width)
    points = np.array(list(stops.values()))
    travel, positions = Travel(metric, points, rounding), points[:, :2]
    if metric is Metric.SPHERE:  # written as degrees.minutes
        degrees = np.trunc(points)
        radians = _TSPLIB_PI * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0
        travel = Travel(metric, radians, rounding, TSPLIB_EARTH_RADIUS_KM)
        return Draft(file.path.stem, list(stops), travel, np.degrees(radians), projected(np.degrees(radians)))
    if metric is Metric.XRAY:
        speeds = _XRAY_MOTOR_SPEEDS[weight_type]
        travel = Travel(metric, points / speeds, rounding, scale=100.0, wrap=360.0 / speeds[0])
    return Draft(file.path.stem, list(stops), travel, positions=positions)


def _diagonal(file: Sections, size: int) -> Diagonal:
    """Of a FULL_MATRIX."""
    words = ((row.line, word) for row in file.rows("EDGE_WEIGHT_SECTION") for word in row.cells)
    lines, cells = zip(*islice(words, 0, None, size + 1))

    def read(cells: list[str]) -> Floats:
        return np.array([number(cell, file.path, line, "the diagonal's entry") for line, cell in zip(lines, cells)])

    return Diagonal.of_cells(cells, file.path.name, read)


def _explicit(file: Sections) -> Draft:
    size, layout = file.dimension(), file.word("EDGE_WEIGHT_FORMAT")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise InputError(
            f"{file.place('EDGE_WEIGHT_FORMAT')}: EDGE_WEIGHT_FORMAT is {layout or 'missing'}. "
            f"Give one of FULL_MATRIX, {', '.join(_TRIANGLES)}."
        )
    upper, diagonal = _TRIANGLES.get(layout, (False, True))
    needed = size * size if layout == "FULL_MATRIX" else size * (size - 1) // 2 + size * diagonal
    rows = file.rows("EDGE_WEIGHT_SECTION")
    if (found := sum(len(row.cells) for row in rows)) != needed:
        raise InputError(
            f"{file.place('EDGE_WEIGHT_SECTION')}: EDGE_WEIGHT_SECTION has {found} values, but {layout} with "
            f"DIMENSION {size} needs {needed}. Correct those, or check that the file is not cut off."
        )
    words = ((row.line, word) for row in rows for word in row.cells)
    if layout == "FULL_MATRIX":  # its diagonal often holds -1, or the largest number there is
        words = ((line, word if at % (size + 1) else "0") for at, (line, word) in enumerate(words))
    values = np.fromiter((number(word, file.path, line, "a travel time", 0) for line, word in words), float)
    if layout == "FULL_MATRIX":
        times, own = values.reshape(size, size), _diagonal(file, size)
    else:
        times = np.zeros((size, size))
        times[np.triu_indices(size, 1 - diagonal) if upper else np.tril_indices(size, diagonal - 1)] = values
        own = Diagonal.of(times, file.path.name)
        times = times + times.T
    np.fill_diagonal(times, 0.0)
    draft = Draft(
        file.path.stem, [str(stop) for stop in range(1, size + 1)], Travel(Metric.MATRIX, times), diagonal=own
    )
    for section in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"):
        if file.sections.get(section):
            width = 3 if len(file.rows(section)[0].cells) == 4 else 2
            draft.positions = in_order(file.stop_values(section, width), draft.ids, file.place(section), section)[:, :2]
    return draft


def _vehicles(file: Sections) -> int | None:
    if "VEHICLES" in file.keywords:
        line, value = file.keywords["VEHICLES"]
        return whole_number(value, file.path, line, "VEHICLES", 1)
    named = re.search(r"-k0*([1-9][0-9]{0,5})\b", f"{file.word('NAME')} {file.path.stem}", re.IGNORECASE)
    return int(named[1]) if named else None


def _depot(file: Sections, ids: list[str]) -> int:
    depots = [
        str(whole_number(word, file.path, line, "the depot"))
        for line, word in file.words("DEPOT_SECTION")
        if word != "-1"
    ]
    if len(depots) != 1 or depots[0] not in ids:
        raise InputError(
            f"{file.place('DEPOT_SECTION')}: DEPOT_SECTION lists {', '.join(depots) or 'nothing'}. "
            "List exactly one of the stops, and then -1."
        )
    return ids.index(depots[0])
