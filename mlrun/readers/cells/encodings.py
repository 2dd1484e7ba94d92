"""Bytes to text. Unicode shows itself; a legacy code page can only be guessed."""

import codecs
import re
import unicodedata
from itertools import islice, pairwise
from pathlib import Path

from mlrun.model.errors import InputError
from mlrun.model.notes import warning

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp932", "gbk", "cp949")  # a tie goes to the first
_FOREIGN_WORD = re.compile(rb"(?<![@-~])[@-~]{0,40}[\x80-\xff][@-~\x80-\xff]*")
_WORDS_JUDGED = 200
_USUAL_SIGNS = "\xa0°\N{RIGHT SINGLE QUOTATION MARK}"  # even beside a letter


def decoded(raw: bytes, path: Path, code_page: str | None) -> tuple[str, str | None]:
    """The text, and a warning if its encoding was guessed."""
    unicode = next((name for mark, name in _MARKS if raw.startswith(mark)), None) or _unmarked_utf16(raw[:400])
    try:
        return raw.decode(unicode or "utf-8-sig"), None
    except UnicodeDecodeError as error:
        if unicode:
            raise InputError(f"{path} is not whole {unicode.upper()} text. Save it again, as UTF-8.") from None
        line = raw.count(b"\n", 0, error.start) + 1
    words = [match[0] for match in islice(_FOREIGN_WORD.finditer(raw), _WORDS_JUDGED)]
    if code_page is None and 2 * sum("\ufffd" not in word.decode(errors="replace") for word in words) >= len(words):
        doubt = warning(f"{path.name}, line {line}: a character is not UTF-8, and shows as \ufffd.")
        return raw.decode("utf-8-sig", "replace"), doubt
    for name in [code_page] if code_page else sorted(_CODE_PAGES, key=lambda name: _oddness(words, name)):
        try:
            text = raw.removeprefix(codecs.BOM_UTF8).decode(name)
        except (UnicodeError, LookupError):
            continue
        example = next((word.decode(name, "replace") for word in words if len(word) > 1), "")[:30]
        doubt = warning(
            f"{path.name} is not UTF-8, and was read as {name}, which gives {example!r}. "
            "If that is misspelt, give input.encoding, or save the file as UTF-8."
        )
        return text, None if code_page else doubt
    raise InputError(f"{path}, line {line}: input.encoding={code_page} cannot read it. Give one such as cp1252.")


def _unmarked_utf16(opening: bytes) -> str | None:
    even, odd = opening[::2].count(0), opening[1::2].count(0)
    if abs(even - odd) > len(opening) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _oddness(words: list[bytes], code_page: str) -> int:
    """How many of the words no language would write. charset-normalizer needs more text than a few names."""
    return sum(_is_odd(word.decode(code_page, "replace")) for word in words)


def _is_odd(word: str) -> bool:
    scripts = [unicodedata.name(letter, "?").split()[0] for letter in word if letter.isalpha()]
    signs = [mark for mark in word if not mark.isascii() and not mark.isalpha() and mark not in _USUAL_SIGNS]
    return (
        "\ufffd" in word
        or "HALFWIDTH" in scripts
        or (bool(signs) and len(word) > 1)
        or 0 < scripts.count("LATIN") < len(scripts)
        or ("LATIN" in scripts and re.search(r"[^\0-\x7f]{4}", word) is not None)
        or any(one.isupper() and not one.isascii() and other.islower() for one, other in pairwise(word[1:]))
        or any(one.islower() and other.isupper() and not (one + other).isascii() for one, other in pairwise(word))
    )
