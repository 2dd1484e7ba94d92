"""The layouts of JSON that hold stops, in the order in which they are tried."""

from functools import partial

from mlrun.readers.asked import AsDay
from mlrun.readers.formats import Format, Request
from mlrun.readers.grid import Grid
from mlrun.readers.places.foreign import is_foreign, is_unknown_request, refuse_request
from mlrun.readers.places.graphhopper import is_graphhopper, read_graphhopper
from mlrun.readers.places.lists import is_list_of_stops, read_list_of_stops
from mlrun.readers.places.nextmv import is_nextmv, read_nextmv
from mlrun.readers.places.ortools import is_data_model, read_data_model
from mlrun.readers.places.timefold import is_timefold, read_timefold
from mlrun.readers.places.vroom import is_vroom, read_vroom


def json_layouts(as_day: AsDay) -> list[Format[Grid | Request]]:
    return [
        Format(is_foreign, refuse_request),
        Format(is_graphhopper, partial(read_graphhopper, as_day=as_day)),
        Format(is_timefold, partial(read_timefold, as_day=as_day)),
        Format(is_nextmv, partial(read_nextmv, as_day=as_day)),
        Format(is_vroom, partial(read_vroom, as_day=as_day)),
        Format(is_data_model, partial(read_data_model, as_day=as_day)),
        Format(is_list_of_stops, read_list_of_stops),
        Format(is_unknown_request, refuse_request),
    ]
