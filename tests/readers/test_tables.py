import pytest

from mlrun import InputError
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from mlrun.readers.routes import read_solutions
from tests.helpers import write

TABLE = "id,x,y,demand,service,weight\nhome,0,0,0,0,1\n007,3,4,2.5,1,1\nCafé,6,8,-2.5,0,3\n"
TIMES = [[0, 1, 2], [3, 0, 4], [5, 6.5, 0]]


def read(content=TABLE, **settings):
    return read_instance(write("stops.csv", content), InputSettings(**settings))


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.replace(",", ";"),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", " , ").replace("\n", "\r\n\r\n"),
        TABLE.replace("id,x,y", "Name,X,Y").replace("\n", ",\n"),
    ],
)
def test_table(content):
    instance = read(content)
    assert instance.ids == ["home", "007", "Café"]
    assert instance.travel.dense()[0].tolist() == [0, 5, 10]
    assert [instance.demand[1], instance.service[1], instance.weight[2]] == [2.5, 1, 3]


def test_latitude_and_longitude_give_minutes_across_the_date_line():
    instance = read("id,lat,lng,colour\na,0,179.5,red\nb,0,-179.5,blue\n", speed=60.0)
    assert instance.travel.dense()[0, 1] == pytest.approx(111.195, abs=0.001)
    assert instance.notes[0] == "Ignored columns: colour."
    assert "60 km/h" in instance.notes[1]


@pytest.mark.parametrize(
    "matrix",
    [
        "0,1,2\n3,0,4\n5,6.5,0\n",
        "0 1 2\n3 0 4\n5 6.5 0\n",
        ",007,home,Café\nCafé,6.5,5,\nhome,1,,2\n007,,3,4\n",
        "007,home,Cafe\u0301\n0,3,4\n1,0,2\n6.5,5,0\n",
        "007,0,3,4\nhome,1,0,2\nCafé,6.5,5,0\n",
    ],
)
def test_matrix_rows_are_origins(matrix):
    assert read(matrix=write("m.csv", matrix)).travel.dense().tolist() == TIMES
    moved = read("id\nhome\n007\nCafé\n", matrix="m.csv", depot="007")
    assert moved.ids == ["007", "home", "Café"]
    assert moved.travel.dense().tolist() == [[0, 3, 4], [1, 0, 2], [6.5, 5, 0]]


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ("0,1,2\n3,0,-4\n5,6,0\n", "line 2: the time from 007 to Café is -4"),
        ("0,1,2\n3,0,NaN\n5,6,0\n", "line 2: the time from 007 to Café is 'NaN'"),
        ("0,1,2\n,0,4\n5,6,0\n", "line 2.*blank"),
        ("0,1,2\n3,0,4\n5,6\n", "line 3: 2 cells"),
        ("0,1\n3,0\n", "2 rows, but there are 3 stops"),
        ("0,1,2,3\n" * 4, "no stop's id"),
    ],
)
def test_matrix_faults(matrix, message):
    with pytest.raises(InputError, match=message):
        read(matrix=write("m.csv", matrix))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (TABLE + "Total,9,12,0,1,5\n", "line 5.*looks like a sum"),
        ("id,x,y\n", "no stops"),
        ("id,x,y\na,0,0\n", "no customers"),
        ("id,x\na,0\nb,1\n", "no y"),
        ("id\na\nb\n", "input.matrix"),
        ("id,lat,lon\na,0,0\nb,120,3\n", "line 3.*swapped"),
        (TABLE.encode("cp1252"), "line 4.*UTF-8"),
        (TABLE[:-8], "line 4: 4 cells"),
        (TABLE.replace("2.5,1", "2,5,1"), "line 3: 7 cells"),
        (TABLE.replace("007", "home"), "line 3: the id home is also on line 2"),
        (TABLE.replace("3,4", "3,"), "line 3: y is blank"),
        (TABLE.replace("2.5,1", "2.5,-1"), "line 3: service is -1"),
        (TABLE.replace("3,4", "1_0,4"), "line 3: x is '1_0'"),
    ],
)
def test_table_faults(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "text",
    [
        "Café 007",
        "Cafe\u0301 007",
        "home, Café, 007, home",
        "007\nhome\nCafé\n",
        '["Café", "007"]',
        '{"solutions": [{"routes": [["Café", "007"]]}]}',
        "solution,vehicle,position,id\n0,0,2,007\n0,0,1,Café\n",
    ],
)
def test_solutions(text):
    assert read_solutions(write("route.txt", text), read(), "solution") == [[[2, 1]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [("Café", "leaves out 007"), ("Café 007 007", "twice"), ("Café 7", "'7' is no stop"), ("lost.json", "not exist")],
)
def test_solution_faults(text, message):
    with pytest.raises(InputError, match=message):
        read_solutions(text, read(), "solution")
