"""What a routing engine sends in place of a matrix."""

from pathlib import Path
from typing import Any

from mlrun.model.errors import InputError
from mlrun.readers.times.fields import Fields, plain

_TEXTS = ("error", "errormessage", "errordescription", "message", "detail", "cause", "action")
_CODES = ("code", "errorcode", "status", "statuscode")
_FINE = ("ok", "success", "0", "200", "finished")
_PENDING = ("waiting", "processing", "accepted", "inprogress", "pending", "completed")  # HERE's last has only a link
_LONGEST = 400  # characters


def refuse_complaint(path: Path, content: dict[str, Any]) -> None:
    """For an object without a matrix."""
    fields = Fields(content)
    if plain(str(fields.peek("status"))) in _PENDING or list(map(plain, content)) == ["jobid"]:
        state = f" ({fields.peek('status')})" if "status" in fields else ""
        raise InputError(f"{path} is the state of the engine's job{state}. Fetch its result once that is finished.")
    if said := complaint_in(content):
        raise InputError(f"{path} is the engine's error{' ' if _code(_opened(content)) else ': '}{said}. Ask it again.")


def complaint_in(content: dict[str, Any]) -> str:
    """Its code and its words, or nothing."""
    fields = _opened(content)
    code = _code(fields)
    texts = [fields.peek(name) for name in ("title",) * bool(code) + _TEXTS]
    words = ". ".join(dict.fromkeys(text.strip(". \n") for text in texts if isinstance(text, str) and text.strip()))
    return " ".join(": ".join(filter(None, (code, words))).split())[:_LONGEST]


def _opened(content: dict[str, Any]) -> Fields:
    errors = content.get("errors")
    fields = Fields({"error": errors[0]} | content if isinstance(errors, list) and errors else content)
    fields.unwrap("error")
    return fields


def _code(fields: Fields) -> str | None:
    codes = [str(code) for name in _CODES if type(code := fields.peek(name)) in (str, int)]
    return next((code for code in codes if code.lower() not in _FINE), None)
