"""JSON and XML, parsed within the limits."""

import io
import json
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from mlrun.model.errors import InputError
from mlrun.readers.limits import MOST_JSON_NUMBERS, MOST_WORKBOOK_BYTES, MOST_XML_TAGS

_XML = re.compile(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(kml|gpx)\b)", re.I)
_COMMENTS = re.compile(r"(?:\s*(?://[^\n]*\n|#[^\n]*\n|/\*.*?\*/))++(?=\s*(?:\{\s*\"|\[\s*[\[{]))", re.S)
_NEXT_OBJECT = re.compile(r"\}[ \t]*\n[\s\x1e]*\{")


def is_json(text: str) -> bool:
    """Also under a comment, so that the comment is blamed and the text is not taken for a table."""
    if _COMMENTS.match(text[:1000]):
        return True
    opening = "".join(text[:1000].split())
    return opening.startswith(("{", "[[", "[{")) or (opening[:1] == "[" and opening[1:2] in "0123456789n]")


def parsed_json(text: str, path: Path) -> Any:
    """An object on each line makes a list."""
    if text.count(",") > MOST_JSON_NUMBERS:
        raise InputError(f"{path} holds more than {MOST_JSON_NUMBERS:,} numbers, the limit for JSON. Give .npy or CSV.")
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or not _NEXT_OBJECT.search(text):
                raise
            return json.loads("[" + _NEXT_OBJECT.sub(lambda between: "}," + between[0][1:], text) + "]")
    except (ValueError, RecursionError) as error:
        place = f"{path}, line {getattr(error, 'lineno', 1)}"
        rest = text[getattr(error, "pos", len(text)) :]
        if rest.startswith(("//", "/*", "#")):
            raise InputError(f"{place}: JSON has no comments. Remove this one.") from None
        raise InputError(f"{place}: {getattr(error, 'msg', 'not JSON')}. Check that the file is whole.") from None


def is_xml(text: str) -> bool:
    return _XML.match(text) is not None


def parsed_xml(text: str | bytes, path: Path) -> Element:
    """No entity is expanded, and nothing is fetched."""
    from defusedxml import DefusedXmlException, ElementTree

    if (text.count("<") if isinstance(text, str) else text.count(b"<")) > MOST_XML_TAGS:
        raise InputError(f"{path} has more than {MOST_XML_TAGS:,} tags, the limit for XML. Export the stops as CSV.")
    try:
        return ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError(f"{path} declares entities, which are not read. Export it again without a DOCTYPE.") from None
    except (ParseError, ValueError, LookupError) as error:
        line = getattr(error, "position", (1,))[0]
        raise InputError(f"{path}, line {line}: {str(error).split(':')[0]}. Check that the file is whole.") from None


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def packed_kml(raw: bytes, path: Path) -> bytes | None:
    """Of a KMZ file, or None for another archive."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
        parts = [part for part in archive.infolist() if part.filename.lower().endswith(".kml")]
        if len(parts) > 1 or (parts and parts[0].file_size > MOST_WORKBOOK_BYTES):
            raise InputError(f"{path} holds several KML files, or a very large one. Unpack it, and give one.")
        return archive.read(parts[0]) if parts else None
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError):
        return None
