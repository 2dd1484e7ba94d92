import numpy as np
import pytest

from mlrun import InputError
from mlrun.model.schedule import schedule
from mlrun.model.settings import InputSettings
from mlrun.model.travel import Metric
from mlrun.readers import read_instance
from mlrun.readers.plans.routes import read_solutions
from tests.helpers import DATA, needs_data, write

MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
CVRP = """NAME : small
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 9
NODE_COORD_SECTION
1 0 0
2 1 2.5
3 6 8
DEMAND_SECTION
1 4
2 0
3 5
DEPOT_SECTION
2
-1
EOF
"""
PDTSP = """NAME: small
DIMENSION: 4
CAPACITY: 5
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 1
3 3 4
4 0 0
DEMAND_SECTION
1 -4
2 2
3 -3
4 5
EOF"""
BARE = "3\r\n5\r\n1 0 0\r\n2 1 1\r\n3 3 4\r\n1 1\r\n2 2\r\n3 -3"
TRP = "Repairman\nNumber-of-machines: 2\nLowest range: 0\n\nNo.\tx-Coor\ty-Coor\n0\t0\t0\n1\t1\t1\n2\t3\t4\n"


def read(text, **settings):
    return read_instance(write("file.txt", text), InputSettings(**settings))


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("FULL_MATRIX", "9 1 2 3 1 9 4 5\n2 4 9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_matrix_layouts(layout, values):
    text = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{values}\n"
    assert read(text).travel.dense().tolist() == MATRIX


@pytest.mark.parametrize(
    ("kind", "origin", "point", "time"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("EUC_3D", "0 0 0", "2 3 6.1", 7),
        ("MAN_2D", "0 0", "1.2 -2.4", 4),
        ("MAN_3D", "0 0 0", "1 2 3", 6),
        ("MAX_2D", "0 0", "1 -2.6", 3),
        ("MAX_3D", "0 0 0", "1 2 5", 5),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("ATT", "0 0", "10 0", 4),
        ("GEO", "0 0", "0 -1.30", 167),
        ("XRAY1", "0 0 0", "358 1 1", 200),
        ("XRAY2", "0 0 0", "355 3 1", 400),
    ],
)
def test_weight_types(kind, origin, point, time):
    instance = read(f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {origin}\n2 {point}\n")
    assert instance.travel.dense().tolist() == [[0, time], [time, 0]]


@pytest.mark.parametrize(("rounding", "time"), [("auto", 3), ("nearest", 3), ("floor", 2), ("none", 7.25**0.5)])
def test_cvrplib_with_its_depot_and_each_rounding(rounding, time):
    instance = read(CVRP, rounding=rounding)
    assert (instance.ids, instance.demand.tolist(), instance.capacity) == (["2", "1", "3"], [0, 4, 5], 9)
    assert instance.travel.dense()[0, 1] == time


@pytest.mark.parametrize("text", [PDTSP, BARE])
def test_pdtsp_conventions(text):
    instance = read(text)
    assert (instance.ids, instance.demand.tolist(), instance.capacity) == (["1", "2", "3"], [0, 2, -2], 5)
    assert instance.travel.dense()[0, 1] == 2**0.5
    assert "from -3 to -2" in instance.notes[0]


def test_a_surplus_in_a_users_own_pdtsp_file_is_kept():
    assert read(BARE.replace("1 1\r\n2 2", "1 0\r\n2 7")).demand.tolist() == [0, 7, -3]


def test_trp():
    instance = read(TRP)
    assert instance.ids == ["0", "1", "2"]
    assert instance.travel.dense()[0].tolist() == [0, 2**0.5, 5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CVRP[: CVRP.index("3 6 8")], "line 6: NODE_COORD_SECTION has 2 stops, but DIMENSION is 3"),
        (CVRP[: CVRP.index("DEMAND")], "no DEMAND_SECTION"),
        (CVRP.replace("6 8", "6 nan"), "line 9.*'nan'"),
        (CVRP.replace("6 8", "6"), "line 9: 2 values"),
        (CVRP.replace("3 6 8", "2 6 8"), "line 9: stop 2 stands twice"),
        (CVRP.replace("3 5", "7 5"), "lacks stop 3"),
        (CVRP.replace("EUC_2D", "EUC_4D"), "line 4.*EUC_4D"),
        (CVRP.replace("EUC_2D", "SPECIAL"), "input.matrix"),
        (CVRP.replace("2\n-1", "2 1\n-1"), "exactly one"),
        (CVRP + "4 1 1\n", "after EOF"),
        (PDTSP.replace("4 5", "4 6"), "add up to 0"),
        (BARE[:-6], "cut off"),
        (TRP[:-6], "cut off"),
        ("DIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n-1", "is -1"),
        (
            "DIMENSION: 99999\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1",
            "past the limit",
        ),
        ("TYPE: TOUR\nTOUR_SECTION\n1 2 -1\n", "is a tour"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@needs_data
def test_every_public_instance_is_read():
    suffixes = (".tsp", ".atsp", ".vrp", ".txt")
    paths = [path for folder in ("tsplib", "pdtsp", "cvrp", "trp") for path in (DATA / folder).iterdir()]
    paths = [path for path in paths if path.suffix in suffixes and path.name != "bestSolutions.txt"]
    assert len(paths) > 250
    for path in paths:
        instance = read_instance(path)
        assert (instance.travel.metric is Metric.MATRIX) == ("EXPLICIT" in path.read_text()), path
        assert np.isfinite(instance.travel.values).all()


@needs_data
def test_optimal_tours_have_their_published_lengths():
    lines = (DATA / "tsplib" / "solutions").read_text().splitlines()
    published = {line.split()[0]: int(line.split()[2]) for line in lines if line.strip()}
    tours = list((DATA / "tsplib").glob("*.opt.tour"))
    assert tours
    for tour in tours:
        name = tour.name.removesuffix(".opt.tour")
        instance = read_instance(tour.with_name(f"{name}.tsp"))
        ((route,),) = read_solutions(str(tour), instance, "solution")
        assert schedule(instance, route).distance == published[name], name
