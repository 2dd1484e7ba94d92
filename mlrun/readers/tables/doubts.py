"""What is readable in a table, but may not mean what we take it for."""

import re
import shlex

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.globe import kilometres
from mlrun.readers.tables.columns import Column, words_of

_TIME_WINDOW = re.compile(
    r"\b(tw\d?|(time)?windows?|open(s|ing)?|clos(e|es|ing)|earliest|latest|deadline|due|ready|appointment|slot)\b"
    r"|\b(start|end|from|to|until|arrival|delivery) time\b|\btime (start|end|from|to|until)\b|\bnot (before|after)\b"
    r"|^(from|to|until|start|end)$"
)
_OTHER_RULE = re.compile(
    r"\b(skills?|precedence|predecessor|vehicles?|driver|technician|van|capacity|shift|depot|penalty|pickup|release)\b"
    r"|^(delivery |service |visit )?(date|day|weekday)$"
)
_OF_A_DAY = re.compile("skill|vehicle|driver|technician|van|capacity|shift|penalty", re.I)
_MAYBE_SOFT = re.compile(r"due|deadline|deliver", re.I)
_TO_READ_WINDOWS = "With problem=fleet, name them as in input.columns=earliest:TITLE,latest:TITLE"
_PRIORITY = re.compile(r"\b(prio|priority|urgency|urgent|importance)\b")
_NEAR_MISSES = {
    "service": re.compile(r"\b(service|duration|dwell|minutes)\b"),
    "demand": re.compile(r"\b(demand|amount|quantity|qty|load)\b"),
    "profit": re.compile(r"\b(profit|revenue|prize|reward)\b"),
    "mandatory": re.compile(r"\b(mandatory|required|optional)\b"),
}
_FAR = 20  # times the usual distance from the middle


def about_columns(ignored: list[str], columns: dict[str, Column], unread: list[str], as_day: bool) -> list[str]:
    """`unread` are the titles of rules that problem=fleet would keep."""

    def like(pattern: re.Pattern[str]) -> list[str]:
        return [title for title in ignored if pattern.search(" ".join(words_of(title)))]

    notes = [f"Ignored columns: {', '.join(ignored[:30])}{', ...' * (len(ignored) > 30)}."] if ignored else []
    if windows := like(_TIME_WINDOW):
        cure = "problem=fleet keeps them" if set(windows) <= set(unread) else _TO_READ_WINDOWS
        notes.append(f"Warning: time windows ({', '.join(windows)}) are not modelled, and may be missed. {cure}.")
    if rules := [title for title in ignored if title in like(_OTHER_RULE) + unread and title not in windows]:
        cure = "See input.depot" if "depot" in " ".join(rules).lower() else "Check the route"
        if any(_OF_A_DAY.search(title) or title in unread for title in rules):
            cure += ". problem=fleet keeps penalties, and beside input.vehicles the columns skills and vehicle"
        notes.append(f"Warning: rules in columns ({', '.join(rules)}) are not modelled. {cure}.")
    if as_day and "latest" in columns and _MAYBE_SOFT.search(title := columns["latest"].title):
        notes.append(f"{title} is read as latest, a hard limit. If later is allowed, give {_mapping(due=title)}.")
    for title in like(_PRIORITY)[:1] if "weight" not in columns else ():
        notes.append(
            f"Warning: {title} is ignored, since 1 may mean most or least urgent. "
            f"If a larger number is more urgent, give {_mapping(weight=title)}."
        )
    if "weight" in columns and not columns["weight"].mapped:
        notes.append("weight is how much a stop's wait counts. If it is cargo, give input.columns=weight:null.")
    for meaning, pattern in _NEAR_MISSES.items():
        for title in [title for title in like(pattern) if title not in windows][:1] if meaning not in columns else ():
            notes.append(f"If {title} is the {meaning}, give {_mapping(**{meaning: title})}.")
    return notes


def _mapping(**titles: str) -> str:
    """As a shell takes it."""
    word = "input.columns=" + ",".join(f"{meaning}:{title}" for meaning, title in titles.items())
    return shlex.quote(word)


def about_ids(ids: list[str]) -> list[str]:
    if shortened := re.search(r"^[1-9]([.,][0-9]+)?[Ee]\+[0-9]{2}$", "\n".join(ids), re.M):
        return [f"Warning: the id {shortened[0]} looks like a long number that was shortened. Export the ids as text."]
    return []


def about_days(service: Floats, title: str) -> list[str]:
    """A sheet holds 00:15 as 0.0104 days, and shows that once the cell loses its format."""
    minutes = service * 1440
    typed = np.allclose(service, service.round(5), rtol=1e-9, atol=0)
    if service.max() < 1 and not typed and np.allclose(minutes, minutes.round(), rtol=1e-4, atol=0):
        return [f"Warning: {title} looks like fractions of a day. If so, format it as a time, such as 00:15."]
    return []


def about_bare_times(cells: list[str], values: Floats, column: Column, unit: str | None) -> list[str]:
    """9.30, 0930 and a sheet's 0.396 may all have been meant as half past nine."""
    hours = unit in ("minutes", "seconds") and not column.unit and 0 < values.max() <= 24
    if hours or any(re.fullmatch(r"0[0-9][0-5][0-9]", cell) for cell in cells):
        return [
            f"Warning: {column.title} has numbers such as {cells[int(values.argmax())]}, which are read as "
            f"{unit or 'time'} after the day's zero. If they are times of day, write them like 09:30."
        ]
    return []


def about_plane(points: Floats, columns: dict[str, Column]) -> list[str]:
    middle, spread = np.abs(points.mean(axis=0)), np.ptp(points, axis=0).max()
    if 0 < 10 * spread < middle.max() <= 180 and spread < 3 and middle.min() <= 90 and not columns["x"].mapped:
        cure = _mapping(lon=columns["x"].title, lat=columns["y"].title)
        return [f"Warning: x and y are read as a plane, but look like degrees. If they are, give {cure}."]
    return []


def about_degrees(degrees: Floats, ids: list[str]) -> list[str]:
    """A failed address lookup leaves 0, 0, and a pasted pair may be the wrong way round."""
    middle = np.sort(degrees, axis=0)[len(degrees) // 2]
    away, swapped = kilometres(degrees, middle), kilometres(degrees[:, ::-1], middle)
    usual = _FAR * max(1.0, float(np.median(away)))
    for stop in np.flatnonzero((away > usual) & ((swapped < usual) | ~degrees.any(axis=1)))[:1]:
        cause = "Its lat and lon may be swapped" if degrees[stop].any() else "It is at 0, 0: its place may be missing"
        return [f"Warning: {ids[stop]} is {away[stop]:,.0f} km from the other stops. {cause}."]
    return []


def cure_for_degrees(lat: Floats, lon: Floats, row: int, columns: dict[str, Column], cell: str) -> str:
    if max(cell.count("."), cell.count(",")) > 1:
        return "A spreadsheet took its decimals for thousands. Import the original again, with this column as text."
    fits_swapped = (np.abs(lon) <= 90) & (np.abs(lat) <= 360)
    north, east = columns["lat"].title, columns["lon"].title
    if fits_swapped.all() and (np.abs(lat) > 90).mean() >= 0.5:
        return f"The two columns look swapped: give {_mapping(lat=east, lon=north)}."
    if fits_swapped[row]:
        return f"Check whether {north} and {east} are swapped there."
    return f"Give decimal degrees. For metres on a plane, give {_mapping(x=east, y=north)}."
