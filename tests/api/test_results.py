"""A result's table, picture and notebook view, fresh and loaded from its folder."""

import csv
import dataclasses
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import mlrun
from tests.helpers import ROOT, write
from tests.osrm import Mock

BRIEF = {"termination": {"iterations": 2}, "report": False}
IDS = ["depot", "007", "NA", "=1+1", "'a", 'x,"y"\nz', "<script>alert(1)</script>", "$a^$", "1e3"]
STOPS = pd.DataFrame({"id": IDS, "lat": [52 + stop / 70 for stop in range(9)], "lon": 13, "service_min": 10})
VANS = pd.DataFrame({"id": ["01", "<b>=2"], "shift_start": "08:00", "shift_end": "18:00"})
SHORT_SHIFTS = VANS.assign(shift_end="08:30")
STORED = sorted(path.parent for path in (ROOT / "tests" / "stored").rglob("result.json") if "28263e7" not in path.parts)
RUNS = {
    "route": ("stops50", "mlp", {}),
    "loads": ("pickups30", {"name": "mlpdp"}, {"algo": "ga", "termination": {"iterations": 60}}),
    "front without a map": ("times.csv", "mldp", {}),
    "fleet": ("vans50", "fleet", {}),
    "fleet that does not fit": ("vans50", {"name": "fleet", "vehicles": 2}, {}),
    "profits": ("offers12", "profits", {}),
    "day": ("day40", None, {}),
    "front of a day": ("day40", "mldp", {}),
    "incomplete day": ("stops.csv", None, {"input": {"vehicles": "short.csv"}}),
    "clock": ("stops.csv", "mlp", {"start": "23:50"}),
}


@pytest.fixture(autouse=True)
def files(empty_folder):
    for name, frame in (("stops", STOPS), ("vans", VANS), ("short", SHORT_SHIFTS)):
        frame.to_csv(f"{name}.csv", index=False)
    write("times.csv", "0,2,9,4\n2,0,3,8\n9,3,0,1\n4,8,1,0\n")


def stored_json(folder):
    return json.loads(Path(folder, "result.json").read_text())


def times_of(result):
    return [
        number
        for plan in result.plans
        for routes in (plan.arrivals, plan.loads or [], *(plan.visits or []))
        for route in routes
        for number in route
    ]


@pytest.mark.parametrize("case", RUNS)
def test_a_loaded_result_is_the_fresh_one(case):
    instance, problem, settings = RUNS[case]
    fresh = mlrun.solve(instance, problem, output="run", **BRIEF | settings)
    loaded, frame = mlrun.load("run"), fresh.to_frame()
    assert fresh.plans and loaded.to_dict() == stored_json("run")
    assert (loaded.plans, loaded.input_order) == (fresh.plans, fresh.input_order)
    assert loaded.to_frame().equals(frame) and loaded._repr_html_() == fresh._repr_html_()
    with Path("run/routes.csv").open(newline="") as file:
        titles, *rows = csv.reader(file)
    assert (list(frame), frame["arrival"].tolist()) == (titles, pytest.approx([float(row[4]) for row in rows]))
    assert frame["id"].tolist() == [stop for plan in fresh.plans for route in plan.routes for stop in route]
    routes, *beside = loaded.plot().axes
    assert bool(routes.collections) == (instance != "times.csv")
    assert not fresh.measures or len(beside[0].collections[0].get_offsets()) == len(fresh.solutions)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name[:14])
def test_the_first_releases_runs_load(folder):
    loaded, stored = mlrun.load(folder), stored_json(folder)
    assert loaded.to_dict() == loaded.to_dict() | stored
    assert len(loaded.to_frame()) == sum(len(route) for one in stored["solutions"] for route in one["routes"]) > 0
    assert stored["instance"] in loaded._repr_html_() and stored["instance"] in loaded.plot().get_suptitle()
    again = mlrun.evaluate(loaded.instance, loaded, loaded.problem)
    assert times_of(again) == times_of(loaded)


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (lambda: Path("stops.csv").unlink(), "cannot be read again"),
        (lambda: STOPS.assign(lon=range(9)).to_csv("stops.csv", index=False), "has changed"),
    ],
)
def test_a_run_outlives_its_input(spoil, why):
    settings = {"input": {"vehicles": "vans.csv"}} | BRIEF
    fresh = mlrun.solve("stops.csv", output="run", **settings)
    spoil()
    loaded = mlrun.load("run/result.json")
    assert times_of(loaded) == pytest.approx(times_of(fresh), rel=1e-14) and loaded.to_frame().equals(fresh.to_frame())
    assert loaded.to_dict() == stored_json("run") and "007" in loaded._repr_html_()
    with pytest.warns(match=f"no map, since its input {why}"):
        assert loaded.plot().axes[0].get_ylabel() == "customers reached"
    replans = [mlrun.solve(STOPS, initial=initial, now="08:20", **settings) for initial in (loaded, fresh)]
    assert replans[0].solutions == replans[1].solutions
    write("run/routes.csv", Path("run/routes.csv").read_text().replace(",007,", ",008,"))
    with pytest.raises(mlrun.InputError, match=f"missing or changed, and its input {why}"):
        mlrun.load("run")


def test_a_replanned_run_loads_with_its_past_and_its_map():
    settings = {"input": {"vehicles": "vans.csv"}} | BRIEF
    mlrun.solve("stops.csv", output="first", **settings)
    fresh, loaded = mlrun.solve("stops.csv", initial="first", now="08:20", output="run", **settings), mlrun.load("run")
    assert times_of(loaded) == pytest.approx(times_of(fresh), rel=1e-14)
    assert loaded.plot().axes[0].collections and loaded._repr_html_() == fresh._repr_html_()


def test_loading_a_run_on_roads_asks_no_server(request, monkeypatch):
    monkeypatch.setenv("MLRUN_ROADS_CACHE", "cache")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    request.addfinalizer((server := Mock()).stop)
    places = pd.DataFrame({"lat": [47.1, 47.2, 47.15, 47.3], "lon": [9.1, 9.2, 9.3, 9.15]})
    places[:3].to_csv("stops.csv", index=False)
    fresh = mlrun.solve("stops.csv", input={"roads": server.address}, output="run", **BRIEF)
    server.asked.clear()
    assert fresh.solutions[0].ways[0].shapes
    assert mlrun.load("run").solutions == pickle.loads(pickle.dumps(fresh)).solutions
    places.to_csv("stops.csv", index=False)
    assert mlrun.load("run").to_frame().equals(fresh.to_frame()) and not server.asked


def test_a_replan_parses_the_earlier_run_once(command, monkeypatch):
    words = ("instance=stops.csv", "input.vehicles=vans.csv", "termination.iterations=1")
    earlier, parsed, loads = command(*words, "output=first").result, [], json.loads
    monkeypatch.setattr(json, "loads", lambda text, **more: parsed.append(loads(text, **more)) or parsed[-1])
    assert command(*words, "initial=first", "now=08:20").code == 0
    assert parsed.count(earlier) == 1


@pytest.mark.lowest
def test_users_text_stays_text():
    result = mlrun.solve(STOPS, input={"vehicles": VANS}, **BRIEF)
    frame, view = result.to_frame(), result._repr_html_()
    assert (sorted(frame["id"]), set(frame["vehicle_id"])) == (sorted(IDS[1:]), set(VANS["id"]))
    assert "&lt;script&gt;" in view and "&lt;b&gt;=2" in view and "<script" not in view and "<b>=" not in view
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_a_result_is_still_plain_data():
    result = mlrun.solve("day40", **BRIEF)
    assert set(json.loads(json.dumps(dataclasses.asdict(result)))) >= {"solutions", "progress"}
    for copy in (pickle.loads(pickle.dumps(result)), dataclasses.replace(result)):
        assert copy == result and copy.to_frame().equals(result.to_frame())


def test_any_point_of_a_front_is_drawn():
    result = mlrun.solve("offers12", "profits", **BRIEF)
    assert f"profit {result.solutions[-1].objectives['profit']:g}," in result.plot(-1).get_suptitle()
    with pytest.raises(mlrun.InputError, match="Give 0 to"):
        result.plot(len(result.solutions))


def test_a_result_without_a_plan():
    broken = mlrun.evaluate("pickups30", range(1, 31), {"name": "mlpdp", "capacity": 1}, output="run", report=False)
    for result in (broken, mlrun.load("run")):
        assert result.least_violating == broken.least_violating and result.status == "infeasible"
        assert result.to_frame().empty and "arrival" in result.to_frame() and "infeasible" in result._repr_html_()
        with pytest.raises(mlrun.InputError, match="no plan to draw"):
            result.plot()


def test_a_study_has_a_row_for_each_run():
    with pytest.warns(match="unfinished or failed: 4 of its runs"):
        runs = mlrun.load_study(ROOT / "tests/stored/methods_sweep").set_index("algo")
    assert sorted(runs.index) == ["eils", "ga", "moils", "smsa"] and runs.columns.is_unique
    ga, front = (stored_json(runs.loc[algo, "folder"]) for algo in ("ga", "moils"))
    assert runs.loc["ga", ["crossover", "latency"]].tolist() == ["ox", ga["solutions"][0]["objectives"]["latency"]]
    assert runs.loc["moils", ["risk", "hypervolume"]].tolist() == ["cvar", front["measures"]["hypervolume"]]


@pytest.mark.parametrize(
    ("function", "folder", "message"),
    [
        ("load", "nowhere", "holds no result.json"),
        ("load", ROOT / "tests/stored/fleet_sweep", "is a sweep"),
        ("load_study", ".", "holds no finished run"),
        ("load_study", "stops.csv", "holds no finished run"),
    ],
)
def test_a_wrong_folder(function, folder, message):
    with pytest.raises(mlrun.InputError, match=message):
        getattr(mlrun, function)(folder)


def test_solving_imports_nothing_that_only_a_view_needs():
    script = "import sys, mlrun; mlrun.solve('stops50', termination={'iterations': 1}); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "mlrun.api.result" in modules and not {"pandas", "matplotlib", "jinja2", "mlflow"} & set(modules)
