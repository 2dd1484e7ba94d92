import dataclasses
import itertools
import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import mlrun
from mlrun.model.settings import Limits
from mlrun.problems.profits import moils
from mlrun.problems.profits.milp import profit_step
from mlrun.problems.profits.plans import risk_network
from mlrun.problems.profits.risk import Risk
from mlrun.problems.profits.rules import Rules
from mlrun.search.multi.plan import empty_plan, load_plan, write_row
from mlrun.search.rows import routes_of, row_of
from mlrun.search.run import Run
from tests import naive
from tests.helpers import assert_same_front, covers, indices, points_of, random_offers, solve, write

TABLE = "id,x,y,profit,mandatory,service,weight\nd,0,0,0,no,0,1\na,3,0,5,Yes,2,1\nb,3,4,7,,1,3\nc,0,9,2,0,0,1\n"
SPREAD = {"algo__quota": True, "algo__ties": "cheapest"}  # or else moils cannot reach some sets of customers


@cache
def case(seed, customers, even):
    instance = random_offers(seed, customers, min(customers, 1 + seed % 3))
    instance = dataclasses.replace(instance, weight=np.full(instance.stops, 0.5)) if even else instance
    return instance, naive.profit_plans(instance)


def front(instance, algo, iterations, gamma=1, **settings):
    result = solve(instance, "profits", algo, iterations, risk="gamma", risk__gamma=gamma, **settings)
    return result, points_of(result, ("profit", "risk"))


@pytest.mark.parametrize("gamma", [0, 1, 3])
@pytest.mark.parametrize(("seed", "customers"), [*((s, n) for s in range(12) for n in (1, 2, 3, 6)), (1, 8), (4, 8)])
def test_pls_finds_the_brute_force_front(seed, customers, gamma):
    instance, plans = case(seed, customers, customers == 8)
    assert_same_front(front(instance, "pls", 40, gamma)[1], naive.profit_front(plans, gamma))


@pytest.mark.parametrize("gamma", [0, 1, 3])
@pytest.mark.parametrize(("seed", "customers"), [(0, 1), (1, 2), (2, 3), (3, 4), (6, 5), (5, 6), (0, 6), (1, 8)])
def test_milp_proves_the_brute_force_front_unaided(seed, customers, gamma):
    instance, plans = case(seed, customers, True)
    result, found = front(instance, "milp", 10**6, gamma, algo__warm_start=False)
    assert result.status == "optimal"
    assert_same_front(found, naive.profit_front(plans, gamma))


@pytest.mark.parametrize(("seed", "customers"), [(seed, customers) for seed in range(6) for customers in (1, 2, 3)])
def test_moils_finds_a_tiny_front_whole(seed, customers):
    instance, plans = case(seed, customers, False)
    assert_same_front(front(instance, "moils", 50, **SPREAD)[1], naive.profit_front(plans, 1))


def test_most_points_of_moils_lie_on_the_true_front():
    is_true = []
    for instance, plans in (case(seed, 6, False) for seed in range(6)):
        whole = naive.profit_front(plans, 1)
        is_true += [np.isclose(whole, point).all(axis=1).any() for point in front(instance, "moils", 50, **SPREAD)[1]]
    assert sum(is_true) >= max(12, len(is_true) / 2)


@pytest.mark.parametrize("mandatory", [0, 1, 2, 5])
def test_moils_has_a_quota_only_where_the_papers_rule_gives_one_point(mandatory):
    instance = random_offers(1, 12, 2)
    instance = dataclasses.replace(instance, mandatory=np.isin(np.arange(13), range(1, 1 + mandatory)))
    (spread, with_quota), (usual, without) = (
        front(instance, "moils", 50, algo__quota=True),
        front(instance, "moils", 50),
    )
    assert ["algo.quota=true" in "".join(one.notes) for one in (spread, usual)] == [False, mandatory <= 2]
    if mandatory > 2:
        assert with_quota.tolist() == without.tolist()
    else:
        assert len(without) == 1
    assert len(with_quota) > 1


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_moils_improves_a_route_until_no_move_helps(seed, interleaved):
    network, plan, row = (
        risk_network(random_offers(seed, 12, 1), Rules()),
        empty_plan(13, 1),
        row_of([range(1, 13)], 13, 1),
    )

    def risk(route):
        mean, variance = naive.moments(network.legs, network.variance, network.weight, [route])
        return mean + 3 * variance**0.5

    load_plan(network, plan, row)
    moils.improve(network, plan, interleaved, np.zeros(15, np.uint32), Run(Limits()))
    write_row(plan, row)
    (route,) = routes_of(row, 1)
    for one, other in itertools.combinations(range(12), 2):
        first, *middle, last = route[one : other + 1]
        for part in (
            [last, *middle, first],
            [*middle, last, first],
            [last, first, *middle],
            [last, *middle[::-1], first],
        ):
            assert risk(route[:one] + part + route[other + 1 :]) >= risk(route) * (1 - 1e-9)


@pytest.mark.parametrize(
    ("restarts", "gains", "within", "between"),
    [
        (False, (), "smt", "sm"),
        (False, (0, 2), "ssmmts", "sm"),
        (False, (2,), "smttsm", "sm"),
        (False, (4,), "smt", "smms"),
        (True, (0, 2), "ssmmsmt", "sm"),
    ],
)
def test_moils_takes_its_neighbourhoods_in_turn(monkeypatch, restarts, gains, within, between):
    """`gains` are the passes that improve, and the letters stand for swaps, moves and turns."""
    calls, kinds = [], {"s": moils.SWAPS, "m": moils.RELOCATIONS, "t": moils.REVERSALS}
    monkeypatch.setattr(moils, "improve_by", lambda *arguments: calls.append(arguments[2:4]) or len(calls) - 1 in gains)
    moils.improve(None, None, False, None, Run(Limits()), restarts)
    assert calls == [*((True, kinds[one]) for one in within), *((False, kinds[one]) for one in between)]


@pytest.mark.parametrize("by_cost", [False, True])
def test_of_equal_regrets_the_first_customer_goes_in(by_cost):
    """With one vehicle, every regret is 0."""
    network, plan, row = risk_network(random_offers(2, 9, 1), Rules()), empty_plan(10, 1), row_of([[1]], 10, 1)

    def risk(route):
        mean, variance = naive.moments(network.legs, network.variance, network.weight, [route])
        return mean + 3 * variance**0.5

    load_plan(network, plan, row)
    moils.insert_by_regret(network, plan, by_cost)
    write_row(plan, row)
    cheapest = min(range(2, 10), key=lambda node: min(risk([1, node]), risk([node, 1])))
    assert (cheapest != 2, row.max()) == (True, cheapest if by_cost else 2)


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_the_highest_regret_goes_in_first(seed):
    network = risk_network(random_offers(seed, 7, 2), Rules())

    def risk(routes):
        mean, variance = naive.moments(network.legs, network.variance, network.weight, routes)
        return mean + 3 * variance**0.5

    routes, plan = [[1, 2], [3]], empty_plan(8, 2)
    row = row_of(routes, 8, 2)
    load_plan(network, plan, row)
    moils.insert_by_regret(network, plan, False)
    write_row(plan, row)
    options = {
        node: sorted(
            min(risk([[*one[:cut], node, *one[cut:]], other]) for cut in range(3))
            for one, other in (routes, routes[::-1])
        )
        for node in range(4, 8)
    }
    best, second = options[int(row.max())]
    assert second - best == pytest.approx(max(high - low for low, high in options.values()))
    assert risk(routes_of(row, 2)) == pytest.approx(best)


@pytest.mark.parametrize("algo", ["pls", "moils", "milp"])
def test_runs_repeat_and_keep_their_start(algo):
    instance = case(1, 8, True)[0]
    start, known = front(instance, "pls", 40)
    assert front(instance, algo, 2)[0].solutions == front(instance, algo, 2)[0].solutions
    warm = front(instance, algo, 1, initial=[indices(instance, found) for found in start.solutions])[1]
    assert covers(warm * [-1, 1], known * [-1, 1])


def test_gamma():
    assert [Risk("cvar", alpha).deviations for alpha in (0.1, 0.5, 0.9)] == pytest.approx([1 / 3, 1, 3])
    assert Risk("evar", 0.9).deviations == pytest.approx(2.145966)
    assert [Risk("spectral", spectrum=[0, 2]).deviations, Risk("neutral").deviations] == [1, 0]
    assert Risk("spectral", spectrum=[0] * 9 + [10]).deviations == pytest.approx(3)


def test_the_step_of_profit():
    assert [profit_step(np.array(one, float)) for one in ([0, 200, 300], [0.1, 0.25], [0, 0])] == [50, 0.025, 1]


@pytest.mark.parametrize("distribution", ["normal", "gamma"])
def test_the_formulas_agree_with_a_simulation(command, distribution):
    settings = ["task=evaluate", "problem=profits", f"instance={write('stops.csv', TABLE)}", "solution=a,b"]
    settings += ["task.simulations=400000", f"task.distribution={distribution}"]
    (found,) = command(*settings).result["solutions"]
    values, drawn = found["objectives"], found["simulated"]
    assert (values["mean"], values["deviation"], found["left_out"]) == (30, pytest.approx(18**0.5), ["c"])
    assert (drawn["mean"], drawn["deviation"]) == pytest.approx((values["mean"], values["deviation"]), rel=0.005)
    assert drawn["mean"] < drawn["quantile"] < drawn["cvar"] < values["risk"]
    assert distribution == "gamma" or drawn["cvar"] == pytest.approx(30 + 1.755 * 18**0.5, rel=0.002)
    assert "CVaR at 0.9" in command(*settings, "print=summary").out


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("risk.alpha=1", "between 0 and 1"),
        ("risk=evar risk.alpha=0", "between 0 and 1"),
        ("risk=spectral risk.spectrum=[2,0]", "never fall"),
        ("risk=spectral risk.spectrum=[-1,3]", "0 or more"),
        ("risk=spectral risk.spectrum=[1,2]", "theirs is 1.5"),
        ("risk=spectral risk.spectrum=[]", "risk.spectrum"),
        ("risk=spectral risk.spectrum=3", "a list"),
        ("risk=neutral risk.alpha=0.5", "not a key of risk=neutral"),
        ("risk=gamma risk.gamma=-1", "risk.gamma"),
        ("task=evaluate solution=a task.distribution=gamma", "Give task.simulations"),
        ("problem.vehicles=4", "3 customers for 4 vehicles"),
        ("input.variance=bad.csv", "line 2: the variance from a to b is -1"),
        ("input.variance=good.csv problem.cv=0.1", "Leave one out"),
        ("input.variance=good.csv problem=mlp", "would ignore input.variance"),
        ("algo=milp", "uneven weights, and algo=milp needs all customers to weigh the same. Choose algo=pls"),
        ("task=evaluate solution=b,c", "leaves out a. List every mandatory"),
        ("task=evaluate solution=a,b problem.vehicles=2", "routes number 1"),
    ],
)
def test_refusals(command, settings, message):
    write("bad.csv", write_back := "0,1,1,1\n1,0,-1,1\n1,1,0,1\n1,1,1,0\n")
    write("good.csv", write_back.replace("-", ""))
    run = command("problem=profits", f"instance={write('stops.csv', TABLE)}", *settings.split())
    assert (run.code, message in run.err) == (2, True), run.err


def test_variances_follow_the_depot():
    times, variance = np.ones((3, 3)), np.arange(9.0).reshape(3, 3) ** 2
    result = mlrun.solve(times, "profits", risk="gamma", input={"variance": variance, "depot": "2"})
    assert result.solutions[0].objectives["deviation"] == 6
    assert result.notes[-1] == "Assumed: a profit of 1 each, nobody mandatory, one vehicle."


def test_a_cvrplib_file_is_adapted_whatever_the_seed(command):
    one, other = (command("problem=profits", "instance=vans50", "algo=moils", f"seed={seed}") for seed in (1, 2))
    assert one.result["instance_hash"] == other.result["instance_hash"]
    assert ("not comparable" in one.err, one.result["iterations"]) == (True, 50)
    assert all(len(found["routes"]) == 5 for found in one.result["solutions"])


def test_the_command_logs_gamma_and_repeats(command):
    from mlflow import MlflowClient

    settings = ("risk=spectral", "risk.spectrum=[0,0,0,0,5]", "termination.iterations=20", "problem.vehicles=2")
    run = command("problem=profits", *settings, "output=run", quick=False)
    assert all(text in run.out for text in ("more profit brings", "Left out", "Deviation", "gamma 2"))
    result = json.loads(Path("run/result.json").read_text())
    logged = MlflowClient(f"sqlite:///{Path('outputs/mlflow.db').absolute()}").get_run(result["run_id"]).data
    assert (logged.metrics["gamma"], logged.params["risk"]) == (2, "spectral")
    assert command("--repeat", "run").result["solutions"] == result["solutions"]
    priced = command("--repeat", "run", "task=evaluate", "solution=run", "task.simulations=10")
    assert priced.result["solutions"][-1]["objectives"] == result["solutions"][-1]["objectives"]
