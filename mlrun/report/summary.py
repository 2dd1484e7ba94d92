"""A result in words."""

from itertools import islice, pairwise

from mlrun.model.instance import Instance
from mlrun.model.notes import remarks_among, warnings_among
from mlrun.model.result import Result, Solution
from mlrun.model.settings import Settings
from mlrun.model.text import plain_number, printable
from mlrun.problems.base import Front
from mlrun.report.day_summary import ROWS_SHOWN, day_lines
from mlrun.report.days import INCOMPLETE, UNITLESS, shown_values, vehicle_names
from mlrun.report.fronts import featured, front_columns, front_of, highlights
from mlrun.report.headline import driving_text, duration, headline
from mlrun.report.tables import padded

_STOPPED_BY = {
    "time": "the time limit",
    "iterations": "the iteration limit",
    "stall": "the stall limit",
    "target": "reaching the target",
    "finished": "finishing",
    "memory": "the memory cap",
    "failure": "a failure of HiGHS",
    "interrupt": "an interrupt",
    "error": "an error in a plug-in",
}


def summary(instance: Instance, settings: Settings, result: Result) -> str:
    method = f"algo={result.algo}, seed {result.seed}" if result.algo else "given route"
    lines = [f"{result.problem} on {result.instance} ({instance.customers:,} customers), {method}: {result.status}"]
    lines += [result.reason] if result.reason else []
    lines += remarks_among(result.notes)
    facts: dict[str, str] = {}
    if front := front_of(result):
        lines += ["", *_front(result, front)]
    if result.incomplete:
        lines += ["", INCOMPLETE]
    if result.plans:
        shown = featured(result)
        if len(result.solutions) > 1:
            lines += ["", f"Solution {shown} (routes.csv has all {len(result.solutions):,}):"]
        plan, as_day = result.plans[shown], bool(instance.day or result.incomplete)
        lines += day_lines(instance, result, plan) if as_day else _timetable(instance, plan)
        facts |= _values(instance, result, plan, as_day)
    elif result.least_violating:
        facts["Violation"] = plain_number(result.least_violating.violation)
    if result.lower_bound is not None:
        facts["Lower bound"] = f"{plain_number(result.lower_bound)}, a gap of {result.gap:.3%}"
    facts["Conventions"] = ", ".join(
        f"{name} {plain_number(value) if isinstance(value, float) else value}"
        for name, value in result.conventions.items()
        if value is not None and name not in ("metric", "time_unit", "box")
    )
    if result.progress:
        facts["Stopped by"] = ending(result)
    facts["Files"] = str(result.folder or "not all saved")
    if result.run_id:
        facts["MLflow"] = f"run {result.run_id} in experiment {settings.tracking.experiment}"
    lines += ["", *(f"{name:<14}{text}" for name, text in facts.items())]
    if warnings := warnings_among(result.notes):  # last, since a long plan pushes the first lines off the screen
        lines += ["", *warnings]
    return printable("\n".join(lines))


def _front(result: Result, front: Front) -> list[str]:
    chosen = highlights(result, front)
    solutions = [result.solutions[number] for number in chosen.values()]
    columns = front_columns(result, front)
    assert result.measures is not None
    size = f"{len(result.solutions):,} point{'s' * (len(result.solutions) > 1)}"
    lines = [f"The front has {size}, and hypervolume {result.measures['hypervolume']:.5f}.", "", *aligned(columns, "")]
    for (start, end), pair in zip(pairwise(chosen), pairwise(solutions)):
        lines.append(f"From {start} to {end}: {front.trade(*pair)}.")
    return lines


def _values(instance: Instance, result: Result, solution: Solution, as_day: bool) -> dict[str, str]:
    """A day has led with its driving, its waits and who is left out."""
    unit = f" {instance.time_unit}" if instance.time_unit else ""
    values = shown_values(instance, solution)
    if solution.average_wait is not None and not as_day:
        values["average_wait"] = solution.average_wait
    facts = {}
    for name, value in values.items():
        if name != "distance":
            facts[name.replace("_", " ").capitalize()] = plain_number(value) + unit * (name not in UNITLESS)
        elif not as_day:
            facts["Driving"] = _driving(instance, result, solution)
    if as_day:
        return facts
    if (left_out := solution.details.get("left_out")) is not None:
        more = f" and {len(left_out) - 12:,} more" if len(left_out) > 12 else ""
        facts["Left out"] = (", ".join(left_out[:12]) or "nobody") + more
    if result.input_order and (listed := headline(instance, result, result.input_order)).average_wait is not None:
        wait, driving = plain_number(listed.average_wait), driving_text(instance, listed.driving, listed.kilometres)
        everybody = "everybody served, " * bool(left_out)
        facts["Input's order"] = f"{everybody}average wait {wait}{unit}, driving {driving}"
    return facts


def _driving(instance: Instance, result: Result, solution: Solution) -> str:
    """The objective `distance` always has the way back."""
    figures, whole = headline(instance, result, solution), solution.objectives["distance"]
    text = driving_text(instance, figures.driving, figures.kilometres)
    return text + f" ({duration(instance, whole)} with the way back)" * (figures.driving < whole)


def ending(result: Result) -> str:
    effort = f"{result.iterations:,} iterations and {result.seconds['search']:.2f} s"
    to_best = result.seconds["to_best"]
    best = "" if to_best is None else f"; the best came at {to_best:.2f} s"
    return f"{_STOPPED_BY[result.stopped_by]}, after {effort}{best}"


def _timetable(instance: Instance, solution: Solution) -> list[str]:
    visits = sum(map(len, solution.routes))
    places = ((vehicle, place) for vehicle, route in enumerate(solution.routes) for place in range(len(route)))
    shown = list(islice(places, visits if visits <= ROWS_SHOWN else ROWS_SHOWN // 3))
    names = vehicle_names(solution)
    columns = {"vehicle": [names[vehicle] for vehicle, _ in shown]} if len(solution.routes) > 1 else {}
    columns |= {
        "#": [str(place + 1) for _, place in shown],
        "stop": [" ".join(solution.routes[vehicle][place].split()) for vehicle, place in shown],
        "arrival": [plain_number(solution.arrivals[vehicle][place]) for vehicle, place in shown],
    }
    if instance.start is not None:
        columns["clock"] = [instance.clock(solution.arrivals[vehicle][place]) for vehicle, place in shown]
    if solution.loads:
        columns["load"] = [plain_number(solution.loads[vehicle][place]) for vehicle, place in shown]
    lines = aligned(columns, left="stop")
    if len(shown) < visits:
        lines.append(f"... and {visits - len(shown):,} more in routes.csv")
    return ["", *lines, *_vehicles(solution), *_simulation(solution)]


def _vehicles(solution: Solution) -> list[str]:
    vehicles = solution.details.get("vehicles", [])
    shown = vehicles[:ROWS_SHOWN]
    columns = {
        "vehicle": vehicle_names(solution)[: len(shown)],
        "stops": [str(len(route)) for route in solution.routes[: len(shown)]],
        **{name: [plain_number(vehicle[name]) for vehicle in shown] for name in ("load", "finish")},
    }
    more = [f"... and {len(vehicles) - len(shown):,} more in result.json"] * (len(shown) < len(vehicles))
    return ["", *aligned(columns, left=""), *more] if shown else []


def _simulation(solution: Solution) -> list[str]:
    if not (drawn := solution.details.get("simulated")):
        return []
    values = solution.objectives
    columns = {
        "total wait": ["mean", "deviation", f"{drawn['alpha']:g} quantile", f"CVaR at {drawn['alpha']:g}", "risk"],
        "formula": [
            plain_number(values["mean"]),
            plain_number(values["deviation"]),
            "",
            "",
            plain_number(values["risk"]),
        ],
        f"{drawn['draws']:,} draws": [
            *(plain_number(drawn[name]) for name in ("mean", "deviation", "quantile", "cvar")),
            "",
        ],
    }
    return ["", *aligned(columns, left="total wait")]


def aligned(columns: dict[str, list[str]], left: str) -> list[str]:
    """A table's lines. The column called `left` is text, and the others are numbers."""
    return padded(list(zip(*([title, *cells] for title, cells in columns.items()))), [one != left for one in columns])
