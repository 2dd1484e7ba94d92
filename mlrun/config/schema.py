"""Fills the schema's dataclasses from a composed tree, and checks each value's type."""

import dataclasses
import datetime
import json
import os
from typing import Any, TypeVar, cast, get_args, get_origin

import numpy as np

from mlrun.model.errors import InputError
from mlrun.model.settings import COLUMN_KEYS, WORD_KEYS

Section = TypeVar("Section")
Tree = dict[str, Any]

_WANTED = {int: "a whole number", float: "a number", bool: "true or false", str: "text", list: "a list such as [0,2]"}


def with_types(schema: Any, tree: Tree, name: str) -> Tree:
    """With one section's values in the schema's types. A field that is a dataclass is the group of that name."""
    for field in dataclasses.fields(schema):
        values = tree.get(name, {}) if name else tree
        if _is_group(field):
            tree = with_types(field.type, tree, field.name)
        elif field.name in values:
            values = values | {field.name: _typed(f"{name}.{field.name}".lstrip("."), values[field.name], field.type)}
            tree = tree | {name: values} if name else values
    return tree


def filled(schema: type[Section], tree: Tree, name: str) -> Section:
    """Fills a dataclass from one section of a tree that has its types."""
    values, fields = tree.get(name, {}) if name else tree, dataclasses.fields(schema)  # type: ignore[arg-type]
    groups: Tree = {
        field.name: filled(cast(type, field.type), tree, field.name) for field in fields if _is_group(field)
    }
    return schema(**{field.name: values[field.name] for field in fields if field.name in values} | groups)


def _is_group(field: dataclasses.Field[Any]) -> bool:
    return isinstance(field.type, type) and dataclasses.is_dataclass(field.type)


def _typed(key: str, value: Any, annotation: Any) -> Any:
    """Stricter than OmegaConf, which would take true for text, and expand ${...} in a path."""
    kind, *alternatives = get_args(annotation) or (annotation,)
    if isinstance(value, np.generic):
        value = value.item()
    if value is None and type(None) in alternatives:
        return None
    if get_origin(kind) is list and isinstance(value, list | tuple | np.ndarray):
        return [_typed(key, item, get_args(kind)[0]) for item in value]
    if kind is str and (isinstance(value, os.PathLike) or type(value) is int):
        return str(value)
    if key in ("now", "start") and isinstance(value, float | datetime.time | datetime.datetime):
        return str(value)
    if key == "input.depot" and isinstance(value, tuple | list | np.ndarray):
        return ", ".join(map(str, value))
    if key in WORD_KEYS and isinstance(value, dict):
        return ",".join(f"{word}:{weight}" for word, weight in value.items())
    if key in COLUMN_KEYS and isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    if type(value) is kind or (kind is float and type(value) is int and abs(value) < 1e300):
        return kind(value)
    raise InputError(
        f"{key}={'null' if value is None else value} is not valid. Give {_WANTED[get_origin(kind) or kind]}."
    )
