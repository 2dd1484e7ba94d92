"""Addresses to places, by `input.addresses`: a map, a server, or what an earlier run kept."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Protocol

from mlrun.model.errors import InputError
from mlrun.model.instance import Instance
from mlrun.model.logins import without_login
from mlrun.model.notes import warning
from mlrun.model.roads import ADDRESS_FILE, TABLE_FILE, is_address
from mlrun.model.settings import InputSettings
from mlrun.readers.addresses.found import MATCHES, Found, Located, Missed

if TYPE_CHECKING:
    from mlrun.readers.tables.titled import Table

HOW_TO_NAME_ONE = "Give input.addresses an .osm.pbf file of the region, or the URL of a Nominatim or Photon server"
_MOST_WARNINGS = 20
_NOWHERE = Found(0.0, 0.0, "", "none")
_may_ask = ContextVar("may_ask", default=True)


class _Finder(Protocol):
    def look_up(self, address: str) -> Found | Missed: ...

    def close(self) -> None: ...


class Asked(NamedTuple):
    where: str  # the row or the key that gave it
    address: str
    result: Found | Missed


class Unplaced(InputError):
    """Addresses with no match, or with matches far apart."""


@contextmanager
def only_kept_addresses() -> Iterator[None]:
    """Within this, no map is indexed and no server is asked."""
    token = _may_ask.set(False)
    try:
        yield
    finally:
        _may_ask.reset(token)


def source_of(settings: InputSettings) -> str | None:
    """By default it is the map of the roads, for which a run's own files may stand."""
    roads = settings.roads
    if settings.addresses or not roads or is_address(roads):
        return settings.addresses
    if Path(roads).name != TABLE_FILE:
        return roads
    kept = Path(roads).expanduser().with_name(ADDRESS_FILE)
    return str(kept) if kept.is_file() else None


class AddressBook:
    """The addresses of one reading. Nothing is opened until one is looked up."""

    def __init__(self, source: str | None) -> None:
        self.source, self.asked = source, list[Asked]()
        self.tables: dict[str, tuple[Table, list[Located]]] = {}  # the stops and the vehicles, for task=locate
        self.has_failed = False  # whether the map or the server could not be used
        self._known: dict[str, Found | Missed] = {"": Missed("is no address, and the row has no coordinates")}

    def place(self, address: str, where: str) -> Found:
        """An address that is not found gets a stand-in, so that reading goes on and one error can list them all."""
        if address not in self._known:
            self.has_failed = True
            self._known[address] = self._origin[1].get(address) or self._finder.look_up(address)
            self.has_failed = False
        result = self._known[address]
        self.asked.append(Asked(where, address, result))
        return result if isinstance(result, Found) else _NOWHERE

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Ends with the error about what was not found, which goes before any that a stand-in may have caused."""
        try:
            yield
        except InputError:
            if not self.has_failed:
                self._require_all()
            raise
        finally:
            if finder := self.__dict__.pop("_finder", None):
                finder.close()
        self._require_all()

    def notes(self) -> list[str]:
        found = [(one, one.result) for one in self.asked if isinstance(one.result, Found)]
        if not found:
            return []
        counts = Counter(result.match for _, result in found)
        tally = ", ".join(f"{counts[match]:,} {match}" for match in MATCHES if counts[match])
        doubts = [
            f'{one.where}: "{one.address}" is placed {"on" if result.match == "street" else "at"} {result.address} '
            f"({result.match}: {result.doubt})."
            for one, result in found
            if result.doubt
        ]
        if rest := doubts[_MOST_WARNINGS:]:
            doubts[_MOST_WARNINGS:] = [f"more addresses are not exact. {' '.join(rest)}"]
        return [f"Addresses found in {self.name}: {tally}.", *map(warning, doubts)]

    def added_to(self, instance: Instance) -> Instance:
        """With the notes, and with what its run keeps so that it repeats without the map or the server."""
        if not (found := {text: one._asdict() for text, one in self._known.items() if isinstance(one, Found)}):
            return instance
        source = self._origin[0]
        kept = json.dumps(
            {"source": without_login(source) if is_address(source) else source, "addresses": found}, indent=1
        )
        return replace(instance, notes=(*instance.notes, *self.notes()), addresses=kept)

    @property
    def name(self) -> str:
        source = self._origin[0]
        return without_login(source).rstrip("/") if is_address(source) else Path(source).name

    @cached_property
    def _origin(self) -> tuple[str, dict[str, Found]]:
        """The map or the server, and the addresses that an earlier run found there."""
        assert self.source is not None
        if is_address(self.source):
            return self.source, {}
        path = Path(self.source).expanduser().absolute()
        if path.suffix != ".json":
            return str(path), {}
        try:
            content = json.loads(path.read_bytes())
            kept = {address: Found(**one) for address, one in content["addresses"].items()}
            if all(abs(one.lat) <= 90 and abs(one.lon) <= 180 and one.match in MATCHES for one in kept.values()):
                return str(content["source"]), kept
        except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
            pass
        raise InputError(f"{path} is damaged, or is not a run's {ADDRESS_FILE}. {HOW_TO_NAME_ONE}.")

    @cached_property
    def _finder(self) -> _Finder:
        if not _may_ask.get():
            raise InputError(f"the run has no {ADDRESS_FILE} with all of its addresses")
        if is_address(source := self._origin[0]):
            from mlrun.readers.addresses.server import ServerAddresses

            return ServerAddresses(source)
        from mlrun.readers.addresses.mapfile import MapAddresses

        return MapAddresses(Path(source))

    def _require_all(self) -> None:
        lines = [
            f'  {one.where}: "{one.address}" {one.result.why}.'
            + (f" Candidates: {'; '.join(one.result.candidates)}." if one.result.candidates else "")
            for one in self.asked
            if isinstance(one.result, Missed)
        ]
        if lines:
            count = "1 address" if len(lines) == 1 else f"{len(lines):,} addresses"
            cure = "Correct each, add its town or postcode, or give its row lat and lon."
            raise Unplaced("\n".join((f"{count} cannot be placed with {self.name}:", *lines, cure))) from None
