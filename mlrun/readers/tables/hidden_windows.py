"""Two columns whose titles are unknown, and whose numbers look like the ends of a time window."""

import re
from collections.abc import Sequence
from itertools import pairwise

from mlrun.model.notes import warning, warnings_among
from mlrun.readers.cells.entries import is_blank
from mlrun.readers.cells.titles import words_of
from mlrun.readers.cells.words import is_number
from mlrun.readers.tables.goods import is_like_a_load
from mlrun.readers.tables.ids import is_key
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.titled import Ignored

_OF_SOMETHING_ELSE = re.compile(
    r"\b(id|no|nr|number|zip|plz|post\w*|phone|price|cost|value|total|tax|net|gross|length|width|height|floor|year|"
    r"lat\w*|lon\w*|lng|x|y|temp|temperature|population|pop|rating|score)\b"
)
_ROWS_JUDGED = 200


def about_hidden_windows(ignored: Ignored, notes: list[str]) -> list[str]:
    """Nothing, if one of the `notes` warns of time windows already."""
    if any(note.message.startswith("time windows") for note in warnings_among(notes)):
        return []
    titles = {
        title: not (is_key(title) or is_like_a_load(title) or _OF_SOMETHING_ELSE.search(" ".join(words_of(title))))
        for title in ignored
    }
    for one, other in pairwise(titles):
        are_akin = bool(set(words_of(one)) & set(words_of(other))) or one[:3] == other[:3]
        if titles[one] and titles[other] and _rise(ignored[one], ignored[other], are_akin):
            cure = mapping_to({"earliest": one, "latest": other})
            doubt = f"{one} and {other} look like a time window, and are ignored"
            return [warning(f"{doubt}. If they are one, give problem=fleet {cure}.")]
    return []


def _rise(opening: Sequence[str], closing: Sequence[str], are_akin: bool) -> bool:
    """Any small number is below a large one, so the two must also be of one scale, unless their titles are akin."""
    rows = [row for row in zip(opening[:_ROWS_JUDGED], closing) if not any(map(is_blank, row))]
    cells = [cell.replace(",", ".") for row in rows for cell in row]
    if len(rows) < 2 or not all(map(is_number, cells)):
        return False
    opens, closes = list(map(float, cells[::2])), list(map(float, cells[1::2]))
    lengths = [end - start for start, end in zip(opens, closes)]
    rises = min(opens) >= 0 and min(lengths) >= 0 and 2 * sum(map(bool, lengths)) > len(lengths)
    return rises and (are_akin or min(filter(None, closes)) <= 4 * max(opens))
