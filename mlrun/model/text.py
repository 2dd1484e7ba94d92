"""Keeps users' text from acting as a formula or a terminal command."""

import re

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NEEDS_GUARD = ("=", "+", "-", "@", "\t", "\r", "'")


def guard_cell(text: str) -> str:
    """A leading apostrophe makes a spreadsheet show the cell as text."""
    return "'" + text if text.startswith(_NEEDS_GUARD) else text


def unguard_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(_NEEDS_GUARD) else text


def printable(text: str) -> str:
    """Spells out control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() or c in "\n\xa0" else ascii(c)[1:-1] for c in text)


def xml_text(text: str) -> str:
    """Spells out the characters that XML cannot hold, and keeps line breaks."""
    return _NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], text.replace("\r\n", "\n").replace("\r", "\n"))


def plain_number(value: float) -> str:
    """A number for people: two decimals at most, unless that would hide it."""
    if value != 0 and abs(value) < 1:
        return f"{value:.3g}"
    return f"{value + 0.0:.2f}".rstrip("0").rstrip(".")


def percent(part: float, whole: float) -> str:
    """Such as 11% or 0.42%. Of nothing there is no share, so the part stands as it is."""
    if not whole:
        return plain_number(part)
    share = 100 * part / whole
    return f"{share:.0f}%" if share >= 10 else f"{share:.2g}%"
