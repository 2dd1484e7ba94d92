"""A running day is planned again: what has happened stays, and the rest keeps every rule."""

import csv
import dataclasses
import json
import os
from pathlib import Path

import numpy as np
import pytest

import mlrun
from mlrun.model.past import Given
from mlrun.problems.fleet.day import regions, search
from mlrun.problems.fleet.replanning import replanned
from tests.days import overrides_of, random_day
from tests.helpers import solve, write

DAYS = int(os.environ.get("MLRUN_DAYS", "150"))


def planned(instance, rules, iterations, earlier=None, now=None):
    start = {}
    if earlier:
        instance = replanned(instance, rules, Given.of(earlier.routes, earlier.details), now, "test")
        start = {"initial": [instance.day.earlier.routes]}
    (plan,) = solve(instance, "fleet", "ils", iterations, **start, **overrides_of(rules)).plans
    return plan


def visits_of(plan):
    """By vehicle: each stop, with the times of setting out for it, of its begin and of leaving it."""
    found = {}
    for route, one in zip(plan.routes, plan.details["vehicles"]):
        rest, free = one["break"] or {}, [one["departure"], *one["leaves"]]
        free = [rest["end"] if at and rest.get("position") == 2 * at else time for at, time in enumerate(free)]
        held = [
            max(time, plan.details.get("now") or -1e9) if at >= one.get("kept", 0) else time
            for at, time in enumerate(free)
        ]
        found[one["id"]] = list(zip(route, held, one["begins"], one["leaves"]))
    return found


def assert_the_past_stays(instance, before, after, now):
    old, new = visits_of(before), visits_of(after)
    for name in {*old, *new}:
        begun = [visit for visit in old.get(name, []) if visit[1] < now]
        route = new.get(name, [])
        assert [(stop, *times) for stop, _, *times in route[: len(begun)]] == [
            (stop, *times) for stop, _, *times in begun
        ]
        for (last, *_), (stop, _, begin, _) in zip(route[max(0, len(begun) - 1) :], route[max(1, len(begun)) :]):
            if instance.index_of[stop] >= instance.bases:
                assert begin >= now + instance.travel.values[instance.index_of[last], instance.index_of[stop]] - 1e-9
        trip = [instance.index_of[stop] for stop, *_ in old.get(name, [])[len(begun) :]] if begun else []
        trip = trip[: next((at for at, stop in enumerate(trip) if stop < instance.bases), len(trip))]
        is_loading = begun and instance.index_of[begun[-1][0]] < instance.bases and begun[-1][2] >= now
        aboard = [stop for stop in trip if instance.day.cargo[0][stop].any() and not is_loading]
        elsewhere = {stop for other, visits in new.items() if other != name for stop, *_ in visits}
        assert not elsewhere & {instance.ids[stop] for stop in aboard}


@pytest.mark.parametrize("seed", range(DAYS))
def test_a_day_is_planned_again_and_again(monkeypatch, seed):
    instance, rules = random_day(seed, 2 + seed % 9)
    if seed % 5 == 0:
        monkeypatch.setattr(search, "WHOLE_CUSTOMERS", 0)
        monkeypatch.setattr(regions, "REGION", 4)
    plan = planned(instance, rules, 1)
    for now in np.sort(np.random.default_rng(seed).uniform(0, 45, 3)).round(seed % 2).tolist():
        again = planned(instance, rules, 2, plan, now)
        assert_the_past_stays(instance, plan, again, now)
        assert again.violation <= plan.violation + 1e-12
        if again.violation == plan.violation:
            assert again.objectives["cost"] <= plan.objectives["cost"] * (1 + 1e-6) + 1e-6
        plan = again


@pytest.mark.parametrize("seed", range(DAYS // 2))
def test_new_stops_and_true_times_leave_a_plan_that_keeps_the_rules(seed):
    instance, rules = random_day(seed, 3 + seed % 8)
    random, day = np.random.default_rng(seed), instance.day
    unknown = [frozenset(["nobody"]) if stop % 3 == 0 else ids for stop, ids in enumerate(day.served_by)]
    plan = planned(dataclasses.replace(instance, day=dataclasses.replace(day, served_by=unknown)), rules, 1)
    now, done = float(random.uniform(5, 40)), {}
    for visits in visits_of(plan).values():
        delay = random.uniform(-2, 6)
        done |= {instance.index_of[stop]: leave + delay for stop, *_, leave in visits if leave + delay < now}
    instance = dataclasses.replace(instance, day=dataclasses.replace(day, done=done))
    again = planned(instance, rules, 2, plan, now)
    leaves = {instance.index_of[stop]: leave for visits in visits_of(again).values() for stop, *_, leave in visits}
    assert all(leaves[stop] == time for stop, time in done.items() if stop >= instance.bases)
    assert_the_past_stays(instance, again, planned(instance, rules, 1, again, now + 3), now + 3)


STOPS = "id,x,y,service,demand,latest,done\nD,0,0,5,,,\nA,10,0,10,1,,\nB,20,0,10,1,,\nC,30,0,10,1,09:00,\n"
VANS = "id,shift_start,capacity,reload\nv,08:00,9,\n"


@pytest.fixture
def again(command):
    """Plans the line of A, B and C, and then a changed one."""

    def run(stops, *keys, vans=VANS):
        usual = ("input.vehicles=vans.csv", "input.time_unit=minutes", "termination.iterations=4")
        write("vans.csv", vans)
        if not Path("first").exists():
            assert command(f"instance={write('s.csv', STOPS)}", *usual, "output=first").code == 0
        return command(f"instance={write('s.csv', stops)}", *usual, "initial=first", *keys)

    return run


def plan_in(run):
    return (run.result["solutions"] or [run.result["least_violating"]])[0]


def test_rows_come_and_go_and_the_old_run_is_untouched(again):
    again(STOPS, "now=08:00")
    stored = {path: path.read_bytes() for path in Path("first").iterdir()}
    changed = STOPS.replace("C,30,0,10,1,09:00,", "N,15,0,0,0,,")
    plan = plan_in(again(changed, "now=08:25", "output=second"))
    assert (plan["routes"], plan["vehicles"][0]["begins"]) == ([["A", "B", "N"]], [10, 30, 45])
    assert (plan["changes"]["added"], plan["changes"]["cancelled"]) == ({"N": "v"}, ["C"])
    assert stored == {path: path.read_bytes() for path in Path("first").iterdir()}
    summary = again(changed, "now=08:25", "print=summary").out
    assert "N     added to v" in summary and "C     cancelled" in summary


def test_a_new_delivery_needs_a_reload_or_a_vehicle_that_has_not_left(again):
    changed = STOPS + "N,5,0,0,1,,\n"
    run = again(changed, "now=08:25")
    assert run.code == 1 and "has left without its goods" in plan_in(run)["why_left_out"]["N"]
    reloading = VANS.replace("9,", "9,D")
    assert plan_in(again(changed, "now=08:25", "output=second", vans=reloading))["routes"] == [
        ["A", "B", "C", "D", "N"]
    ]
    assert [row["id"] for row in csv.DictReader(Path("second/routes.csv").read_text().splitlines())][3:] == ["D", "N"]
    assert plan_in(again(changed, "now=11:00", vans=reloading))["vehicles"][0]["begins"][3:] == [180, 190]
    plan = plan_in(again(changed, "now=08:25", vans=VANS + "w,08:00,9,\n"))
    assert (plan["routes"], plan["vehicles"][1]["begins"]) == ([["A", "B", "C"], ["N"]], [30])


def test_a_true_time_delays_the_rest_and_a_lost_window_spoils_nothing(again):
    run = again(STOPS.replace("A,10,0,10,1,,", "A,10,0,10,1,,08:45"), "now=08:50")
    plan = plan_in(run)
    assert (plan["routes"], plan["vehicles"][0]["leaves"], plan["changes"]["dropped"]) == (
        [["A", "B"]],
        [45, 65],
        ["C"],
    )
    assert "cannot be reached before 09:15" in plan["why_left_out"]["C"] and "Warning" in run.result["notes"][-1]


def test_a_stop_that_was_passed_over_is_planned_again(again):
    plan = plan_in(again(STOPS.replace("B,20,0,10,1,,", "B,20,0,10,1,,08:18"), "now=08:18"))
    assert plan["routes"][0][0] == "B" and sorted(plan["routes"][0]) == ["A", "B", "C"]


def test_a_change_has_its_price(again):
    free, vans = STOPS.replace(",1,", ",0,"), VANS + "w,08:00,9,\n"
    again(STOPS, "now=08:00")
    assert list(plan_in(again(free, "now=08:05", vans=vans))["changes"]["moved"].values()) == [["v", "w"]]
    assert plan_in(again(free, "now=08:05", "problem.change=14", vans=vans))["objectives"]["cost"] == 75 + 14
    assert not plan_in(again(free, "now=08:05", "problem.change=16", vans=vans))["changes"]["moved"]


@pytest.mark.parametrize(
    ("stops", "keys", "message"),
    [
        (STOPS, ["now=08:30", "initial=null"], "Give initial="),
        (STOPS, ["now=noon"], "now=noon is not valid"),
        (STOPS.replace("A,10,0,10,1,,", "A,10,0,10,1,,09:45"), ["now=08:30"], "A is done at 09:45, which is after now"),
        (STOPS + "N,1,1,0,0,,08:10\n", ["now=08:30"], "no vehicle of"),
    ],
)
def test_bad_input(again, stops, keys, message):
    run = again(stops, *keys)
    assert run.code == 2 and message in " ".join(run.err.split())


def test_a_plain_fleet_in_python_and_from_bare_routes(command):
    write("s.csv", "id,x,y\nD,0,0\nA,10,0\nB,20,0\n")
    first = mlrun.solve("s.csv", termination={"iterations": 2})
    write("s.csv", "id,x,y\nD,0,0\nA,10,0\nB,20,0\nN,-30,0\n")
    second = mlrun.solve("s.csv", initial=first, now=5, termination={"iterations": 2})
    assert (second.problem, second.solutions[0].routes) == ("fleet", [["A", "B", "N"]])
    assert mlrun.solve("s.csv", initial=second, now=25.0, termination={"iterations": 2}).solutions[0].routes == [
        ["A", "B", "N"]
    ]
    run = command("instance=s.csv", "initial=A,B", "now=5", "termination.iterations=2")
    assert json.dumps(run.result["solutions"][0]["routes"]) == '[["A", "B", "N"]]'
