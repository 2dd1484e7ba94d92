import osmium
import pytest
from osmium.osm.mutable import Node, Relation, Way


def tags(street, number, postcode="", city=""):
    given = {"street": street, "housenumber": number, "postcode": postcode, "city": city}
    return {f"addr:{key}": value for key, value in given.items() if value}


def write_map(path):
    """Audorf has a boundary, whose east side is at 9.03. Bergheim lies beyond it, and has only a place."""
    nodes, ways = [], []

    def node(lat, lon, tags=None):
        nodes.append(Node(id=len(nodes) + 1, location=(lon, lat), tags=tags or {}))
        return len(nodes)

    def way(refs, tags=None):
        ways.append(Way(id=len(ways) + 1, nodes=refs, tags=tags or {}))
        return len(ways)

    def square(lat, lon, half=0.0001):
        corners = [node(lat + up * half, lon + right * half) for up, right in ((-1, -1), (-1, 1), (1, 1), (1, -1))]
        return [*corners, corners[0]]

    node(47.0, 8.98, {"place": "village", "name": "Audorf"})
    node(47.0, 9.04, {"place": "village", "name": "Bergheim"})
    node(47.001, 9.001, tags("Hauptstrasse", "1", "9490", "Audorf"))
    node(47.001, 9.002, tags("Hauptstrasse", "12"))
    node(47.001, 9.003, tags("Hauptstrasse", "12a"))
    node(47.001, 9.05, tags("Hauptstrasse", "12", "9500"))
    node(47.001, 9.051, tags("Hauptstrasse", "77", "9500"))
    node(47.002, 9.029, tags("Grenzweg", "2"))
    node(47.003, 9.0, tags("Sankt Florinsgasse", "3-7"))
    node(47.004, 9.0, tags("Avenue de l'Église", "4 bis"))
    node(47.005, 9.0, tags("Rue du 8 Mai 1945", "9;11"))
    node(47.006, 9.0, tags("North Oak Road", "1600"))
    node(47.007, 9.0, tags("Bödastrasse", "5"))
    node(47.007, 9.01, tags("Bodastrasse", "5"))
    tied = node(47.008, 9.0, tags("", "6"))
    way(square(47.009, 9.0), {"building": "yes"} | tags("Mühleweg", "8"))
    way(
        [node(47.01, 9.0, tags("Feldweg", "2")), node(47.01, 9.004, tags("Feldweg", "10"))],
        {"addr:interpolation": "even"},
    )
    way([node(47.0012, 9.0 + step / 1000) for step in range(5)], {"highway": "residential", "name": "Hauptstrasse"})
    way([node(47.012, 9.0), node(47.012, 9.001), 99_999], {"highway": "residential", "name": "Leerweg"})
    yard, ring = way(square(47.013, 9.0)), square(47.0, 9.0, 0.03)
    border = [("w", way(ring[:3]), "outer"), ("w", way(ring[:1:-1]), "outer")]
    relations = [
        (border, {"type": "boundary", "boundary": "administrative", "admin_level": "8", "name": "Audorf"}),
        ([("n", tied, "house")], {"type": "associatedStreet", "name": "Ringweg"}),
        ([("w", yard, "outer")], {"type": "multipolygon"} | tags("Hofplatz", "1")),
    ]
    with osmium.SimpleWriter(str(path)) as writer:
        for one in nodes:
            writer.add_node(one)
        for one in ways:
            writer.add_way(one)
        for number, (members, its) in enumerate(relations, 1):
            writer.add_relation(Relation(id=number, members=members, tags=its))


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MLRUN_ROADS_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def town(tmp_path):
    write_map(tmp_path / "town.osm.pbf")
    return tmp_path / "town.osm.pbf"
