"""Whether a grid holds stops, vehicles or travel times."""

from mlrun.readers.cells.titles import words_of
from mlrun.readers.grid import Grid
from mlrun.readers.tables.spellings import PAIR_COLUMNS, RIDE_PLACES, STOP_COLUMNS, STOP_TITLES, VEHICLE_COLUMNS
from mlrun.readers.times.block import Block
from mlrun.readers.times.pairs import is_pair_list

_OF_VEHICLES = {"vehicle", "vehicles", "vans", "trucks", "fleet", "fahrzeuge"}  # words in a sheet's name
_OF_VEHICLES |= {"fuhrpark", "flotte", "véhicules", "vehicules", "vehículos", "vehiculos", "flota", "veículos"}
_OF_VEHICLES |= {"veiculos", "frota", "veicoli", "mezzi", "flotta", "voertuigen", "wagenpark"}
_OF_PEOPLE = {"drivers", "technicians", "crews"}
_PLACE = {"start_lat", "start_lon", "start_x", "start_y"}
_ONLY_OF_VEHICLES = {"shift_start", "shift_end", "shift", "capacity", "fixed_cost", "max_stops", "max_driving"}


def fit_as_stops(grid: Grid, has_matrix: bool) -> int:
    """Ranks a workbook's sheets: a table of stops, then times, then a sheet with one known title."""
    if holds_times(grid):
        fit = 2
    else:
        meanings = grid.header(STOP_TITLES)[1]
        fit = 3 if len(meanings) > 1 or (meanings and has_matrix) else len(meanings)
    return fit - 2 * (fit_as_vehicles(grid) > 1)


def fit_as_vehicles(grid: Grid) -> int:
    """Of a workbook's sheet: 1 for the titles of vehicles, 2 for a name that says so, and 3 for both."""
    start, meanings = grid.header(VEHICLE_COLUMNS)
    meanings |= {"capacity" for title in grid.head[start].cells if words_of(title)[:1] == ("capacity",)}
    name, of_stops = set(words_of(grid.sheet or "")), grid.header(STOP_COLUMNS)[1]
    has_places = bool({"x", "lat"} & of_stops)
    is_titled = meanings & (_ONLY_OF_VEHICLES | _PLACE | {"start"}) and not has_places and len(meanings) > 1
    has_rules = meanings - {"id"} - (_PLACE if has_places else set())
    is_named = (name & _OF_VEHICLES and meanings and not any(map(str.isdigit, name))) or (
        name & _OF_PEOPLE and has_rules
    )
    return bool(is_titled and not {"service", "demand"} & of_stops) + 2 * bool(is_named)


def holds_times(grid: Grid) -> bool:
    """Whether it is a matrix or a list of pairs, and not a table of stops."""
    meanings = grid.header(STOP_COLUMNS)[1]
    if {"x", "y"} <= meanings or {"lat", "lon"} <= meanings:
        # These titles may be a matrix's labels, but then its corner is blank and its rows have them too.
        corner, *titles = grid.head[0].cells
        return not corner and any(row.cells[0] and row.cells[0] in titles for row in grid.head[1:])
    has_rides = len(grid.header(RIDE_PLACES)[1]) >= 4
    if is_pair_list(grid):  # beside an id, from and to alone are a stop's time window
        return "time" in grid.header(PAIR_COLUMNS)[1] or not (has_rides or "id" in meanings)
    return not has_rides and Block(grid).looks_square()
