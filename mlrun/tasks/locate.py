"""task=locate: the table anew with the places of its addresses, and a page to check them on."""

import json
import sys
from dataclasses import replace
from pathlib import Path

from mlrun.model.errors import InputError
from mlrun.model.notes import warning
from mlrun.model.settings import Settings
from mlrun.model.text import printable
from mlrun.readers import read_instance
from mlrun.readers.addresses import HOW_TO_NAME_ONE, AddressBook, Unplaced, source_of
from mlrun.readers.addresses.found import MATCHES, Missed
from mlrun.readers.tables.located import with_places
from mlrun.report.located import Check, write_check_page, write_sheets

_SUFFIXES = (".csv", ".xlsx")


def main(settings: Settings) -> int:
    output, book = _output(settings), AddressBook(source_of(settings.input))
    if not book.source:
        raise InputError(f"task=locate needs somewhere to look. {HOW_TO_NAME_ONE}.")
    failure = _read(settings, book)
    sheets = {name: with_places(table, located) for name, (table, located) in book.tables.items()}
    if "stops" not in sheets:
        raise failure or InputError(
            f"{settings.general.instance} has no addresses. Call their column address, or name it with "
            "input.columns=address:TITLE."
        )
    if failure and not isinstance(failure, Unplaced) and not book.asked:
        raise failure
    page, checks = output.with_suffix(".html"), _checks(book)
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        files = write_sheets(output, sheets)
        write_check_page(page, output.name, checks, settings.general.tiles)
    except OSError as error:
        raise InputError(f"{output} cannot be written ({error.strerror}). Give another output.") from None
    notes = book.notes()
    if failure and not isinstance(failure, Unplaced):
        notes.append(warning(f"the table cannot be planned as it is: {failure}"))
    for note in notes:
        print(printable(note), file=sys.stderr)
    counts = {match: sum(one.match == match for one in checks) for match in (*MATCHES, "none")}
    wrote = f"Wrote {' and '.join(map(str, files))}. Check the places on {page}"
    facts = {"instance": str(output), "page": str(page)} | dict(zip(["vehicles"], map(str, files[1:]))) | counts
    print(json.dumps(facts) if settings.general.print == "json" else printable(wrote))
    if isinstance(failure, Unplaced):
        raise failure
    return 0


def _output(settings: Settings) -> Path:
    if "instance" not in settings.given:
        raise InputError("task=locate needs a table with addresses. Give it as instance=stops.csv.")
    output = Path(settings.general.output or "").expanduser()
    if output.suffix.lower() not in _SUFFIXES:
        raise InputError("task=locate writes a table. Give output= a .csv or .xlsx file, such as output=located.csv.")
    for given in filter(None, (settings.general.instance, settings.input.vehicles)):
        if Path(given).expanduser().resolve() in (
            output.resolve(),
            output.with_stem(f"{output.stem}-vehicles").resolve(),
        ):
            raise InputError(f"output={output} would replace {given}. Give another name.")
    return output


def _read(settings: Settings, book: AddressBook) -> InputError | None:
    """A fault in the table's other columns does not keep its addresses from being placed."""
    given = replace(settings.input, roads=None, profile=None)
    try:
        read_instance(settings.general.instance, given, as_day=True, start=settings.general.start, addresses=book)
    except InputError as error:
        if book.has_failed:
            raise
        return error
    return None


def _checks(book: AddressBook) -> list[Check]:
    checks = []
    for where, address, result in book.asked:
        if isinstance(result, Missed):
            candidates = f" Candidates: {'; '.join(result.candidates)}" if result.candidates else ""
            checks.append(Check(where, address, "", "none", f"It {result.why}.{candidates}", None))
        else:
            checks.append(Check(where, address, result.address, result.match, result.doubt, (result.lat, result.lon)))
    return checks
