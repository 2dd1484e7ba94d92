"""Finds a typed address in an index. It forgives spelling, but never takes another house number or another town."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mlrun.model.arrays import Floats
from mlrun.readers.addresses import words as spelling
from mlrun.readers.addresses.found import CLOSE, EXACT, STREET, Found, Missed
from mlrun.readers.addresses.index import Index, Street, postcodes_in
from mlrun.readers.addresses.typed import Reading, Typed

_SAME_METRES, _FAR_METRES = 30, 250  # between the places that have one address
_GAP_METRES = 2000  # between two streets of one name in one town
_LONG_KEY = 16  # A name of this length may have two typos.
_MOST_CANDIDATES = 4


class _Option(NamedTuple):
    """A street that the address may mean."""

    rank: tuple[int, ...]  # The lowest is the best.
    fit: int  # likewise, of its locality
    part: int
    reading: Reading
    doubt: str


def look_up(index: Index, address: str) -> Found | Missed:
    typed = Typed(address, index)
    named = [(span, name, 0) for span in typed.spans() for name in _names_as_typed(index, typed, span)]
    options = list(_options(index, typed, named))
    for typos in (1, 2):
        if not any(not one.reading.unknown and not one.reading.skipped for one in options):
            named += (mistyped := list(_mistyped_names(index, typed, typos)))
            options += _options(index, typed, mistyped)
    if not options:
        return _missed(index, typed, named)
    best = min(one.rank for one in options)
    streets = [(one, index.street(one.part)) for one in options if one.rank == best]
    return _house(index, typed, streets) or _on_the_street(index, streets)


_Named = tuple[tuple[int, int], str, int]  # a span of words, the name of a street, and the typos between them


def _names_as_typed(index: Index, typed: Typed, span: tuple[int, int]) -> list[str]:
    forms = typed.spellings(*span)
    for group in (forms, [whole for words in forms for whole in spelling.completed(words)]):
        if keys := [key for words in group for key in spelling.keys_of(words) if key in index.keys]:
            return list(dict.fromkeys(name for key in keys for name in index.names(key)))
    return []


def _mistyped_names(index: Index, typed: Typed, typos: int) -> Iterator[_Named]:
    for span in typed.spans():
        if typed.reading(*span).is_cut:
            continue
        found: set[str] = set()
        for words in typed.spellings(*span):
            mended = [spelling.keys_of(one)[0] for one in spelling.with_long_words_mended(words)] if typos == 1 else []
            found.update(name for key in mended if key in index.keys for name in index.names(key))
            for form in (words, *spelling.completed(words)):
                if len(key := spelling.keys_of(form)[0]) >= (3 if typos == 1 else _LONG_KEY):
                    near = [other for other, edits in index.spellings.near(key, typos) if edits == typos]
                    names = (name for other in near if len(other) > 3 for name in index.names(other))
                    found.update(name for name in names if spelling.may_be_mistyped(form, name))
        yield from ((span, name, typos) for name in sorted(found))


def _options(index: Index, typed: Typed, named: list[_Named]) -> Iterator[_Option]:
    for span, name, typos in named:
        reading = typed.reading(*span)
        if reading.is_cut or (not reading.number and any(word[0].isdecimal() for word in reading.unknown)):
            continue
        # The reading that explains most words is the best, and of those the one with the longest name.
        rank = (len(reading.unknown) + reading.skipped, not reading.number, typos, span[0] - span[1])
        doubt = "the spelling differs" if typos or reading.has_typo else ""
        doubt = f"{' '.join(reading.unknown)} is not understood" if reading.unknown else doubt
        for part, locality in _parts_in_reach(index, reading, name):
            if fit := _fit(index, reading, locality):
                yield _Option(rank, fit[0], part, reading, fit[1] or doubt)


def _parts_in_reach(index: Index, reading: Reading, name: str) -> list[tuple[int, int]]:
    """A main street is in every town, and most of those can be ruled out more quickly than `_fit` would."""
    parts, keys = index.parts(name), [key for keys in reading.towns for key in keys]
    if not keys or len(parts) < 10:
        return parts
    groups = [table.get(key, ()) for table in (index.towns, index.regions) for key in keys]
    named = set[int]().union(*groups, index.postcodes.get(reading.postcode, ()))
    homes = set[str]().union(*(index.villages.get(key, ()) for key in keys))
    return [(part, at) for part, at in parts if at in named or index.localities[at].municipality in homes]


def _fit(index: Index, reading: Reading, at: int) -> tuple[int, str] | None:
    """How well a locality fits the typed town and postcode, from 0, and the doubt. None if it is another one."""
    locality, code = index.localities[at], reading.postcode
    named = nearby = wrong = 0
    for keys in reading.towns:
        if any(at in index.towns.get(key, ()) for key in keys):
            named += 1
        elif any(locality.municipality in index.villages.get(key, ()) for key in keys):
            nearby += 1
        elif not any(at in index.regions.get(key, ()) for key in keys):
            wrong += 1
    if wrong and not (named or nearby or at in index.postcodes.get(code, ())):
        return None
    codes = set(postcodes_in(locality)) or index.postcodes_of.get(locality.town, set())
    if not (named or nearby) and code not in codes:
        is_elsewhere = code and (codes or code in index.postcodes)
        if is_elsewhere or any(not word[0].isdecimal() for word in reading.unknown):
            return None
        return (5, f"the map does not have the postcode {code}") if code else (0, "")
    if wrong or nearby:
        return 3 if named else 4, f"the map has it in {locality.town}"
    return (2, "the postcode differs") if code and codes and code not in codes else (0, "")


def _house(index: Index, typed: Typed, streets: list[tuple[_Option, Street]]) -> Found | Missed | None:
    hits = [
        ((option.fit, mark), option, street, row)
        for option, street in streets
        for mark in ("", "~")
        if option.reading.number and mark + option.reading.number in street.numbers
        for row, number in enumerate(street.numbers)
        if number == mark + option.reading.number
    ]
    if not hits:
        return None
    best = min(hit[0] for hit in hits)
    hits = [hit for hit in hits if hit[0] == best]
    doubt = ""
    # Two streets of one town may differ only in an accent, which people often leave out.
    town, accents = hits[0][2].locality.town, spelling.accents_in(typed.text)
    if len({spelling.accents_in(street.name) for _, street in streets if street.locality.town == town}) > 1:
        marks = [spelling.accents_in(hit[2].name) for hit in hits]
        alike = [hit for hit, own in zip(hits, marks) if (own in accents if own else not accents)]
        if not alike or (not accents and len(alike) < len(hits)):
            doubt = "another street differs only in its accents"
        hits = [hit for hit in hits if hit in alike or hit[2].locality.town != town] if alike else hits
    points = np.array([street.points[row] for _, _, street, row in hits])
    middle = _most_central(points)
    spread = _metres(points, points[middle]).max()
    if spread > _FAR_METRES:
        return _far_apart(
            index, [(street, option.reading.number, street.points[row]) for _, option, street, row in hits]
        )
    _, option, street, _ = hits[middle]
    doubt = option.doubt or doubt or (f"the map also has it {spread:.0f} m away" if spread > _SAME_METRES else "")
    return _found(points[middle], _written(index, street, option.reading.number), CLOSE if doubt else EXACT, doubt)


def _on_the_street(index: Index, streets: list[tuple[_Option, Street]]) -> Found | Missed:
    """On the road by the nearest number, or else in the street's middle."""
    best = min(option.fit for option, _ in streets)
    parts, number = [street for option, street in streets if option.fit == best], streets[0][0].reading.number
    points = np.vstack([street.points for street in parts])
    owners = [street for street in parts for _ in street.numbers]
    numbers = [one for street in parts for one in street.numbers]
    houses, roads = ([at for at, one in enumerate(numbers) if bool(one) == wanted] for wanted in (True, False))
    is_one_town = len({street.locality.town for street in parts}) == 1
    # One house that states the wrong town makes no second street.
    course, gap = (points[roads] if roads else points, _GAP_METRES) if is_one_town else (points, _FAR_METRES)
    # A road through several towns has no gap, and is still too long to stand for one address.
    is_long = not is_one_town and _metres(course, course[0]).max() > _GAP_METRES
    if is_long or np.diff(np.sort(_flat(course, course[0]), axis=0), axis=0).max(initial=0) > gap:
        return _far_apart(index, [(street, "", street.points[0]) for street in parts])
    anchor = int(_metres(points, course.mean(axis=0)).argmin())
    if number and houses:
        anchor = min(houses, key=lambda at: abs(_value(numbers[at]) - _value(number)))
    point = points[roads][_metres(points[roads], points[anchor]).argmin()] if roads else points.mean(axis=0)
    doubt = f"number {number} is not in the map" if number else "it has no house number"
    return _found(point, _written(index, owners[anchor], ""), STREET, doubt)


def _missed(index: Index, typed: Typed, named: list[_Named]) -> Missed:
    """The candidates are the streets of that name in other towns, or else those with the most similar names."""
    why = "is not in the map, though a street of that name is" if named else "is not in the map"
    if not named:
        spans = [(span, spelling.keys_of(typed.words[slice(*span)])[0]) for span in typed.spans()]
        spans = [(span, key) for span, key in spans if len(key) > 3 and not typed.reading(*span).is_cut]
        near = [(span, *one) for span, key in spans for one in index.spellings.near(key, min(4, len(key) // 3 + 1))]
        near.sort(key=lambda one: one[2] / len(one[1]))
        named = [(span, name, edits) for span, key, edits in near[:_MOST_CANDIDATES] for name in index.names(key)]
    candidates = []
    for span, name, _ in named[:20]:
        number = typed.reading(*span).number
        for street in (index.street(part) for part, _ in index.parts(name)[:20]):
            has_it = bool(number) and not {number, f"~{number}"}.isdisjoint(street.numbers)
            candidates.append((not has_it, name, street.locality.town, _written(index, street, number * has_it)))
    best: dict[tuple[str, str], str] = {}
    for _, name, town, text in sorted(candidates, key=lambda one: one[0]):
        best.setdefault((name, town), text)
    return Missed(why, tuple(best.values())[:_MOST_CANDIDATES])


def _far_apart(index: Index, places: list[tuple[Street, str, Floats]]) -> Missed:
    shown: list[tuple[str, Floats]] = []
    for street, number, point in places:
        text = _written(index, street, number)
        near = _FAR_METRES if number else _GAP_METRES
        if len(shown) < _MOST_CANDIDATES and not any(text == one and _metres(point, at) < near for one, at in shown):
            shown.append((text, point))
    return Missed("fits places far apart", tuple(f"{text} (at {lat:.5f}, {lon:.5f})" for text, (lat, lon) in shown))


def _written(index: Index, street: Street, number: str) -> str:
    locality = street.locality
    codes = index.postcodes_of.get(locality.town, set())
    postcode = locality.postcode or (next(iter(codes)).upper() if len(codes) == 1 and locality.town else "")
    return ", ".join(filter(None, (f"{street.name} {number}".strip(), f"{postcode} {locality.town}".strip())))


def _found(point: Floats, address: str, match: str, doubt: str) -> Found:
    return Found(round(float(point[0]), 7), round(float(point[1]), 7), address, match, doubt)


def _value(number: str) -> int:
    return int(digits[0]) if (digits := re.search(r"\d{1,9}", number)) else 0


def _flat(points: Floats, origin: Floats) -> Floats:
    """Metres north and east of the origin, which is exact enough within a town."""
    return (points - origin) * (111_195, 111_195 * np.cos(np.radians(origin[0])))


def _metres(points: Floats, origin: Floats) -> Floats:
    return np.linalg.norm(_flat(points, origin), axis=-1)


def _most_central(points: Floats) -> int:
    return int(_metres(points, points.mean(axis=0)).argmin())
