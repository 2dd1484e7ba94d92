"""The keywords and sections of a TSPLIB-style file."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.model.errors import InputError
from mlrun.readers.cells.words import Row, number, whole_number

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z0-9_]*)\s*([:=]?)\s*(.*)")
_SIGNATURE = re.compile(
    r"^[^\S\n]*(DIMENSION[:=\s]+\d+\s*$|EDGE_WEIGHT_TYPE\b|TYPE\s*[:=]\s*(A?TSP|CVRP)\b"
    r"|(NODE_COORD|EDGE_WEIGHT|DEMAND|TOUR)_SECTION[:\s]*$)",
    re.I | re.M,
)
_NOT_KEYWORDS = ("NAN", "INF", "INFINITY", "NA", "NULL")  # broken numbers, reported where they are read


def has_keywords(text: str) -> bool:
    return _SIGNATURE.search(text[:10_000]) is not None


@dataclass
class Sections:
    path: Path
    keywords: dict[str, tuple[int, str]] = field(default_factory=dict)  # line and value
    sections: dict[str, list[Row]] = field(default_factory=dict)
    ended: bool = False

    def word(self, keyword: str) -> str:
        """The first word of a keyword's value in upper case, or nothing."""
        words = self.keywords.get(keyword, (0, ""))[1].upper().split()
        return words[0] if words else ""

    def place(self, keyword: str) -> str:
        return f"{self.path}, line {self.keywords[keyword][0]}" if keyword in self.keywords else str(self.path)

    def number(self, keyword: str) -> float:
        line, value = self.keywords[keyword]
        return number(value, self.path, line, keyword, 0)

    def dimension(self) -> int:
        if "DIMENSION" not in self.keywords:
            raise InputError(f"{self.path} has no DIMENSION. Add it, with the number of stops.")
        line, value = self.keywords["DIMENSION"]
        return whole_number(value, self.path, line, "DIMENSION", 1)

    def rows(self, section: str) -> list[Row]:
        if section not in self.sections:
            raise InputError(f"{self.path} has no {section}. Check that the file is not cut off.")
        return self.sections[section]

    def words(self, section: str) -> list[tuple[int, str]]:
        return [(row.line, word) for row in self.rows(section) for word in row.cells]

    def stop_values(self, section: str, width: int, lowest: float = -math.inf) -> dict[str, list[float]]:
        """A section with one line for each stop, by id."""
        rows, dimension = self.rows(section), self.dimension()
        if len(rows) != dimension:
            raise InputError(
                f"{self.place(section)}: {section} has {len(rows)} stops, but DIMENSION is {dimension}. "
                "Correct DIMENSION, or check that the file is not cut off."
            )
        return numbered_rows(self.path, rows, width, section, lowest)


def split_sections(path: Path, text: str) -> Sections:
    parsed = Sections(path)
    rows: list[Row] | None = None
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if not content:
            continue
        if parsed.ended:
            if content.upper() != "EOF":
                raise InputError(f"{path}, line {line}: there is more after EOF. Remove it, or move EOF to the end.")
            continue
        match = _KEYWORD.fullmatch(content)
        if match is None or match[1].upper() in _NOT_KEYWORDS:
            if rows is None:
                raise InputError(
                    f"{path}, line {line}: {content[:40]!r} is in no section. Add its heading, or remove it."
                )
            rows.append(Row(line, content.split()))
            continue
        keyword, value = match[1].upper(), match[3]
        if keyword in parsed.keywords and keyword != "COMMENT":
            raise InputError(f"{path}, line {line}: {keyword} stands twice. Remove one.")
        parsed.keywords[keyword] = (line, value)
        parsed.ended = keyword == "EOF"
        rows = None
        if keyword.endswith("_SECTION"):
            rows = parsed.sections[keyword] = [Row(line, value.split())] if value else []
    return parsed


def numbered_rows(
    path: Path, rows: list[Row], width: int, what: str, lowest: float = -math.inf
) -> dict[str, list[float]]:
    """Lines of an id and `width` numbers, by id."""
    values: dict[str, list[float]] = {}
    for line, words in rows:
        if len(words) != width + 1:
            raise InputError(
                f"{path}, line {line}: {len(words)} values, where a line of {what} has {width + 1}. "
                "Correct the line, or check that the file is not cut off."
            )
        stop_id = str(whole_number(words[0], path, line, "the stop's number"))
        if stop_id in values:
            raise InputError(f"{path}, line {line}: stop {stop_id} stands twice in {what}. Renumber one.")
        values[stop_id] = [number(word, path, line, f"a value of {what}", lowest) for word in words[1:]]
    return values


def in_order(values: dict[str, list[float]], ids: list[str], place: str, what: str) -> Floats:
    for stop_id in ids:
        if stop_id not in values:
            raise InputError(f"{place}: {what} lacks stop {stop_id}. Number the stops alike in every part.")
    return np.array([values[stop_id] for stop_id in ids])
