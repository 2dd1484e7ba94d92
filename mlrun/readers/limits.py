"""What is too large to read. Each limit is checked before the memory for it is taken."""

from mlrun.model.errors import InputError

MOST_BYTES = 250_000_000
MOST_STOPS = 1_000_001  # as many as task=generate makes
MOST_VEHICLES = 10_000  # in a table
MOST_MATRIX_STOPS = 5_000
MOST_JSON_NUMBERS = 20_000_000
MOST_XML_TAGS = 5_000_000
MOST_PAIRS = 4_000_000
MOST_WORKBOOK_BYTES = 120_000_000  # unpacked
MOST_SHEET_CELLS = 5_000_000


def require_matrix_size(stops: int, place: object) -> None:
    if stops > MOST_MATRIX_STOPS:
        raise InputError(
            f"{place}: a matrix of {stops:,} stops is past the limit of {MOST_MATRIX_STOPS:,}. "
            "Give coordinates instead, or split the stops."
        )


def too_many_stops(place: object, most: int) -> InputError:
    return InputError(f"{place} has more than {most:,} stops, which is the limit. Split it into smaller instances.")
