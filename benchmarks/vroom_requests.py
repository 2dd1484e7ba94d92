"""Our plans for 30 random VROOM requests, checked by VROOM's own plan mode. Reversed routes show that it can object."""

import json
import random
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import vroom

from benchmarks.common import print_table, run

REQUESTS, PLACES, BASES = 30, 40, 3
HOUR = 3600


def request(seed):
    """Every third has dates for times, and every fifth has vehicles that differ in profile, speed and type."""
    chance, zero = random.Random(seed), 1_600_416_000 * (seed % 3 == 0)

    def sometimes(share, **keys):
        return keys if chance.random() < share else {}

    def window(earliest, latest, shortest, longest):
        opens = zero + chance.randint(int(earliest * HOUR), int(latest * HOUR))
        return [opens, opens + chance.randint(int(shortest * HOUR), int(longest * HOUR))]

    def amount(least, most):
        return [chance.randint(least, most) for _ in range(1 + seed % 2)]

    def stop(number, earliest=0):
        entry = {"id": number, "location_index": chance.randrange(BASES, PLACES), "service": chance.randint(60, 900)}
        entry |= sometimes(0.2, setup=120) | sometimes(0.2, service_per_type={"heavy": 1000})
        entry |= sometimes(0.5, time_windows=[window(earliest, earliest + 3, 1, 3)])
        return entry | sometimes(0.15, time_windows=[window(0, 1, 0.5, 1), window(4, 5, 1, 2)])

    def vehicle(number):
        shift = window(0, 1, 5, 8)
        rest = {"id": 1, "service": chance.randint(900, 2700)} | sometimes(
            0.85, time_windows=[window(1, 2.5, 0.25, 1.5)]
        )
        entry = {"id": number, "start_index": chance.randrange(BASES), "capacity": amount(6, 14), "time_window": shift}
        entry |= sometimes(0.8, end_index=chance.randrange(BASES)) | sometimes(0.7, skills=chance.sample([1, 2, 3], 2))
        entry |= sometimes(0.3, max_tasks=chance.randint(4, 9)) | sometimes(0.3, max_travel_time=2 * HOUR)
        entry |= sometimes(0.8, breaks=[rest]) | sometimes(0.3, costs={"fixed": 1000})
        differing = sometimes(0.5, profile="bike") | sometimes(0.5, speed_factor=0.7) | sometimes(0.5, type="heavy")
        return entry | (differing if seed % 5 == 0 else {})

    def skills():
        return sometimes(0.25, skills=[chance.randint(1, 3)])

    jobs = [
        stop(number) | skills() | sometimes(0.7, delivery=amount(0, 4)) | sometimes(0.4, pickup=amount(1, 4))
        for number in range(1, chance.randint(12, 22))
    ]
    shipments = [
        {"pickup": stop(number), "delivery": stop(number, 2), "amount": amount(1, 5)} | skills()
        for number in range(1, chance.randint(4, 9))
    ]
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 1500, (PLACES, 2))
    times = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(1, 1.2, (2, PLACES, PLACES))
    matrices = {name: {"durations": its.round().astype(int).tolist()} for name, its in zip(("car", "bike"), times)}
    vehicles = [vehicle(number) for number in range(1, chance.randint(5, 7))]
    return {"vehicles": vehicles, "jobs": jobs, "shipments": shipments, "matrices": matrices}


def steps_of(route, rest, vehicle):
    """VROOM takes a break that we do not need after the last stop."""
    steps = [{"type": [*name.split(), "job"][1], "id": int(name.split()[0])} for name in route]
    if "breaks" in vehicle:
        steps.insert(rest["position"] // 2 if rest else len(steps), {"type": "break", "id": 1})
    return steps


def violations(given, plan, path):
    """For each route, the causes that VROOM names. `plan` has each used vehicle's route and break, by its id."""
    used = [one | {"steps": steps_of(*plan[one["id"]], one)} for one in given["vehicles"] if one["id"] in plan]
    path.write_text(json.dumps(given | {"vehicles": used}))
    routes = vroom.Input.from_json(path).check().to_dict()["routes"]
    assert len(routes) == len(plan)
    return [[one["cause"] for one in route["violations"]] for route in routes]


def measure(seed, path):
    given = request(seed)
    path.write_text(json.dumps(given))
    costs = {"problem.waiting": seed % 2, "problem.driving": 1, "problem.penalty": 10**6}
    (best,) = run({"problem": "fleet", "instance": str(path), "termination.iterations": 15} | costs).solutions
    plan = {int(one["id"]): (route, one["break"]) for route, one in zip(best.routes, best.details["vehicles"])}
    found = violations(given, plan, path)
    backwards = violations(given, {name: (route[::-1], rest) for name, (route, rest) in plan.items()}, path)
    figures = {
        "requests": 1,
        "stops served": sum(map(len, best.routes)),
        "stops left out": len(best.details["left_out"]),
        "shipments served": sum(name.endswith("pickup") for route in best.routes for name in route),
        "breaks taken": sum(rest is not None for _, rest in plan.values()),
        "routes": len(plan),
        "routes that VROOM faults": sum(map(bool, found)),
        "reversed routes that it faults": sum(map(bool, backwards)),
    }
    return figures | Counter(f"{cause} in request {seed}" for causes in found for cause in causes)


def main():
    totals = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(REQUESTS):
            totals.update(measure(seed, Path(folder, "request.json")))
    print_table(["", "count"], totals.items())
