"""Command-line words, or a stored config.yaml, to overrides."""

from pathlib import Path
from typing import Any

import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from mlrun.config.compose import groups
from mlrun.model.errors import InputError
from mlrun.model.settings import flattened
from mlrun.readers.text import read_text

# Taken as typed. Hydra's grammar would trip over a comma or an accent, and read the id 007 as 7.
TEXT_KEYS = {
    "instance",
    "initial",
    "solution",
    "output",
    "input.matrix",
    "input.variance",
    "input.depot",
    "tracking.uri",
    "tracking.experiment",
}


def parse_overrides(words: list[str]) -> dict[str, Any]:
    overrides = {}
    for word in words:
        key, equals, text = word.partition("=")
        key = key.lstrip("+")
        if not equals or word.startswith("-"):
            hint = f"Did you mean instance={word}?" if "." in word and not equals else "See mlrun --help."
            raise InputError(f"{word} is not a setting. Write settings as key=value, with no spaces. {hint}")
        if not text:
            raise InputError(f"{key}= has no value. Give one, or leave the key out.")
        overrides[key] = _text(text) if key in TEXT_KEYS else _value(key, text)
    return overrides


def _text(text: str) -> str | None:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" and text[0] not in text[1:-1]:
        return text[1:-1]
    return None if text == "null" else text


def _value(key: str, text: str) -> Any:
    try:
        override = OverridesParser.create().parse_override(f"key={text}")
    except HydraException:
        return text  # the schema will say what this key takes
    if override.is_sweep_override():
        raise InputError(f"{key}={text} gives several values. Give one, with a point for decimals.")
    value = override.value()
    return getattr(value, "text", value)


def repeated(config: Path, overrides: dict[str, Any]) -> dict[str, Any]:
    """The overrides that repeat a stored run in a new folder, changed by `overrides`."""
    if config.is_dir():
        config /= "config.yaml"
    try:
        tree = yaml.safe_load(read_text(config))
        chosen = {group: tree[group].pop("name") for group in groups() if group in tree}
        stored = flattened(tree)
    except (yaml.YAMLError, TypeError, KeyError, AttributeError):
        raise InputError(f"{config} is not a run's configuration. Give --repeat a run's folder.") from None
    replaced = {group for group in chosen if overrides.get(group, chosen[group]) != chosen[group]}
    if replaced & {"task", "problem"}:
        replaced |= {"algo", "termination"}
    if "task" in replaced:
        replaced |= {"initial", "threads", "solution"}
    if "problem" in replaced:
        replaced |= {"risk"}
    if "algo" in replaced:
        replaced |= {"crossover", "mutation"}
    kept = {key: value for key, value in (chosen | stored).items() if key.partition(".")[0] not in replaced}
    return {key: value for key, value in kept.items() if key != "output"} | overrides
