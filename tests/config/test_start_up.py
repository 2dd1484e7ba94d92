"""What spares a run the wait for Hydra, and for the problems that it does not solve."""

import shutil
import subprocess
import sys

import pytest

from mlrun import problems
from mlrun.config import keys, remembered

VALUES = "0 7 007 1.5 1.50 0.1 1. .5 1e3 1_000 -3 true True false null NULL inf nan infinity ga a_1 e5 x-y é a,b"


@pytest.mark.lowest
@pytest.mark.parametrize("text", [*VALUES.split(), "9" * 18, "9" * 30])
def test_a_value_is_what_hydra_would_make_of_it(text):
    assert repr(keys.values_of("key", text)) == repr(keys._parsed_by_hydra("key", text))


@pytest.fixture
def composes(tmp_path, monkeypatch):
    """Whether asking for a tree has to compose it."""
    monkeypatch.setattr(remembered, "CONF", shutil.copytree(remembered.CONF, tmp_path / "copy"))
    monkeypatch.setattr(remembered, "_conf_digest", remembered._conf_digest.__wrapped__)
    monkeypatch.setattr(remembered, "cache_root", lambda: tmp_path / "cache")

    def ask(word="problem=mlp", tree=None):
        tree, calls = tree or {"z": [1, 2.0, None], "a": {"name": word}}, []
        assert repr(remembered.remembered([word], lambda words: calls.append(words) or tree)) == repr(tree)
        return bool(calls)

    return ask


def test_a_tree_is_composed_again_for_other_choices_and_after_an_edit(composes, tmp_path):
    assert [composes(), composes(), composes("problem=fleet"), composes()] == [True, False, True, False]
    with (tmp_path / "copy/algo/ga.yaml").open("a") as file:
        file.write("added: 1\n")
    assert [composes(), composes()] == [True, False]


@pytest.mark.parametrize("damage", [lambda text: b"", lambda text: text.replace(b"2.0", b"3.0"), lambda text: b"\xff"])
def test_a_damaged_tree_is_composed_again(composes, tmp_path, damage):
    composes()
    (file,) = (tmp_path / "cache/conf").iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [composes(), composes()] == [True, False]


def test_what_cannot_be_kept_is_composed_each_time(composes, tmp_path):
    assert [composes(tree={1: 2}), composes(tree={1: 2})] == [True, True]
    (tmp_path / "cache").write_text("no folder")
    assert [composes(), composes()] == [True, True]


def test_the_readers_limit_is_that_of_the_largest_algorithm():
    limits = [one.max_stops for problem in problems.PROBLEMS.values() for one in problem.algorithms.values()]
    assert max(limits) == problems.MOST_SEARCHED_STOPS


@pytest.mark.lowest
def test_a_later_run_imports_no_compiler_no_hydra_and_no_other_problem(command):
    words = ["problem=mlpdp", "algo=ga", "termination.iterations=1"]
    command(*words)
    script = "import sys; from mlrun.cli import main; assert not main(sys.argv[1:]); print(*sys.modules)"
    run = [sys.executable, "-c", script, "tracking=none", "report=false", *words]
    modules = set(subprocess.run(run, capture_output=True, text=True, check=True).stdout.split())
    others = {f"mlrun.problems.{name}" for name in problems.PROBLEMS if name != "mlpdp"}
    assert "mlrun.problems.mlpdp" in modules
    assert not modules & {"hydra", "numba.np.linalg", "scipy.linalg", *others}
