"""The bases at which vehicles may fill up."""

from mlrun.model.errors import InputError, suggestion
from mlrun.model.notes import warning
from mlrun.readers.cells.entries import flag_in, listed
from mlrun.readers.cells.labels import Finder
from mlrun.readers.draft import Draft
from mlrun.readers.tables.titled import Table


def reloads_in(vehicles: Table, draft: Draft, starts: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """For each row. Yes stands for its own starts."""
    if not any(texts := vehicles.texts("reload")):
        return [()] * len(texts)
    finder, found, doubts = Finder(draft.ids, draft.names), [], []
    for row, text in enumerate(texts):
        bases: list[int] = []
        for word in [text] if finder.index(text) is not None else listed(text):
            stop, flag = finder.index(word), False if word.lower() in ("none", "-") else flag_in(word)
            if stop is None and flag is None:
                raise InputError(
                    f"{vehicles.describe('reload')(row)} is {word[:40]}, which is no stop of {draft.name}. "
                    "Add it to the stops, or write yes for the vehicle's start." + suggestion(word, draft.ids[:5000])
                )
            if stop is not None and flag is not None and word == text and (not flag or starts[row] != (stop,)):
                doubts.append(
                    warning(
                        f"{vehicles.describe('reload')(row)} is {word}, which is read as the stop of that id. "
                        f"If it means {'yes' if flag else 'no'}, write that."
                    )
                )
            bases += [stop] if stop is not None else starts[row] if flag else ()
        found.append(tuple(dict.fromkeys(bases)))
    vehicles.grid.notes += doubts[:1]
    return found
