from contextlib import closing

import pytest

from mlrun.model.errors import InputError
from mlrun.readers.addresses import extract
from mlrun.readers.addresses.found import Missed
from mlrun.readers.addresses.mapfile import MapAddresses
from tests.helpers import DATA, needs_data, write

pytestmark = pytest.mark.lowest

FOUND = {
    "Hauptstrasse 1, 9490 Audorf": ("exact", 47.001, 9.001),
    "HAUPTSTRAßE 12 audorf": ("exact", 47.001, 9.002),
    "Audorf, 12 Haupt-Str.": ("exact", 47.001, 9.002),
    "Hauptstr.12 A, FL-9490 Audorf, Liechtenstein": ("exact", 47.001, 9.003),
    "Hauptstrasse 12, 9490": ("exact", 47.001, 9.002),
    "9500 Hauptstrasse Nr. 12": ("exact", 47.001, 9.05),
    "Bakery Frick, Hauptstrasse 12, Top 3, Bergheim": ("exact", 47.001, 9.05),
    "Grenzweg 2, Audorf": ("exact", 47.002, 9.029),
    "St. Florinsg. 5": ("exact", 47.003, 9.0),
    "St Florinsgasse 3-7": ("exact", 47.003, 9.0),
    "4bis av. de l eglise": ("exact", 47.004, 9.0),
    "4 bis, Avenue Eglise, Audorf": ("exact", 47.004, 9.0),
    "11 rue du 8 mai 1945": ("exact", 47.005, 9.0),
    "Apt 4, 1600 N Oak Rd, Audorf 9490": ("exact", 47.006, 9.0),
    "Bödastrasse 5": ("exact", 47.007, 9.0),
    "Boedastrasse 5": ("exact", 47.007, 9.0),
    "Ringweg 6": ("exact", 47.008, 9.0),
    "Muehleweg 8": ("exact", 47.009, 9.0),
    "muhle weg 8": ("exact", 47.009, 9.0),
    "Feldweg 4": ("exact", 47.01, 9.001),
    "Hofplatz 1": ("exact", 47.013, 9.0),
    "Hofpl. 1": ("exact", 47.013, 9.0),
    "Bodastrasse 5": ("close", 47.007, 9.01),
    "Huaptstrasse 12, Audorf": ("close", 47.001, 9.002),
    "Hauptstrase 12, Audorf": ("close", 47.001, 9.002),
    "Haupsttrasse 12, Audorf": ("close", 47.001, 9.002),
    "Hauptstrasse 12, Berghiem": ("close", 47.001, 9.05),
    "Hauptstrasse 1, 9499 Audorf": ("close", 47.001, 9.001),
    "4 bis Avenu de l'Eglise": ("close", 47.004, 9.0),
    "Hauptstrasse 12b, Audorf": ("street", 47.0012, 9.002),
    "Hauptstrasse 77, Audorf": ("street", 47.0012, 9.002),
    "Feldweg 5": ("street", 47.01, 9.002),
    "Leerweg 3": ("street", 47.012, 9.0),
}
MISSED = {
    "Hauptstrasse 12": "Hauptstrasse 12, 9500 Bergheim",
    "Hauptstrasse 3": "Hauptstrasse, 9500 Bergheim",
    "Hauptstrasse 1, Zürich": "Hauptstrasse 1, 9490 Audorf",
    "Hauptstrasse 1, 8000": "Hauptstrasse 1, 9490 Audorf",
    "Grenzweg 2, Bergheim": "Grenzweg 2, 9490 Audorf",
    "Obere Hauptstrasse 1, Audorf": "Hauptstrasse 1, 9490 Audorf",
    "Mahlerweg 8": "Mühleweg 8",
    "1600 S Oak Rd": "North Oak Road 1600",
    "1600 N Oak Dr": "North Oak Road 1600",
    "9 rue du 9 mai 1945": "Rue du 8 Mai 1945 9",
    "Audorf": "",
    "'; DROP TABLE streets; -- 12": "",
    "???": "",
}


@pytest.fixture
def book(town):
    with closing(MapAddresses(town)) as opened:
        yield opened


def test_addresses_as_people_type_them(book):
    results = {text: book.look_up(text) for text in FOUND}
    got = {text: one if isinstance(one, Missed) else (one.match, *one[:2]) for text, one in results.items()}
    assert got == FOUND


def test_what_is_not_in_the_map_gets_candidates_and_no_place(book):
    for text, candidate in MISSED.items():
        result = book.look_up(text)
        assert isinstance(result, Missed), (text, result)
        assert candidate in "; ".join(result.candidates), text


def test_a_map_is_indexed_once_and_again_if_the_index_is_damaged(town, cache, capsys, monkeypatch):
    monkeypatch.setattr(extract, "_LARGE_BYTES", 0)
    for _ in range(2):
        MapAddresses(town).close()
    assert capsys.readouterr().err.count("Indexing") == 1
    next(cache.glob("addresses/*.sqlite")).write_text("damaged")
    with closing(MapAddresses(town)) as book:
        assert book.look_up("Mühleweg 8").match == "exact"


def test_a_map_that_cannot_be_used(town, tmp_path, cache):
    write("text.osm.pbf", "<osm/>")
    write("cut.osm.pbf", town.read_bytes()[:-40])
    extract.osmium.SimpleWriter(str(tmp_path / "empty.osm.pbf")).close()
    for name, words in {"text": "no .osm.pbf", "cut": "Download", "gone": "cannot be read", "empty": "no addr"}.items():
        with pytest.raises(InputError, match=words):
            MapAddresses(tmp_path / f"{name}.osm.pbf")
    assert not list(cache.glob("addresses/*.partial"))


@needs_data
def test_the_addresses_of_liechtenstein():
    from benchmarks.addresses import on_a_map

    real, invented = on_a_map(str(DATA / "osm" / "liechtenstein-latest.osm.pbf"), 0)
    assert real["near"] >= 291
    assert real["silent"] == invented["exact"] == invented["close"] == 0
