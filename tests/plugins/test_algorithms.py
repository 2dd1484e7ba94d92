"""An algorithm of the user's own."""

import json
import math
import signal
import textwrap
from pathlib import Path

import pytest

import mlrun
from mlrun.plugins import watch
from tests.helpers import copy_study, random_instance, runs_in, start_command, store, wait_for, write

CONF, OWN = ("--config-dir", "conf"), ("--config-dir", "conf", "algo=own")
CASES = ["problem=mlp", "problem=mlpdp", "problem=mldp", "problem=fleet", "problem=profits", "instance=day40"]
CASES += ["problem=mldp instance=day40", "problem=profits problem.vehicles=3", "monday.yaml"]
OFFER = "search.offer([search.rng.permutation(search.customers)])"


@pytest.fixture(autouse=True)
def study(empty_folder, monkeypatch):
    copy_study()
    monkeypatch.setattr(watch, "GRACE_SECONDS", 0.3)


def plug_in(body, keys=""):
    write("conf/algo/own.yaml", f"_target_: mine.own\n{keys}")
    write(
        "conf/mine.py", "import time\n\n\ndef own(search, **keys):\n" + textwrap.indent(textwrap.dedent(body), "    ")
    )


@pytest.mark.parametrize("case", CASES)
def test_it_runs_on_every_problem_and_repeats(command, case):
    run = command(*CONF, "algo=kicks", *case.split(), "termination.iterations=4", "report=true", "output=run")
    assert (run.code, run.result["algo"], run.result["iterations"]) == (0, "kicks", 4), run.err
    assert Path("run/report.html").is_file()
    assert command(*CONF, "--repeat", "run").result["solutions"] == run.result["solutions"]
    assert mlrun.load("run").to_dict()["solutions"] == run.result["solutions"]


@pytest.mark.parametrize("case", CASES)
def test_random_routes_give_a_result_or_a_reason(command, case):
    plug_in(f"while not search.done():\n    for _ in range(10):\n        {OFFER}")
    run = command(*OWN, *case.split(), "termination.iterations=25")
    assert (run.code, run.result["iterations"]) == (0 if run.result["solutions"] else 1, 25), run.err
    assert run.result["solutions"] or "All routes of mine.own break a rule" in run.result["reason"]


def test_an_overloaded_day_that_is_planned_again(command):
    write("short.csv", "id,shift_start,shift_end,break,break_window\nVan 1,08:00,11:00,00:15,09:00-10:00\n")
    day = ("monday.yaml", "input.vehicles=short.csv", "termination.iterations=5")
    ours, own = command(*day, "output=a").result, command(*day, *CONF, "algo=kicks").result
    assert (
        own["least_violating"]["incomplete"]
        and own["least_violating"]["violation"] == ours["least_violating"]["violation"]
    )
    later = command(*day, *CONF, "algo=kicks", "initial=a", "now=09:00").result["least_violating"]
    assert later["routes"][0][0] == ours["least_violating"]["routes"][0][0] and later["vehicles"][0]["kept"] >= 1


@pytest.mark.parametrize("problem", ["mlp", "mldp"])
@pytest.mark.parametrize(("seed", "customers"), [(0, 1), (1, 2), (2, 3), (3, 3), (0, 5), (1, 5)])
def test_offering_every_route_keeps_the_optimum_or_the_whole_front(problem, seed, customers):
    plug_in("import itertools\nfor order in itertools.permutations(search.customers):\n    search.offer([order])")
    times = random_instance(seed, customers).travel.dense()
    own, exact = (
        mlrun.solve(times, problem, config_dir="conf", algo=algo)
        for algo in ("own", "dp" if problem == "mldp" else "bp")
    )
    names = ("distance", "latency")[problem == "mlp" :]
    found, wanted = ([one.objectives[name] for one in its.solutions for name in names] for its in (own, exact))
    assert (found, own.iterations, own.stopped_by) == (pytest.approx(wanted), math.factorial(customers), "finished")


def test_what_a_search_offers(command):
    write("s.csv", "id,x,y,demand,service,colour\nd,0,0,0,0,\na,0,3,2,1,red\nb,4,3,-2,0,blue\n")
    plug_in(
        """
        assert (search.problem, search.customers.tolist(), search.vehicles) == ("mlpdp", [1, 2], 1)
        assert (search.times[0].tolist(), search.initial, 0 < search.seconds_left <= 1) == ([0, 3, 5], [[1, 2]], True)
        assert [search.columns[title][1] for title in ("id", "demand", "y", "colour")] == ["a", 2, 3, "red"]
        search.times[:], search.columns["service"][:] = 0, 9
        assert (search.price([[1, 2]]), search.price([(2, 1)])) == (5, float("inf"))
        assert search.evaluate([[2, 1]]).violation == 2 and search.improve([[2, 1]], 1) == [[1, 2]]
        assert not search.offer([[1, 2]]) and keys == {"deep": {"list": [1, 2], "x": 3}, "more": "${x}"}
        """,
        "deep: {list: [1, 2], x: 0}",
    )
    words = (*OWN, "problem=mlpdp", "instance=s.csv", "initial=a,b", "algo.deep.x=3")
    run = command(*words, r"+algo.more='\${x}'")
    assert run.code == 0, run.err
    assert run.result["solutions"][0]["objectives"]["latency"] == 5
    assert "To add one, type +algo.more" in command(*words, "algo.more=1").err


def test_a_key_may_be_an_object_that_hydra_makes(command):
    plug_in(
        f"assert keys['share'] * 3 == 1\n{OFFER}", "share: {_target_: fractions.Fraction, numerator: 1, denominator: 3}"
    )
    assert command(*OWN).code == 0


def test_it_is_logged_like_ours(command):
    result = command(*CONF, "algo=kicks", "algo.moved=2", "termination.iterations=3", "tracking=local").result
    (run,) = runs_in(client := store())
    assert run.data.params.items() >= {"algo": "kicks", "algo.moved": "2", "algo._target_": "methods.kicks"}.items()
    assert run.data.metrics["latency"] == result["solutions"][0]["objectives"]["latency"] == run.data.metrics["best"]
    assert (run.info.status, run.info.run_name) == ("FINISHED", "mlp-kicks-stops50-seed0")
    assert "result.json" in {file.path for file in client.list_artifacts(run.info.run_id)}


@pytest.mark.parametrize(
    "loop",
    [
        "while not search.done():\n    search.offer(search.improve(routes, 10**9))",
        "search.offer(routes)\ntime.sleep(600)",
    ],
)
def test_ctrl_c_saves_its_best(loop):
    plug_in(f"routes = [search.customers]\n{loop}")
    process = start_command(*OWN, "termination.seconds=600", "tracking=none", "report=false", "output=run")
    while "iteration" not in (line := process.stderr.readline()):
        assert line
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=120)
    result = json.loads(Path("run/result.json").read_text())
    assert (process.returncode, result["stopped_by"], result["status"]) == (130, "interrupt", "feasible")


def test_a_killed_one_leaves_a_checkpoint(command):
    plug_in(f"while not search.done():\n    {OFFER}")
    process = start_command(*OWN, "termination.seconds=600", "tracking=none", "output=run")
    wait_for(Path("run/checkpoint.json").exists)
    process.kill()
    process.communicate()
    assert command("initial=run", "termination.iterations=1").code == 0


@pytest.mark.parametrize(
    ("loop", "limit", "said"),
    [
        (f"while True:\n    {OFFER}", "iterations=5", "did not ask search.done()"),
        (f"while True:\n    try:\n        {OFFER}\n    except Exception:\n        pass", "seconds=0.1", "did not ask"),
        (f"{OFFER}\nwhile True:\n    pass", "seconds=0.1", "did not ask"),
        (f"{OFFER}\ntime.sleep(600)", "iterations=1", "did not ask"),
        (f"{OFFER}\nwhile True:\n    search.done()", "seconds=0.1", "went on after search.done() was true"),
    ],
)
def test_one_that_ignores_its_limit_is_stopped_and_named(command, loop, limit, said):
    plug_in(loop)
    run = command(*OWN, f"termination.{limit}")
    assert (run.code, run.result["stopped_by"]) == (0, "time" if "seconds" in limit else "iterations")
    assert len([note for note in run.result["notes"] if f"Warning: mine.own {said}" in note]) == 1


def test_its_last_offer_counts_after_the_limit(command):
    plug_in(f"while not search.done():\n    time.sleep(0.01)\n{OFFER}")
    assert command(*OWN, "termination.seconds=0.05").code == 0


def test_its_exception_shows_its_own_traceback_and_its_best_is_kept(command):
    plug_in(f"{OFFER}\nreturn 1 / 0")
    run = command(*OWN, "output=run", "tracking=local")
    assert (run.code, run.err.count('File "'), "return 1 / 0" in run.err, "fault in mlrun" in run.err) == (
        2,
        1,
        True,
        False,
    )
    assert run.err.endswith(
        "mine.own raised ZeroDivisionError: division by zero. What was found until then is in run.\n"
    )
    kept = mlrun.load("run")
    assert (kept.status, kept.stopped_by, runs_in(store())[0].info.status) == ("feasible", "error", "FAILED")
    with pytest.raises(mlrun.PluginError) as caught:
        mlrun.solve(config_dir="conf", algo="own")
    assert caught.value.result.solutions == kept.solutions and isinstance(caught.value.__cause__, ZeroDivisionError)


def test_a_job_that_fails_stops_no_other_and_is_not_compared(command):
    plug_in(f"{OFFER}\nassert not keys['fails']", "fails: false")
    run = command("-m", *OWN, "algo.fails=false,true")
    assert (run.code, [job["state"] for job in run.result["jobs"]]) == (1, ["feasible", "failed"])
    assert "assert not keys" in Path(run.result["jobs"][1]["folder"], "failure.txt").read_text()
    assert [row["runs"] for row in command("task=compare").result["rows"]] == [1]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("search.offer([1, 2, 3])", "mine.py, line 5: mine.own gave offer [1, 2, 3]. Give a list of routes"),
        ("search.offer(None)", "gave offer None"),
        ("search.offer([['a']])", "gave offer [['a']]"),
        ("search.price([search.customers / 2])", "mine.own gave price"),
        ("search.offer([[*search.customers, 99]])", "gave offer the stop 99"),
        ("search.offer([[0, *search.customers]])", "gave offer the stop 0"),
        ("search.offer([[-1]])", "gave offer the stop -1"),
        (
            "search.improve([search.customers[1:]], 1)",
            "gave improve routes that are not whole: the solution leaves out 1",
        ),
        ("search.offer([[*search.customers, 3]])", "stop 3 stands twice"),
        ("search.offer([search.customers[:5], search.customers[5:]])", "the routes number 2"),
        ("search.improve([search.customers], 0)", "Give 1 or more"),
        ("return [[1, 2]]", "mine.own returned [[1, 2]]. Hand routes to search.offer"),
        ("yield 1", "mine.own returned <generator"),
        ("pass", "mine.own offered no routes"),
        ("time.sleep(600)", "mine.own offered no routes, and was stopped"),
        ("raise SystemExit(0)", "mine.own raised SystemExit"),
        ("def broken(:", "Importing mine.own raised SyntaxError"),
        ("pass\nimport no_such_module", "mine.own raised ModuleNotFoundError"),
    ],
)
def test_rubbish_gets_one_message(command, body, message):
    plug_in(body)
    run = command(*OWN, "termination.seconds=0.1")
    assert (run.code, run.err.count("mlrun: "), message in run.err) == (2, 1, True), run.err
    assert "fault in mlrun" not in run.err


def test_an_edited_module_and_another_folders_are_imported_anew():
    for folder, route in (("a", "[1, 2]"), ("a", "[2, 1]"), ("b", "[1, 2]")):
        write(f"{folder}/algo/own.yaml", "_target_: mine.own")
        write(f"{folder}/mine.py", "from part import ROUTE\ndef own(search):\n    search.offer([ROUTE])")
        write(f"{folder}/part.py", f"ROUTE = {route}")
        result = mlrun.solve([[0, 1, 2], [1, 0, 1], [2, 1, 0]], config_dir=folder, algo="own")
        assert list(map(int, result.solutions[0].routes[0])) == json.loads(route)
    write("b/random.py", "def own(search): pass")
    write("b/algo/own.yaml", "_target_: random.own")
    with pytest.raises(mlrun.InputError, match="Rename it"):
        mlrun.solve(config_dir="b", algo="own")
