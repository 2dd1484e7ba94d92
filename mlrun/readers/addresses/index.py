"""Streets and their houses in an SQLite database, to be found by name."""

import json
import re
import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from mlrun.model.arrays import Floats
from mlrun.readers.addresses.towns import Locality
from mlrun.readers.addresses.words import keys_of_name, words_in

_TABLES = """
CREATE TABLE streets (name TEXT, locality INTEGER, numbers TEXT, points BLOB);
CREATE TABLE keys (key TEXT, name TEXT, PRIMARY KEY (key, name)) WITHOUT ROWID;
CREATE TABLE localities (facts TEXT);
CREATE TABLE villages (municipality TEXT, name TEXT);
"""


class Street(NamedTuple):
    """The part of a street that lies in one locality."""

    name: str
    locality: Locality
    numbers: list[str]  # for each point; "" on the road itself, and with a ~ where the number is only implied
    points: Floats


def fill(database: sqlite3.Connection, streets: Iterable[Street], villages: Iterable[tuple[str, str]] = ()) -> None:
    localities: dict[Locality, int] = {}
    rows = (
        (name, localities.setdefault(locality, len(localities)), "\n".join(numbers), points.astype("<f8").tobytes())
        for name, locality, numbers, points in streets
        if name
    )
    with database:
        database.executescript(_TABLES)
        database.executemany("INSERT INTO streets VALUES (?, ?, ?, ?)", rows)
        database.execute("CREATE INDEX by_name ON streets (name, locality)")
        names = [name for (name,) in database.execute("SELECT DISTINCT name FROM streets")]
        database.executemany(
            "INSERT INTO keys VALUES (?, ?)", ((key, one) for one in names for key in keys_of_name(one))
        )
        database.executemany("INSERT INTO localities VALUES (?)", ((json.dumps(one),) for one in localities))
        database.executemany("INSERT INTO villages VALUES (?, ?)", villages)


class Spellings:
    """Keys among which to look for those that are a few typos from a typed one."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._by_length: dict[int, list[str]] = defaultdict(list)
        for key in keys:
            if not key.startswith("~"):
                self._by_length[len(key)].append(key)

    def near(self, key: str, typos: int) -> list[tuple[str, int]]:
        return [
            (other, int(edits))
            for length in range(len(key) - typos, len(key) + typos + 1)
            for other, edits, _ in process.extract(
                key, self._by_length.get(length, []), scorer=OSA.distance, score_cutoff=typos, limit=None
            )
        ]


class Index:
    """Localities are known by their numbers."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self.keys = {key for (key,) in database.execute("SELECT DISTINCT key FROM keys")}
        self.spellings = Spellings(sorted(self.keys))
        self.localities = [Locality(*json.loads(facts)) for (facts,) in database.execute("SELECT * FROM localities")]
        self.towns: dict[str, set[int]] = defaultdict(set)  # by a name's key
        self.regions: dict[str, set[int]] = defaultdict(set)
        self.villages: dict[str, set[str]] = defaultdict(set)  # the municipalities that have a place of this key
        self.postcodes: dict[str, set[int]] = defaultdict(set)
        self.postcodes_of: dict[str, set[str]] = defaultdict(set)  # by town
        keys_of = cache(_keys_of_town)
        for number, one in enumerate(self.localities):
            for table, names in ((self.towns, one.names), (self.regions, one.regions)):
                for key in {key for name in names for key in keys_of(name)}:
                    table[key].add(number)
            for code in postcodes_in(one):
                self.postcodes[code].add(number)
                self.postcodes_of[one.town].add(code)
        for municipality, name in database.execute("SELECT * FROM villages"):
            for key in keys_of(name):
                self.villages[key].add(municipality)
        self.town_spellings = Spellings(sorted({*self.towns, *self.villages}))
        self._parts: dict[str, list[tuple[int, int]]] = {}

    def names(self, key: str) -> list[str]:
        return [name for (name,) in self._database.execute("SELECT name FROM keys WHERE key = ?", (key,))]

    def parts(self, name: str) -> list[tuple[int, int]]:
        """The number of each Street of this name, and that of its locality."""
        if name not in self._parts:
            self._parts[name] = self._database.execute(
                "SELECT rowid, locality FROM streets WHERE name = ?", (name,)
            ).fetchall()
        return self._parts[name]

    def street(self, part: int) -> Street:
        name, at, numbers, points = self._database.execute("SELECT * FROM streets WHERE rowid = ?", (part,)).fetchone()
        return Street(name, self.localities[at], numbers.split("\n"), np.frombuffer(points, "<f8").reshape(-1, 2))

    def close(self) -> None:
        self._database.close()


def postcodes_in(locality: Locality) -> list[str]:
    """Without spaces, a country's letters, or the last four digits of an American one."""
    codes = (re.sub(r"^[A-Z]{1,2}-|(?<=^\d{5})-\d{4}$", "", code.strip()) for code in locality.postcode.split(";"))
    return ["".join(words_in(code)) for code in codes if code]


def _keys_of_town(name: str) -> set[str]:
    """Buchs (SG) is also Buchs, Frankfurt am Main is Frankfurt, and Biel/Bienne is either."""
    parts = re.split(r"/| - ", re.sub(r" (\(|(am|an der|im|in|bei|ob|upon|on|sur) ).*", "", name))
    return {key for part in (name, *parts) for key in keys_of_name(part) if not key.startswith("~")}
