"""The words of an address, in forms that are the same however people type them."""

import re
import unicodedata
from functools import lru_cache

# Each group is one word of a street's name, with its shortest form first. St and Dr stand for two words each.
_KINDS_OF_STREET = (
    "st street saint sankt sint, str strasse straat, rd road, av ave avenue avenida avda, bd blvd boul bld bvd "
    "boulevard, dr drive doctor doktor docteur, ln lane, ct court, pl place platz plaza, sq square, cres crescent, "
    "ter terr terrace, hwy highway, pkwy parkway, cir circle, gdns gardens, cl close, rue r rua, ch chem chemin, "
    "imp impasse, all allee allees, rte route, quai, esc escalier escaliers, pass passage, prom promenade, via v, "
    "vle viale, pza pzza piazza, cso corso, calle c, ul ulica, way, weg, gasse, ring, damm"
)
_DIRECTIONS = "n north, s south, e east, w west, ne northeast, nw northwest, se southeast, sw southwest"
_TITLES = (
    "ste sainte, mt mount mont, prof professor professeur, gen general, mal marechal, pdt president, "
    "pce prince, psse pcesse princesse, bgm burgermeister buergermeister, fbg faubourg, 1 1er 1st ier premier first, "
    "2 2nd ii second, 3 3rd iii third"
)
_SHORT = {
    word: group.split()[0]
    for group in f"{_KINDS_OF_STREET},{_DIRECTIONS},{_TITLES}".split(",")
    for word in group.split()
}
_KINDS, _COMPASS = ({group.split()[0] for group in text.split(",")} for text in (_KINDS_OF_STREET, _DIRECTIONS))
_ENDING = re.compile(r"(.{2,}?)(strasse|straat|str|platz|gasse|weg|allee|ring|damm)")
_LONG_ENDINGS = ("strasse", "straat", "platz", "allee")
_CUT_ENDINGS = {"g": ("gasse", "gass"), "w": ("weg",), "l": ("laan",)}
_LONG_WORDS = [word for word, short in _SHORT.items() if len(word) > 3 and word != short]
_PARTICLES = frozenset(("de", "du", "des", "la", "le", "les", "l", "d", "del", "della", "di", "da", "do", "the", "of"))
_PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "\u0131": "i", "\u2013": "-"})
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_WORD = re.compile(r"\d+[^\W\d_]{0,3}(?![^\W\d_])(?:[-/]\d+[a-z]?)*|[^\W\d_]{1,2}\d[^\W_]*|[^\W\d_]+|\d+|,")
_SEPARATOR = re.compile(r"[;|\n()]| - ")
_TRIPLED = re.compile(r"([a-z])\1\1+")  # Schlossstrasse is also spelt Schlosstrasse.
_RANGE = re.compile(r"(\d{1,5})-(\d{1,5})")
_LONGEST_RANGE = 20

Words = tuple[str, ...]


def words_in(text: str, spelt_out: bool = False) -> Words:
    """In lower case and without accents, with a comma between the parts. `spelt_out` makes ae of ä."""
    text = text.casefold()
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_SPELT_OUT) if spelt_out else text
        text = unicodedata.normalize("NFKD", text.translate(_PLAIN).replace("º", " "))
        text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"(?<=\d) ?([-/]) ?(?=\d{1,3}\b)", r"\1", text)
    return tuple(_WORD.findall(_SEPARATOR.sub(",", text)))


def accents_in(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFC", text.casefold()) if not letter.isascii())


@lru_cache(maxsize=100_000)
def shortened(word: str) -> Words:
    """Landstrasse is two words, so that it equals Land Str."""
    word = _TRIPLED.sub(r"\1\1", word)
    if word not in _SHORT and (parts := _ENDING.fullmatch(word)):
        return parts[1], _SHORT[parts[2]]
    return (_SHORT.get(word, re.sub(r"(?<=\d)th$", "", word)),)


def short_words(words: Words) -> Words:
    return tuple(short for word in words if word != "," for short in shortened(word))


def keys_of(words: Words) -> list[str]:
    """With and without words such as de la, and then in any order. Only the first two are fit for finding typos."""
    short = short_words(words)
    bare = [word for word in short if word not in _PARTICLES]
    any_order = ["~" + " ".join(sorted(bare))] if bare[1:] else []
    keys = (_TRIPLED.sub(r"\1\1", key) for key in ("".join(short), "".join(bare), *any_order))
    return [key for key in dict.fromkeys(keys) if key]


def keys_of_name(name: str) -> set[str]:
    return {key for words in {words_in(name), words_in(name, spelt_out=True)} for key in keys_of(words)}


def completed(words: Words) -> list[Words]:
    """What a name such as Herreng. or Main Str may stand for."""
    *first, last = words
    if last in ("st", "str"):
        return [(*first, "str" if last == "st" else "st")]
    return [(*first, last[:-1] + ending) for ending in _CUT_ENDINGS.get(last[-1], ())]


def with_long_words_mended(words: Words) -> list[Words]:
    """A typo in Boulevard or -strasse keeps the word from being shortened, and so is mended first."""
    from rapidfuzz.distance import OSA

    mended = []
    for at, word in enumerate(words):
        if word not in _SHORT:
            fits = [long for long in _LONG_WORDS if OSA.distance(word, long, score_cutoff=1) == 1]
            fits += [
                word[:-size] + ending
                for ending in _LONG_ENDINGS
                for size in range(len(ending) - 1, len(ending) + 2)
                if len(word) > size and OSA.distance(word[-size:], ending, score_cutoff=1) == 1
            ]
            if word.endswith("trasse") and word[-8:-7] == "s":  # Two letters are swapped, as in Bersgtrasse.
                fits.append(f"{word[:-8]}{word[-7]}strasse")
            mended += [(*words[:at], fit, *words[at + 1 :]) for fit in fits]
    return mended


def may_be_mistyped(typed: Words, name: str) -> bool:
    """Oak Rd is not Oak Dr, N Main is not S Main, and 5th is not 6th, though they differ by one letter."""
    one, other = set(short_words(typed)), set(short_words(words_in(name)))
    if any((one - other) & group and (other - one) & group for group in (_KINDS, _COMPASS)):
        return False
    if (one < other or other < one) and (one ^ other) & _COMPASS:
        return False
    return sorted(re.findall(r"\d+", " ".join(one))) == sorted(re.findall(r"\d+", " ".join(other)))


def plain_number(number: str) -> str:
    """12 B and 12b are the same house."""
    return "".join(words_in(number)).lstrip("0") or number.strip()


def numbers_in(tag: str) -> list[str]:
    """Those of a map's house. The numbers within a range such as 3-7 are marked with ~, since they are only implied."""
    if tag.isdecimal():
        return [tag.lstrip("0") or tag]
    numbers = [plain_number(part) for part in re.split(r"[;,\n]", tag) if part.strip()]
    for ends in filter(None, map(_RANGE.fullmatch, list(numbers))):
        first, last = int(ends[1]), int(ends[2])
        if last - first <= _LONGEST_RANGE:
            numbers += [f"~{number}" for number in range(first, last + 1, 1 if (last - first) % 2 else 2)]
    return numbers
