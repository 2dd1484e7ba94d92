"""The statistics on small tables of made-up runs, beside SciPy's and worked examples."""

import csv
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy import stats

import mlrun
from mlrun.comparison.plots import Figures, _ratios, _surfaces
from mlrun.comparison.study import Question, study_of
from mlrun.readers.plans.runs import read_run, run_folders
from mlrun.report.tables import Table, as_latex
from tests.helpers import ROOT, write

TEMPLATE = ROOT / "tests/stored/28263e7/bp"
# [instance][method]: the latencies of two seeds. On i2 all tie, and on i3 a ties with b.
TABLE = {
    "i0": {"a": (100, 102), "b": (104, 108), "c": (110, 112)},
    "i1": {"a": (210, 212), "b": (200, 204), "c": (230, 230)},
    "i2": {"a": (50, 50), "b": (50, 50), "c": (50, 50)},
    "i3": {"a": (80, 84), "b": (81, 83), "c": (90, 99)},
    "i4": {"a": (400, 400), "b": (420, 420), "c": (404, 410)},
    "i5": {"a": (10, 11), "b": (12, 13), "c": (14, 11)},
}


def made_up(instance, algo, seed, latency, seconds=1.0, target=None, stopped_by="stall", customers=12):
    result = json.loads((TEMPLATE / "result.json").read_text())
    result |= {"instance": instance, "instance_hash": instance, "algo": algo, "seed": seed, "customers": customers}
    result |= {"status": "feasible", "stopped_by": stopped_by, "lower_bound": None, "gap": None, "figures": {}}
    result["seconds"] = {"search": seconds, "to_best": seconds / 2}
    result["solutions"][0]["objectives"]["latency"] = latency
    result["solutions"] = result["solutions"] if latency else []
    config = yaml.safe_load((TEMPLATE / "config.yaml").read_text()) | {"algo": {"name": algo}, "seed": seed}
    config["termination"]["target"] = target
    folder = f"runs/{instance}-{algo}-{seed}"
    write(f"{folder}/result.json", json.dumps(result))
    write(f"{folder}/config.yaml", yaml.safe_dump(config))
    points = (
        f"0.01,0,{2 * latency}\n{seconds / 2},3,{latency}\n{seconds},9,{latency}\n" if latency else f"{seconds},9,\n"
    )
    write(f"{folder}/progress.csv", "seconds,iteration,best\n" + points)


def made_table():
    for number, (instance, methods) in enumerate(TABLE.items()):
        for algo, values in methods.items():
            for seed, latency in enumerate(values):
                made_up(instance, algo, seed, latency, customers=(20, 8)[number % 2])
    return np.array([list(methods.values()) for methods in TABLE.values()], float)


def compared(command, *words):
    run = command("task=compare", "source=runs", "output=out", *words)
    assert run.code == 0, run.err
    return run.result


def rows_in(name):
    with Path("out", name).open() as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return [None if row[name] in ("", None) else float(row[name]) for row in rows]


@pytest.mark.parametrize("has_reference", [False, True])
def test_the_summary_is_scipys(command, has_reference):
    values = made_table()
    best = values.min(axis=(1, 2)) - has_reference * np.arange(6)
    write("known.csv", "instance,best_known\n" + "".join(f"{name},{one}\n" for name, one in zip(TABLE, best)))
    compared(command, *["reference=known.csv"] * has_reference)
    rows, gaps = rows_in("summary.csv"), 100 * (values / best[:, None, None] - 1)
    means = gaps.mean(axis=2).round(9)
    assert [row["algo"] for row in rows] == ["a", "b", "c"] and column(rows, "instances") == [6] * 3
    assert column(rows, "mean_gap") == pytest.approx(means.mean(axis=0))
    assert column(rows, "best_gap") == pytest.approx(gaps.min(axis=2).mean(axis=0))
    assert [column(rows, name) for name in ("wins", "ties", "losses")] == [[None, 1, 0], [None, 2, 1], [None, 3, 5]]
    b, c = (stats.wilcoxon(means[:, other], means[:, 0]).pvalue for other in (1, 2))
    assert column(rows, "p_uncorrected") == [None, pytest.approx(b), pytest.approx(c)]
    assert column(rows, "p_wilcoxon") == [None, pytest.approx(max(b, 2 * c)), pytest.approx(2 * c)]
    assert column(rows, "effect") == [None, pytest.approx((1 - 9) / 10), -1]  # b's one win is its smallest difference
    assert column(rows, "mean_rank") == pytest.approx(stats.rankdata(means, axis=1).mean(axis=0))
    assert column(rows, "p_friedman") == pytest.approx([stats.friedmanchisquare(*means.T).pvalue] * 3)
    assert column(rows, "hits") == (values <= best[:, None, None]).sum(axis=(0, 2)).tolist()


def test_the_wide_table_has_the_winners_in_bold(command):
    values = made_table()
    compared(command, "columns=mean,deviation,welch_p")
    assert column(rows_in("wide.csv"), "b mean") == values[:, 1].mean(axis=1).tolist()
    assert column(rows_in("wide.csv"), "best_found") == values.min(axis=(1, 2)).tolist()
    lines = {line.split()[1]: line for line in Path("out/wide.md").read_text().splitlines() if line.startswith("| i")}
    bold = {name: re.findall(r"\*\*(.*?)\*\*", lines[name]) for name in ("i1", "i2", "i3")}
    assert bold == {"i1": ["202.00", "0.017"], "i2": ["50.00"] * 3, "i3": ["82.00"] * 2}
    assert r"\textbf{202.00}" in Path("out/wide.tex").read_text()


def test_groups_are_averaged_and_sorted(command):
    means = made_table().mean(axis=2)
    compared(command, "group_by=customers")
    assert column(rows_in("wide.csv"), "customers") == [8, 20]
    assert column(rows_in("wide.csv"), "c") == pytest.approx([means[1::2, 2].mean(), means[::2, 2].mean()])
    assert column(rows_in("summary.csv"), "mean") == pytest.approx(
        [*means[1::2].mean(axis=0), *means[::2].mean(axis=0)]
    )
    assert "Did you mean customers" in command("task=compare", "source=runs", "group_by=customer").err
    assert "Give it as by=" in command("task=compare", "source=runs", "group_by=algo").err
    assert "Did you mean deviation" in command("task=compare", "source=runs", "columns=deviaton").err


def test_missing_and_unsolved_runs(command):
    means = made_table().mean(axis=2)
    for seed in (0, 1):
        shutil.rmtree(f"runs/i0-c-{seed}")
    made_up("i1", "b", 1, None)  # its other run is the best of all, and it still loses
    rows = compared(command)["summary"]
    assert [(row["instances"], row["runs"], row["solved"]) for row in rows] == [(6, 12, 12), (6, 12, 11), (5, 10, 10)]
    assert [(row["wins"], row["ties"], row["losses"]) for row in rows[1:]] == [(0, 2, 4), (0, 1, 4)]
    means[1, 1] = np.inf
    assert [row["mean_rank"] for row in rows] == pytest.approx(stats.rankdata(means[1:], axis=1).mean(axis=0))
    assert "**211.00**" in Path("out/wide.md").read_text()


@pytest.mark.parametrize("measure", ["seconds", "to_best", "iterations"])
def test_a_miss_is_no_finishing_time(command, measure):
    for seed in range(4):
        made_up("i", "good", seed, 100, 4.0 + 2 * seed, target=100, stopped_by="target")
        made_up("i", "poor", seed, 150 if seed else 100, 2.0, target=100)
        made_up("i", "worst", seed, 200, 1.0, target=100)
    printed = compared(command, f"measure={measure}")
    good, poor, worst = printed["rows"]
    assert [(row["hits"], row["expected_seconds"]) for row in printed["summary"]] == [
        (4, 3.5),
        (1, 1 + 3 * 2),
        (0, None),
    ]
    assert (good["mean"] is None, poor["mean"], poor["welch_p"], worst["best"]) == (False, None, None, None)
    hits = {"seconds": [4, 6, 8, 10], "to_best": [2, 3, 4, 5], "iterations": [9] * 4}[measure]
    assert worst["rank_p"] == pytest.approx(stats.mannwhitneyu(hits, [99] * 4, alternative="less").pvalue)
    assert [row["mean_rank"] for row in printed["summary"]] == [1, 2, 3]
    assert any("missed their target or proof: 7 of 12" in note for note in printed["notes"])


def test_the_gap_as_the_measure(command):
    values = made_table()
    assert "add reference=" in command("task=compare", "source=runs", "measure=gap").err
    write("other.csv", "instance,best_known\nelse,5\n")
    assert "No reference value fits" in command("task=compare", "source=runs", "measure=gap", "reference=other.csv").err
    write("known.csv", "instance,best_known\ni0,100\ni1,200\n")
    printed = compared(command, "measure=gap", "reference=known.csv")
    assert [row["mean"] for row in printed["rows"][:7]] == pytest.approx([0.01, 0.06, 0.11, 0.055, 0.01, 0.15, None])
    assert printed["rows"][1]["welch_p"] == pytest.approx(
        stats.ttest_ind(*values[0, :2], equal_var=False, alternative="less").pvalue
    )
    assert [row["rank_p"] for row in printed["rows"][6:]] == [None] * 12
    assert any(note.startswith("No reference value fits i2, i3, i4, i5,") for note in printed["notes"])


def test_no_run_is_dropped_without_being_named(command):
    jobs = command("-m", "instance=towns12", "seed=range(4)", "termination.iterations=1", "output=all/sweep").result[
        "jobs"
    ]
    lost, failed, stopped, kept = (Path(job["folder"]) for job in jobs)
    shutil.rmtree(lost)
    (failed / "result.json").rename(failed / "failure.txt")
    write(stopped / "result.json", (stopped / "result.json").read_text().replace('"iterations",', '"interrupt",'))
    priced = ("task=evaluate", "instance=towns12", f"solution={kept}")
    command(*priced, "output=all/sweep/plain")
    command(*priced, "output=all/sweep/labelled", "label=lkh")
    shutil.copytree(kept, "all/sweep/copy")
    for source in ("all", "all/sweep"):
        printed = command("task=compare", f"source={source}").result
        names = [lost.name, failed.name, stopped.name, "plain", kept.name]
        assert [Path(one["run"]).name for one in printed["left_out"]] == names
        assert all(
            name in " ".join(printed["notes"]) and name in Path(printed["folder"], "left-out.csv").read_text()
            for name in names
        )
        assert [row["value"] for row in printed["rows"]] == ["ils", "lkh"]
        with pytest.warns(UserWarning, match=f"3 of its runs. They are {lost.name}"):
            assert mlrun.load_study(source)["algo"].fillna("none").tolist() == ["ils", "ils", "lkh", "none"]


def studied(**keys):
    return study_of(list(map(read_run, run_folders(Path("runs")))), Question(["algo"], **keys))


def test_a_curve_ends_with_its_runs(monkeypatch):
    for algo, ends in (("long", (50.0, 80.0)), ("short", (1.0, 2.0))):
        for seed, seconds in enumerate(ends):
            made_up("i", algo, seed, 100, seconds)
    drawn = {}
    monkeypatch.setattr(
        Figures, "_save", lambda own, axes, name, *rest: drawn.update({name: axes.figure}) or Path(__file__)
    )
    Figures(Path(), studied()).draw(None)
    lines = [line for line in drawn["convergence-i"].axes[0].lines if line.get_color() == "C1"]
    assert [(line.get_xdata()[-1], line.get_linestyle(), line.get_marker()) for line in lines] == [
        (1, "-", "None"),
        (2, ":", "None"),
        (2, "-", "s"),
    ]


def test_the_profiles_ratios():
    made_table()
    assert _ratios(studied().scores[1]) == pytest.approx({"a": 211 / 202, "b": 1, "c": 230 / 202})


@pytest.mark.parametrize("runs", [1, 2, 3, 6])
def test_attainment_surfaces_count_the_runs_that_reach_a_point(runs):
    rng, edge = np.random.default_rng(runs), np.array([9.0, 9.0])
    fronts = [
        np.column_stack([np.sort(rng.choice(8, 3, False)), -np.sort(-rng.choice(8, 3, False))]) + 0.0
        for _ in range(runs)
    ]
    across, surfaces = _surfaces(fronts, edge)
    reached = np.sort([[front[front[:, 0] <= x, 1].min(initial=9.0) for x in across] for front in fronts], axis=0)
    assert np.array_equal(surfaces, reached[[0, (runs - 1) // 2, -1]])


def test_one_command_gives_every_table_and_figure(command):
    made_table()
    made_up("Köln $1_北", "a", 0, 5)
    assert (
        "figures of their own: 5"
        in command("task=compare", "source=runs", "figures=2", "output=out", "tracking=none", quick=False).out
    )
    stems = ("convergence-i5", "convergence-Köln-_1_北", "time-to-target", "performance-profile")
    wanted = {f"{stem}.{kind}" for stem in stems for kind in ("png", "pdf")} | {
        "convergence-1.png",
        "convergence-7.png",
    }
    wanted |= {f"{stem}.{kind}" for stem in ("comparison", "summary", "wide") for kind in ("csv", "md", "tex")}
    assert {path.name for path in Path("out").iterdir()} == wanted | {"tables.tex"}
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "tables.tex"], cwd="out", capture_output=True)
    assert done.returncode == 0 and b"Overfull" not in done.stdout


def test_a_table_that_is_too_large_for_a_page_comes_in_parts():
    table = Table(["instance", *(f"method {number}" for number in range(12))], [["i", *["1.00"] * 12]] * 60)
    parts = as_latex(table, has_booktabs=True).split(r"\begin{tabular}")[1:]
    assert len(parts) == 4 and all("instance &" in part for part in parts)
    assert sum(part.count("1.00") for part in parts) == 12 * 60
