"""Resolves `${...}` with OmegaConf, once every value is in place."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from mlrun.config.keys import MISSING, SUBDIR, Template, is_hydras
from mlrun.config.origin import Origin
from mlrun.config.paths import anchored
from mlrun.model.errors import InputError, suggestion
from mlrun.model.settings import OPTIONS, TAGS, flattened, nested, options_of
from mlrun.model.stored import OUTPUTS

_NAMES = ("output", "tracking.experiment", f"{TAGS}.")  # typed text in which ${key} counts, and any other ${ is text
_SIMPLE = re.compile(r"\$\{(?:now:[^${}]*|(?:hydra:)?([\w.]+))\}")


def referred_to(values: Iterable[Any]) -> set[str]:
    """The keys that these values may refer to. Such a key is a variable of the user's, and no mistake."""
    texts = [repr(one.value) if isinstance(one, Template) else one for one in values]
    return {name for text in texts if isinstance(text, str) for name in re.findall(r"\$\{\s*\.*([\w.]+)", text)}


def resolved(values: dict[str, Any], extra: dict[str, Any], origin: Origin) -> dict[str, Any]:
    """Both are by dotted keys. `extra` has the user's variables and Hydra's keys, to which a value may refer."""
    everything = values | extra
    for key, value in everything.items():
        if isinstance(value, str) and value == MISSING:
            raise InputError(f"{key} is {MISSING}, so it must be given. Add {key}=VALUE.")
    wanted = [key for key in (*values, *extra) if _has_references(key, everything[key])]
    if wanted:
        everything |= _Resolver(everything, origin).of(wanted)
    used = referred_to(values.values()) | referred_to(extra.values())
    # A run goes by its variables too, so that a sweep over one can be compared by it.
    named = {f"{OPTIONS}.{key}": everything[key] for key in extra if not is_hydras(key) and key in used}
    done = {key: everything[key] for key in values} | named
    if SUBDIR in extra:
        sweep = done["output"] or OUTPUTS / f"{origin.began:%Y%m%d-%H%M%S}-sweep"
        done["output"] = str(Path(sweep, str(everything[SUBDIR])))
    return done


def _has_references(key: str, value: Any) -> bool:
    is_name = key.startswith(_NAMES) and isinstance(value, str | Path)
    return isinstance(value, Template) or (is_name and "${" in str(value))


class _Resolver:
    def __init__(self, values: dict[str, Any], origin: Origin) -> None:
        from omegaconf import OmegaConf

        self._values, self._began = values, origin.began
        self._options = options_of(nested({key: one for key, one in values.items() if not is_hydras(key)}))
        facts = {"hydra.job.name": "mlrun", "hydra.job.num": 0, "hydra.runtime.cwd": str(Path.cwd())}
        facts |= {f"hydra.runtime.choices.{group}": name for group, name in self._options.items() if "." not in group}
        self._known = facts | values
        self._config = OmegaConf.create(nested({key: self._source(key, one) for key, one in self._known.items()}))

    def of(self, keys: list[str]) -> dict[str, Any]:
        return {key: self._value(key) for key in keys}

    def _value(self, key: str) -> Any:
        from omegaconf import OmegaConf
        from omegaconf.errors import OmegaConfBaseException

        given = self._values[key]
        try:
            value = OmegaConf.select(self._config, key, throw_on_missing=True)
            value = OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value
        except OmegaConfBaseException as error:
            why = str(error).partition("\n")[0].rstrip(".")
            lacking = re.search(r"key '(.*)' not found", why)
            hint = suggestion(lacking[1], flattened(self._known)) if lacking else ""
            raise InputError(f"{key}={getattr(given, 'value', given)} cannot be resolved: {why}.{hint}") from None
        return anchored(key, value, given.folder) if isinstance(given, Template) and given.folder else value

    def _source(self, key: str, value: Any) -> Any:
        """The value in OmegaConf's grammar."""
        if not isinstance(value, Template):
            return self._of_a_name(str(value)) if _has_references(key, value) else escaped(value)
        return _each_text(checked_references(key, value.value), partial(_SIMPLE.sub, self._reference))

    def _of_a_name(self, text: str) -> str:
        parts, end = [], 0
        for found in _SIMPLE.finditer(text):
            name = found[1] and found[0][2:-1].replace(":", ".")
            if not name or name in self._known or name in self._options:
                before = escaped(text[end : found.start()])
                # In OmegaConf's grammar, a backslash that ends a Windows folder would escape the reference.
                parts += [before, "\\" * (len(before) - len(before.rstrip("\\"))) * bool(name), self._reference(found)]
                end = found.end()
        return "".join([*parts, escaped(text[end:])])

    def _reference(self, found: re.Match[str]) -> str:
        """`${algo}` is the option's name here, and Hydra's two resolvers work without a job of Hydra's."""
        inside = found[0][2:-1]
        if inside.startswith("now:"):
            return self._began.strftime(inside.removeprefix("now:"))
        path = f"hydra.runtime.choices.{inside}" if inside in self._options else inside.replace(":", ".")
        return f"${{{path}}}"


def checked_references(key: str, value: Any) -> Any:
    from omegaconf.errors import GrammarParseError
    from omegaconf.grammar_parser import parse

    def checked(text: str) -> str:
        try:
            parse(_SIMPLE.sub("x", text) or "x")
        except GrammarParseError:
            raise InputError(f"{key}={text} cannot be resolved. Write a reference like ${{seed}}.") from None
        return text

    _each_text(value, checked)
    return value


def escaped(value: Any) -> Any:
    """As OmegaConf must be given it to take it literally."""
    return _each_text(value, lambda text: re.sub(r"(\\*)\$\{", lambda found: 2 * found[1] + r"\${", text))


def _each_text(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {key: _each_text(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_each_text(item, change) for item in value]
    return value if value is None or type(value) in (bool, int, float) else change(str(value))
