"""The objects of another solver's request. A value of the wrong shape is refused by its key."""

import json
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any, NamedTuple

from mlrun.model.errors import InputError
from mlrun.readers.cells.words import LARGEST
from mlrun.readers.places.records import Record
from mlrun.readers.source import Source


class Shape(NamedTuple):
    fits: Callable[[Any], bool]
    wanted: str  # as a message names it


def is_amount(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value <= LARGEST


def is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(type(one) in (int, float) for one in value)


def list_of(fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and all(map(fits, value))


def _is_moment(value: Any) -> bool:
    try:
        return len(value) > len("2026-05-04") and bool(datetime.fromisoformat(value))
    except (TypeError, ValueError):
        return False


NAME = Shape(lambda value: type(value) in (int, str), "a name or a whole number")
NAMES = Shape(list_of(NAME.fits), "a list of names or whole numbers")
AMOUNT = Shape(is_amount, "a number of 0 or more")
AMOUNTS = Shape(list_of(is_amount), "a list of amounts, like [4]")
SECONDS = Shape(is_amount, "a number of seconds")
INSTANT = Shape(lambda value: type(value) in (int, float) and value >= 0, "a number of seconds")
DEGREES = Shape(lambda value: type(value) in (int, float) and abs(value) <= 360, "a number of degrees")
MOMENT = Shape(_is_moment, "a date and time, like 2026-05-04T08:00:00")
FLAG = Shape(lambda value: isinstance(value, bool), "true or false")
OBJECT = Shape(lambda value: isinstance(value, dict), "an object")
OBJECTS = Shape(list_of(OBJECT.fits), "a list of objects")


class Entry:
    """Each key is taken out as it is read. A null counts as absent."""

    def __init__(self, place: str, layout: str, fields: Record) -> None:
        self.place, self._layout = place, layout
        self.fields = {key: value for key, value in fields.items() if value is not None}
        self._parts: list[Entry] = []

    @classmethod
    def of(cls, source: Source, layout: str) -> "Entry":
        return cls(str(source.path), layout, source.json)

    def take(self, key: str, shape: Shape, default: Any = None) -> Any:
        if key not in self.fields:
            return default
        if not shape.fits(value := self.fields.pop(key)):
            shown = json.dumps(value, ensure_ascii=False)
            raise self._fault(key, shown[:60] + "..." * (len(shown) > 60), shape)
        return value

    def need(self, key: str, shape: Shape) -> Any:
        if key not in self.fields:
            raise self._fault(key, "missing", shape)
        return self.take(key, shape)

    def drop(self, *keys: str) -> None:
        """For keys that state no rule."""
        for key in keys:
            self.fields.pop(key, None)

    def part(self, key: str) -> "Entry":
        return self._added(key, self.need(key, OBJECT))

    def parts(self, key: str, kind: str, defaults: Record | None = None) -> list["Entry"]:
        listed = self.take(key, OBJECTS, [])
        return [self._added(f"{kind} {number}", (defaults or {}) | one) for number, one in enumerate(listed, 1)]

    def left(self) -> Iterator[str]:
        """The keys that nobody took, here and in the parts."""
        yield from (key for key, value in self.fields.items() if value not in ([], {}, ""))
        for part in self._parts:
            yield from part.left()

    def _added(self, name: str, fields: Record) -> "Entry":
        self._parts.append(Entry(f"{self.place}, {name}", self._layout, fields))
        return self._parts[-1]

    def _fault(self, key: str, found: str, shape: Shape) -> InputError:
        return InputError(f"{self.place}: {key} is {found}. In a {self._layout} request, give {shape.wanted}.")


def first_under(content: Any, key: str) -> Record:
    """The first object of a list, or an empty one. It tells the layouts apart."""
    listed = content.get(key) if isinstance(content, dict) else None
    return listed[0] if isinstance(listed, list) and listed and isinstance(listed[0], dict) else {}
