import csv
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from mlrun.comparison.significance import holm, mann_whitney, welch
from mlrun.readers.plans.references import Case, references_in
from mlrun.report.tables import Table, as_latex, as_markdown
from tests.helpers import write

GA = ("-m", "problem=mlpdp", "algo=ga", "termination.iterations=15")


def test_the_figures_are_scipys(command):
    jobs = command(*GA, "crossover=eac,ox,cx,pmx", "seed=range(6)").result["jobs"]
    eac, *others = values = np.reshape([job["value"] for job in jobs], (4, 6))
    write("known.csv", "file,loading,best_known\nx/pickups30.csv,fifo,1\nx/pickups30.csv,lifo,5000\n")
    printed = command("task=compare", "by=crossover", "reference=known.csv", "report=true").result
    with Path(printed["folder"], "comparison.csv").open() as file:
        rows = list(csv.DictReader(file))

    def column(name):
        return [float(row[name]) for row in rows if row[name]]

    assert [row["crossover"] for row in rows] == ["eac", "ox", "cx", "pmx"]
    assert column("best") == pytest.approx(values.min(axis=1))
    assert column("deviation") == pytest.approx(values.std(axis=1, ddof=1))
    assert column("mean_gap") == pytest.approx(values.mean(axis=1) / 5000 - 1)
    tests = [stats.ttest_ind(eac, other, equal_var=False, alternative="less").pvalue for other in others]
    assert column("welch_p") == pytest.approx(tests)
    assert column("rank_p") == pytest.approx(
        [stats.mannwhitneyu(eac, one, alternative="less").pvalue for one in others]
    )
    assert min(column("welch_holm")) == pytest.approx(3 * min(tests))
    assert {path.suffix for path in Path(printed["folder"]).iterdir()} == {".csv", ".md", ".tex", ".png", ".pdf"}
    reversed_ = command("task=compare", "baseline=ox").result["rows"]
    assert reversed_[0]["welch_p"] == pytest.approx(1 - tests[0])


def test_holm_and_undefined_tests():
    assert holm([0.01, None, 0.04, 0.03, 0.005]) == pytest.approx([0.03, None, 0.06, 0.06, 0.02])
    ones, failed = np.ones(4), np.array([2, 3, np.inf, np.inf])
    assert welch(ones, ones) is welch(ones, failed) is mann_whitney(ones[:1], ones) is None
    assert mann_whitney(ones, failed) < 0.05


@pytest.mark.parametrize(
    "words",
    [
        ("problem=profits", "algo=moils", "risk.alpha=0.1,0.9"),
        ("algo=ga", "problem.objective=path,circuit"),
        ("algo=ga", "input.rounding=none,floor"),
        ("algo=ga", "instance=a/stops.csv,b/stops.csv"),
    ],
)
def test_different_problems_stand_side_by_side(command, words):
    for folder, x in (("a", 1), ("b", 5)):
        Path(folder).mkdir()
        write(f"{folder}/stops.csv", f"id,x,y\nd,0,0\na,{x},0\nb,0,2\n")
    command("-m", *words, "seed=range(3)", "termination.iterations=2")
    for by in (words[-1].partition("=")[0], "algo"):
        rows = command("task=compare", f"by={by}").result["rows"]
        assert [(row["runs"], row["rank_p"], row["welch_p"]) for row in rows] == [(3, None, None)] * 2
        assert len({(row["setting"], row["value"]) for row in rows}) == 2


def test_another_key_is_never_averaged_over(command):
    command(*GA, "algo=ga,ils", "termination.iterations=1", "crossover=ox,cx", "problem.loading=lifo", "seed=0,1")
    rows = command("task=compare", "by=algo").result["rows"]
    assert [(row["value"], row["runs"]) for row in rows] == [("ga crossover=ox", 2), ("ga crossover=cx", 2), ("ils", 2)]
    command(*GA, "crossover=ox,cx", "algo.population=10,20", "seed=0,1")
    rows = command("task=compare", "by=crossover").result["rows"]
    assert [row["setting"] for row in rows] == ["algo.population=10"] * 2 + ["algo.population=20"] * 2


def test_a_repeated_seed_counts_once(command):
    for _ in range(2):
        command(*GA, "seed=0,1")
    printed = command("task=compare", "source=outputs").result
    assert printed["rows"][0]["runs"] == 2
    assert any("more than once" in note for note in printed["notes"])


def test_fronts_share_one_scale(command):
    jobs = command("-m", "problem=mldp", "algo=pls,smsa", "seed=0,1", "termination.iterations=40", "algo.population=4")
    printed = command("task=compare", "report=true").result
    fronts = [json.loads(Path(job["folder"], "result.json").read_text())["solutions"] for job in jobs.result["jobs"]]
    fronts = [
        np.array([[one["objectives"][name] for name in ("distance", "latency")] for one in front]) for front in fronts
    ]
    everything = np.concatenate(fronts)
    pooled = np.array(
        [p for p in everything if not ((everything <= p).all(axis=1) & (everything < p).any(axis=1)).any()]
    )

    def area(front):
        x, y = np.minimum((front - pooled.min(axis=0)) / np.ptp(pooled, axis=0), 1.1).T
        return (np.diff(x, append=1.1) * (1.1 - y)).sum()

    assert [row["mean"] for row in printed["rows"]] == pytest.approx(
        np.reshape(list(map(area, fronts)), (2, 2)).mean(axis=1)
    )
    shares = [
        np.mean([(ours <= point + 1e-9).all(axis=1).any() for point in theirs])
        for ours in fronts[2:]
        for theirs in fronts[:2]
    ]
    with Path(printed["folder"], "coverage.csv").open() as file:
        assert float(list(csv.DictReader(file))[2]["share"]) == pytest.approx(np.mean(shares))


def test_fronts_are_overlaid_also_where_they_cannot_be_tested(command):
    command(
        "experiment=profits_quick", "instance=offers12", "seed=0,1", "risk.alpha=0.1,0.9", "termination.iterations=30"
    )
    folder = Path(command("task=compare", "report=true").result["folder"])
    assert {"fronts-offers12.pdf", "attainment-offers12.png", "convergence-offers12-risk.alpha-0.9.png"} <= {
        path.name for path in folder.iterdir()
    }
    header, row = (folder / "wide.csv").read_text().splitlines()
    assert header.split(",")[:3] == ["instance", "0.1 points", "0.1 k_distance"] and len(row.split(",")) == 9
    assert "**" not in (folder / "wide.md").read_text()


def test_a_target_from_the_reference(command):
    write("known.csv", "instance,best_known\ntowns12,1e6\nstops50,2e6\n")
    words = ("termination=target", "termination.target=reference")
    jobs = command("-m", "instance=towns12,stops50", *words, "reference=known.csv").result["jobs"]
    results = [json.loads(Path(job["folder"], "result.json").read_text()) for job in jobs]
    assert [(one["limits"]["target"], one["stopped_by"]) for one in results] == [(1e6, "target"), (2e6, "target")]
    assert [(row["reference"], row["hits"]) for row in command("task=compare").result["rows"]] == [(1e6, 1), (2e6, 1)]
    assert "no value for towns30" in command("-m", "instance=towns12,towns30", *words, "reference=known.csv").err
    assert "Give reference=" in command(*words).err


@pytest.mark.parametrize(
    ("case", "value"),
    [
        (Case("eil51", "mlp", {"objective": "circuit"}, {"input.rounding": "auto"}), 10178),
        (Case("eil51", "mlp", {"objective": "path"}, {"input.rounding": "auto"}), None),
        (Case("eil51", "mlp", {"objective": "circuit"}, {"input.rounding": "auto", "input.depot": "2"}), None),
        (Case("n20mosA", "mlpdp", {"capacity": 44, "loading": "lifo", "rounding": "none"}, {}), 3264.76),
        (Case("n20mosA", "mlpdp", {"capacity": 44, "loading": "fifo", "rounding": "none"}, {}), None),
        (Case("E-n22-k4", "fleet", {"vehicles": 4}, {"input.rounding": "auto"}), 845),
        (Case("E-n22-k4", "fleet", {"vehicles": 4, "rounding": "none"}, {}), 849.88),
        (Case("E-n22-k4", "fleet", {"vehicles": 9}, {"input.rounding": "auto", "problem.vehicles": 9}), None),
        (Case("E-n22-k4", "fleet", {"vehicles": 4}, {"input.rounding": "auto", "problem.driving": 1.0}), None),
        (Case("E-n22-k4", "profits", {"vehicles": 4}, {"input.rounding": "auto"}), None),
    ],
)
def test_a_bundled_value_holds_only_for_the_published_problem(case, value):
    assert references_in("best_known").value_of(case) == value


def test_mistakes(command):
    assert "no sweep" in command("task=compare").err
    command(*GA, "crossover=ox,cx")
    assert "Did you mean crossover" in command("task=compare", "by=crosover").err
    assert "Choose one of ox, cx" in command("task=compare", "baseline=eac").err
    assert "seconds" in command("task=compare", "measure=speed").err
    assert "would ignore problem" in command("task=compare", "problem=mlp").err
    assert "task=compare" in command("by=crossover").err


def test_names_stay_text():
    table = Table(["instance"], [["a|b <i> 50% \\input{x}_$"]])
    assert r"a\|b \<i\> 50% \\input{x}\_\$" in as_markdown(table)
    assert r"50\% \textbackslash{}input\{x\}\_\$" in as_latex(table)
