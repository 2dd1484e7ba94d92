"""Files to an Instance. The content decides the format, not the file's name."""

from functools import partial
from typing import Any

from mlrun.model.errors import InputError
from mlrun.model.gc_pauses import without_garbage_collection
from mlrun.model.instance import Instance
from mlrun.model.settings import InputSettings
from mlrun.readers import moved
from mlrun.readers.addresses import AddressBook, source_of
from mlrun.readers.asked import AsDay, DayIf
from mlrun.readers.benchmarks.cordeau import is_cordeau, read_cordeau
from mlrun.readers.benchmarks.lilim import is_li_lim, read_li_lim
from mlrun.readers.benchmarks.pdtsp import is_bare_pdtsp, read_bare_pdtsp
from mlrun.readers.benchmarks.sections import has_keywords
from mlrun.readers.benchmarks.solomon import is_solomon, read_solomon
from mlrun.readers.benchmarks.trp import is_trp, read_trp
from mlrun.readers.benchmarks.tsplib import read_tsplib
from mlrun.readers.benchmarks.tsptw import is_tsptw, read_tsptw
from mlrun.readers.draft import Draft
from mlrun.readers.formats import Format, Formats, Request, read_by_first, research_text
from mlrun.readers.grid import Grid
from mlrun.readers.limits import MOST_STOPS
from mlrun.readers.places.geojson import is_geojson, read_geojson
from mlrun.readers.places.gpx import is_gpx, read_gpx
from mlrun.readers.places.kml import is_kml, read_kml
from mlrun.readers.reading import Reading
from mlrun.readers.source import Source
from mlrun.readers.times import Times
from mlrun.readers.times.replies import read_array, read_reply

__all__ = ["InputError", "read_instance"]


def _table_formats(as_day: AsDay) -> list[Format[Grid | Request | None]]:
    """For instance= and input.vehicles."""
    return [
        Format(is_kml, read_kml),
        Format(is_gpx, read_gpx),
        Format(is_geojson, read_geojson),
        Format(lambda source: source.json is not None, partial(_read_layout, as_day=as_day)),
    ]


def _read_layout(source: Source, as_day: AsDay) -> Grid | Request | None:
    from mlrun.readers.places.layouts import json_layouts  # only JSON pays for importing them

    return read_by_first(json_layouts(as_day), source)


def _time_formats(what: str) -> list[Format[Times]]:
    """For instance=, input.matrix and input.variance. `what` is "time" or "variance". The last takes any JSON."""
    return [
        Format(lambda source: source.is_array, lambda source: read_array(source.path, what)),
        Format(lambda source: source.json is not None, lambda source: read_reply(source.path, source.json, what)),
    ]


def _research_formats(most_stops: int, as_day: bool) -> list[Format[Draft]]:
    """For instance= alone."""
    return [
        research_text(is_trp, read_trp),
        research_text(has_keywords, partial(read_tsplib, most_stops=most_stops, as_day=as_day)),
        research_text(is_solomon, read_solomon),
        research_text(is_li_lim, read_li_lim),
        research_text(is_tsptw, read_tsptw),
        research_text(is_cordeau, read_cordeau),
        research_text(is_bare_pdtsp, read_bare_pdtsp),
    ]


@without_garbage_collection()
def read_instance(
    source: Any,
    settings: InputSettings | None = None,
    times: Any = None,
    variance: Any = None,
    most_stops: int = MOST_STOPS,
    *,
    as_day: AsDay = False,
    start: str | None = None,
    vehicles: Any = None,
    id_column: str | None = None,
    addresses: AddressBook | None = None,
) -> Instance:
    """`source` is a path, a bundled instance's name, a DataFrame or a square array. The next two are arrays.

    The rules of a day are read only `as_day`, which may leave it to the input.
    `start` is then its zero, and `vehicles` may be a DataFrame.
    `id_column` is the title that gave the ids of an earlier plan.
    """
    settings = settings or InputSettings()
    matrix = settings.matrix if times is None else times
    research = _research_formats(most_stops, as_day in (True, DayIf.RULES))
    formats = Formats(_table_formats(as_day), _time_formats, research)
    book = addresses or AddressBook(source_of(settings))
    reading = Reading(formats, settings, most_stops, as_day, has_times=matrix is not None, book=book)
    reading.earlier_ids = id_column
    with book.in_use():
        if (fleet := settings.vehicles if vehicles is None else vehicles) is not None:
            reading.take_vehicles(fleet)
        draft = reading.stops(source)
        if matrix is not None:
            reading.times(matrix, draft.ids).replace_travel(draft)
        if (spread := settings.variance if variance is None else variance) is not None:
            draft.variance = reading.times(spread, draft.ids, "variance").for_stops(draft)
        instance = reading.finish(draft, start)
    instance = book.added_to(instance)
    if not settings.roads:
        return instance
    from mlrun.readers.times.roads import on_roads

    return on_roads(instance, settings.roads, settings.profile)


moved.keep_old_paths()
