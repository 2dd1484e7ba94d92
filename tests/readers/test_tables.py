import pytest

from mlrun import InputError
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from mlrun.readers.plans.routes import read_solutions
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
        TABLE.encode("utf-16-le"),
        TABLE.encode("cp1252"),
        TABLE.encode("mac_roman"),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", "  "),
        TABLE.replace("\n", "\r"),
        TABLE.replace(",", ";").replace(".", ","),
        "sep=;\n" + TABLE.replace(",", ";"),
        "Name: Monday, north, by van\nPrinted 1.2.2026, 8:00\n\n" + TABLE.replace(",", ";").replace(".", ",") + ";;;\n",
        "".join(f"{number or ''},{line}\n" for number, line in enumerate(TABLE.splitlines())),
        TABLE.replace("007", '="007"').replace("-2.5", "\N{MINUS SIGN}2.5"),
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
    assert instance.notes[:2] == ("Read 2 stops from stops.csv: id, lat, lng as lon.", "Ignored columns: colour.")
    assert "60 km/h" in instance.notes[2] and "depot is the first stop, a" in instance.notes[3]


@pytest.mark.parametrize(
    "matrix",
    [
        "0,1,2\n3,0,4\n5,6.5,0\n",
        "0 1 2\n3 0 4\n5 6.5 0\n",
        ",007,home,Café\nCafé,6.5,5,\nhome,1,,2\n007,,3,4\n",
        "007,home,Cafe\u0301\n0,3,4\n1,0,2\n6.5,5,0\n",
        "007,0,3,4\nhome,1,0,2\nCafé,6.5,5,0\n",
        "home 007 Café\nhome 0 1 2\n007 3 0 4\nCafé 5 6.5 0\n",
        "Monday;;;;\n\n;;HOME;007;CAFÉ;note\n;home;0;1;2;fine\n;007;3;0;4;\n;Café;5;6,5;0;slow\n",
        ",home,007,Café,far\nhome,0,1,2,9\n007,3,0,4,9\nCafé,5,6.5,0,9\nfar,9,9,9,0\n",
        ",0,1,2\n0,0,1,2\n1,3,0,4\n2,5,6.5,0\n",
        ",1,2\n3,,4\n5,6.5,\n",
        "From;To;Time\n007;home;3\nhome;007;1\nhome;Café;2\nCafé;home;5\n007;Cafe\u0301;4\nCafé;007;6,5\nhome;home;\n",
        "[[0, 1, 2], [3, null, 4], [5, 6.5, 0]]",
        '{"travelTimes": [0, 1, 2, 3, 0, 4, 5, 6.5, 0]}',
        '{"ids": ["007", "home", "Café"], "matrix": [[0, 3, 4], [1, 0, 2], [6.5, 5, 0]]}',
        '{"home": {"007": 1, "Café": 2}, "007": {"home": 3, "Café": 4}, "Café": {"home": 5, "007": 6.5}}',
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
        ("0,1,2,3\n" * 4, "the label 0 is repeated"),
        (",home,007\nhome,0,1\n007,1,0\n", "the stop Café is missing"),
        (",1,2\n1,0,5\n2,5,0\n", "the stop home is missing"),
        ("0,1,2\n3,0,4\n", "the stop home is missing"),
        ("from,to,time\nhome,007,1\nhome,Café,2\n", "lacks 1 of its pairs, such as 007 to Café"),
        ("from,to,time\nhome,007,1\n007,home,\n", "line 3: the time from 007 to home is blank"),
        ("from,to,time\nhome,007,1\nhome,007,2\n", "line 2: home to 007 has another value on line 3"),
        ("from,to,distance,toll\nhome,007,1,0\n", "a distance is no time.*input.columns=time:TITLE"),
        ("[[0,1,2],[3,0,null],[5,6,0]]", "row 1, column 2 is nan, null"),
        ("[[0,1,2],[3,0,true],[5,6,0]]", "row 1 .*other than numbers"),
        ("[[0,1,2],[3,0,4]]", "not square"),
        ("[[0,1,2],\n[3,0", "line 2.*whole"),
        ('{"code": "NoTable", "message": "no route"}', "engine's error NoTable"),
        ('{"code": "NoTable"}', r"engine's error NoTable\. Ask"),
        ('{"code": "Ok", "distances": [[0]]}', "annotations=duration"),
        ('{"travelTimes": [0,1,2,3,0,0,5,6,0], "errorCodes": [0,0,0,0,0,1,0,0,0]}', "row 1, column 2"),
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
        (TABLE.replace("007", '"007'), "line 3: a quotation mark is not closed"),
        ('id,x,y,note\na,0,0,"one\nb,1,1,two\nc,2,2,"three\n', "line 2: a quotation mark"),
        ("id,lat,lon\na,151.2,-33.9\nb,151.3,-33.8\n", "line 2: lat is 151.2.*input.columns=lat:lon,lon:lat"),
        ("id,x,y,lat,lon\na,0,0,0,0\nb,1,1,1,1\n", "input.columns=lat:lat"),
        ("id,lat,lon,lng\na,0,0,0\nb,1,1,1\n", "two columns give lon"),
        ("1,5,6\n2,7,8\n3,1,1\n", "Add a header"),
        ("id;x;y\na;950;0\nb;1.200;7\n", "line 3: x is 1.200.*input.decimal"),
        ('id,x,y\na,950,0\nb,"1,200",7\n', "line 3: x is 1,200.*input.decimal"),
        ("id,x,y,service\na,0,0,\nb,1,1,00:15\n", "line 3: service is 00:15.*input.time_unit"),
        ("id,x,y,service_min\na,0,0,\nb,1,1,15\n", "line 1: service_min is in minutes.*input.time_unit"),
        (b"\xd0\xcf\x11\xe0", "not a whole XLSX, XLS or ODS"),
        (b"PK\x03\x04 and no more", "not a whole XLSX"),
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
