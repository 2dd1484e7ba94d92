"""A crossover, a mutation and a risk measure of the user's own."""

import json
from pathlib import Path
from statistics import NormalDist

import numba
import numpy as np
import pytest

import mlrun
from mlrun.search.compiling.generator import QuickGenerator
from mlrun.search.genetic import own_operators
from mlrun.search.rng import below, new_rng
from tests.helpers import copy_study, write

GA = ("--config-dir", "conf", "algo=ga", "algo.population=20", "termination.iterations=30")
BOTH = """
import numba
import numpy as np

def cut(first, second, rng, least=1):
    head = first[: rng.integers(least, len(first) + 1)]
    child, size = np.full_like(first, -1), len(head)
    child[:size] = head
    for stop in second:
        if not (head == stop).any():
            child[size], size = stop, size + 1
    first[:] = 0  # it is a copy
    return child

def turn(order, rng, reaches):
    start = rng.integers(len(order))
    order[start : start + reaches[1]] = order[start : start + reaches[1]][::-1].copy()

quick_cut, quick_turn = numba.njit(cut), numba.njit(turn)
"""


@pytest.fixture(autouse=True)
def study(empty_folder):
    copy_study()


@pytest.mark.lowest
def test_compiling_an_operator_changes_no_result(command):
    write("conf/both.py", BOTH)

    def routes(crossover, mutation, *words):
        own = (f"crossover._target_=both.{crossover}", f"mutation._target_=both.{mutation}", "mutation.reaches=[0,4]")
        run = command(*GA, *own, "crossover.probability=0.8", "mutation.probability=0.5", "algo.children=2", *words)
        assert run.code == 0, run.err
        return run.result["solutions"][0]["routes"]

    assert routes("cut", "turn") == routes("quick_cut", "quick_turn") == routes("quick_cut", "turn")
    assert routes("cut", "turn", "seed=1") != routes("cut", "turn")
    for customers in (1, 2, 3):
        write("s.csv", "x,y\n" + "".join(f"{stop},0\n" for stop in range(customers + 1)))
        assert len(routes("quick_cut", "quick_turn", "instance=s.csv")[0]) == customers


@pytest.mark.parametrize("own", ["crossover=position", "mutation=scramble"])
def test_one_beside_one_of_ours_improves_the_routes(command, own):
    command(*GA, own, "problem=mlpdp", "termination.iterations=300", "output=run")
    values = [point.best for point in mlrun.load("run").progress if point.best]
    assert values[-1] < 0.7 * values[0]


@pytest.mark.lowest
def test_the_quick_generator_draws_numpys_numbers():
    def draws(rng):
        found = [0]
        for k in range(1, 301):
            found += [rng.integers(k), rng.integers(-3, k, endpoint=True), rng.integers(0, 2**31 - 70 * k**3)]
            found += [rng.integers(0, 2**40), rng.integers(k, size=2)[1], int(1e9 * rng.random())]
            found += [np.int64(rng.integers(0, 9, dtype=np.int32)), rng.permutation(5)[0]]
        return found

    assert numba.njit(draws)(QuickGenerator(np.random.PCG64(1))) == draws(np.random.default_rng(1))


def test_a_users_compiled_function_may_call_our_kernels():
    assert numba.njit(lambda rng: below(rng, 1000))(new_rng(1)) == below(new_rng(1), 1000)


def test_the_check_of_a_child_is_that_of_sorting_it():
    rng, orders, seen = np.random.default_rng(0), np.zeros((1, 4), np.uint16), np.full(5, -1, np.int16)
    for stamp in range(3000):
        child = (
            rng.permutation(4) + 1 if stamp % 3 == 0 else rng.choice([-1, 0, 1, 2, 3, 4, 5, 65537], rng.integers(3, 6))
        )
        is_whole = own_operators._is_stored_whole(child, orders, 0, seen, stamp)
        assert is_whole == (sorted(child) == [1, 2, 3, 4]) and (not is_whole or (orders[0] == child).all())


@pytest.mark.parametrize(
    ("group", "compiled", "body", "message"),
    [
        ("crossover", False, "return None", "bad.own returned None. Return one child"),
        ("crossover", False, "return first, second", "Return one child"),
        ("crossover", False, "return first / 1", "as an array of whole numbers"),
        ("crossover", False, "return first - 1", "bad.own returned a child that has 0 and lacks 12"),
        ("crossover", False, "return [1] * 12", "has 1 twice and lacks 2, 3"),
        ("crossover", False, "return first[99]", "bad.own raised IndexError"),
        ("crossover", True, "return sorted(first)[1:]", "returned a child that lacks 1."),
        ("crossover", True, "return first.nothing", "bad.own raised TypingError"),
        ("mutation", False, "return first[::-1].copy()", "A mutation changes its order in place"),
        ("mutation", False, "first[first == 2] = 1", "bad.own left an order that has 1 twice and lacks 2"),
        ("mutation", True, "assert first[0] != 5", "bad.own raised AssertionError"),
    ],
)
def test_a_bad_operator_is_named_and_the_best_is_kept(command, group, compiled, body, message):
    arguments = "first, second, rng" if group == "crossover" else "first, rng"
    write("conf/bad.py", f"import numba, numpy as np\n{'@numba.njit' * compiled}\ndef own({arguments}):\n    {body}\n")
    run = command(*GA, f"{group}._target_=bad.own", "instance=towns12", "output=run")
    assert (run.code, message in run.err, "fault in mlrun" in run.err) == (2, True, False), run.err
    assert json.loads(Path("run/result.json").read_text())["status"] == "feasible"


def test_a_risk_measure_gives_gamma(command):
    words = ("problem=profits", "termination.iterations=5")
    own = command(*GA[:2], *words, "risk=normal_var", "risk.alpha=0.99").result
    gamma = NormalDist().inv_cdf(0.99)
    assert own["solutions"] == command(*words, "risk=gamma", f"risk.gamma={gamma!r}").result["solutions"]
    assert (own["conventions"]["risk"], own["conventions"]["gamma"]) == ("normal_var", gamma)
    assert "normal_value_at_risk returned -" in command(*GA[:2], *words, "risk=normal_var", "risk.alpha=0.1").err
    assert "raised StatisticsError" in command(*GA[:2], *words, "risk=normal_var", "risk.alpha=2").err
