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
from mlrun.problems.fleet.day import regions
from mlrun.problems.fleet.day import whole as whole_day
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
        monkeypatch.setattr(whole_day, "WHOLE_CUSTOMERS", 0)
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


@pytest.fixture
def edited(command):
    """Plans some rows, and then others from `now` on. Returns that plan, and the notes."""

    def run(header, before, after, now, van="id\na", *keys):
        usual = (f"input.vehicles={write('v.csv', van)}", "input.time_unit=minutes", "termination.iterations=4", *keys)
        depot = "\nD,0,0" + "," * (header.count(",") - 2)
        for rows, more in ((before, ["output=r0"]), (after, ["initial=r0", f"now={now}"])):
            write("s.csv", "\n".join([header + depot, *rows.split("/"), ""]))
            done = command("instance=s.csv", *usual, *more)
            assert done.code in (0, 1), done.err
        plan = plan_in(done)
        return plan | {"begins": [one["begins"] for one in plan["vehicles"]], "notes": "\n".join(done.result["notes"])}

    return run


def test_a_stop_that_ends_early_does_not_begin_before_it_opens(edited):
    plan = edited("id,x,y,service,earliest,done", "A,10,0,30,60,/B,20,0,5,150,", "A,10,0,30,60,80/B,20,0,5,150,", 80)
    assert (plan["begins"], plan["objectives"]["cost"]) == ([[60, 150]], 0)


def test_the_stop_being_driven_to_follows_its_new_window(edited):
    assert edited("id,x,y,earliest", "A,10,0,/B,20,0,", "A,10,0,200/B,20,0,", 5)["begins"] == [[200, 210]]


@pytest.mark.parametrize("now", ["00:30", "2026-03-03 00:30", "1772497800"])
def test_dates_stay_when_the_first_day_s_rows_are_gone(edited, now):
    night = "B,20,0,2026-03-03T01:00"
    plan = edited("id,x,y,earliest", f"A,10,0,2026-03-02T22:00/{night}", f"{night}/N,25,0,2026-03-03T03:00", now)
    assert (plan["begins"], plan["now"]) == ([[180, 300]], 150)


@pytest.mark.parametrize(
    ("before", "after", "now", "begins"),
    [("A,10,0,1/Z,1,0,9", "N,5,0,1/Z,1,0,9", 60, [65]), ("A,50,0,1/B,60,0,1", "B,60,0,1", 55, [160])],
)
def test_a_van_whose_customers_rows_are_gone_goes_on_from_its_base(edited, before, after, now, begins):
    assert edited("id,x,y,demand", before, after, now, "id,capacity,reload\na,1,D")["begins"] == [begins]


def test_a_raised_demand_is_not_aboard(edited):
    plan = edited("id,x,y,demand", "A,5,0,1/B,30,0,1", "A,5,0,1/B,30,0,3", 2, "id,capacity\na,5")
    assert plan["changes"]["dropped"] == ["B"] and "so it is a new delivery: B" in plan["notes"]


def test_a_removed_row_still_counts_against_max_stops(edited):
    plan = edited("id,x,y", "A,10,0/B,20,0/C,30,0", "B,20,0/C,30,0/N,31,0", 25, "id,max_stops\na,3")
    assert (plan["routes"], plan["changes"]["dropped"]) == ([["B", "C"]], ["N"])


def test_a_break_that_true_times_rule_out_is_still_to_come(edited):
    van = "id,break,break_earliest,break_latest\na,30,20,21"
    plan = edited("id,x,y,service,done", "A,10,0,10,/B,12,0,10,", "A,10,0,10,20/B,12,0,10,33", 35, van)
    assert plan["vehicles"][0]["break"] is None and "cannot begin by 21" in plan["notes"]


def test_the_last_pair_may_be_gone_and_a_bare_now_is_explained(edited):
    van = "id,shift_start\na,08:00"
    plan = edited("id,x,y,pickup", "P,1,0,/A,2,0,P/B,9,0,", "B,9,0,", "8.30", van, "problem.max_ride=50")
    assert plan["routes"] == [["B"]] and "and so is 08:08:18" in plan["notes"] and "not modelled" not in plan["notes"]
