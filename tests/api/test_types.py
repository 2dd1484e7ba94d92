"""The keywords' types say what conf/ and the schema say, and mypy holds a program to them."""

import dataclasses
import re
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import pytest

import mlrun
from mlrun.api import keywords
from mlrun.config import load_settings
from mlrun.config.compose import compose_tree, groups
from mlrun.model import settings
from mlrun.problems import PROBLEMS
from tests.helpers import ROOT, write

CURE = "Bring mlrun/api/keywords.py into step."
SOLVE = get_type_hints(keywords.SolveKeywords) | {"problem": keywords.ProblemName | keywords.Problem}
EVALUATE = get_type_hints(keywords.EvaluateKeywords)
OWNERS = {"crossover": {"algo": "ga"}, "mutation": {"algo": "ga"}, "risk": {"problem": "profits"}}
MISTAKES = {
    'mlrun.solve("day40", terminaton={"seconds": 1})': 'Unexpected keyword argument "terminaton"',
    'mlrun.solve("day40", termination={"secnds": 1})': '"termination"',
    'mlrun.solve("day40", algo="gaa")': '"algo"',
    'mlrun.solve("day40", seed="1")': '"seed"',
    'mlrun.evaluate("day40", ["a"], threads=2)': 'Unexpected keyword argument "threads"',
    'mlrun.load("run").solution': 'no attribute "solution"',
    "mlrun.slove()": 'no attribute "slove"',
}


def members(hint):
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def words_of(hint):
    return {word for one in members(hint) if get_origin(one) is Literal for word in get_args(one)}


def kinds_of(hint):
    """A choice of words is text, and a sequence a list."""
    kinds = [get_origin(one) or one for one in members(hint)]
    return {{Literal: str, Sequence: list}.get(kind, kind) for kind in kinds}


def section(name):
    (keys,) = filter(is_typeddict, members((SOLVE | EVALUATE)[name]))
    return get_type_hints(keys)


@cache
def choices_of_keys():
    """For each key of a section, the choices under which it exists."""
    choices = [{"task": "evaluate", "solution": "a"}]
    choices += [{"problem": name, "algo": algo} for name, problem in PROBLEMS.items() for algo in problem.algorithms]
    for group in (*OWNERS, "termination", "tracking"):
        choices += [OWNERS.get(group, {}) | {group: option} for option in groups()[group]]
    found = {}
    for choice in choices:
        for key in settings.flattened(compose_tree(choice)):
            found.setdefault(key, []).append(choice)
    return found


def test_the_keywords_are_the_keys_of_conf():
    typed = set()
    for name, hint in (SOLVE | EVALUATE).items():
        typed |= {f"{name}.{key}" for key in section(name)} if any(map(is_typeddict, members(hint))) else {name}
    assert typed ^ set(choices_of_keys()) == {"instance", "solution", "print", "task.name", "config", "config_dir"}, (
        CURE
    )


@pytest.mark.parametrize("group", sorted(set(groups()) - {"task", "experiment", "hydra"}))
def test_the_names_are_the_options_of_conf(group):
    assert words_of(SOLVE[group]) == words_of(section(group)["name"]) == set(groups()[group]), CURE


def test_each_type_takes_what_the_schema_takes():
    schemas = [("input", settings.InputSettings), ("termination", settings.Limits)]
    schemas += [("tracking", settings.TrackingSettings), ("task", settings.TaskSettings)]
    for problem in PROBLEMS.values():
        schemas += [("problem", problem.rules), *(("algo", one.params) for one in problem.algorithms.values())]
    schemas.append(("", settings.GeneralSettings))
    checked = set()
    for name, schema in schemas:
        hints = section(name) if name else SOLVE
        for field in dataclasses.fields(schema):
            if dataclasses.is_dataclass(field.type):
                schemas.append((field.name, field.type))
            elif field.name in hints:
                assert kinds_of(field.type) <= kinds_of(hints[field.name]), f"{name}.{field.name}: {CURE}"
                checked.add(f"{name}.{field.name}".lstrip("."))
    unchecked = set(choices_of_keys()) - checked
    assert {key for key in unchecked if not key.endswith(".name")} == {
        "instance",
        "solution",
        "print",
        "label",
        "tracking.tags",
    }


def test_each_choice_of_words_is_the_schemas():
    """The message that refuses a word lists those that the key takes."""
    for key, choices in choices_of_keys().items():
        name, _, leaf = key.partition(".")
        if leaf in ("", "name") or kinds_of(hint := section(name)[leaf]) - {NoneType} != {str}:
            continue
        offered = set()
        for choice in [one for one in choices if one.get("tracking") != "server" and name != "tracking"]:
            try:
                load_settings(choice | {key: "?"})
            except mlrun.InputError as error:
                offered |= set(re.findall(r"\w+", "".join(re.findall(r"one of ([\w, ]+)", str(error)))))
        assert offered == words_of(hint), f"{key}: {CURE}"


def test_mypy_accepts_the_examples_and_names_each_mistake(tmp_path):
    """In the project's folder, so that it shares its cache with `make check`."""
    write("mistakes.py", "\n".join(["import mlrun", *MISTAKES]))
    command = [sys.executable, "-m", "mypy", "--strict", "examples", tmp_path / "mistakes.py"]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    errors = re.findall(r"^(.*):(\d+): error: (.*)", run.stdout, re.M)
    assert all(file.endswith("mistakes.py") for file, _, _ in errors), run.stdout
    for number, expected in enumerate(MISTAKES.values(), 2):
        assert any(int(line) == number and expected in text for _, line, text in errors), run.stdout + run.stderr
