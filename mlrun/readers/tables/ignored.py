"""What is said of the columns of a table of stops that are not read. One that may hold a rule gets a warning."""

import re
from collections.abc import Sequence

from mlrun.model.notes import warning
from mlrun.readers.cells.labels import first_of
from mlrun.readers.cells.moments import is_window
from mlrun.readers.cells.titles import words_of
from mlrun.readers.tables.columns import Column, rank_as
from mlrun.readers.tables.mapping import mapping_to
from mlrun.readers.tables.spellings import NEED_VEHICLES
from mlrun.readers.tables.titled import Ignored

_TIME_WINDOW = re.compile(
    r"\b(tw\d?|(time)?windows?|open(s|ing)?|clos(e|es|ing)|earliest|latest|deadline|due|ready|appointment|slot)\b"
    r"|\b(start|end|from|to|until|arrival|delivery) time\b|\btime (start|end|from|to|until)\b|\bnot (before|after)\b"
    r"|^(from|to|until|start|end)$|\b(von|bis|desde|hasta|sla|cut ?off|release|zeitfenster|termin|frist|deliver by)\b"
)
_OPENING = re.compile(r"\b(from|von|desde|start|begin|open\w*|earliest|ready|release|after|ab)\b")
_CLOSING = re.compile(r"\b(to|until|bis|hasta|end|clos\w*|latest|before|by|deadline|cut ?off)\b")
_OTHER_RULE = re.compile(
    r"\b(skills?|precedence|predecessor|vehicles?|driver|technician|van|truck|crew|engineer|assigned|capacity|shift"
    r"|depot|penalty|pickup(?! (address|name|phone|contact|notes?|street|city)\b)|returns|weekday|wochentag|fahrer"
    r"|techniker)\b|^(delivery |service |visit )?(date|days?|datum|tag)$"
)
_OF_A_DAY = re.compile("skill|vehicle|driver|technician|van|truck|crew|engineer|assigned|capacity|shift|penalty", re.I)
_MAYBE_SOFT = re.compile(r"due|deadline|deliver", re.I)
_CLOCK = re.compile(r"(?<![0-9:])[0-2]?[0-9]:[0-5][0-9]")
_WEEKDAY = re.compile(r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b", re.I)
_OF_THE_RECORD = re.compile(r"creat|updat|modif|edit|stamp|record|note|comment|remark|desc", re.I)
_NEAR_MISSES = {
    "service": re.compile(r"\b(service|duration|dwell|minutes|(stop|stay|unload\w*|handling|site|job) time|dauer)\b"),
    "demand": re.compile(r"\b(demand|amount|quantity|qty|load|passengers|pax|pallets|parcels|packages|boxes|menge)\b"),
    "profit": re.compile(r"\b(profit|revenue|prize|reward)\b"),
    "mandatory": re.compile(r"\b(mandatory|required|optional)\b"),
}
_CELLS_JUDGED = 200


def about_columns(
    ignored: Ignored, columns: dict[str, Column], unread: list[str], as_day: bool, warned_of: list[str]
) -> list[str]:
    """`unread` are the titles of rules that problem=fleet would keep. Those `warned_of` have their own warning."""
    titles = list(ignored)
    notes = [f"Ignored columns: {first_of(titles, 30)}."] if titles else []
    titles = [title for title in titles if title not in warned_of and any(ignored[title])]
    misses = {
        meaning: title
        for meaning, pattern in _NEAR_MISSES.items()
        for title in reversed(_like(pattern, titles))
        if meaning not in columns and not _like(_TIME_WINDOW, [title]) and _may_be(meaning, ignored[title])
    }
    timed = [title for title in _holding(_CLOCK, ignored) if title != misses.get("service")]
    if windows := [title for title in titles if title in _like(_TIME_WINDOW, titles) + timed]:
        cure = _how_to_read([title for title in windows if title not in unread], columns, bool(unread))
        whole = [title for title in windows if all(map(is_window, filter(None, ignored[title][:_CELLS_JUDGED])))]
        for title in [title for title in whole if title not in unread and "window" not in columns][:1]:
            cure = f"To keep {title}, give problem=fleet {mapping_to({'window': title})}"
        notes.append(warning(f"time windows ({', '.join(windows)}) are not modelled, and may be missed. {cure}."))
    known = unread + [title for title in titles if any(rank_as(title, name) is not None for name in NEED_VEHICLES)]
    ruling = _like(_OTHER_RULE, titles) + _holding(_WEEKDAY, ignored) + known
    if rules := [title for title in titles if title in ruling and title not in windows]:
        cure = (
            "See input.depot" if "depot" in " ".join(rules).lower() else "Check the route, or split the table by them"
        )
        if any(_OF_A_DAY.search(title) or title in known for title in rules):
            cure += (
                f". problem=fleet keeps penalties, and beside input.vehicles the columns {' and '.join(NEED_VEHICLES)}"
            )
        notes.append(warning(f"rules in columns ({', '.join(rules)}) are not modelled. {cure}."))
    for title in [title for title in rules if words_of(title) == ("pickup",) and "pickup_lat" not in columns]:
        if _may_be("returns", ignored[title]) and title not in timed:
            notes.append(f"If {title} holds amounts to collect, give problem=fleet {mapping_to({'returns': title})}.")
    if as_day and "latest" in columns and _MAYBE_SOFT.search(title := columns["latest"].title):
        notes.append(
            f"{title} is read as latest, a hard limit. If later is allowed, give {mapping_to({'due': title})}."
        )
    if "weight" in columns and not columns["weight"].mapped:
        cargo = mapping_to({"demand_weight" if "demand" in columns else "demand": columns["weight"].title})
        cargo = cargo if as_day or "demand" not in columns else "input.columns=weight:null"
        notes.append(f"weight is how much a stop's wait counts. If it is cargo, give {cargo}.")
    for meaning, title in misses.items():
        matters = meaning == "service" or (meaning == "demand" and as_day)
        advice = f"{title} is the {meaning}, give {mapping_to({meaning: title})}."
        notes.append(warning(f"if {advice}") if matters else f"If {advice}")
    return notes


def _like(pattern: re.Pattern[str], titles: list[str]) -> list[str]:
    return [title for title in titles if pattern.search(" ".join(words_of(title)))]


def _holding(pattern: re.Pattern[str], ignored: Ignored) -> list[str]:
    """The titles under which every cell is short, and has the pattern."""
    filled = {title: [cell for cell in cells[:_CELLS_JUDGED] if cell] for title, cells in ignored.items()}
    return [
        title
        for title, cells in filled.items()
        if cells and not _OF_THE_RECORD.search(title) and all(len(cell) < 50 and pattern.search(cell) for cell in cells)
    ]


def _may_be(meaning: str, cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[:_CELLS_JUDGED] if cell]
    return bool(filled) and (meaning == "mandatory" or any(cell.lstrip("+-")[:1].isdecimal() for cell in filled))


def _how_to_read(titles: list[str], columns: dict[str, Column], others_are_known: bool) -> str:
    if not titles:
        return "problem=fleet keeps them"
    ends = {"earliest": _like(_OPENING, titles), "latest": _like(_CLOSING, titles)}
    guess = {meaning: found[0] for meaning, found in ends.items() if len(found) == 1 and meaning not in columns}
    if guess and len(set(guess.values())) == len(guess):
        return f"To keep {' and '.join(guess.values())}, give problem=fleet {mapping_to(guess)}"
    known = "keeps those with usual titles. Name the others" if others_are_known else "keeps them, if you name them"
    return f"problem=fleet {known} as in input.columns=earliest:TITLE,latest:TITLE, or window:TITLE or due:TITLE"
