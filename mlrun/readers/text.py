"""Bytes to text, rows and numbers, with errors that name the place."""

import codecs
import csv
import io
import math
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

from mlrun.model.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
LARGEST = 1e15  # whole numbers are exact below this, and sums of them cannot overflow


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_text(path: Path, lenient: bool = False) -> str:
    """The file's text, with \\n for line ends. `lenient` is for formats in which only comments hold words."""
    try:
        raw = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Give the path of a readable file.") from None
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or an archive. Save it as CSV (UTF-8).")
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    try:
        text = raw.decode(encoding, "replace" if lenient else "strict")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if not text.strip():
        raise InputError(f"{path} is empty. Check that it was saved whole.")
    return text


def table_rows(path: Path, text: str, spaces_separate: bool = False) -> list[Row]:
    """The rows that hold anything, with cells trimmed. The first line shows the separator."""
    first_line = re.sub(r'"[^"]*"', "", text.lstrip("\n ").partition("\n")[0])
    separator = next((mark for mark in "\t;,|" if mark in first_line), None)
    if separator is None and spaces_separate:
        return word_rows(text)
    reader = csv.reader(io.StringIO(text), delimiter=separator or ",", skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Check the quotation marks.") from None
    if not (rows := [row for row in rows if any(row.cells)]):
        raise InputError(f"{path} has only empty cells. Check that it was saved whole.")
    return rows


def word_rows(text: str) -> list[Row]:
    return [Row(line, words) for line, content in enumerate(text.split("\n"), 1) if (words := content.split())]


def as_spelt_in(ids: list[str], labels: list[str]) -> list[str]:
    """The labels, with each accent encoded as in the ids. Programs differ in that, and it does not show."""
    if "".join(labels).isascii():
        return labels
    known = {unicodedata.normalize("NFC", stop_id): stop_id for stop_id in ids} | {stop_id: stop_id for stop_id in ids}
    return [known.get(label) or known.get(unicodedata.normalize("NFC", label), label) for label in labels]


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def number(text: str, path: Path, line: int, what: str, lowest: float = -math.inf) -> float:
    if not is_number(text):
        found = repr(text) if text else "blank"
        fault = f"is {found}. Write a plain number, with a point for decimals"
    elif abs(value := float(text)) > LARGEST:
        fault = f"is {text}. Keep it below {LARGEST:g}, by using a larger unit"
    elif value < lowest:
        fault = f"is {text}. It must be {lowest:g} or more"
    else:
        return value
    raise InputError(f"{path}, line {line}: {what} {fault}.")


def whole_number(text: str, path: Path, line: int, what: str, lowest: int = 0) -> int:
    value = number(text, path, line, what, lowest)
    if not value.is_integer():
        raise InputError(f"{path}, line {line}: {what} is {text}. Write a whole number.")
    return int(value)
