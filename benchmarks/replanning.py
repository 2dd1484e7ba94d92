"""Planning again, three seeds: how soon five new stops are fitted in, and a day whose calls come in as it runs."""

from dataclasses import replace
from statistics import mean

import numpy as np
import pandas as pd

import mlrun
from benchmarks.common import print_table, run, saved
from mlrun.config import load_settings
from mlrun.model.past import Given
from mlrun.model.result import Observer
from mlrun.problems.fleet.generator import generate_day
from mlrun.problems.fleet.replanning import replanned
from mlrun.problems.fleet.rules import Rules, prepare
from mlrun.tasks.solve import search

SEEDS = 3
STOPS, NEW, NOW = 300, 5, 120.0
CALLS, VANS, HOURS, SERVICE, SIDE = 100, 8, 7, 20.0, 40.0  # the last two in minutes


def five_new_stops(seed, has_goods):
    """The day's cost after 1 s and after 30 s."""
    keys, rules = {"problem": "fleet", "problem.driving": 0.5, "seed": seed}, Rules(driving=0.5)
    today = prepare(generate_day(STOPS + NEW, np.random.default_rng(seed), rules), rules)
    day = today.day
    # The new ones need no goods and have no window, and at dawn no vehicle may serve them.
    demand = np.append(today.demand[:-NEW], np.zeros(NEW)) * has_goods
    day = replace(day, goods={"": demand}, windows=day.windows[:-NEW] + [((NOW, np.inf),)] * NEW)
    unknown = replace(day, served_by=day.served_by[:-NEW] + [frozenset(["nobody"])] * NEW)
    (plan,) = run(keys | {"termination.seconds": 10}, replace(today, day=unknown)).plans
    today = replanned(replace(today, day=day), rules, Given.of(plan.routes, plan.details), NOW, "the plan")

    def cost(limit):
        result = search(today, load_settings(keys | limit), Observer(), [today.day.earlier.routes])
        return result.solutions[0].objectives["cost"]

    cost({"termination.iterations": 1})  # loads the kernels
    return [cost({"termination.seconds": seconds}) for seconds in (1, 30)]


def gaps(has_goods):
    """Goods that are aboard tie their stops to a vehicle, which leaves less to search."""
    costs = [saved("replanning", ("new", has_goods, seed), five_new_stops, seed, has_goods) for seed in range(SEEDS)]
    return ["aboard" if has_goods else "none", *(f"{quick / long - 1:.2%}" for quick, long in costs)]


def calls_of(seed):
    random = np.random.default_rng(seed)
    times = np.append(np.zeros(CALLS // 2), np.sort(random.uniform(0, 60 * HOURS, CALLS // 2)))
    x, y = random.uniform(0, SIDE, (2, CALLS))
    calls = pd.DataFrame(
        {"id": [f"call {n}" for n in range(CALLS)], "x": x, "y": y, "service": SERVICE, "earliest": times}
    )
    depot = pd.DataFrame([{"id": "depot", "x": SIDE / 2, "y": SIDE / 2, "service": 0.0, "earliest": 0.0}])
    return pd.concat([depot, calls], ignore_index=True)


def solved(stops, seconds, seed, **more):
    vans = pd.DataFrame({"id": ["van"], "count": [VANS], "end": ["none"]})
    return mlrun.solve(stops, "fleet", input={"vehicles": vans}, termination={"seconds": seconds}, seed=seed, **more)


def planning_again(seed):
    stops = calls_of(seed)
    result = solved(stops[stops.earliest == 0], 1, seed)
    for now in stops.earliest[stops.earliest > 0]:
        result = solved(stops[stops.earliest <= now], 0.2, seed, initial=result, now=now)
    return result.solutions[0].average_wait


def nearest_free_vehicle(seed):
    """A call gets the nearest free van. If none is free, the next that comes free takes the nearest waiting call."""
    stops = calls_of(seed)
    places, called = stops[["x", "y"]].to_numpy(), stops.earliest.to_numpy()
    free, at, waiting, waits = np.zeros(VANS), np.zeros(VANS, int), list(range(1, len(stops))), []
    while waiting:
        now = max(free.min(), called[waiting].min())
        pairs = [(van, call) for van in np.flatnonzero(free <= now) for call in waiting if called[call] <= now]
        leg, van, call = min((np.linalg.norm(places[at[van]] - places[call]), van, call) for van, call in pairs)
        waits.append(now + leg - called[call])
        free[van], at[van] = now + leg + SERVICE, call
        waiting.remove(call)
    return mean(waits)


def knowing_all(seed):
    return solved(calls_of(seed), 5, seed).solutions[0].average_wait


def main():
    print_table(["goods", *(f"day {seed}" for seed in range(SEEDS))], map(gaps, (True, False)))
    ways = (nearest_free_vehicle, planning_again, knowing_all)
    waits = {way.__name__: [saved("replanning", (way.__name__, s), way, s) for s in range(SEEDS)] for way in ways}
    rows = ([name.replace("_", " "), *(f"{wait:.1f}" for wait in (*its, mean(its)))] for name, its in waits.items())
    print_table(["mean wait, minutes", *(f"day {seed}" for seed in range(SEEDS)), "all"], rows)
