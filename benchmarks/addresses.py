"""Addresses as people type them on two real maps, invented ones, and a generated map of a million."""

import math
import multiprocessing
import os
import random
import re
import tempfile
import time
import unicodedata
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import osmium

from benchmarks.common import data_file, peak_megabytes, print_table
from mlrun.readers.addresses.found import Found
from mlrun.readers.addresses.mapfile import MapAddresses

MAPS = {"Liechtenstein": "osm/liechtenstein-latest.osm.pbf", "Monaco": "osm/monaco.osm.pbf"}
SHORT = {"strasse": "str.", "straße": "str.", "gasse": "g.", "platz": "pl.", "sankt": "St.", "avenue": "Av."}
SHORT |= {"boulevard": "Bd", "place": "Pl.", "chemin": "Ch.", "impasse": "Imp.", "saint": "St"}
SYLLABLES = [one + other for one in "bdfghklmnprstwz" for other in ("a", "e", "i", "o", "u", "en", "al", "or")]
TOWNS, STREETS, HOUSES = 500, 50, 40


class House(NamedTuple):
    street: str
    number: str
    postcode: str
    city: str
    lat: float
    lon: float


def houses_in(path: str) -> list[House]:
    """Each tagged address once, read without the index."""
    houses = {}
    for one in osmium.FileProcessor(path).with_locations():
        tags = tuple(one.tags.get(f"addr:{key}", "").strip() for key in ("street", "housenumber", "postcode", "city"))
        if tags[0] and tags[1] and not one.is_relation():
            points = {(at.lat, at.lon) for at in (one.nodes if one.is_way() else [one]) if at.location.valid()}
            houses.setdefault(tags, House(*tags, *(sum(axis) / len(axis) for axis in zip(*points))))
    return list(houses.values())


def with_a_typo(text: str, rng: random.Random) -> str:
    at = rng.choice([at for at in range(len(text) - 1) if text[at : at + 2].isalpha()])
    letter, head, tail = rng.choice("abcdefghiklmnoprstuvwz"), text[:at], text[at + 1 :]
    return head + rng.choice((tail, letter + tail, text[at] * 2 + tail, tail[0] + text[at] + tail[1:]))


def as_typed(house: House, rng: random.Random) -> str:
    """Each change is made to half of the addresses, so most have several."""
    street, number, postcode, city = house[:4]
    if rng.random() < 0.5:
        street = re.sub(rf"({'|'.join(SHORT)})\b", lambda word: SHORT[word[0].lower()], street, flags=re.I)
    if rng.random() < 0.5:
        street = street.translate(
            {ord(one): other for one, other in zip("äöü", ("ae", "oe", "ue"))} if rng.random() < 0.5 else {}
        )
        street = unicodedata.normalize("NFKD", street.replace("ß", "ss")).encode("ascii", "ignore").decode()
    if rng.random() < 0.5:
        street = with_a_typo(street, rng)
    parts = [rng.choice((f"{street} {number}", f"{number} {street}")), f"{rng.choice((postcode, ''))} {city}".strip()]
    text = rng.choice((", ", " ")).join(filter(None, parts[:: rng.choice((1, -1))]))
    return rng.choice((text, text.lower()))


def invented(houses: list[House], rng: random.Random) -> str:
    """A street that does not exist, a number that the street lacks, or a town that is not in the map."""
    house, kind = rng.choice(houses), rng.randrange(3)
    street = (
        re.sub(r"\w+?(?=(strasse|weg|gasse)?$)", made_up(rng), house.street, count=1) if kind == 0 else house.street
    )
    number = rng.randrange(500, 999) if kind == 1 else house.number
    return f"{street} {number}, {made_up(rng) if kind == 2 else house.city}".strip(", ")


def made_up(rng: random.Random) -> str:
    return "".join(rng.choices(SYLLABLES, k=3)).title()


def outcome(house: House, result: object) -> str:
    if not isinstance(result, Found):
        return "error"
    metres = 111_195 * math.hypot(result.lat - house.lat, (result.lon - house.lon) * math.cos(math.radians(house.lat)))
    return "near" if metres <= 30 else "silent" if result.match == "exact" else "warned"


def on_a_map(path: str, seed: int) -> tuple[Counter[str], Counter[str]]:
    rng, houses = random.Random(seed), houses_in(path)
    chosen = rng.sample(houses, 300) if len(houses) >= 300 else rng.choices(houses, k=300)
    with closing(MapAddresses(Path(path))) as book:
        real = Counter(outcome(house, book.look_up(as_typed(house, rng))) for house in chosen)
        return real, Counter(getattr(book.look_up(invented(houses, rng)), "match", "error") for _ in range(100))


def generate(path: Path) -> list[House]:
    """Every second house is a building, and names no town. A fifth of the streets' names are in every town."""
    rng, streets = random.Random(0), []
    common = [made_up(rng) + "strasse" for _ in range(STREETS // 5)]
    towns = [
        (f"{made_up(rng)}{rng.choice(('dorf', 'heim'))}", 47 + at // 25 * 0.05, 9 + at % 25 * 0.07)
        for at in range(TOWNS)
    ]
    for at, (town, lat, lon) in enumerate(towns):
        names = common + [made_up(rng) + rng.choice(("strasse", "weg", "gasse")) for _ in range(STREETS - len(common))]
        streets += [House(name, "", str(10_000 + at), town, lat + row * 0.0005, lon) for row, name in enumerate(names)]

    def houses():
        return (one._replace(number=str(at + 1), lon=one.lon + at * 0.0004) for one in streets for at in range(HOUSES))

    with osmium.SimpleWriter(str(path)) as writer:
        node, way = osmium.osm.mutable.Node, osmium.osm.mutable.Way
        for at, (town, lat, lon) in enumerate(towns, 1):
            writer.add_node(node(id=at, location=(lon + 0.008, lat + 0.012), tags={"place": "village", "name": town}))
        for at, one in enumerate(houses(), TOWNS):
            if at % 2:
                tags = dict(zip(("addr:street", "addr:housenumber", "addr:postcode", "addr:city"), one))
                writer.add_node(node(id=4 * at, location=(one.lon, one.lat), tags=tags))
            for corner, (east, north) in enumerate(() if at % 2 else ((-1, -1), (1, -1), (1, 1), (-1, 1))):
                writer.add_node(node(id=4 * at + corner, location=(one.lon + east * 5e-5, one.lat + north * 5e-5)))
        for at, one in enumerate(houses(), TOWNS):
            if not at % 2:
                tags = {"building": "yes", "addr:street": one.street, "addr:housenumber": one.number}
                writer.add_way(way(id=at, nodes=[4 * at + corner for corner in (0, 1, 2, 3, 0)], tags=tags))
    chosen = set(rng.sample(range(len(streets) * HOUSES), 1000))
    return [one for at, one in enumerate(houses()) if at in chosen]


def timed(path: Path, houses: list[House]) -> list[str]:
    """Opens the index, or builds it, and looks the houses up."""
    rng = random.Random(0)
    texts = [as_typed(house, rng) for house in houses]
    began, used = time.perf_counter(), time.process_time()
    with closing(MapAddresses(path)) as book:
        near = sum(outcome(house, book.look_up(text)) == "near" for house, text in zip(houses, texts))
    seconds = [f"{time.perf_counter() - began:.1f}", f"{time.process_time() - used:.1f}"]
    return [*seconds, f"{peak_megabytes():.0f}", str(near) if houses else ""]


def in_a_new_process(work, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        earlier, os.environ["MLRUN_ROADS_CACHE"] = os.environ.get("MLRUN_ROADS_CACHE", ""), folder
        try:
            measure(Path(folder))
        finally:
            os.environ["MLRUN_ROADS_CACHE"] = earlier


def measure(folder: Path) -> None:
    rows = []
    for name, file in MAPS.items():
        real, false = on_a_map(data_file(file), 0)
        rows.append([name, *(real[key] for key in ("near", "warned", "silent", "error"))])
        rows[-1] += [false["exact"] + false["close"], false["street"], false["error"]]
    header = ["map", "within 30 m", "elsewhere, warned", "elsewhere, silent", "error"]
    print_table([*header, "invented: exact or close", "street", "error"], rows)
    path = folder / "million.osm.pbf"
    houses = in_a_new_process(generate, path)
    steps = {"building the index": [], "opening it, and 1,000 look-ups": houses}
    rows = [[name, *in_a_new_process(timed, path, wanted)] for name, wanted in steps.items()]
    print_table(["a million addresses", "seconds", "processor seconds", "peak MB", "within 30 m"], rows)
