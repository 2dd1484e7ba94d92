"""A user's YAML file, key by key: each value as its writer meant it, and the line that it stands on.

YAML itself reads the time 11:30 as 690, the id 007 as 7 and the column No as false, and lets a key stand twice.
"""

import re
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from mlrun.config.keys import is_text
from mlrun.model.errors import InputError
from mlrun.model.settings import WHOLE_KEYS, has_sections
from mlrun.readers.source import Source

_TAG = "tag:yaml.org,2002:"
_NOT_DECIMAL = re.compile(r".*:.*|[-+]?0[0-9_]+")


class Entry(NamedTuple):
    value: Any
    place: str
    is_quoted: bool = False


class _Loader(yaml.SafeLoader):
    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        is_number = node.tag in (f"{_TAG}int", f"{_TAG}float")
        if node.tag == f"{_TAG}timestamp" or (is_number and _NOT_DECIMAL.fullmatch(node.value)):
            return node.value
        return super().construct_object(node, deep)


def entries_of(path: Path, shown: str | None = None) -> dict[str, Entry]:
    """By their dotted keys, whether they are written so or nested. Messages call the file `shown`."""
    name, loader = shown or str(path), None
    try:
        loader = _Loader(Source(path).text if path.stat().st_size else "")
        root = loader.get_single_node()
        if root is not None and not isinstance(root, yaml.MappingNode):
            raise InputError(f"{name} holds no keys. Write one on each line, with a space after its colon: `seed: 3`.")
        entries: dict[str, Entry] = {}
        if root is not None:
            _gather(loader, root, "", name, entries)
        return entries
    except yaml.MarkedYAMLError as error:
        line = (error.problem_mark.line if error.problem_mark else 0) + 1
        began = error.context_mark.line + 1 if error.context_mark else line
        context = f", in what begins on line {began}" if began != line else ""
        raise InputError(
            f"{name}, line {line}: this is not valid YAML ({error.problem}{context}). "
            "Indent with spaces, close each bracket, and put text with odd marks in 'single quotes'."
        ) from None
    except InputError:
        raise
    except (yaml.YAMLError, RecursionError, ValueError, OSError) as error:
        why = error.strerror if isinstance(error, OSError) else str(error).partition("\n")[0]
        raise InputError(f"{name} cannot be read as YAML ({why}). Check the file.") from None


def _gather(loader: _Loader, mapping: yaml.MappingNode, prefix: str, name: str, entries: dict[str, Entry]) -> None:
    merges = any(title.tag == f"{_TAG}merge" for title, _ in mapping.value)
    loader.flatten_mapping(mapping)
    for title, node in mapping.value:
        key, place = f"{prefix}{title.value}", f"{name}, line {title.start_mark.line + 1}"
        if isinstance(node, yaml.MappingNode) and has_sections(
            key, [loader.construct_object(one) for one, _ in node.value]
        ):
            _gather(loader, node, f"{key}.", name, entries)
            continue
        if key in entries and not merges:
            raise InputError(f"{place}: {key} stands twice. Keep one.")
        entries[key] = Entry(_value(loader, key, node), place, bool(getattr(node, "style", None)))


def _value(loader: _Loader, key: str, node: yaml.Node) -> Any:
    if isinstance(node, yaml.ScalarNode) and node.tag != f"{_TAG}null" and is_text(key):
        return node.value
    if isinstance(node, yaml.MappingNode) and key in WHOLE_KEYS:
        return {
            str(title.value): item.value if isinstance(item, yaml.ScalarNode) else loader.construct_object(item, True)
            for title, item in node.value
        }
    return loader.construct_object(node, deep=True)
