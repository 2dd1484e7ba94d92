"""What a look-up gives."""

from collections.abc import Sequence
from typing import NamedTuple

MATCHES = EXACT, CLOSE, STREET = ("exact", "close", "street")


class Found(NamedTuple):
    lat: float
    lon: float
    address: str  # as the map has it
    match: str
    doubt: str = ""  # why it is not exact


class Located(NamedTuple):
    """One place of each row of a table."""

    prefix: str  # of its columns, such as pickup_
    indices: Sequence[int | None]  # of the table's own lat and lon
    found: Sequence[Found | None]  # None where nothing was looked up
    given: Sequence[Sequence[str]] = ()  # the cells of lat and lon
    ids: Sequence[str] = ()  # where no column gave them


class Missed(NamedTuple):
    why: str
    candidates: tuple[str, ...] = ()
