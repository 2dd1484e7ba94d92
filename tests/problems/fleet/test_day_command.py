"""A dispatcher's day, the whole way through the command and Python."""

import csv
import json
from pathlib import Path

import pandas as pd
import pytest

import mlrun
from mlrun.search import run as run_module
from tests.helpers import DATA, needs_data, runs_in, store, write

STOPS = """id,x,y,service,weight,earliest,latest,due,skills,penalty
P,0,0,,,,,,,\nQ,20,0,,,,,,,\nA,3,0,2,,5,9,,,\nB,8,0,2,2,,,11,,\nC,14,0,2,,,,,gas,\nD,90,0,2,,,,,,40
"""
VANS = "id,start,end,shift_start,skills\na,P,P,,\nb,Q,none,4,gas\n"
WINDOWS = "id,x,y,earliest,latest\nd,0,0,,\nnear,1,0,9,\nfar,-3,0,,4\n"
BRIEF = "termination.iterations=6"


def example(stops=STOPS, vans=VANS):
    return f"instance={write('stops.csv', stops)}", f"input.vehicles={write('vans.csv', vans)}", "problem.driving=0.5"


def rows_of(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))


def test_the_manuals_example_costs_105(command):
    run = command("task=evaluate", *example(), "solution=" + write("plan.txt", "A B\nC"), "output=run")
    (plan,) = run.result["solutions"]
    assert plan["objectives"] == {"latency": 34, "distance": 22, "lateness": 2, "penalties": 40, "cost": 105}
    keys = ("id", "start", "end", "driving", "departure")
    assert [[one[key] for key in keys] for one in plan["vehicles"]] == [["a", "P", "P", 16, 2], ["b", "Q", None, 6, 4]]
    assert (plan["left_out"], plan["why_left_out"]) == (["D"], {"D": "It would cost 126, and its penalty is 40."})
    times = [
        [row[key] for key in ("vehicle_id", "arrival", "begin", "wait", "late", "leave")]
        for row in rows_of("run/routes.csv")
    ]
    assert times == [
        ["a", "3", "5", "0", "0", "7"],
        ["a", "12", "12", "12", "1", "14"],
        ["b", "10", "10", "10", "0", "12"],
    ]
    assert command(*example(), BRIEF).result["solutions"][0]["objectives"]["cost"] == 105


@pytest.mark.parametrize("given", ["run", "run/routes.csv"])
def test_a_stored_plan_keeps_its_vehicles(command, given):
    words = example(vans="id,start,end,skills\nidle,D,,\n=b,Q;P,none,gas\n")
    found = command(*words, BRIEF, "output=run").result["solutions"]
    assert [vehicle["id"] for vehicle in found[0]["vehicles"]] == ["=b"]
    assert command("task=evaluate", *words, f"solution={given}").result["solutions"] == found
    assert command(*words, f"initial={given}", "termination.iterations=1").result["solutions"] == found
    assert command("--repeat", "run").result["solutions"] == found
    write("vans.csv", "id,start\nidle,D\nc,Q;P\n")
    assert "=b is no vehicle" in command(*words, f"initial={given}").err


def test_a_listed_route_keeps_the_bases_that_it_names(command):
    words = ("task=evaluate", *example(vans="id,start,skills\nidle,D,\nb,P;Q,gas\n"))
    for base in "PQ":
        result = command(*words, "solution=" + write("plan.txt", f"D\n{base} B C {base}\n")).result
        assert [(one["id"], one["start"]) for one in result["least_violating"]["vehicles"]] == [("b", base)]
    assert "idle, which has other bases" in command(*words, "solution=P,A,B,C").err


def test_the_capacity_key_fills_a_blank_column(command):
    stops = "id,x,y,demand_kg,demand_m3,penalty\nd,0,0,,,\na,1,0,4,1,99\nb,2,0,4,1,99\n"
    run = command(*example(stops, "id,capacity_kg,capacity_m3\nv,,9\n"), "problem.capacity=5", BRIEF)
    assert run.result["solutions"][0]["left_out"] == ["b"]


def test_a_plan_may_serve_nobody(command):
    words = example("id,lat,lon,penalty\nd,1,1,\na,2,2,1\n", "id\nv\n")
    (plan,) = command(*words, BRIEF, "output=run", "report=true").result["solutions"]
    assert (plan["routes"], plan["objectives"]["cost"]) == ([], 1)
    assert command("task=evaluate", *words, "solution=run/routes.csv").result["solutions"] == [plan]


def test_evaluate_names_each_broken_rule(command):
    vans = "id,start,shift_end,max_stops,max_driving\na,P,30,2,20\nb,Q,,,\n"
    run = command("task=evaluate", *example(vans=vans), "solution=C,B,A", "problem.max_wait=25")
    assert (run.code, run.result["solutions"]) == (1, [])
    assert run.result["least_violating"]["broken"] == [
        "Stop C needs the skill gas, which vehicle a lacks.",
        "Stop A begins at 29, 20 after its latest, 9.",
        "Vehicle a has 3 stops, 1 more than its max_stops.",
        "Vehicle a drives 28, 8 more than its max_driving.",
        "Vehicle a ends at 34, 4 after its shift_end, 30.",
    ]
    assert "max_driving" in run.result["reason"]
    assert "Stop C must be served" in command("task=evaluate", *example(), "solution=A,B").result["reason"]


def test_a_day_that_does_not_fit_gets_a_plan_with_reasons(command):
    words = example(STOPS.replace(",5,9,", ",,2,"), VANS.replace("gas", ""))
    run = command(*words, BRIEF, "output=run", "print=summary", "report=true")
    result = json.loads(Path("run/result.json").read_text())
    assert (run.code, result["status"], result["solutions"]) == (1, "infeasible", [])
    plan = result["least_violating"]
    assert (plan["routes"], plan["violation"], plan["incomplete"]) == ([["B"]], 2, True)
    assert plan["why_left_out"]["A"] == "It cannot be reached before 3, and its latest is 2."
    assert plan["why_left_out"]["C"] == "No vehicle has the skill gas."
    assert [(row["id"], row["incomplete"]) for row in rows_of("run/routes.csv")] == [("B", "yes")]
    assert all(
        "incomplete" in text.lower() and "skill gas" in text for text in (run.out, Path("run/report.html").read_text())
    )
    assert command(*example(), "initial=run", BRIEF).code == 0


def test_infeasible_needs_a_proof(command):
    clash = write("clash.csv", "id,x,y,latest,weight\nd,0,0,,\nleft,-5,0,5,1\nright,5,0,5,3\n")
    result = command(f"instance={clash}", BRIEF).result
    assert (result["status"], result["least_violating"]["left_out"]) == ("unknown", ["left"])
    matrix = write("times.csv", "0,1,99\n1,0,1\n1,1,0\n")
    assert command(f"instance={clash}", f"input.matrix={matrix}", BRIEF).result["status"] == "feasible"


def test_an_overloaded_plain_fleet_gets_a_plan_too(command):
    table = write("heavy.csv", "id,x,y,demand,weight\nd,0,0,0,1\na,1,0,5,1\nb,2,0,5,2\n")
    words = ("problem=fleet", f"instance={table}", "problem.vehicles=1", "problem.capacity=6", BRIEF)
    result = command(*words).result
    assert (result["status"], result["least_violating"]["routes"]) == ("infeasible", [["b"]])
    assert "INCOMPLETE" in command(*words, "print=summary", "report=true").out


@pytest.mark.parametrize(
    ("table", "words", "problem", "note"),
    [
        (WINDOWS, "", "fleet", "The problem is fleet, since the input has earliest, latest"),
        (WINDOWS, "problem.vehicles=2", "fleet", "The problem is fleet"),
        (WINDOWS, "problem=fleet", "fleet", "There is one vehicle"),
        (WINDOWS, "problem=mlp", "mlp", "problem=fleet keeps them"),
        (WINDOWS, "problem=mldp", "mldp", "problem=fleet keeps them"),
        (WINDOWS, "algo=ga", "mlp", "problem=fleet keeps them"),
        (WINDOWS, "problem.objective=circuit", "mlp", "problem=fleet keeps them"),
        (WINDOWS.replace("9", "soon"), "algo=ga", "mlp", "problem=fleet keeps them"),
        ("id,x,y,earliest\nd,0,0,\na,1,1,\n", "", "mlp", "earliest"),
        ("id,x,y,skills\nd,0,0,\na,1,1,gas\n", "", "mlp", "Warning: rules in columns (skills)"),
        ("id,x,y\nd,0,0\na,1,1\n", "problem.driving=1", "fleet", "The problem is fleet"),
    ],
)
def test_the_problem_follows_the_input_unless_it_is_typed(command, table, words, problem, note):
    run = command(f"instance={write('stops.csv', table)}", "termination.iterations=2", *words.split())
    assert (run.code, run.result["problem"], note in " ".join(run.result["notes"])) == (0, problem, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("problem=mlp input.vehicles=vans.csv", "choose problem=fleet"),
        ("input.vehicles=3", "give problem.vehicles"),
        ("input.vehicles=vans.csv problem.waiting=-1", "problem.waiting=-1"),
        ("input.vehicles=vans.csv problem.drivng=1", "Did you mean problem.driving"),
        ("input.vehicles=vans.csv algo=ga", "algo=ga does not solve problem=fleet"),
        ("problem=fleet input.vehicles_sheet=Vans", "would be ignored"),
    ],
)
def test_refusals(command, words, message):
    run = command(example()[0], *words.split())
    assert (run.code, message in run.err) == (2, True), run.err


def test_the_penalty_key_fills_blanks_but_not_for_mandatory_stops(command):
    table = write("stops.csv", "id,x,y,mandatory,penalty\nd,0,0,,\na,50,0,yes,\nb,0,50,no,\nc,-50,0,,999\n")
    (plan,) = command(f"instance={table}", "problem.penalty=7", BRIEF).result["solutions"]
    assert (plan["left_out"], plan["objectives"]["penalties"]) == (["b"], 7)


def test_equal_costs_go_to_less_driving(command):
    rows = "".join(f"s{x},{x},0,{10 * (x % 2) + 900},\n" for x in (4, 1, 3, 6, 2, 5))
    run = command("instance=" + write("s.csv", "id,x,y,earliest,latest\nd,0,0,,\n" + rows), "problem.waiting=0", BRIEF)
    assert run.result["solutions"][0]["objectives"]["distance"] == 12


def test_a_plain_fleet_is_not_changed_by_blank_rules(command):
    plain = write("a.csv", "id,x,y\nd,0,0\na,1,0\nb,0,2\n")
    blank = write("b.csv", "id,x,y,window,due,penalty\nd,0,0,,,\na,1,0,,,\nb,0,2,,,\n")
    one, other = (
        command("problem=fleet", f"instance={name}", "problem.vehicles=2", BRIEF).result for name in (plain, blank)
    )
    assert all(one[key] == other[key] for key in ("instance_hash", "solutions", "conventions"))
    assert one["instance_hash"] == "ae8342fe6b0752a0c077c048fd2e3807a45e80f426527c48daae2cbedf60f52a"


def test_the_bundled_day_reaches_geojson_and_mlflow(command):
    run = command("instance=day40", BRIEF, "output=run", quick=False)
    plan = json.loads(Path("run/result.json").read_text())["solutions"][0]
    assert run.code == 0 and all(word in run.out for word in ("Van 1", "08:00", "Cost", "Vehicles"))
    features = json.loads(Path("run/routes.geojson").read_text())["features"]
    lines = [one for one in features if one["geometry"]["type"] == "LineString"]
    assert [line["properties"]["vehicle_id"] for line in lines] == [one["id"] for one in plan["vehicles"]]
    for line, route, vehicle in zip(lines, plan["routes"], plan["vehicles"]):
        assert len(line["geometry"]["coordinates"]) == len(route) + 1 + bool(vehicle["end"])
    (logged,) = runs_in(store())
    assert logged.data.metrics["cost"] == pytest.approx(logged.data.metrics["best"]) == plan["objectives"]["cost"]
    assert (logged.data.params["problem"], logged.data.params["problem.lateness"]) == ("fleet", "10.0")


def test_a_sweep_and_its_comparison_use_the_cost(command):
    sweep = command("-m", *example(), "algo.heat=0.3,1", "seed=0,1", BRIEF, "print=summary")
    assert sweep.code == 0 and "cost" in sweep.out
    rows = command("task=compare").result["rows"]
    assert [(row["measure"], row["mean"], row["runs"]) for row in rows] == [("cost", 105, 2)] * 2
    assert (
        command("-m", f"instance={write('w.csv', WINDOWS)}", "seed=0,1", BRIEF, "print=summary").out.count("cost") == 1
    )


def test_the_target_is_a_cost(command):
    result = command(*example(), "termination.target=105", "termination.seconds=30").result
    assert (result["stopped_by"], result["solutions"][0]["objectives"]["cost"]) == ("target", 105)


def test_a_checkpoint_keeps_vehicles_and_bases(command, monkeypatch):
    monkeypatch.setattr(run_module, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(run_module, "_LOOK_SECONDS", 0)
    monkeypatch.setattr(Path, "unlink", lambda *_, **__: None)
    words = example(vans="id,start,skills\nidle,D,\nb,P;Q,gas\n")
    found = command(*words, BRIEF, "output=run").result["solutions"]
    assert command("task=evaluate", *words, "solution=run/checkpoint.json").result["solutions"] == found


def test_a_generated_day_is_the_same_as_a_workbook_and_as_tables(command):
    made = ("task=generate", "problem=fleet", "task.day=true", "task.customers=20")
    assert command(*made, "output=day.csv").result["vehicles"] == "day-vehicles.csv"
    command(*made, "output=day.xlsx")
    book, tables = (
        command("instance=day.xlsx", BRIEF),
        command("instance=day.csv", "input.vehicles=day-vehicles.csv", BRIEF),
    )
    assert (book.code, book.result["instance_hash"]) == (0, tables.result["instance_hash"])
    assert not [note for note in book.result["notes"] if "Warning" in note]


def test_frames_in_python():
    example()
    keys = {
        "input": {"vehicles": pd.read_csv("vans.csv")},
        "problem": {"driving": 0.5},
        "termination": {"iterations": 6},
    }
    result = mlrun.solve(pd.read_csv("stops.csv"), **keys)
    assert (result.problem, result.solutions[0].objectives["cost"]) == ("fleet", 105)
    assert result.solutions[0].visits[0][1].late == 1
    assert mlrun.solve(pd.read_csv("stops.csv"), initial=result, **keys).solutions == result.solutions


def test_a_sol_file_counts_customers_from_one(command):
    run = command("task=evaluate", *example(), "solution=" + write("a.sol", "Route #1: 1 2\nRoute #2: 3\nCost 22\n"))
    assert run.result["solutions"][0]["routes"] == [["A", "B"], ["C"]]


@needs_data
def test_published_solutions_have_their_distances(command):
    for path in [*DATA.glob("vrptw/R*1.vrp"), *DATA.glob("ortec/*.txt")]:
        solution = path.with_suffix(".sol")
        run = command("task=evaluate", f"instance={path}", f"solution={solution}", "input.rounding=tenth")
        assert run.result["solutions"][0]["objectives"]["distance"] == pytest.approx(
            float(solution.read_text().split()[-1])
        )
