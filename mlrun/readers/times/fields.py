"""The keys of a JSON object, and which of them found no use."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mlrun.model.notes import warning
from mlrun.readers.cells.labels import first_of
from mlrun.readers.cells.titles import words_of

_RULE = re.compile(
    r"\b(depots?|demands?|(time)?windows?|tw|earliest|latest|deadlines?|due|service(time)?s?|capacity|capacities|"
    r"vehicles?|jobs|shipments|pickups?|deliveries|skills?|shifts?|penalty|penalties|priority|priorities|starts|ends)\b"
)


def plain(key: str) -> str:
    """The same for origin_index and originIndex."""
    return "".join(words_of(key))


class Fields:
    """Keys are asked for as `plain` spells them."""

    def __init__(self, content: dict[str, Any]) -> None:
        self._content = content
        self._entries: dict[str, tuple[str, Any]] = {}
        self._unused: dict[str, None] = {}
        self._add(content)

    def _add(self, content: dict[str, Any]) -> None:
        self._entries |= {plain(key): (key, value) for key, value in content.items()}
        self.pass_over(content)

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def titles(self) -> list[str]:
        return [title for title, _ in self._entries.values()]

    def peek(self, name: str) -> Any:
        return self._entries.get(name, ("", None))[1]

    def take(self, name: str) -> Any:
        title, value = self._entries.get(name, ("", None))
        self._unused.pop(title, None)
        return value

    def take_all(self) -> dict[str, Any]:
        """The object as it came."""
        self._unused.clear()
        return self._content

    def unwrap(self, name: str) -> None:
        """Puts the keys of the object under this one in its place."""
        if isinstance(self.peek(name), dict):
            inner = self.take(name)
            del self._entries[name]
            self._add(inner)

    def pass_over(self, titles: Iterable[str]) -> None:
        self._unused |= dict.fromkeys(titles)

    def notes(self, path: Path) -> list[str]:
        rules = [title for title in self._unused if _RULE.search(" ".join(words_of(title)))]
        others = [title for title in self._unused if not _RULE.search(" ".join(words_of(title)))]
        notes = [f"Ignored keys of {path.name}: {_listed(others)}."] if others else []
        if rules:
            notes.append(
                warning(
                    f"rules in {path.name} ({_listed(rules)}) are ignored, since only its matrix is read. "
                    "State them in a table of stops, with this file as input.matrix."
                )
            )
        return notes


def _listed(titles: list[str]) -> str:
    return first_of([title[:60] for title in titles], 30)
