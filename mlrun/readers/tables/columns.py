"""Finds the column that has each meaning."""

from functools import lru_cache
from typing import NamedTuple

from mlrun.model.errors import InputError, suggestion
from mlrun.model.lengths import length_named
from mlrun.readers.cells.titles import CLOCK_FORMAT, time_unit_named, unit_in, words_of
from mlrun.readers.tables.languages import FURTHER, SMALL_WORDS, UNITS_OF_LOAD, unaccented
from mlrun.readers.tables.mapping import Mapping, mapping_key, mapping_to
from mlrun.readers.tables.spellings import ALL_OF_STOPS, HOLD_TIMES, VEHICLE_COLUMNS

_COORDINATE_UNITS = ("deg", "degree", "degrees", "dd", "wgs84", "n", "e")


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    title: str
    unit: str | None  # of time, if the title gives one
    mapped: bool = False


def rank_as(title: str, meaning: str, meanings: dict[str, str] = ALL_OF_STOPS) -> int | None:
    """How usual this title is for the meaning, from 0; None if it is not."""
    return _rank(title[:300], meaning, meanings[meaning])


@lru_cache(maxsize=8192)  # a file's first rows are asked about many times
def _rank(title: str, meaning: str, titles: str) -> int | None:
    words, spellings = words_of(unaccented(CLOCK_FORMAT.sub("", title))), _ranks(titles)
    meaning = meaning.removeprefix("pickup_").removeprefix("dropoff_")
    is_named = "".join(words) in ("openinghours", "workinghours")  # in which hours is no unit
    if meaning in HOLD_TIMES and unit_in(title) and time_unit_named(words[-1]) and not is_named:
        words = words[: -2 if words[-2:-1] == ("in",) else -1] or (("time",) if meaning == "time" else ())
    elif meaning in ("x", "y", "lat", "lon") and len(words) > 1:
        words = words[:-1] if words[-1] in _COORDINATE_UNITS or length_named(words[-1]) else words
    short = [word for at, word in enumerate(words) if word not in SMALL_WORDS or at in (0, len(words) - 1)]
    return spellings.get("".join(words), spellings.get("".join(short)))


@lru_cache(maxsize=512)
def _ranks(titles: str) -> dict[str, int]:
    return {title: rank for rank, title in enumerate(dict.fromkeys(unaccented(titles).split()))}


def is_further(title: str, meaning: str, meanings: dict[str, str]) -> bool:
    """Whether it is one of the rarer or foreign titles of the meaning."""
    rank = rank_as(title, meaning, meanings)
    return rank is not None and list(_ranks(meanings[meaning]))[rank] in FURTHER


def recognised(titles: list[str], meanings: dict[str, str], mapping: Mapping) -> set[str]:
    """The meanings that a row would give as a header."""
    titles = titles[:500]
    worded = [title for title in titles if not title[:1].isdecimal()]
    return {
        meaning
        for meaning in meanings
        if _called(titles, mapping.get(meaning))
        or any(rank_as(title, meaning, meanings) is not None for title in worded)
    }


def _called(titles: list[str], wanted: str | None) -> list[int]:
    """Exactly, or else in any case and spacing, or else without the unit in its brackets."""
    if wanted is None:
        return []
    words = words_of(wanted)
    return (
        [index for index, title in enumerate(titles) if title == wanted]
        or [index for index, title in enumerate(titles) if words_of(title) == words != ()]
        or [index for index, title in enumerate(titles) if words_of(title.rpartition(" (")[0]) == words != ()]
    )


def find_columns(
    titles: list[str], meanings: dict[str, str], mapping: Mapping, place: str, found: dict[str, Column] | None = None
) -> dict[str, Column]:
    """Columns that were `found` earlier are taken."""
    key = mapping_key(meanings)
    taken = {column.index for column in (found or {}).values()}
    columns: dict[str, Column] = {}
    for meaning, wanted in mapping.items():
        if meaning in meanings and wanted is not None:
            if len(called := _called(titles, wanted)) != 1:
                raise InputError(
                    f"{place}: {key} names {wanted!r}, and {len(called) or 'no'} columns are called that. "
                    f"The titles are {', '.join(filter(None, titles[:30]))}."
                    + ("" if called else suggestion(wanted, titles[:500]))
                )
            columns[meaning] = Column(called[0], titles[called[0]], unit_in(titles[called[0]]), mapped=True)
    taken |= {index for meaning, title in mapping.items() if meaning != "id" for index in _called(titles, title)}
    for meaning in [meaning for meaning in meanings if meaning not in mapping]:
        ranks = ((rank_as(title, meaning, meanings), index) for index, title in enumerate(titles) if index not in taken)
        fits = sorted((rank, index) for rank, index in ranks if rank is not None)
        fits = [fit for fit in fits if not is_further(titles[fit[1]], meaning, meanings)] or fits
        if len(fits) > 1 and (meaning not in ("id", "service", "done") or fits[0][0] == fits[1][0]):
            one, other = (titles[index] for _, index in fits[:2])
            cure = "Rename one" if one == other else f"Choose one with {mapping_to({meaning: one}, key)}"
            raise InputError(f"{place}: two columns give {meaning}, {one} and {other}. {cure}.")
        for _, index in fits[:1]:
            columns[meaning] = Column(index, titles[index], unit_in(titles[index]))
    return {meaning: columns[meaning] for meaning in meanings if meaning in columns}


def suffixed_columns(
    titles: list[str], amount: str, mapping: Mapping, place: str, found: dict[str, Column]
) -> dict[str, Column]:
    """Such as demand_kg, however its title is spaced, and Capacidade (kg)."""
    taken = {column.index for column in found.values()}
    names = [words_of(title) for index, title in enumerate(titles) if index not in taken]
    wanted = ["_".join(words) for words in names if words[:1] == (amount,) and words[1:]]
    wanted += [meaning for meaning in mapping if meaning.startswith(amount + "_")]
    meanings = {meaning: meaning.replace("_", "") for meaning in wanted}
    for words in names:
        if unit := _unit_of(amount, words):
            meanings.setdefault(f"{amount}_{unit}", "".join(words))
    return find_columns(titles, meanings, mapping, place, found)


def _unit_of(amount: str, words: tuple[str, ...]) -> str | None:
    """What a title such as Nutzlast in kg or max_weight counts, if it gives this amount."""
    is_capacity, units = amount in VEHICLE_COLUMNS, UNITS_OF_LOAD.split()
    if not (own := [word for word in words if word in units]):
        return None
    rest = " ".join(word for word in words if word not in (*units, "in", "en", "em"))
    is_known = rank_as(rest, amount, VEHICLE_COLUMNS if is_capacity else ALL_OF_STOPS) is not None
    is_spelt = words[0] == amount  # Then all of its further words are the suffix.
    return own[-1] if not is_spelt and (is_known or (is_capacity and rest in ("max", "maximum", "limit"))) else None


def as_read(columns: dict[str, Column]) -> str:
    return ", ".join(
        meaning if column.title == meaning else f"{column.title or 'the first column'} as {meaning}"
        for meaning, column in columns.items()
    )
