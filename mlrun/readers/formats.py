"""What a format is, and what its reader may return."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from mlrun.readers.draft import Draft
from mlrun.readers.grid import Grid
from mlrun.readers.source import Source
from mlrun.readers.times import Times


class Request(NamedTuple):
    """Another solver's input, as our own tables."""

    stops: Grid
    vehicles: Grid | None = None
    times: Times | None = None
    amend: Callable[[Draft], None] | None = None  # with what it says and no table holds


Content = Draft | Times | Grid | Request


class Format(NamedTuple):
    fits: Callable[[Source], bool]
    read: Callable[[Source], Content]


def research_text(fits: Callable[[str], bool], read: Callable[[Path, str], Draft]) -> Format:
    """A format that settles the depot and the unit."""

    def as_standard(source: Source) -> Draft:
        draft = replace(read(source.path, source.text), standard=True)
        if not "".join(draft.ids).isascii():  # or else only a comment can be misspelt
            draft.notes += source.notes
        return draft

    return Format(lambda source: source.is_text and fits(source.text), as_standard)
