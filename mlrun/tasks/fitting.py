"""Fits an instance, as read, to the chosen problem and algorithm. Whatever is refused is refused before the search."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from mlrun.model.errors import InputError, TooMuch
from mlrun.model.instance import Instance
from mlrun.model.notes import warning
from mlrun.model.result import Routes
from mlrun.model.roads import TABLE_FILE
from mlrun.model.settings import Settings
from mlrun.model.stored import CHECKPOINT_FILE, RUN_FILES
from mlrun.model.stranded import with_free_returns
from mlrun.model.travel import Metric
from mlrun.problems import MOST_SEARCHED_STOPS, PROBLEMS, problem_of
from mlrun.problems.base import Algorithm, Problem
from mlrun.readers import read_instance
from mlrun.readers.asked import AsDay, DayIf
from mlrun.readers.limits import MOST_STOPS
from mlrun.readers.plans.given import GivenPlans, stored_plans
from mlrun.readers.plans.routes import plans_of, read_solutions
from mlrun.readers.tables.timeline import Timeline
from mlrun.tasks.doubts import doubts
from mlrun.tasks.known_ids import earlier_id_column
from mlrun.tasks.replanning import plans_again, prepared_again, with_its_past, zero_of
from mlrun.tasks.targets import target_of

Held = dict[str, Any]  # by their keys, the tables, arrays and plans that are at hand, and need no reading


def set_up(settings: Settings, read: Instance | None = None, held: Held | None = None) -> tuple[Instance, list[Routes]]:
    """The fitted instance, and the routes that the task prices or starts from."""
    plans = (held or {}).get(_key_of_plans(settings))
    instance = prepared(read or as_read(settings, held), settings, plans)
    target_of(instance, settings)
    return instance, given_routes(instance, settings, plans)


def load_instance(settings: Settings) -> Instance:
    return prepared(as_read(settings), settings)


def stored_initial(overrides: dict[str, Any]) -> Held:
    """An earlier run is read once and first, since its day's zero bears on how the stops are read."""
    source = overrides.get("initial")
    plans = stored_plans(str(source)) if isinstance(source, str | os.PathLike) else None
    return {"initial": plans} if plans else {}


def as_read(settings: Settings, held: Held | None = None) -> Instance:
    held = held or {}
    most = max(MOST_SEARCHED_STOPS, *(one.max_stops for one in PROBLEMS[settings.problem].algorithms.values()))
    return read_instance(
        held.get("instance", settings.general.instance),
        settings.input,
        held.get("input.matrix"),
        held.get("input.variance"),
        most if settings.algo else MOST_STOPS,
        as_day=reads_a_day(settings),
        start=zero_of(settings, held.get("initial")),
        vehicles=held.get("input.vehicles"),
        id_column=earlier_id_column(settings, held.get("initial")) if plans_again(settings) else None,
    )


def reads_a_day(settings: Settings) -> AsDay:
    problem, given = PROBLEMS[settings.problem], settings.input
    if settings.is_problem_open:
        return DayIf.RULES
    if not problem.with_vehicles:
        return "day" in problem.uses
    if settings.rules.day is not None:
        return bool(settings.rules.day)
    is_named = settings.rules.vehicles or given.vehicles or given.vehicles_sheet not in (None, "none")
    return True if is_named else DayIf.VEHICLES


def given_routes(instance: Instance, settings: Settings, held: GivenPlans | None = None) -> list[Routes]:
    if instance.day and instance.day.earlier:
        return [instance.day.earlier.routes]
    key = _key_of_plans(settings)
    if held:
        return plans_of(held, instance, key) if held.plans else []
    source = getattr(settings.general, key)
    return read_solutions(source, instance, key) if source else []


def _key_of_plans(settings: Settings) -> str:
    return "solution" if settings.task.name == "evaluate" else "initial"


def prepared(instance: Instance, settings: Settings, held: GivenPlans | None = None) -> Instance:
    problem = problem_of(settings, instance)
    if settings.algo and settings.algo not in problem.algorithms:
        offer = " or ".join(f"algo={name}" for name in problem.algorithms)
        raise InputError(
            f"algo={settings.algo} does not solve problem={settings.problem} with vehicles. Choose {offer}. "
            "For one route without the vehicles that a file lists, give problem.day=false."
        )
    instance = replace(instance, notes=(*settings.notes, *instance.notes))
    prepare = prepared_again if plans_again(settings) else problem.prepare
    instance = prepare(_without_unused(instance, problem, settings.problem), settings.rules)
    instance = replace(instance, notes=(*instance.notes, *doubts(instance)))
    if not problem.returns(instance, settings.rules):
        instance = with_free_returns(instance)
    if start := zero_of(settings, held):
        instance = _leaving_at(instance, start)
    if instance.day and instance.day.done and settings.general.now is None:
        instance = instance.noting(warning("the column done is ignored. It needs initial= and now=."))
    if instance.travel.metric is Metric.SPHERE and (earlier := _run_on_roads(settings)):
        instance = instance.noting(
            warning(f"{earlier} was planned on roads, and this run takes straight lines. Give input.roads again.")
        )
    instance = with_its_past(instance, settings, held) if plans_again(settings) else instance
    if settings.algo and (refusal := _refusal(instance, settings, problem.algorithms[settings.algo])):
        able = [f"algo={name}" for name, other in problem.algorithms.items() if not _refusal(instance, settings, other)]
        cure = f"Choose {' or '.join(able)}." if able else "Split it into smaller instances."
        raise TooMuch(f"{instance.name} has {refusal.format(f'algo={settings.algo}')}. {cure}")
    return instance


def _run_on_roads(settings: Settings) -> str | None:
    given = settings.general.initial or settings.general.solution
    folder = Path(given or "").expanduser()
    folder = folder.parent if folder.name in (*RUN_FILES, CHECKPOINT_FILE) else folder
    return given if given and os.path.isfile(folder / TABLE_FILE) else None  # noqa: PTH113 (any name, however long)


def _leaving_at(instance: Instance, start: str) -> Instance:
    if instance.time_unit is None:
        raise InputError(
            f"start={start} needs to know the unit of the travel times of {instance.name}. "
            "Give input.time_unit=seconds, minutes or hours."
        )
    if instance.start is not None:  # The tables' clock times were counted from it.
        return instance
    timeline = Timeline([], [], [], instance.time_unit, start, [], instance.zone)
    return replace(instance, start=timeline.start, date=timeline.first_date, zone=timeline.zone)


def _without_unused(instance: Instance, problem: Problem, called: str) -> Instance:
    unused: dict[str, Any] = {
        name: None
        for name in ("vehicles", "profit", "mandatory", "variance")
        if getattr(instance, name) is not None and name not in problem.uses
    }
    if instance.demand.any() and "demand" not in problem.uses:
        unused["demand"] = 0 * instance.demand
    return replace(instance, **unused).noting(f"problem={called} ignores: {', '.join(unused)}.") if unused else instance


def _refusal(instance: Instance, settings: Settings, algorithm: Algorithm) -> str | None:
    if instance.stops > algorithm.max_stops:
        return f"{instance.stops:,} stops, and {{}} takes at most {algorithm.max_stops:,}"
    if algorithm.even_weights and (instance.weight[1:] != instance.weight[1]).any():
        return "uneven weights, and {} needs all customers to weigh the same"
    if unkept := algorithm.unkept(instance, settings.rules):
        return f"rules that {{}} cannot keep: {', '.join(unkept)}"
    return None
