"""Service times on a matrix's diagonal, in every way that a matrix arrives."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import mlrun
from mlrun.model.errors import InputError
from mlrun.model.settings import InputSettings
from mlrun.readers import read_instance
from tests.helpers import write

TIMES = np.array([[0, 2, 9], [2, 10, 3], [9, 3, 20]])
STOPS = "id,weight\n0,1\n1,1\n2,1\n"
TSPLIB = "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\nEOF\n"


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def labelled(times, order=(0, 1, 2)):
    return lines([["", *order], *([stop, *(times[stop][to] for to in order)] for stop in order)])


def stored(times):
    np.save(file := io.BytesIO(), times)
    return file.getvalue()


def with_diagonal(*cells):
    return [[cells[row] if row == to else TIMES[row, to] for to in range(3)] for row in range(3)]


MATRICES = {
    "labelled": labelled(TIMES),
    "upper half": ",0,1,2\n0,0,2,9\n1,,10,3\n2,,,20\n",
    "lower half": ",0,1,2\n0,,,\n1,2,10,\n2,9,3,20\n",
    "with units": labelled([[f"{time} min" for time in row] for row in TIMES]),
    "pairs": "from,to,time\n" + lines((one, to, TIMES[one, to]) for one, to in np.ndindex(3, 3) if to >= max(one, 1)),
    "json": json.dumps(TIMES.tolist()),
    "nested json": json.dumps({one: dict(enumerate(row)) for one, row in enumerate(TIMES.tolist())}),
    "npy": stored(TIMES),
}
INSTANCES = MATRICES | {
    "full": TSPLIB.format("FULL_MATRIX", lines(TIMES, " ")),
    "lower": TSPLIB.format("LOWER_DIAG_ROW", "0 2 10 9 3 20"),
    "upper": TSPLIB.format("UPPER_DIAG_ROW", "0 2 9 10 3 20"),
    "windows": "3\n" + lines(TIMES, " ") + "0 99\n" * 3,
    "or-tools": json.dumps({"time_matrix": TIMES.tolist(), "depot": 0}),
}


def warnings(instance):
    return " ".join(note for note in instance.notes if note.startswith("Warning") and "window" not in note)


def check(source, times=None, **keys):
    usual, quiet, served = (
        read_instance(source, InputSettings(diagonal=meaning, **keys), times) for meaning in (None, "ignore", "service")
    )
    assert "has 20 for stop" in warnings(usual)
    assert "give input.diagonal=service" in warnings(usual)
    assert ("input.diagonal" in warnings(quiet), warnings(served)) == (False, "")
    assert [one.service.tolist() for one in (usual, quiet, served)] == [[0, 0, 0], [0, 0, 0], [0, 10, 20]]
    assert served.travel.dense().tolist() == usual.travel.dense().tolist() == with_diagonal(0, 0, 0)
    assert usual.fingerprint() == quiet.fingerprint() != served.fingerprint()


@pytest.mark.parametrize("form", INSTANCES)
def test_as_the_instance(form):
    check(write("times.npy" if form == "npy" else "times.txt", INSTANCES[form]))


@pytest.mark.parametrize("content", [*MATRICES.values(), lines(TIMES), labelled(TIMES, (2, 0, 1))], ids=len)
def test_beside_a_table_of_stops(content):
    check(write("stops.csv", STOPS), matrix=str(write("times.npy" if content == stored(TIMES) else "m.txt", content)))


@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist, pd.DataFrame])
def test_from_python(form):
    check(form(TIMES))
    check(write("stops.csv", STOPS), form(TIMES))
    priced = mlrun.evaluate(form(TIMES), [1, 2], problem="mldp", input={"diagonal": "service"})
    assert priced.solutions[0].objectives["latency"] == 17


@pytest.mark.parametrize("header", ["", "d,a,b\n"])
def test_the_key_makes_a_matrix_of_what_could_be_a_table(header):
    path = write("times.csv", header + lines(TIMES))
    with pytest.raises(InputError, match="If it is a matrix" if header else "give input.diagonal=service"):
        read_instance(path)
    assert read_instance(path, InputSettings(diagonal="service")).service.tolist() == [0, 10, 20]


@pytest.mark.parametrize("mark", [0, -1, 99, 999, 5000, 9999, 9999999, 10**8, 2**31 - 1, "inf"])
def test_a_mark_gets_no_warning(mark):
    rows = with_diagonal(mark, mark, mark)
    files = write("a.csv", labelled(rows)), write("a.atsp", TSPLIB.format("FULL_MATRIX", lines(rows, " ")))
    assert [warnings(read_instance(source)) for source in (*files, np.array(rows, float))] == [""] * 3


@pytest.mark.parametrize(
    ("content", "warns"),
    [
        (labelled(with_diagonal(10**8, 10**8, 0)), False),
        (labelled(with_diagonal("-", "-", "-")), False),
        (labelled(with_diagonal(10, 10, 10)), True),
        ("3\n0 2 9\n12 10 13\n29 23 20\n" + "0 99\n" * 3, False),  # its legs include the service
    ],
)
def test_what_could_be_service_times(content, warns):
    assert ("diagonal" in warnings(read_instance(write("times.txt", content)))) == warns


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("id,x,y\nd,0,0\na,3,4\n", "would be ignored, since times comes with no matrix"),
        (labelled(with_diagonal(0, "-", "")), "would be ignored, since times.txt has no times on"),
        (TSPLIB.format("UPPER_ROW", "2 9 3"), "would be ignored"),
        (labelled(with_diagonal(0, 9999999, 5)), "has 9999999 on its diagonal for stop 1"),
        (labelled(with_diagonal(0, "soon", 5)), "line 3: the time from 1 to 1"),
        (TSPLIB.format("FULL_MATRIX", lines(with_diagonal(0, 5, -1), " ")), "has -1 on its diagonal for stop 3"),
        (MATRICES["pairs"] + "1,1,11\n", "from 1 to itself has another value"),
        (INSTANCES["full"].replace("EOF", "SERVICE_TIME_SECTION\n1 0\n2 4\n3 4\nEOF"), "service times of its own"),
    ],
)
def test_the_key_is_refused_where_it_cannot_act(content, said):
    path = write("times.txt", content)
    assert "give input.diagonal" not in warnings(read_instance(path)) or "itself" in said
    with pytest.raises(InputError, match=said):
        read_instance(path, InputSettings(diagonal="service"))


def test_it_follows_the_depot_and_leaves_the_variances_alone():
    path = write("times.csv", labelled(TIMES))
    instance = read_instance(path, InputSettings(diagonal="service", depot="1"), variance=TIMES**2)
    assert (instance.ids, instance.service.tolist()) == (["1", "0", "2"], [0, 0, 20])
    assert "depot's service time is ignored" in " ".join(instance.notes)
    assert not warnings(read_instance(np.array(with_diagonal(0, 0, 0)), variance=TIMES))


@pytest.mark.parametrize("problem", ["mldp", "fleet"])
def test_the_command_warns_prices_and_repeats(command, problem):
    words = ("task=evaluate", f"problem={problem}", f"instance={write('times.csv', labelled(TIMES))}", "solution=1,2")
    words += ("problem.vehicles=1",) * (problem == "fleet")
    runs = command(*words), command(*words, "input.diagonal=service", "output=run"), command("--repeat", "run")
    assert [run.result["solutions"][0]["objectives"]["latency"] for run in runs] == [7, 17, 17]
    assert ["input.diagonal=service" in run.err for run in runs] == [True, False, False]
    assert "ignore" in command(*words, "input.diagonal=services").err
