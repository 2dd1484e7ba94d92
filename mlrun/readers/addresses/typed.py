"""The ways to read a typed address: which words are the street, which the number, and what the rest say."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from mlrun.readers.addresses.index import Index
from mlrun.readers.addresses.words import Words, keys_of, plain_number, words_in

_MOST_WORDS, _LONGEST_NAME = 40, 8
_WITHIN_A_HOUSE = re.compile(
    r"\b(apt|apartment|appt|app|flat|unit|suite|floor|room|top|stiege|whg|wohnung|[eé]tage|b[aâ]t|b[aâ]timent|bus)"
    r"\b\.? ?#?(\d{1,4}[a-z]?|[a-z])\b|\b\d{1,2}(\.|st|nd|rd|th|er|e|[eè]me)? ?(floor|stock|og|[eé]tage)\b",
    re.I,
)
_BEFORE_A_NUMBER = re.compile(r"\b(nr|no|n ?[°º]|hausnr|hausnummer)\.? ?(?=\d)", re.I)
_AFTER_A_NUMBER = re.compile(r"[a-z]|bis|ter|quater")
_ENDS_A_FIRM = frozenset(("ag", "gmbh", "kg", "ltd", "inc", "llc", "sa", "sarl", "srl", "bv", "anstalt"))
_FILLERS = frozenset(("in", "cedex", "furstentum", "fuerstentum", "principaute", "principality"))
_COUNTRIES = (
    "liechtenstein, schweiz, switzerland, suisse, osterreich, oesterreich, austria, deutschland, germany, france, "
    "italia, italy, espana, spain, portugal, nederland, netherlands, belgium, belgique, united kingdom, england, "
    "ireland, usa, united states, canada, australia, monaco"
)
_COUNTRY_KEYS = {keys_of(words_in(name))[0] for name in _COUNTRIES.split(",")}


@dataclass
class Reading:
    """Of one span of words as the street."""

    number: str = ""
    postcode: str = ""
    towns: list[list[str]] = field(default_factory=list)  # for each name, the keys that it may stand for
    has_typo: bool = False  # in a town
    unknown: list[str] = field(default_factory=list)  # words that may be a town which the map lacks
    skipped: int = 0  # words before the street, such as a customer's name
    is_cut: bool = False  # whether an unknown word adjoins the street, and so belongs to its name


class Typed:
    def __init__(self, text: str, index: Index) -> None:
        self.text, self._index = text, index
        text = _BEFORE_A_NUMBER.sub("", _WITHIN_A_HOUSE.sub(",", text[:400]))
        self.words = words_in(text)[:_MOST_WORDS]
        spelt_out = words_in(text, spelt_out=True)[:_MOST_WORDS]
        self._spelt_out = spelt_out if len(spelt_out) == len(self.words) else self.words
        self._readings: dict[tuple[int, int], Reading] = {}
        self._towns: dict[tuple[int, int], tuple[list[str], bool]] = {}

    def spellings(self, start: int, end: int) -> list[Words]:
        return list(dict.fromkeys((self.words[start:end], self._spelt_out[start:end])))

    def spans(self) -> Iterator[tuple[int, int]]:
        """The runs of words that could name a street."""
        for start in range(len(self.words)):
            for end in range(start + 1, min(start + _LONGEST_NAME, len(self.words)) + 1):
                if self.words[end - 1] == ",":
                    break
                if not all(word.isdecimal() for word in self.words[start:end]):
                    yield start, end

    def reading(self, start: int, end: int) -> Reading:
        if (start, end) not in self._readings:
            self._readings[start, end] = self._read(start, end)
        return self._readings[start, end]

    def _read(self, start: int, end: int) -> Reading:
        words, reading = self.words, Reading()
        free = {at for at, word in enumerate(words) if word != "," and not start <= at < end}
        if taken := self._number_beside(start, end):
            reading.number = plain_number("".join(words[at] for at in taken))
            free -= set(taken)
        for size in (4, 3, 2, 1):
            for at in sorted(free):
                if free.issuperset(run := range(at, at + size)) and self._explain(at, at + size, reading):
                    free -= set(run)
        for at in sorted(free):
            word, adjoins = words[at], at in (start - 1, end)
            if word in _ENDS_A_FIRM or word in _FILLERS or (len(word) < 3 and word.isalpha() and not adjoins):
                continue
            if at < start and not adjoins and not word[0].isdecimal():
                reading.skipped += 1
            else:
                reading.unknown.append(word)
                reading.is_cut |= adjoins
        return reading

    def _number_beside(self, start: int, end: int) -> list[int]:
        """The words of the house number. One in the street's own part goes before one beyond a comma."""
        words, options = (*self.words, ",", ",", ",", ","), []  # Negative places are commas too.
        for gap in (0, 1):
            after, before = end + gap, start - 1 - gap
            if words[after][0].isdecimal() and (not gap or words[end] == ","):
                has_letter = _AFTER_A_NUMBER.fullmatch(words[after + 1]) and not self._is_postcode(after + 2)
                options.append([after, after + 1] if has_letter else [after])
            if not gap or words[start - 1] == ",":
                if words[before][0].isdecimal():
                    options.append([before])
                elif _AFTER_A_NUMBER.fullmatch(words[before]) and words[before - 1].isdecimal():
                    options.append([before - 1, before])
        if short := [one for one in options if not self._is_postcode(one[0])]:
            return short[0]
        # A long number is a house's, as in 1600 Main St, unless it is the only one that could be the postcode.
        has_two = sum(map(self._is_postcode, range(len(self.words)))) > 1
        long = [one for one in options if one[0] < start or one[0] == end]
        return next((one for one in long if has_two or words[one[0]] not in self._index.postcodes), [])

    def _is_postcode(self, at: int) -> bool:
        return at < len(self.words) and bool(re.fullmatch(r"\d{4,6}([a-z]{2}|-\d{3,4})?|\d\d-\d{3}", self.words[at]))

    def _explain(self, start: int, end: int, reading: Reading) -> bool:
        """Whether these words are a postcode, a town or a region."""
        index, joined = self._index, "".join(self.words[start:end])
        if any(map(str.isdecimal, joined)):
            is_british = end - start == 2 and re.fullmatch(r"[a-z]{1,2}\d\w?\d[a-z]{2}", joined)
            is_code = joined in index.postcodes or is_british or (end - start == 1 and self._is_postcode(start))
            if is_code and not reading.postcode:
                reading.postcode = joined if joined in index.postcodes else re.sub(r"(?<=^\d{5})-\d{4}", "", joined)
                return True
            return False
        if (start, end) not in self._towns:
            self._towns[start, end] = self._town_keys(start, end)
        keys, has_typo = self._towns[start, end]
        if keys:
            reading.towns.append(keys)
            reading.has_typo |= has_typo
        return bool(keys) or self._is_region(start, end)

    def _is_region(self, start: int, end: int) -> bool:
        key = keys_of(self.words[start:end])[0]
        return key in self._index.regions or key in _COUNTRY_KEYS

    def _town_keys(self, start: int, end: int) -> tuple[list[str], bool]:
        index, keys = self._index, [keys_of(words)[0] for words in self.spellings(start, end)]
        if known := [key for key in keys if key in index.towns or key in index.villages]:
            return known, False
        is_padded = end - start > 1 and min(len(self.words[start]), len(self.words[end - 1])) < 2
        if len(keys[0]) < 4 or is_padded or self._is_region(start, end):
            return [], False
        return [near for key in keys for near, _ in index.town_spellings.near(key, 1)], True
