"""The README's commands run as they are printed, and the manual's links and keys are real."""

import re
import shlex
from pathlib import Path

import pytest

from mlrun.config import load_settings
from mlrun.model.settings import flattened
from tests.helpers import ROOT, write

README = (ROOT / "README.md").read_text()
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return re.findall(f"```{language}\n(.*?)```", README, re.S)


def test_the_readmes_commands(command):
    write("stops.csv", blocks("csv")[0])
    write("vans.csv", blocks("csv")[1])
    lines = [line for block in blocks("sh") for line in block.splitlines() if line.startswith("mlrun ")]
    shown = [command(*shlex.split(line)[1:], quick=False) for line in lines]
    assert [run.code for run in shown] == [0] * 5
    assert all("08:0" in run.out for run in shown[:2]) and all(word in shown[3].out for word in ("eac", "pmx", "Welch"))
    assert list(Path("outputs").glob("*compare/convergence-1.png"))
    exec(blocks("python")[0], names := {})
    assert sorted(names["result"].solutions[0].routes[0]) == ["Bakery", "Clinic", "School"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        titles = re.findall("^#+ (.*)", target.read_text(), re.M) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_every_general_key_is_in_the_manual():
    keys = [key for key in flattened(load_settings({}).tree) if not key.endswith(".name")]
    assert [key for key in keys if f"`{key}`" not in (ROOT / "docs" / "configuration.md").read_text()] == []
