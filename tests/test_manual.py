"""The manual's commands run as they are printed, and its links and keys are real."""

import re
import shlex
from pathlib import Path

import openpyxl
import pytest

from mlrun.config import load_settings
from mlrun.model.settings import flattened
from tests.helpers import ROOT, write

README, WALKTHROUGH = ROOT / "README.md", ROOT / "docs" / "walkthrough.md"
PAGES = [README, ROOT / "benchmarks" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text(), re.S)


def commands(page):
    """The arguments of each call of mlrun, directly or through make."""
    calls = re.findall(r"(?:^mlrun |make run ARGS=)([^&#\n]*)", "".join(blocks(page, "sh")), re.M)
    return [shlex.split(call) for call in calls]


def test_the_readmes_commands(command):
    lines = commands(README)
    lines[1].append("termination.iterations=50")  # the preset's 3,000 generations take half a minute over its 40 jobs
    day, study, comparison, sweep = (command(*words, quick=False) for words in lines)
    assert [run.code for run in (day, study, comparison, sweep)] == [0] * 4
    assert "08:0" in day.out and list(Path("outputs").glob("*/routes.xlsx"))
    assert all(word in comparison.out for word in ("eac", "pmx", "Welch"))
    assert list(Path("outputs").glob("*compare/convergence-1.png"))
    exec(blocks(README, "python")[0], names := {})
    assert len(names["result"].solutions[0].routes) > 1 and Path("day.png").exists()


def test_the_walkthrough_prints_what_it_shows(command):
    stops, vans, call = blocks(WALKTHROUGH, "csv")
    write("vans.csv", vans)
    for table, words, shown in zip(
        (stops, stops + call), commands(WALKTHROUGH), blocks(WALKTHROUGH, "text"), strict=True
    ):
        write("stops.csv", table)
        run = command(*words, "tracking=none", quick=False)
        assert run.code == 0
        printed = [line.split() for line in run.out.splitlines()]
        assert [line for line in shown.splitlines() if line.split() not in printed] == []
    sheet = openpyxl.load_workbook("outputs/later/routes.xlsx")["Van 1"]
    assert any("Pharmacy" in row and "Bridge Street 5" in row for row in sheet.values)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        titles = re.findall("^#+ (.*)", target.read_text(), re.M) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_every_general_key_is_in_the_manual():
    keys = [key for key in flattened(load_settings({}).tree) if not key.endswith(".name")]
    assert [key for key in keys if f"`{key}`" not in (ROOT / "docs" / "configuration.md").read_text()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_quoted_key_exists(page):
    known = {*flattened(load_settings({}).tree)}
    for file in (ROOT / "conf").glob("*/*.yaml"):
        known |= {f"{file.parent.name}.{key}" for key in re.findall(r"^ *(\w+):", file.read_text(), re.M)}
    known |= {"algo.tries"}  # of the plug-in that own-study.md shows
    groups = "input|problem|algo|termination|tracking|task|risk|crossover|mutation"
    quoted = re.findall(rf"(?<=[` ])(?:{groups})\.\w+(?=[`=])", page.read_text())
    assert {key for key in quoted if not key.endswith(".py")} <= known
