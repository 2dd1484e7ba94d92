"""What a format is, and what its reader may return."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from mlrun.readers.draft import Draft
from mlrun.readers.grid import Grid
from mlrun.readers.source import Source
from mlrun.readers.times import Times


class Request(NamedTuple):
    """Another solver's input, as our own tables."""

    stops: Grid
    vehicles: Grid | None = None
    times: Times | None = None
    depot: int | None = None  # the row of `stops`, if the request names one
    equal_vehicles: int | None = None  # their number, if there are several that need no table
    settles_depot_and_unit: bool = False


Content = TypeVar("Content", covariant=True)


@dataclass(frozen=True)
class Format(Generic[Content]):
    fits: Callable[[Source], bool]
    read: Callable[[Source], Content]


class Formats(NamedTuple):
    """They are tried in this order. What fits none is a workbook or separated text."""

    tables: list[Format[Grid | Request | None]]
    times: Callable[[str], list[Format[Times]]]
    research: list[Format[Draft]]


def read_by_first(formats: Iterable[Format[Content]], source: Source) -> Content | None:
    contents = (one.read(source) for one in formats if one.fits(source))
    return next((content for content in contents if content is not None), None)


def research_text(fits: Callable[[str], bool], read: Callable[[Path, str], Draft]) -> Format[Draft]:
    """A format that settles the depot and the unit."""

    def as_standard(source: Source) -> Draft:
        draft = replace(read(source.path, source.text), standard=True)
        if not "".join(draft.ids).isascii():  # or else only a comment can be misspelt
            draft.notes += source.notes
        return draft

    return Format(lambda source: source.is_text and fits(source.text), as_standard)
