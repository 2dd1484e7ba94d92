"""What is readable in a table, but may not mean what we take it for."""

import re

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.globe import kilometres
from mlrun.model.notes import warning
from mlrun.readers.tables.columns import Column
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.outliers import about_far_stops

_FAR = 20  # times the usual distance from the middle


def about_ids(ids: list[str]) -> list[str]:
    if shortened := re.search(r"^[1-9]([.,][0-9]+)?[Ee]\+[0-9]{2}$", "\n".join(ids), re.M):
        return [warning(f"the id {shortened[0]} looks like a long number that was shortened. Export the ids as text.")]
    return []


def about_days(service: Floats, title: str) -> list[str]:
    """A sheet holds 00:15 as 0.0104 days, and shows that once the cell loses its format."""
    minutes = service * 1440
    typed = np.allclose(service, service.round(5), rtol=1e-9, atol=0)
    if service.max() < 1 and not typed and np.allclose(minutes, minutes.round(), rtol=1e-4, atol=0):
        return [warning(f"{title} looks like fractions of a day. If so, format it as a time, such as 00:15.")]
    return []


def about_bare_times(cells: list[str], values: Floats, column: Column, unit: str | None) -> list[str]:
    """9.30, 0930 and a sheet's 0.396 may all have been meant as half past nine."""
    hours = unit in ("minutes", "seconds") and not column.unit and 0 < values.max() <= 24
    if hours or any(re.fullmatch(r"0[0-9][0-5][0-9]", cell) for cell in cells):
        return [
            warning(
                f"{column.title} has numbers such as {cells[int(values.argmax())]}, which are read as "
                f"{unit or 'time'} after the day's zero. If they are times of day, write them like 09:30."
            )
        ]
    return []


def about_plane(points: Floats, columns: dict[str, Column]) -> list[str]:
    middle, spread = np.abs(points.mean(axis=0)), np.ptp(points, axis=0).max()
    if 0 < 10 * spread < middle.max() <= 180 and spread < 3 and middle.min() <= 90 and not columns["x"].mapped:
        east, north = columns["x"].title, columns["y"].title
        cure = mapping_to({"latlon": east} if east == north else {"lon": east, "lat": north})
        return [warning(f"x and y are read as a plane, but look like degrees. If they are, give {cure}.")]
    return []


def about_degrees(degrees: Floats, ids: list[str]) -> list[str]:
    """A failed address lookup leaves 0, 0, and a pasted pair may be the wrong way round."""
    middle = np.sort(degrees, axis=0)[len(degrees) // 2]
    away, swapped = kilometres(degrees, middle), kilometres(degrees[:, ::-1], middle)
    usual = _FAR * max(1.0, float(np.median(away)))
    for stop in np.flatnonzero((away > usual) & ((swapped < usual) | ~degrees.any(axis=1)))[:1]:
        cause = "Its lat and lon may be swapped" if degrees[stop].any() else "It is at 0, 0: its place may be missing"
        return [warning(f"{ids[stop]} is {away[stop]:,.0f} km from the other stops. {cause}.")]
    return about_far_stops(away, usual, ids)


def cure_for_degrees(lat: Floats, lon: Floats, row: int, columns: dict[str, Column], cell: str) -> str:
    if max(cell.count("."), cell.count(",")) > 1:
        return "A spreadsheet took its decimals for thousands. Import the original again, with this column as text."
    fits_swapped = (np.abs(lon) <= 90) & (np.abs(lat) <= 360)
    north, east = columns["lat"].title, columns["lon"].title
    if north == east:
        return "Give decimal degrees, in the same order in every row."
    if fits_swapped.all() and (np.abs(lat) > 90).mean() >= 0.5:
        return f"The two columns look swapped: give {mapping_to({'lat': east, 'lon': north})}."
    if fits_swapped[row]:
        return f"Check whether {north} and {east} are swapped there."
    return f"Give decimal degrees. For metres on a plane, give {mapping_to({'x': east, 'y': north})}."
