"""input.columns and input.vehicles_columns: reading them, and writing them as advice."""

import json
import re
import shlex

from mlrun.model.errors import InputError, suggestion
from mlrun.readers.tables.spellings import ADDRESS_COLUMNS, ALL_OF_STOPS, SUFFIXED, VEHICLE_COLUMNS

_NEEDS_QUOTES = re.compile(r"""[,"'{}\n]""")
_ENTRY = re.compile(r"""\s*("[^"]*"|'[^']*'|[^:=,]+?)\s*[:=]\s*("(?:\\.|[^"\\])*"|'[^']*'|[^,]+?)\s*(?:,|$)""")

Mapping = dict[str, str | None]  # meaning to title; None ignores the column that would have it


def column_mapping(text: str | None, of_vehicles: bool = False) -> Mapping:
    """From input.columns: {id: Customer, weight: Priority}, with or without the braces, and either way round."""
    known, amount = (VEHICLE_COLUMNS, ("capacity_",)) if of_vehicles else (ALL_OF_STOPS, SUFFIXED)
    key_name = mapping_key(known)
    inner = (text or "").strip().removeprefix("{").removesuffix("}").strip()
    if _ENTRY.sub("", inner):
        raise InputError(f"{key_name}={text} is not valid. Write it like {key_name}=id:Name,skills:Trade.")
    mapping: Mapping = {}
    for key, title in _ENTRY.findall(inner):
        meaning, column = _unquoted(key), None if title == "null" else _unquoted(title)
        is_title = meaning not in known or (meaning in ADDRESS_COLUMNS and column not in ADDRESS_COLUMNS)  # address:id
        if is_title and column in known and not meaning.startswith(amount):
            meaning, column = column, meaning
        if meaning.lower() not in known and not meaning.lower().startswith(amount):
            raise InputError(
                f"{key_name} cannot map {meaning}. Choose from {', '.join(known)}." + suggestion(meaning, known)
            )
        mapping[meaning.lower()] = column
    return mapping


def mapping_key(meanings: dict[str, str]) -> str:
    return "input.vehicles_columns" if meanings is VEHICLE_COLUMNS else "input.columns"


def mapping_to(titles: dict[str, str], key: str = "input.columns") -> str:
    """As a shell takes it."""
    entries = (
        f"{meaning}:{json.dumps(title, ensure_ascii=False) if _NEEDS_QUOTES.search(title) else title}"
        for meaning, title in titles.items()
    )
    return shlex.quote(f"{key}={','.join(entries)}")


def _unquoted(text: str) -> str:
    try:
        return str(json.loads(text)) if text.startswith('"') else text.removeprefix("'").removesuffix("'")
    except ValueError:
        return text.strip('"')
