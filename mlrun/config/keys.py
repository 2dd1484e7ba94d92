"""What is known of a key by its name alone, and how its value is read from text."""

import json
import math
import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from mlrun.model.errors import InputError
from mlrun.model.settings import TAGS

MOST_JOBS = 100_000
MISSING = "???"  # Hydra's mark for a value that must be given
RUN_DIR, SWEEP_DIR, SUBDIR = FOLDER_KEYS = ("hydra.run.dir", "hydra.sweep.dir", "hydra.sweep.subdir")
PATH_KEYS = {
    *("instance", "initial", "solution", "output", "source", "reference", "data", RUN_DIR, SWEEP_DIR),
    *(f"input.{leaf}" for leaf in ("matrix", "variance", "roads", "addresses", "vehicles")),
}
_TEXT_KEYS = {
    *PATH_KEYS,
    *(
        "start",
        "now",
        "tiles",
        "by",
        "baseline",
        "label",
        "group_by",
        "columns",
        "figures",
        "tracking.uri",
        "tracking.experiment",
        SUBDIR,
    ),
    *(f"input.{leaf}" for leaf in ("profile", "depot", "columns", "priorities", "encoding")),
    *(f"input.{leaf}" for leaf in ("sheet", "matrix_sheet", "vehicles_sheet", "vehicles_columns")),
    *(f"input.{leaf}" for leaf in ("units", "time_zone")),
}
_PLAIN_LITERAL = re.compile(r"true|false|null|(0|[1-9][0-9]{0,17})(\.[0-9]+)?")
_PLAIN_WORD = re.compile(r"(?!(true|false|null|inf|nan)$)[a-z][a-z0-9_]*")


@dataclass(frozen=True)
class Template:
    """A value with `${...}` that is to be resolved. In any other value, such as a typed path, that is only text."""

    value: Any
    folder: Path | None = None  # from which the resolved path counts


def as_template(value: Any, folder: Path | None = None) -> Any:
    return Template(value, folder) if "${" in repr(value) else value


def is_text(key: str) -> bool:
    """These are taken as typed. Hydra's grammar would trip over a comma or an accent, and read the id 007 as 7."""
    return key in _TEXT_KEYS or key.startswith(f"{TAGS}.")


def is_hydras(key: str) -> bool:
    return key.lstrip("+").startswith(("hydra/", "hydra."))


def as_typed(text: str) -> str | None:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" and text[0] not in text[1:-1]:
        return text[1:-1]
    return None if text == "null" else text


def one_value(key: str, text: str) -> Any:
    if is_text(key):
        return as_template(as_typed(text)) if key in FOLDER_KEYS else as_typed(text)
    if len(values := values_of(key, text)) != 1:
        raise InputError(f"{key}={text} gives several values. Add -m to sweep them, or use a point for decimals.")
    return values[0]


def values_of(key: str, text: str) -> list[Any]:
    """One value, or those of a sweep in Hydra's grammar. Most values are too plain to be worth Hydra's import."""
    if _PLAIN_LITERAL.fullmatch(text):
        return [json.loads(text)]
    return [text] if _PLAIN_WORD.fullmatch(text) else _parsed_by_hydra(key, text)


def _override(text: str) -> Any:
    """As Hydra parses it. None if it is not in Hydra's grammar."""
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.errors import HydraException

    try:
        return OverridesParser.create().parse_override(f"key={text}")
    except HydraException:
        return None


def _parsed_by_hydra(key: str, text: str) -> list[Any]:
    from hydra.core.override_parser.types import Glob

    if (override := _override(text)) is None:
        return [as_template(text)]  # the schema will say what this key takes
    if isinstance(override.value(), Glob):
        return []  # `spelt_out` has found no option
    if override.is_interval_sweep():
        raise InputError(f"{key}={text} is a range to tune in. Add -m hydra/sweeper=optuna, or list the values.")
    is_sweep = override.is_sweep_override()
    values = list(islice(override.sweep_iterator(), MOST_JOBS + 1)) if is_sweep else [override.value()]
    return [as_template(getattr(item, "text", item)) for item in values]


def spelt_out(text: str, options: list[str]) -> str:
    """A glob as the list of the options that it matches. Any other text stays."""
    from hydra.core.override_parser.types import Glob

    pattern = override.value() if (override := _override(text)) else None
    return (",".join(pattern.filter(options)) or text) if isinstance(pattern, Glob) else text


def is_search_space(key: str, text: str) -> bool:
    """Instances and seeds are not tuned: every trial runs them all."""
    return key != "seed" and not is_text(key) and len(sample_values(key, text)) > 1


def sample_values(key: str, text: str) -> list[Any]:
    """Those that are checked before a tuning: a range's two ends, or every choice."""
    from hydra.core.override_parser.types import IntervalSweep, RangeSweep

    space = override.value() if (override := _override(text)) else None
    if isinstance(space, IntervalSweep):
        return [space.start, space.end]
    values = values_of(key, text)
    if isinstance(space, RangeSweep) and values and not space.shuffle:
        # Unlike a grid, Optuna's sweeper also draws the stop, if a step lands on it.
        reaches_stop = space.stop is not None and math.isclose(values[-1] + space.step, space.stop)
        return [values[0], space.stop if reaches_stop else values[-1]]
    return values
