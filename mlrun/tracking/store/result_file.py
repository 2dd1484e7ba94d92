"""The text of result.json. A run writes it, and the store writes it again once the run has an id there."""

import json
import os
from pathlib import Path
from typing import Any

_as_json = json.JSONEncoder(allow_nan=False).encode


def result_text(content: dict[str, Any]) -> str:
    return _indented(content) + "\n"


def _indented(value: Any, margin: str = "\n") -> str:
    """JSON with a route on one line. json's own indenting is slow, and gives each stop a line."""
    inner = margin + "  "
    if isinstance(value, dict) and value:
        entries = (f"{inner}{_as_json(key)}: {_indented(item, inner)}" for key, item in value.items())
        return "{" + ",".join(entries) + margin + "}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[" + ",".join(inner + _indented(item, inner) for item in value) + margin + "]"
    return _as_json(value)


def as_logged(folder: Path, run_id: str) -> str:
    return result_text(json.loads((folder / "result.json").read_bytes()) | {"run_id": run_id})


def mark_logged(folder: Path, text: str) -> None:
    """A result.json with a run_id is wholly in the store."""
    partial = folder / f".result.json.{os.getpid()}"
    try:
        partial.write_bytes(text.encode())
        partial.replace(folder / "result.json")
    finally:
        partial.unlink(missing_ok=True)
