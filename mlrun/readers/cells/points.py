"""Coordinates as people and programs write them: 13.4° W, 52°31'12"N, both in one cell, and WKT."""

import re
from typing import NamedTuple

from mlrun.readers.cells.words import PLAIN_NUMBER

_HEMISPHERES = {"lat": ("N", "S"), "lon": ("E", "W")}
_SIXTIETHS = re.compile(
    r"([0-9]{1,3}) ?[°º] ?([0-5]?[0-9](?:[.,][0-9]+)?) ?['\u2032\u2019]"
    r"(?: ?([0-5]?[0-9](?:[.,][0-9]+)?) ?(?:[\"\u2033\u201d]|''))?"
)
_WKT = re.compile(
    rf"(?:SRID=([0-9]+);)?\s*(?:MULTI)?POINT\s*Z?M?\s*\(+\s*({PLAIN_NUMBER})[\s,]+({PLAIN_NUMBER})(?:\s+{PLAIN_NUMBER})*\s*\)+",
    re.I,
)
_COMMA_NUMBER = r"[+-]?[0-9]+(?:,[0-9]+)?"
_PAIRS = (
    re.compile(rf"({PLAIN_NUMBER})°?(?:\s*[,;/|]\s*|\s+)({PLAIN_NUMBER})°?"),
    re.compile(rf"({_COMMA_NUMBER})°?(?:\s*[;/|]\s*|,?\s+)({_COMMA_NUMBER})°?"),
    re.compile(r"([0-9][^NSEW]{0,24}[NS])[\s,;/]*([0-9][^NSEW]{0,24}[EW])"),
)
_WITH_HEIGHT = re.compile(rf"\[?\s*(-?[0-9]+\.[0-9]+)\s*,\s*(-?[0-9]+\.[0-9]+)\s*,\s*{PLAIN_NUMBER}\s*\]?")


class Pair(NamedTuple):
    first: str
    second: str
    form: str  # wkt, list or plain


def pair_in(cell: str) -> Pair | None:
    cell = cell[:200].replace("\N{MINUS SIGN}", "-").replace("\xa0", " ")
    if match := _WKT.fullmatch(cell):
        return Pair(match[2], match[3], "wkt")
    inner = cell.removeprefix("geo:").strip("()[] ")
    match = next(filter(None, (pattern.fullmatch(inner) for pattern in _PAIRS)), None) or _WITH_HEIGHT.fullmatch(cell)
    return match and Pair(match[1], match[2], "list" if cell.startswith("[") or match.re is _WITH_HEIGHT else "plain")


def typed_point(text: str) -> tuple[float, float] | None:
    """Latitude and longitude, or x and y."""
    if not (pair := pair_in(text)) or pair.form == "wkt":
        return None
    try:
        first, second = (float(signed(cell, axis).replace(",", ".")) for cell, axis in zip(pair, _HEMISPHERES))
    except ValueError:
        return None
    return (first, second) if max(abs(first), abs(second)) < 1e15 else None


def signed(cell: str, axis: str) -> str:
    """13.4° W is -13.4, and so is W 13°24'."""
    if cell[-1:].isdecimal() and not cell[0].isalpha():
        return cell
    positive, negative = _HEMISPHERES[axis]
    if cell[:1] in (positive, negative) and cell[1:].lstrip()[:1].isdecimal():
        cell = cell[1:].lstrip() + cell[0]
    sign = "-" * cell.startswith("-")
    if cell[:1].isdecimal() and cell.endswith((positive, negative)):
        sign, cell = "-" * cell.endswith(negative), cell[:-1].rstrip()
    elif "°" not in cell and "º" not in cell:
        return cell
    if match := _SIXTIETHS.fullmatch(cell.removeprefix("-")):
        parts = (float((part or "0").replace(",", ".")) / 60**place for place, part in enumerate(match.groups()))
        return f"{sign}{sum(parts):.9f}"
    return sign + cell.removeprefix("-").rstrip("°º ")
