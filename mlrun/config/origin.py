"""Where the overrides of a run came from, for messages and for what may be imported."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from mlrun.model.errors import IgnoredKey, InputError, PluginError


class Layer(NamedTuple):
    """What one file, or one composition of files, sets."""

    values: dict[str, Any]
    places: dict[str, str]  # the file and line of each key


@dataclass(frozen=True)
class Origin:
    places: dict[str, str] = field(default_factory=dict)  # of the keys whose values come from a file
    declared: frozenset[str] = frozenset()  # the keys that a file has, or that were typed with a +
    folders: tuple[Path, ...] = ()  # the user's config folders, which may hold modules
    is_offered: Callable[[str], bool] = lambda target: True  # whether a `_target_` may be imported
    job: Path | None = None  # the job file, or the stored config.yaml
    home: Path = Path()  # the user's folder, whose commit is recorded
    began: datetime = field(default_factory=datetime.now)  # ${now:...} is the same for all jobs of a sweep
    notes: tuple[str, ...] = ()

    @contextmanager
    def naming_files(self) -> Iterator[None]:
        """A message about a key that a file has set begins with that file and line."""
        try:
            yield
        except InputError as error:
            if not isinstance(error, PluginError) and (place := self._place_of(error)):
                error.args = (f"{place}: {error}",)
            raise

    def _place_of(self, error: InputError) -> str | None:
        if isinstance(error, IgnoredKey) and error.key:
            return self.places.get(error.key)
        complaint = str(error).partition(". ")[0]
        named = [word.rstrip(".") for word in re.findall(r"[\w.]+", complaint)]
        # A message names an option, as in algo=ga, only to say what it is that cannot take the key.
        keys = sorted((word for word in named if word in self.places), key=lambda word: "." not in word)
        return self.places[keys[0]] if keys and (keys[0] == named[0] or "." in keys[0] or "ignore" in named) else None
